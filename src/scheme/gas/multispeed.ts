import { add, div, mul, over, square, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { type Expr, variable } from "../../symbolic/expression.ts";
import { dot, transform } from "../../symbolic/matrix.ts";
import { substituting } from "../../symbolic/transform.ts";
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
import type { LatticeGas, State } from "./units.ts";

// Zheng, Shi and Guo (2008). The 17 populations are held as two D2Q9 arrays, of which the second moves two cells in a
// step and has no rest population.

const { velocities } = LATTICES.D2Q9;

/** The sign of a link in each class of moments. */
const SIGNS = {
  even: (): number => 1,
  x: ([x]: number[]): number => x,
  y: ([, y]: number[]): number => y,
  normal: ([x, y]: number[]): number => x * x - y * y,
  shear: ([x, y]: number[]): number => x * y,
};

/** The rows of equation 8: a class, and a value for the shells rest, (1, 0), (1, 1), (2, 0) and (2, 2). */
const ROWS = {
  density: ["even", [1, 1, 1, 1, 1]],
  energy: ["even", [-60, -43, -26, 8, 76]],
  energySquared: ["even", [620, 190, -131, -446, 232]],
  momentumX: ["x", [0, 1, 1, 2, 2]],
  momentumY: ["y", [0, 1, 1, 2, 2]],
  fluxX: ["x", [0, -14, -11, -10, 14]],
  fluxY: ["y", [0, -14, -11, -10, 14]],
  thirdX: ["x", [0, 4, 1, -5, 1]],
  thirdY: ["y", [0, 4, 1, -5, 1]],
  normal: ["normal", [0, 1, 0, 4, 0]],
  shear: ["shear", [0, 0, 1, 0, 4]],
  fourthNormal: ["normal", [0, -4, 0, 1, 0]],
  fourthShear: ["shear", [0, 0, -4, 0, 1]],
} as const satisfies Record<string, [keyof typeof SIGNS, number[]]>;

/** The four rows that are left out vanish at equilibrium and relax at once, so they are zero after every collision. */
type Moments = Record<keyof typeof ROWS, Expr>;
const NAMES = Object.keys(ROWS) as (keyof Moments)[];

const shellOf = (array: number, link: number[]): number =>
  squaredLength(link) === 0 ? (array === 0 ? 0 : -1) : 2 * array + squaredLength(link);

export function multispeedRow(name: keyof Moments): number[][] {
  const [kind, shells] = ROWS[name];
  return [0, 1].map((array) => velocities.map((link) => SIGNS[kind](link) * (shells[shellOf(array, link)] ?? 0)));
}

/** Sums shell by shell, so that the rows of one class share their work. */
function momentOf(name: keyof Moments, populations: Populations): Expr {
  const [kind, shells] = ROWS[name];
  const sumOver = (shell: number): Expr =>
    add(
      ...populations.flatMap((values, array) =>
        velocities.map((link, direction) =>
          mul(shellOf(array, link) === shell ? SIGNS[kind](link) : 0, values[direction]),
        ),
      ),
    );
  return dot(shells, [0, 1, 2, 3, 4].map(sumOver));
}

function populationsOf(moments: Moments): Populations {
  const partOf = (kind: string, shell: number): Expr =>
    add(
      ...NAMES.filter((name) => ROWS[name][0] === kind).map((name) =>
        mul((ROWS[name][1][shell] ?? 0) / squaredLength(multispeedRow(name).flat()), moments[name]),
      ),
    );
  return [0, 1].map((array) =>
    velocities.map((link) =>
      add(...Object.entries(SIGNS).map(([kind, sign]) => mul(sign(link), partOf(kind, shellOf(array, link))))),
    ),
  );
}

/** Equations 11 to 24, per unit mass. Their free parameter d is 0, which gives the published range of stability. */
function equilibriumMoments([x, y]: Expr[], thermal: Expr): Moments {
  const speed = add(square(x), square(y));
  const energy = add(thermal, mul(0.5, speed));
  const [normal, shear] = [sub(square(x), square(y)), mul(x, y)];
  const fourth = add(thermal, over(speed, 6));
  const flux = sub(mul(6, add(thermal, energy)), 17);
  const third = (along: Expr, across: Expr): Expr =>
    mul(along, add(221 / 62, mul(-249 / 62, thermal), mul(-101 / 62, square(along)), mul(27 / 31, square(across))));
  return {
    density: 1,
    energy: sub(mul(34, energy), 60),
    energySquared: add(620, mul(-969, energy), mul(436, mul(thermal, add(thermal, speed))), mul(54.5, square(speed))),
    momentumX: x,
    momentumY: y,
    fluxX: mul(flux, x),
    fluxY: mul(flux, y),
    thirdX: third(x, y),
    thirdY: third(y, x),
    normal,
    shear,
    fourthNormal: mul(sub(mul(17 / 2, fourth), 65 / 12), normal),
    fourthShear: mul(sub(mul(17 / 4, fourth), 65 / 12), shear),
  };
}

const mapMoments = (value: (name: keyof Moments) => Expr): Moments =>
  Object.fromEntries(NAMES.map((name) => [name, value(name)])) as Moments;

export class MultispeedKinetics implements Kinetics {
  readonly lattices: Lattice[] = [LATTICES.D2Q9, LATTICES.D2Q9];

  constructor(private readonly units: LatticeGas) {}

  stateOf(populations: Populations, when: "before" | "after" = "before"): State {
    const { gravity, resting, expansion } = this.units;
    const half = when === "before" ? 0.5 : -0.5;
    const density = momentOf("density", populations);
    const volume = div(1, density);
    const velocity = (["momentumX", "momentumY"] as const).map((name, axis) =>
      add(mul(momentOf(name, populations), volume), half * gravity[axis]),
    );
    const energy = add(mul(this.energyOf(populations), volume), mul(half, dot(gravity, velocity)));
    const thermal = sub(energy, mul(0.5, dot(velocity, velocity)));
    return { excess: sub(density, 1), velocity, heat: over(sub(thermal, resting), expansion) };
  }

  energyOf(populations: Populations): Expr {
    return over(add(momentOf("energy", populations), mul(60, momentOf("density", populations))), 34);
  }

  equilibrium(state: State): Populations {
    return populationsOf(this.forcedMoments(state, 0));
  }

  lifted(state: State, slopes: Slopes): Populations {
    const { pressure, shear, conduction } = this.ratesAt(state);
    const moment = stressMoment(slopes.velocity, pressure, shear, shear, 2);
    const working = transform(moment, state.velocity);
    const flux = slopes.heat.map((slope, axis) => mul(6, sub(working[axis], mul(div(pressure, conduction), slope))));
    return this.departing(this.forcedMoments(state, -0.5), {
      normal: sub(moment[0][0], moment[1][1]),
      shear: moment[0][1],
      fluxX: flux[0],
      fluxY: flux[1],
    });
  }

  /** Equation 9, with the heat flux's correction (31 to 34). */
  collide(populations: Populations): Collision {
    const { gas, gravity } = this.units;
    const state = this.stateOf(populations);
    const [x, y] = state.velocity;
    const { shear, conduction } = this.ratesAt(state);
    const before = this.forcedMoments(state, -0.5);
    const departure = (name: keyof Moments): Expr => sub(momentOf(name, populations), before[name]);
    const [normal, across] = [departure("normal"), departure("shear")];
    const gain = gas.scheme.workCorrection === false ? 0 : mul(3 * (gas.prandtl - 1), shear, passing(conduction));
    const after = this.departing(this.forcedMoments(state, 0.5), {
      normal: mul(sub(1, shear), normal),
      shear: mul(sub(1, shear), across),
      fluxX: add(mul(sub(1, conduction), departure("fluxX")), mul(gain, add(mul(x, normal), mul(2, y, across)))),
      fluxY: add(mul(sub(1, conduction), departure("fluxY")), mul(gain, sub(mul(2, x, across), mul(y, normal)))),
    });
    return { populations: after, state, work: mul(add(1, state.excess), dot(gravity, state.velocity)) };
  }

  private departing(moments: Moments, departures: Partial<Moments>): Populations {
    return populationsOf(mapMoments((name) => add(moments[name], departures[name] ?? 0)));
  }

  /** The equilibrium, plus a share of the force's moments: gravity times its derivative by the velocity. */
  private forcedMoments({ excess, velocity, heat }: State, share: number): Moments {
    const { units } = this;
    const symbols = ["#x", "#y", "#thermal"].map((name) => variable(name));
    const actual = substituting(symbols, [...velocity, units.thermalAt(heat)]);
    const moments = equilibriumMoments(symbols.slice(0, 2), symbols[2]);
    return mapMoments((name) => {
      const gained = add(
        ...units.gravity.map((pull, axis) => mul(share * pull, derivative(moments[name], symbols[axis]))),
      );
      return mul(add(1, excess), actual(add(moments[name], gained)));
    });
  }

  private ratesAt({ excess, heat }: State): { pressure: Expr; shear: Expr; conduction: Expr } {
    const { units } = this;
    const pressure = mul(add(1, excess), units.thermalAt(heat));
    const viscosity = units.viscosityAt(heat);
    return {
      pressure,
      shear: rateOf(viscosity, pressure),
      conduction: rateOf(over(viscosity, units.gas.prandtl), pressure),
    };
  }
}
