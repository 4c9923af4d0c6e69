import type { Expr, Slot } from "../symbolic/expression.ts";
import type { Rewrite } from "../symbolic/transform.ts";
import type { Effect, Routine, Schedule } from "./schedule.ts";

/** What looks at a medium's state: effects for the three observing routines, and outputs by name. */
export interface MediumObservers {
  observe: Effect[];
  monitor: Effect[];
  compare: Effect[];
  outputs: [string, Expr][];
}

/** A medium in a cell, at the time of its collision. */
export interface MediumCell {
  /** Gives the variables by which the scalars name the medium their values. */
  now: Rewrite;
  effects(): Effect[];
  observers(): MediumObservers;
}

/** A solver that shares the scalars' schedule, such as the flow. It may read them, and they may read it. */
export interface Medium {
  /** Its coefficients that may name scalars. */
  terms: Expr[];
  /** `now` gives the scalars their values. */
  cell(now: Rewrite): MediumCell;
  /** Gives its variables the values that the latest collision, or the start, kept for these nodes. */
  keptAt(node: Slot["node"]): Rewrite;
  /** What follows the collision. These stages touch nothing of the scalars', so they run beside their wall rules. */
  stages(): Routine;
  preloads(): Schedule["preloads"];
  /** Runs while the scalars' initial values, which `initially` reads, still wait in their rest slots. */
  start(initially: Rewrite): Routine;
}

/** Two routines side by side. */
export function beside(first: Routine, second: Routine): Routine {
  return Array.from({ length: Math.max(first.length, second.length) }, (_, stage) => [
    ...(first[stage] ?? []),
    ...(second[stage] ?? []),
  ]);
}
