import { type ExactOperator, type Expr, type Operation, type Operator, type Steps, variesWith } from "./expression.ts";

const EXACT: Record<ExactOperator, (a: number, b: number, c: number) => number> = {
  neg: (a) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  select: (a, b, c) => (a !== 0 ? b : c),
  apart: (a, b, c) => Number(!(Math.abs(a - b) <= Math.abs(c))),
};

/** Higher whole powers cost more as products than as `pow`. */
const LARGEST_UNROLLED_POWER = 16;

export function isOperation(expr: Expr, operator: Operator): expr is Operation {
  return typeof expr !== "number" && expr.kind === "operation" && expr.operator === operator;
}

/** Builds an operation, folding constants and identities. Elementary functions are left for the kernels. */
export function apply(operator: Operator, ...args: Expr[]): Expr {
  if (operator in EXACT && args.every((arg) => typeof arg === "number")) {
    return EXACT[operator as ExactOperator](args[0], args[1], args[2]);
  }
  const varies = args.reduce<number>((bits, arg) => bits | variesWith(arg), 0);
  return simplify(operator, args) ?? { kind: "operation", varies, operator, args };
}

function simplify(operator: Operator, [a, b, c]: Expr[]): Expr | undefined {
  switch (operator) {
    case "neg":
      return scale(-1, a);
    case "add":
      if (a === 0 || b === 0) return a === 0 ? b : a;
      if (isOperation(b, "neg")) return sub(a, b.args[0]);
      return isOperation(a, "neg") ? sub(b, a.args[0]) : undefined;
    case "sub":
      if (a === 0 || b === 0) return b === 0 ? a : neg(b);
      return isOperation(b, "neg") ? add(a, b.args[0]) : undefined;
    case "mul":
      if (typeof b === "number") return mul(b, a);
      // A sign outside the product can merge with a sum or a constant.
      if (isOperation(a, "neg")) return neg(mul(a.args[0], b));
      if (typeof a !== "number") return isOperation(b, "neg") ? neg(mul(a, b.args[0])) : undefined;
      if (a === 0 || a === 1) return a === 0 ? 0 : b;
      return a === -1 ? neg(b) : scale(a, b);
    case "div":
      return a === 0 || b === 1 ? a : undefined;
    case "select":
      if (typeof a === "number") return a !== 0 ? b : c;
      return b === c ? b : undefined;
    case "lookup": {
      const { knots, levels } = b as Steps;
      return typeof a === "number" ? levels[knots.findLastIndex((knot, row) => row === 0 || knot <= a)] : undefined;
    }
    case "pow":
      return typeof b === "number" ? unrollPower(a, b) : undefined;
    default:
      return undefined;
  }
}

/** Merges a constant factor into an expression that already starts with one. */
function scale(factor: number, expr: Expr): Expr | undefined {
  if (isOperation(expr, "neg")) return mul(-factor, expr.args[0]);
  if (isOperation(expr, "mul") && typeof expr.args[0] === "number") return mul(factor * expr.args[0], expr.args[1]);
  return undefined;
}

function unrollPower(base: Expr, exponent: number): Expr | undefined {
  if (!Number.isInteger(2 * exponent) || Math.abs(exponent) > LARGEST_UNROLLED_POWER) return undefined;
  if (exponent < 0) return div(1, pow(base, -exponent));
  if (exponent === 0) return 1;
  if (exponent % 1 !== 0) return mul(pow(base, exponent - 0.5), sqrt(base));
  const half = pow(base, Math.floor(exponent / 2));
  return mul(square(half), exponent % 2 === 1 ? base : 1);
}

export const neg = (a: Expr): Expr => apply("neg", a);
export const abs = (a: Expr): Expr => apply("abs", a);
export const sqrt = (a: Expr): Expr => apply("sqrt", a);
export const square = (a: Expr): Expr => apply("mul", a, a);
export const sub = (a: Expr, b: Expr): Expr => apply("sub", a, b);
export const div = (a: Expr, b: Expr): Expr => apply("div", a, b);
export const pow = (a: Expr, b: Expr): Expr => apply("pow", a, b);
export const less = (a: Expr, b: Expr): Expr => apply("lt", a, b);
export const atMost = (a: Expr, b: Expr): Expr => apply("le", a, b);
export const not = (a: Expr): Expr => apply("eq", a, 0);
export const isNumber = (a: Expr): Expr => apply("eq", a, a);
export const select = (test: Expr, whenTrue: Expr, whenFalse: Expr): Expr => apply("select", test, whenTrue, whenFalse);
/** 1 where `a` and `b` differ by more than the magnitude of `tolerance`, or are not numbers; else 0. */
export const apart = (a: Expr, b: Expr, tolerance: Expr): Expr => apply("apart", a, b, tolerance);

export const add = (...terms: Expr[]): Expr => terms.reduce((total, term) => apply("add", total, term), 0);
export const mul = (...factors: Expr[]): Expr => factors.reduce((product, factor) => apply("mul", product, factor));
export const min = (...values: Expr[]): Expr => values.reduce((least, value) => apply("min", least, value));
export const max = (...values: Expr[]): Expr => values.reduce((most, value) => apply("max", most, value));
export const clamp = (value: Expr, low: Expr, high: Expr): Expr => min(max(value, low), high);

/** `a / b`, as a product where `b` is a constant: cheaper, and it merges with other constant factors. */
export const over = (a: Expr, b: Expr): Expr => (typeof b === "number" ? mul(1 / b, a) : div(a, b));

/** A tree of additions, which has a shorter chain of dependence than a running sum. */
export function sumInPairs(terms: readonly Expr[]): Expr {
  const middle = terms.length >> 1;
  return middle === 0 ? terms[0] : add(sumInPairs(terms.slice(0, middle)), sumInPairs(terms.slice(middle)));
}
