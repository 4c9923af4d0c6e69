import { add, div, mul, neg, square, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { dot, transform } from "../../symbolic/matrix.ts";
import { LATTICES, type Lattice, squaredLength } from "../lattices.ts";
import {
  type Collision,
  type Kinetics,
  type Populations,
  passing,
  rateOf,
  type Slopes,
  stressMoment,
} from "./kinetics.ts";
import { momentIndex, rawMoments } from "./product-moments.ts";
import type { LatticeGas, State } from "./units.ts";

// Guo et al. (2007) and Li et al. (2012) as printed, on two D2Q9 lattices. Guo's equilibria are Li's at theta = 1.

const { velocities, weights } = LATTICES.D2Q9;
/** Li's rate for the third moments. */
const THIRD_MOMENT_RATE = 1.5;
/** The rows of Li's moments that may have a rate of their own: the third ones, and e and zeta. */
const THIRD_ROWS = [0, 1].map((axis) => velocities.map((link) => (3 * squaredLength(link) - 5) * link[axis]));
const TRACE_ROWS = [
  [-4, -1, 2],
  [4, -2, 1],
].map((shells) => velocities.map((link) => shells[squaredLength(link)]));

/** A link's product with a vector. Opposite links share it, but for the sign. */
function projected(link: readonly number[], vector: readonly Expr[]): Expr {
  const isForward = (link[0] || link[1]) >= 0;
  const product = dot(isForward ? link : link.map((component) => -component), vector);
  return isForward ? product : neg(product);
}

export class PublishedKinetics implements Kinetics {
  readonly lattices: Lattice[] = [LATTICES.D2Q9, LATTICES.D2Q9];
  /** Li's internal-energy form, which has neither viscous heating nor compression work. */
  private readonly isInternal: boolean;
  /** The stored energy per unit mass is `capacity` (heat + `offset`), and the kinetic energy. */
  private readonly capacity: number;
  private readonly offset: number;

  constructor(private readonly units: LatticeGas) {
    this.isInternal = units.model === "low-mach";
    this.capacity = units.model === "coupled" ? 1 - units.expansion : 1;
    this.offset = units.model === "decoupled" ? 0 : units.enthalpy;
  }

  stateOf(populations: Populations): State {
    const { units } = this;
    const moments = rawMoments(this.lattices[0], populations[0]);
    const volume = div(1, moments[0]);
    const drift = [0, 1].map((axis) => mul(moments[momentIndex(axis)], volume));
    const heatAt = (velocity: Expr[]): Expr => {
      const moving = this.isInternal ? 0 : mul(0.5, sub(dot(velocity, velocity), dot(units.gravity, velocity)));
      return sub(mul(1 / this.capacity, sub(mul(this.energyOf(populations), volume), moving)), this.offset);
    };
    const velocity = units.accelerationAt(heatAt(drift)).map((pull, axis) => add(drift[axis], mul(0.5, pull)));
    return { excess: sub(moments[0], 1), velocity, heat: heatAt(velocity) };
  }

  energyOf([, energy]: Populations): Expr {
    return add(...energy);
  }

  /** Equation 18 of Li et al. */
  equilibrium(state: State): Populations {
    const { velocity } = state;
    const density = add(1, state.excess);
    const theta = mul(3, this.units.thermalAt(state.heat));
    const speed = dot(velocity, velocity);
    const energy = this.specificEnergy(state);
    const pairs = velocities.map((link, direction) => {
      const along = projected(link, velocity);
      const shell = (3 * squaredLength(link) - 2) / 2;
      const quadratic = sub(mul(4.5, square(along)), mul(1.5, speed));
      const even = add(add(1, mul(shell, sub(theta, 1))), quadratic);
      const odd = mul(mul(3, add(1, mul(shell - 1, sub(theta, 1)))), along);
      const flow = mul(mul(weights[direction], density), add(even, odd));
      const working = add(add(mul(shell, theta), mul(2, quadratic)), mul(3, along));
      const pressure = this.isInternal ? 0 : mul(weights[direction] / 3, mul(density, theta));
      return [flow, add(mul(energy, flow), mul(pressure, working))];
    });
    return [0, 1].map((array) => pairs.map((pair) => pair[array]));
  }

  lifted(state: State, slopes: Slopes): Populations {
    const { pressure, shear, conduction } = this.ratesAt(state);
    const moment = stressMoment(slopes.velocity, pressure, shear, shear, 1 / this.capacity);
    const [flow, energy] = this.equilibrium(state);
    const source = this.flowSource(state, slopes);
    const departures = velocities.map((link, direction) =>
      mul(
        weights[direction],
        sub(mul(4.5, dot(link, transform(moment, link))), mul(1.5, add(moment[0][0], moment[1][1]))),
      ),
    );
    const working = transform(moment, this.isInternal ? [0, 0] : state.velocity);
    const flux = slopes.heat.map((slope, axis) => sub(working[axis], mul(div(pressure, conduction), slope)));
    const heating = this.energySource(state, flow, departures, shear);
    return [
      flow.map((value, direction) => add(value, departures[direction], mul(-0.5, source[direction]))),
      energy.map((value, direction) =>
        add(value, mul(3 * weights[direction], dot(velocities[direction], flux)), mul(-0.5, heating[direction])),
      ),
    ];
  }

  /** Equations 51 and 60 of Guo et al., and 44 and 47 of Li et al. */
  collide(populations: Populations, slopes: Slopes): Collision {
    const { units } = this;
    const state = this.stateOf(populations);
    const { shear, conduction } = this.ratesAt(state);
    const [flow, energy] = this.equilibrium(state);
    const source = this.flowSource(state, slopes);
    const departures = flow.map((value, direction) =>
      add(sub(populations[0][direction], value), mul(0.5, source[direction])),
    );
    const { traceRate } = units.gas.scheme;
    const apart = [
      ...(units.model === "decoupled" ? [] : THIRD_ROWS.map((row) => ({ row, rate: THIRD_MOMENT_RATE }))),
      ...(traceRate === undefined ? [] : TRACE_ROWS.map((row) => ({ row, rate: traceRate }))),
    ];
    const further = apart.map(({ row, rate }) => mul(1 / squaredLength(row), sub(rate, shear), dot(row, departures)));
    const heating = this.energySource(state, flow, departures, shear);
    const coupling = this.isInternal || units.gas.scheme.workCorrection === false ? 0 : sub(conduction, shear);
    const kinetic = units.model === "decoupled" ? mul(0.5, dot(state.velocity, state.velocity)) : 0;
    const [drift, offset] = [state.velocity.map((speed) => mul(coupling, speed)), mul(coupling, kinetic)];
    return {
      populations: [
        populations[0].map((value, direction) =>
          sub(
            add(value, source[direction]),
            add(
              mul(shear, departures[direction]),
              dot(
                apart.map(({ row }) => row[direction]),
                further,
              ),
            ),
          ),
        ),
        populations[1].map((value, direction) =>
          add(
            sub(value, mul(conduction, sub(value, energy[direction]))),
            mul(passing(conduction), heating[direction]),
            mul(sub(projected(velocities[direction], drift), offset), departures[direction]),
          ),
        ),
      ],
      state,
      work: this.isInternal ? 0 : mul(add(1, state.excess), dot(units.gravity, state.velocity)),
    };
  }

  /** Equation 48 of Li et al. */
  defects({ excess, velocity, heat }: State): Expr[] {
    const { units } = this;
    if (units.model === "decoupled" || units.gas.scheme.stressCorrection === false) return [];
    return velocity.map((speed) => mul(add(1, excess), speed, sub(1, mul(3, units.thermalAt(heat)))));
  }

  private specificEnergy({ velocity, heat }: State): Expr {
    return add(mul(this.capacity, add(heat, this.offset)), this.isInternal ? 0 : mul(0.5, dot(velocity, velocity)));
  }

  private ratesAt({ excess, heat }: State): { pressure: Expr; shear: Expr; conduction: Expr } {
    const { units } = this;
    const pressure = mul(units.model === "decoupled" ? 1 : add(1, excess), units.thermalAt(heat));
    const viscosity = units.viscosityAt(heat);
    return {
      pressure,
      shear: rateOf(viscosity, pressure),
      conduction: rateOf(mul(1 / units.gas.prandtl, viscosity), pressure),
    };
  }

  /** The force, and Li's correction (49), which is added: the minus sign of their equation 34 doubles the error. */
  private flowSource({ excess, velocity, heat }: State, { defect: [x = 0, y = 0] }: Slopes): Expr[] {
    const force = this.units.accelerationAt(heat).map((pull) => mul(add(1, excess), pull));
    return velocities.map((link, direction) => {
      const pushed = mul(projected(link, force), add(1, mul(3, projected(link, velocity))));
      return add(
        mul(3 * weights[direction], sub(pushed, dot(force, velocity))),
        mul((3 * squaredLength(link) - 4) / 12, add(x, y)),
        mul((link[0] * link[0] - link[1] * link[1]) / 4, sub(x, y)),
      );
    });
  }

  /** Equations 44b and 66 of Guo et al.: the force's work, and that of the weight which the force leaves out. */
  private energySource(state: State, flow: Expr[], departures: Expr[], shear: Expr): Expr[] {
    const { units } = this;
    if (this.isInternal) return flow.map(() => 0);
    const density = add(1, state.excess);
    const pull = units.accelerationAt(state.heat);
    const lifting = units.isSlowed
      ? mul(
          density,
          dot(
            state.velocity,
            units.gravity.map((whole, axis) => sub(whole, pull[axis])),
          ),
        )
      : 0;
    const energy = mul(density, this.specificEnergy(state));
    return velocities.map((link, direction) => {
      const actual = add(flow[direction], mul(passing(shear), departures[direction]));
      return add(
        mul(add(mul(3 * weights[direction], energy), actual), projected(link, pull)),
        mul(weights[direction], lifting),
      );
    });
  }
}
