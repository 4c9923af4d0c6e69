import { abs, add, apart, less, mul, select, sub } from "./arithmetic.ts";
import { jacobian } from "./derivative.ts";
import { type Expr, repeat, type Variable } from "./expression.ts";
import { factorize } from "./matrix.ts";
import { isAffine, substituting } from "./transform.ts";

const MOST_ITERATIONS = 50;

export interface System {
  unknowns: Variable[];
  /** Expressions of the unknowns that are to vanish; residual k should depend on unknown k. */
  residuals: Expr[];
  start: Expr[];
  /** A magnitude for each unknown below which its changes do not matter. */
  floors: number[];
  /** Iteration ends after a step smaller than this, relative to each unknown. */
  tolerance: number;
}

/** Solves a small system at each site: directly if it is linear, else by Newton's method. NaN where that fails. */
export function solveSystem({ unknowns, residuals, start, floors, tolerance }: System): Expr[] {
  const slopes = jacobian(residuals, unknowns);
  const improve = (guess: Expr[]): Expr[] => {
    const at = substituting(unknowns, guess);
    const change = factorize(slopes.map((row) => row.map(at)))(residuals.map(at));
    return guess.map((value, index) => sub(value, change[index]));
  };
  if (isAffine(residuals, unknowns)) return improve(unknowns.map(() => 0));

  const [moving, , ...solution] = repeat([1, 0, ...start], ([unsettled, count, ...guess]) => {
    const better = improve(guess);
    const moved = better.map((value, k) => apart(value, guess[k], mul(tolerance, add(abs(value), floors[k]))));
    return { active: mul(unsettled, less(count, MOST_ITERATIONS)), next: [add(...moved), add(count, 1), ...better] };
  });
  return solution.map((value) => select(moving, Number.NaN, value));
}
