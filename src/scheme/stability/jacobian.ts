import { apply } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { type Expr, type Node, type Operator, temporary, type Variable } from "../../symbolic/expression.ts";
import { remember, substituting } from "../../symbolic/transform.ts";

/** A value and, unless it is a constant, its slope by each variable. */
interface Dual {
  value: number;
  slopes?: Float64Array;
}

/**
 * The values of some expressions at a point, and their Jacobian as rows, by dual numbers. The expressions may hold only
 * these variables and the exact operators, so the result has the same bits in every runtime.
 */
export function linearise(
  exprs: readonly Expr[],
  variables: readonly Variable[],
  point: readonly number[],
): { values: number[]; jacobian: number[][] } {
  const size = variables.length;
  const done = new Map<Node, Dual>();
  const dualOf = (expr: Expr): Dual => (typeof expr === "number" ? { value: expr } : remember(done, expr, compute));

  function compute(node: Node): Dual {
    const slopes = new Float64Array(size);
    if (node.kind !== "operation") {
      const index = variables.findIndex(({ name }) => node.kind === "variable" && name === node.name);
      if (index < 0) throw new Error(`A collision reads a ${node.kind} that is not in its state`);
      return { value: point[index], slopes: slopes.fill(1, index, index + 1) };
    }
    const args = node.args.map(dualOf);
    const [value, ...partials] = valueAndPartials(
      node.operator,
      args.map((arg) => arg.value),
    );
    for (let at = 0; at < args.length; at++) {
      const inner = args[at].slopes;
      for (let index = 0; inner && index < size; index++) slopes[index] += partials[at] * inner[index];
    }
    return { value, slopes };
  }

  const duals = exprs.map(dualOf);
  return {
    values: duals.map(({ value }) => value),
    jacobian: duals.map(({ slopes }) => Array.from(slopes ?? new Float64Array(size))),
  };
}

/** Sums and products are nearly all of a collision, and take the short way. */
function valueAndPartials(operator: Operator, values: number[]): number[] {
  const [a, b] = values;
  if (operator === "add") return [a + b, 1, 1];
  if (operator === "sub") return [a - b, 1, -1];
  if (operator === "mul") return [a * b, b, a];
  const unknowns = values.map(temporary);
  const general = apply(operator, ...unknowns);
  const exprs = [general, ...unknowns.map((unknown) => derivative(general, unknown))];
  return exprs.map(substituting(unknowns, values)) as number[];
}
