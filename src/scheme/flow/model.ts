import type { Expr } from "../../symbolic/expression.ts";
import type { Matrix } from "../../symbolic/matrix.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import type { Effect, Routine } from "../schedule.ts";

/** The fluid in a cell at the time of its collision, in lattice units. */
export interface FluidCell {
  /** The pressure, as the density's excess over 1. */
  excess: Expr;
  /** The density that multiplies the velocity in the momentum. */
  inertia: Expr;
  velocity: Expr[];
  /** Each velocity component's difference per cell along each axis: the whole of it, or its symmetric part. */
  gradient(): Matrix;
  collision(): Effect[];
}

/** How some populations stand for a fluid. */
export interface FlowModel {
  /** The first one's rest population holds the excess density before the start. */
  arrays: number[];
  /** Whether a cell's gradient includes the rotation. */
  knowsRotation: boolean;
  /** `now` gives the scalars their values. */
  cell(now: Rewrite): FluidCell;
  /** What follows the collision. */
  stages(): Routine;
  /** Builds the populations from a velocity and its gradient. */
  start(velocity: Expr[], gradient: Matrix, initially: Rewrite): Routine;
}
