import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { type Matrix, matrix } from "../../symbolic/matrix.ts";
import type { Lattice } from "../lattices.ts";
import type { State } from "./units.ts";

/** The populations of a site, array by array. */
export type Populations = Expr[][];

/** Gradients, per cell. `velocity[a][b]` is that of component a along axis b. */
export interface Slopes {
  velocity: Matrix;
  heat: Expr[];
  /** For each axis, the gradient along it of what the lattice's third moment has too much. */
  defect: Expr[];
}

export interface Collision {
  populations: Populations;
  state: State;
  /** Gravity's work. */
  work: Expr;
}

/** One model's formulas at a site. They know nothing of where values are stored. */
export interface Kinetics {
  lattices: Lattice[];
  /** From populations before their collision, or after it, which differ by the step's force and work. */
  stateOf(populations: Populations, when?: "before" | "after"): State;
  equilibrium(state: State): Populations;
  /** Qi et al. (2023), equations 28 and 30: the populations that hold a state's stress and heat flux too. */
  lifted(state: State, slopes: Slopes): Populations;
  collide(populations: Populations, slopes: Slopes, memory: Expr[]): Collision;
  /** The quantity that only the walls and gravity change. */
  energyOf(populations: Populations): Expr;
  /** What `Slopes.defect` is the gradient of. */
  defects?(state: State): Expr[];
  /** What the next step finds as `memory`. */
  memoryOf?(state: State): Expr[];
  /** The share of the stress that the pressure holds, where that is an artefact. */
  falsePressure?(populations: Populations, slopes: Slopes): Expr;
}

/** 1 / (tau + 1/2), where tau is a transport coefficient over the equilibrium's second moment. */
export function rateOf(coefficient: Expr, secondMoment: Expr): Expr {
  return div(secondMoment, add(coefficient, mul(0.5, secondMoment)));
}

/** The share of a moment's departure from equilibrium that crosses the links. */
export const passing = (rate: Expr): Expr => sub(1, mul(0.5, rate));

export const traceOf = (entries: Matrix): Expr => add(...entries.map((row, axis) => row[axis]));

/** Multiplies a tensor's part without trace by one factor, and its trace by another. */
export function scaleParts(entries: Matrix, shear: Expr, bulk: Expr): Matrix {
  const mean = over(traceOf(entries), entries.length);
  return matrix(entries.length, (row, column) =>
    row === column
      ? add(mul(shear, entries.length === 1 ? 0 : sub(entries[row][row], mean)), mul(bulk, mean))
      : mul(shear, entries[Math.min(row, column)][Math.max(row, column)]),
  );
}

/**
 * The second moment's departure from equilibrium before a collision, to first order: minus the stress over `passing`.
 * `ratio` is the lattice's heat capacity ratio.
 */
export function stressMoment(slopes: Matrix, pressure: Expr, shearRate: Expr, bulkRate: Expr, ratio: number): Matrix {
  const size = slopes.length;
  const strain = matrix(size, (row, column) => add(slopes[row][column], slopes[column][row]));
  const bulk = 1 - (size * (ratio - 1)) / 2;
  return scaleParts(strain, mul(-1, div(pressure, shearRate)), mul(-bulk, div(pressure, bulkRate)));
}
