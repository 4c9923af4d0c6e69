import { abs, add, apart, atMost, less, max, mul, select, sub } from "./arithmetic.ts";
import { jacobian } from "./derivative.ts";
import { type Expr, repeat, type Variable } from "./expression.ts";
import { factorize } from "./matrix.ts";
import { isAffine, substituting } from "./transform.ts";

const MOST_ITERATIONS = 50;
/** A positive unknown that would pass zero shrinks by this factor instead, until it is this small. */
const RETREAT = 1e-3;
const TINY = 1e-30;

export interface System {
  unknowns: Variable[];
  /** Expressions of the unknowns that are to vanish; residual k should depend on unknown k. */
  residuals: Expr[];
  start: Expr[];
  /** A magnitude for each unknown below which its changes do not matter. */
  floors: number[];
  /** Iteration ends after a step smaller than this, relative to each unknown. */
  tolerance: number;
  /** For each unknown, whether a root above zero is to be looked for first. */
  positive?: boolean[];
}

/** Solves a small system at each site: directly if it is linear, else by Newton's method. NaN where that fails. */
export function solveSystem({ unknowns, residuals, start, floors, tolerance, positive = [] }: System): Expr[] {
  const slopes = jacobian(residuals, unknowns);
  const improve = (guess: Expr[]): Expr[] => {
    const at = substituting(unknowns, guess);
    const change = factorize(slopes.map((row) => row.map(at)))(residuals.map(at));
    return guess.map((value, index) => sub(value, change[index]));
  };
  if (isAffine(residuals, unknowns)) return improve(unknowns.map(() => 0));

  // A rate that saturates, or is a root, sends Newton's method past zero, to a pole or a false solution beyond it.
  // After a retreat the unknown may be far below its floor and still set the rate, so the floor no longer counts.
  const [moving, , , ...solution] = repeat([1, 0, 1, ...start], ([unsettled, count, floored, ...guess]) => {
    const proposed = improve(guess);
    const retreats = proposed.map((value, k) => (positive[k] ? mul(atMost(value, 0), less(TINY, guess[k])) : 0));
    const better = proposed.map((value, k) => select(retreats[k], mul(RETREAT, guess[k]), value));
    const stillFloored = select(add(...retreats), 0, floored);
    const moved = better.map((value, k) => {
      const floor = positive[k] ? mul(floors[k], max(stillFloored, less(value, 0))) : floors[k];
      return apart(value, guess[k], mul(tolerance, add(abs(value), floor)));
    });
    return {
      active: mul(unsettled, less(count, MOST_ITERATIONS)),
      next: [add(...moved), add(count, 1), stillFloored, ...better],
    };
  });
  return solution.map((value) => select(moving, Number.NaN, value));
}
