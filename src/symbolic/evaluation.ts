import type { Expr } from "./expression.ts";

/** Where to evaluate: `count` sites, which form a box, x fastest, if each axis's coordinates are given. */
export interface Points {
  count: number;
  axes?: readonly Float64Array[];
}

/** Takes one batch: a row of values for each expression, valid during the call, and the first site's index. */
export type BatchConsumer = (values: Float64Array[], first: number) => void;

/** Evaluates expressions of position and samples in double precision, with the same bits in every runtime. */
export interface Evaluator {
  forEachBatch(exprs: readonly Expr[], points: Points, consume: BatchConsumer): void;
}

export function evaluateAll(evaluator: Evaluator, exprs: readonly Expr[], points: Points): Float64Array[] {
  const results = exprs.map(() => new Float64Array(points.count));
  evaluator.forEachBatch(exprs, points, (values, first) => {
    for (const [index, row] of values.entries()) results[index].set(row, first);
  });
  return results;
}

/** The value of an expression that has no variables. */
export function evaluateConstant(evaluator: Evaluator, expr: Expr): number {
  return typeof expr === "number" ? expr : evaluateAll(evaluator, [expr], { count: 1 })[0][0];
}
