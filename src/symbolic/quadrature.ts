import { add, mul, sub } from "./arithmetic.ts";
import type { Expr, Variable } from "./expression.ts";
import { mentions, substituting } from "./transform.ts";

/** Gauss and Legendre's four points on [0, 1], with their weights. The rule is exact up to degree 7. */
const POINTS = [-1, 1].flatMap((side) =>
  [-1, 1].map((ring) => [
    (1 + side * Math.sqrt(3 / 7 + ((ring * 2) / 7) * Math.sqrt(6 / 5))) / 2,
    (18 - ring * Math.sqrt(30)) / 72,
  ]),
);

/** A function of the variable with this slope: a multiple of it if the slope is constant, else zero at `anchor`. */
export function antiderivative(slope: Expr, by: Variable, anchor: number): Expr {
  if (!mentions([slope], [by])) return mul(slope, by);
  const span = sub(by, anchor);
  const terms = POINTS.map(([point, weight]) =>
    mul(weight, substituting([by], [add(anchor, mul(point, span))])(slope)),
  );
  return mul(span, add(...terms));
}
