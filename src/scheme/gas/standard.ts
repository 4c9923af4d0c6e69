import { add, div, mul, neg, over, square, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { dot, type Matrix, matrix, transform } from "../../symbolic/matrix.ts";
import { axisDirection, LATTICES, type Lattice } from "../lattices.ts";
import {
  type Collision,
  type Kinetics,
  type Populations,
  passing,
  rateOf,
  type Slopes,
  scaleParts,
  stressMoment,
  traceOf,
} from "./kinetics.ts";
import { fromCentralMoments, momentIndex, powersOf, rawMoments } from "./product-moments.ts";
import { type LatticeGas, type State, THIRD } from "./units.ts";

// The equations of Guo et al. (2007) and Li et al. (2012), with collisions that bear a real gas's low viscosity.
// The flow relaxes its stress about the local velocity, and its higher moments at once. The energy lives on the axial
// links: it sums to rho (heat + u^2/2) - p, carries that enthalpy less the stress's work, and diffuses the heat alone.

/** Where sound is slowed, only so much of its pressure does work as keeps the lattice's own cp / cv near 1. */
const GREATEST_WORK_SHARE = 0.1;

export interface StandardSettings {
  /** The second moment of the energy's populations, over the heat. */
  width: number;
  /** The share of the stress and the heat flux that is taken from differences. It damps the shortest waves. */
  blend: number;
  /** Whether the energy's flux makes up for its own change in time. */
  remembers: boolean;
  /**
   * The share of a step's change of velocity that is taken back. Streaming conserves a momentum that alternates from
   * cell to cell and from step to step, and buoyancy or expansion can feed it; this added inertia damps it.
   */
  lag: number;
  /** The rise of the mean pressure, which slowed sound does not bring about. */
  background: Expr;
}

/** The share of the lattice's pressure that does work, and the share of the real pressure's rise which that covers. */
export function pressureWork({ model, isSlowed, expansion, gas }: LatticeGas): { share: number; covered: number } {
  const slowing = expansion / (1 - 1 / gas.heatCapacityRatio);
  const share = isSlowed && model !== "decoupled" ? Math.min(1, GREATEST_WORK_SHARE / slowing) : 1;
  return { share, covered: share * slowing };
}

interface Rates {
  pressure: Expr;
  shear: Expr;
  bulk: Expr;
  heat: Expr;
}

export class StandardKinetics implements Kinetics {
  readonly lattices: Lattice[];
  private readonly workShare: number;
  /** The lattice's cp / cv. */
  private readonly ratio: number;

  constructor(
    private readonly units: LatticeGas,
    readonly settings: StandardSettings,
  ) {
    const { D1Q3, D2Q5, D2Q9, D3Q7, D3Q27 } = LATTICES;
    this.lattices = [
      [D1Q3, D1Q3],
      [D2Q9, D2Q5],
      [D3Q27, D3Q7],
    ][units.grid.dimensions - 1];
    this.workShare = pressureWork(units).share;
    this.ratio = 1 / (1 - this.workShare * units.expansion);
  }

  /** The density that has momentum. Under `decoupled` it is constant, so steady flows are exactly incompressible. */
  inertiaOf({ excess }: Pick<State, "excess">): Expr {
    return this.units.model === "decoupled" ? 1 : add(1, excess);
  }

  stateOf(populations: Populations, when: "before" | "after" = "before"): State {
    const { units, workShare, settings } = this;
    const half = when === "before" ? 0.5 : -0.5;
    const moments = rawMoments(this.lattices[0], populations[0]);
    const [excess] = moments;
    const inertia = this.inertiaOf({ excess });
    const volume = div(1, add(1, excess));
    const drift = units.gravity.map((_, axis) => mul(moments[momentIndex(axis)], inertia === 1 ? 1 : volume));
    const stored = add(this.energyOf(populations), mul(workShare * units.resting, excess), settings.background);
    const heatAt = (velocity: Expr[]): Expr => {
      const moving = sub(mul(0.5, dot(velocity, velocity)), mul(half, dot(units.gravity, velocity)));
      return mul(this.ratio, mul(sub(stored, mul(inertia, moving)), volume));
    };
    // Buoyancy needs the heat, and that needs the velocity only for its kinetic energy.
    const velocity = units.accelerationAt(heatAt(drift)).map((pull, axis) => add(drift[axis], mul(half, pull)));
    return { excess, velocity, heat: heatAt(velocity) };
  }

  energyOf([, energy]: Populations): Expr {
    const pairs = this.units.gravity.map((_, axis) => add(...this.pairOf(energy, axis)));
    return add(energy[0], ...pairs);
  }

  equilibrium(state: State): Populations {
    const none = state.velocity.map(() => 0);
    const flow = this.flowFrom(
      state,
      none,
      none.map(() => none),
    );
    return [flow, this.energyFrom(state, this.storedEnergy(state), none)];
  }

  lifted(state: State, slopes: Slopes): Populations {
    const { units } = this;
    const rates = this.ratesAt(state);
    const moment = stressMoment(slopes.velocity, rates.pressure, rates.shear, rates.bulk, this.ratio);
    const working = transform(this.stressOf(moment, rates), state.velocity);
    const flux = slopes.heat.map((slope, axis) => sub(this.conductionMoment(slope, rates), working[axis]));
    const inertia = this.inertiaOf(state);
    const push = units.accelerationAt(state.heat).map((pull) => mul(-0.5, mul(inertia, pull)));
    const stored = sub(this.storedEnergy(state), mul(0.5, inertia, dot(units.gravity, state.velocity)));
    return [this.flowFrom(state, push, withDefect(moment, slopes, -0.5)), this.energyFrom(state, stored, flux)];
  }

  collide(populations: Populations, slopes: Slopes, memory: Expr[]): Collision {
    const { units, settings } = this;
    const state = this.stateOf(populations);
    const rates = this.ratesAt(state);
    const blended = (own: Expr, differenced: Expr): Expr => add(own, mul(settings.blend, sub(differenced, own)));
    const own = this.departure(populations, state, slopes);
    const expected = stressMoment(slopes.velocity, rates.pressure, rates.shear, rates.bulk, this.ratio);
    const moment = matrix(own.length, (row, column) => blended(own[row][column], expected[row][column]));
    const relaxed = withDefect(scaleParts(moment, sub(1, rates.shear), sub(1, rates.bulk)), slopes, 0.5);

    const working = transform(this.stressOf(moment, rates), state.velocity);
    const carried = this.carriedEnergy(state);
    const flux = carried.map((current, axis) => {
      const change = settings.remembers ? mul(0.5, sub(current, memory[axis])) : 0;
      const [up, down] = this.pairOf(populations[1], axis);
      const conducted = add(sub(sub(up, down), current), working[axis], change);
      const kept = mul(sub(1, rates.heat), blended(conducted, this.conductionMoment(slopes.heat[axis], rates)));
      return sub(add(kept, change), working[axis]);
    });
    const inertia = this.inertiaOf(state);
    const work = mul(inertia, dot(units.gravity, state.velocity));
    const earlier = memory.slice(-carried.length);
    const push = this.forceOn(populations, state).map((force, axis) =>
      add(
        mul(0.5, force),
        settings.lag === 0 ? 0 : mul(settings.lag, inertia, sub(earlier[axis], state.velocity[axis])),
      ),
    );
    return {
      populations: [
        this.flowFrom(state, push, relaxed),
        this.energyFrom(state, add(this.energyOf(populations), work), flux),
      ],
      state,
      work,
    };
  }

  /** The lattice's third moment along an axis is the momentum, and should be (3 p + rho u^2) u. */
  defects(state: State): Expr[] {
    const { units } = this;
    if (units.model === "decoupled" || units.gas.scheme.stressCorrection === false) return [];
    const deficit = sub(1, mul(3, units.thermalAt(state.heat)));
    return state.velocity.map((speed) => mul(mul(this.inertiaOf(state), speed), sub(deficit, square(speed))));
  }

  memoryOf(state: State): Expr[] {
    const { remembers, lag } = this.settings;
    return [...(remembers ? this.carriedEnergy(state) : []), ...(lag === 0 ? [] : state.velocity)];
  }

  falsePressure(populations: Populations, slopes: Slopes): Expr {
    if (!this.units.isSlowed) return 0;
    const moment = this.departure(populations, this.stateOf(populations), slopes);
    return over(traceOf(moment), -2 * moment.length);
  }

  private pairOf(energy: Expr[], axis: number): Expr[] {
    return [1, -1].map((sign) => energy[axisDirection(axis, sign)]);
  }

  private ratesAt(state: State): Rates {
    const { units, settings, ratio } = this;
    const { gas, grid, isSlowed } = units;
    const pressure = mul(this.inertiaOf(state), units.thermalAt(state.heat));
    const viscosity = units.viscosityAt(state.heat);
    const shear = rateOf(viscosity, pressure);
    const heat = rateOf(over(viscosity, gas.prandtl), settings.width);
    // Shear and trace together must damp a plane wave by 4/3 of the viscosity plus the bulk viscosity.
    const traceShare = 2 / grid.dimensions - (ratio - 1);
    if (isSlowed || traceShare < 1e-3) return { pressure, shear, bulk: 1, heat };
    if (!gas.bulkViscosity) return { pressure, shear, bulk: shear, heat };
    const proportional = gas.bulkViscosity.ratio + 2 / grid.dimensions - 2 / 3;
    const wanted = add(units.viscosityOf(gas.bulkViscosity.value), mul(proportional, viscosity));
    return { pressure, shear, bulk: rateOf(over(wanted, traceShare), pressure), heat };
  }

  /** Exactly what `stateOf` has taken, so that the momentum gains the force and nothing else. */
  private forceOn(populations: Populations, state: State): Expr[] {
    const moments = rawMoments(this.lattices[0], populations[0]);
    return state.velocity.map((speed, axis) =>
      this.units.gravity[axis] === 0 ? 0 : mul(2, sub(mul(this.inertiaOf(state), speed), moments[momentIndex(axis)])),
    );
  }

  /** The second central moment, less the pressure, half-way through the correction for the defect. */
  private departure(populations: Populations, state: State, slopes: Slopes): Matrix {
    const moments = rawMoments(this.lattices[0], populations[0]);
    const force = this.forceOn(populations, state);
    const { velocity } = state;
    const central = matrix(velocity.length, (row, column) => {
      const [a, b] = [Math.min(row, column), Math.max(row, column)];
      const convected = sub(mul(moments[momentIndex(a)], velocity[b]), mul(0.5, mul(force[b], velocity[a])));
      return sub(sub(moments[momentIndex(a, b)], convected), a === b ? this.units.overpressure(state) : 0);
    });
    return withDefect(central, slopes, 0.5);
  }

  /** Where sound is slowed, the trace only damps it, and does no work. */
  private stressOf(moment: Matrix, { shear, bulk }: Rates): Matrix {
    return scaleParts(moment, neg(passing(shear)), this.units.isSlowed ? 0 : neg(passing(bulk)));
  }

  private conductionMoment(slope: Expr, rates: Rates): Expr {
    return mul(-this.settings.width, div(slope, rates.heat));
  }

  private storedEnergy(state: State): Expr {
    const kinetic = mul(0.5, this.inertiaOf(state), dot(state.velocity, state.velocity));
    const pressure = add(mul(this.workShare, this.units.overpressure(state)), this.settings.background);
    return sub(add(mul(add(1, state.excess), state.heat), kinetic), pressure);
  }

  private carriedEnergy(state: State): Expr[] {
    const enthalpy = add(state.heat, mul(0.5, dot(state.velocity, state.velocity)));
    return state.velocity.map((speed) => mul(mul(this.inertiaOf(state), speed), enthalpy));
  }

  /**
   * The fourth moments are p / 3, not Maxwell's p R T. A gradient of the temperature at uniform pressure then leaves the
   * moving populations alone, and makes no stress and no creep along walls.
   */
  private flowFrom(state: State, momentum: Expr[], stress: Matrix): Expr[] {
    const { units } = this;
    const [lattice] = this.lattices;
    const inertia = this.inertiaOf(state);
    const centralMoments = (density: Expr, pressure: Expr): Expr[] =>
      lattice.velocities.map((_, index) => {
        const powers = powersOf(index, lattice.dimensions);
        const [odd, even] = [1, 2].map((power) => [...powers.keys()].filter((axis) => powers[axis] === power));
        const thirds = (count: number): number => [1, THIRD, THIRD * THIRD][count];
        if (odd.length === 1) return mul(thirds(even.length), momentum[odd[0]]);
        if (odd.length > 0) return odd.length === 2 && even.length === 0 ? stress[odd[0]][odd[1]] : 0;
        if (even.length === 0) return density;
        return even.length === 1 ? add(pressure, stress[even[0]][even[0]]) : mul(thirds(even.length - 1), pressure);
      });
    const central = centralMoments(state.excess, units.overpressure(state));
    const whole = centralMoments(inertia, mul(inertia, units.thermalAt(state.heat)));
    return fromCentralMoments(lattice, central, whole, state.velocity);
  }

  /** `flux` is what is not carried with the gas. The second moment follows it, as it would about the velocity. */
  private energyFrom(state: State, sum: Expr, flux: Expr[]): Expr[] {
    const carried = this.carriedEnergy(state);
    const evens = flux.map((own, axis) =>
      add(mul(this.settings.width / 2, state.heat), mul(own, state.velocity[axis])),
    );
    const links = evens.flatMap((even, axis) => {
      const odd = mul(0.5, add(carried[axis], flux[axis]));
      return [add(even, odd), sub(even, odd)];
    });
    return [sub(sum, mul(2, add(...evens))), ...links];
  }
}

function withDefect(moment: Matrix, { defect }: Slopes, share: number): Matrix {
  return moment.map((row, axis) => row.with(axis, add(row[axis], mul(share, defect[axis] ?? 0))));
}
