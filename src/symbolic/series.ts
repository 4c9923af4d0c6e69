import { add, apply, max, mul, sub } from "./arithmetic.ts";
import { type Expr, type Steps, TIME } from "./expression.ts";
import { findNodes } from "./transform.ts";

/** The function of time that joins measured values by straight lines, and holds the first and the last beyond them. */
export function timeSeries(times: ArrayLike<number>, values: ArrayLike<number>): Expr {
  const knots = Float64Array.from(times);
  const slopes = knots.map((knot, row) =>
    row + 1 < knots.length ? (values[row + 1] - values[row]) / (knots[row + 1] - knot) : 0,
  );
  const time = max(TIME, knots[0]);
  const latest = (levels: Float64Array): Expr => apply("lookup", time, { kind: "steps", varies: 0, knots, levels });
  return add(latest(Float64Array.from(values)), mul(latest(slopes), sub(time, latest(knots))));
}

/** The times up to `end` at which a series in the expression, or its slope, is least or greatest. */
export function extremeTimes(expr: Expr, end: number): number[] {
  return findNodes([expr], (node): node is Steps => node.kind === "steps").flatMap(({ knots, levels }) => {
    const first = knots.findIndex((knot) => knot >= 0);
    if (first < 0 || knots[first] > end) return [];
    let [least, greatest] = [first, first];
    for (let row = first; knots[row] <= end; row++) {
      if (levels[row] < levels[least]) least = row;
      if (levels[row] > levels[greatest]) greatest = row;
    }
    return [knots[least], knots[greatest]];
  });
}

/** As the evaluator reads it. */
export function packSteps({ knots, levels }: Steps): Float64Array {
  const table = new Float64Array(1 + 2 * knots.length).fill(knots.length, 0, 1);
  table.set(knots, 1);
  table.set(levels, 1 + knots.length);
  return table;
}
