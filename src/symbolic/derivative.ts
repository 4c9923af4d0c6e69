import { add, apply, atMost, div, less, mul, neg, pow, select, sqrt, square, sub } from "./arithmetic.ts";
import type { Expr, Node, Operation, Variable } from "./expression.ts";
import { mentions, remember } from "./transform.ts";

const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);

/** The derivative by a variable that no loop names. At a kink it is one-sided; at a jump or the origin of a root, zero. */
export function derivative(expr: Expr, by: Variable): Expr {
  const done = new Map<Node, Expr>();
  const differentiate = (inner: Expr): Expr => {
    if (typeof inner === "number" || (inner.varies & by.varies) === 0) return 0;
    return remember(done, inner, (node) => {
      if (node.kind === "loop" && mentions([node], [by])) throw new Error("A loop cannot be differentiated");
      if (node.kind !== "operation") return node.kind === "variable" && node.name === by.name ? 1 : 0;
      const slopes = node.args.map(differentiate);
      return slopes.every((slope) => slope === 0) ? 0 : chainRule(node, slopes);
    });
  };
  return differentiate(expr);
}

export function jacobian(functions: readonly Expr[], by: readonly Variable[]): Expr[][] {
  return functions.map((expr) => by.map((variable) => derivative(expr, variable)));
}

function chainRule(node: Operation, [da, db, dc]: Expr[]): Expr {
  const [a, b] = node.args;
  switch (node.operator) {
    case "neg":
      return neg(da);
    case "abs":
      return select(less(a, 0), neg(da), da);
    case "sqrt":
      return select(node, div(mul(0.5, da), node), 0);
    case "add":
      return add(da, db);
    case "sub":
      return sub(da, db);
    case "mul":
      return add(mul(da, b), mul(a, db));
    case "div":
      return div(sub(da, mul(node, db)), b);
    case "min":
      return select(atMost(a, b), da, db);
    case "max":
      return select(atMost(b, a), da, db);
    case "select":
      return select(a, db, dc);
    case "sin":
      return mul(apply("cos", a), da);
    case "cos":
      return neg(mul(apply("sin", a), da));
    case "tan":
      return mul(add(1, square(node)), da);
    case "asin":
      return div(da, sqrt(sub(1, square(a))));
    case "acos":
      return neg(div(da, sqrt(sub(1, square(a)))));
    case "atan":
      return div(da, add(1, square(a)));
    case "sinh":
      return mul(apply("cosh", a), da);
    case "cosh":
      return mul(apply("sinh", a), da);
    case "tanh":
      return mul(sub(1, square(node)), da);
    case "exp":
      return mul(node, da);
    case "log":
      return div(da, a);
    case "erf":
      return mul(TWO_OVER_ROOT_PI, apply("exp", neg(square(a))), da);
    case "erfc":
      return mul(-TWO_OVER_ROOT_PI, apply("exp", neg(square(a))), da);
    case "erfcx":
      return mul(sub(mul(2, a, node), TWO_OVER_ROOT_PI), da);
    case "pow":
      return select(a, select(node, add(mul(b, pow(a, sub(b, 1)), da), mul(node, apply("log", a), db)), 0), 0);
    case "hypot":
      return select(node, div(add(mul(a, da), mul(b, db)), node), 0);
    case "atan2":
      return div(sub(mul(b, da), mul(a, db)), add(square(a), square(b)));
    case "floor":
    case "lookup":
    case "lt":
    case "le":
    case "eq":
    case "ne":
    case "apart":
      return 0;
  }
}
