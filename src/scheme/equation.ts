import type { Condition, Scalar } from "../case/problem.ts";
import { add, max, mul } from "../symbolic/arithmetic.ts";
import { derivative } from "../symbolic/derivative.ts";
import { type Expr, Varies, variesWith } from "../symbolic/expression.ts";
import type { Matrix } from "../symbolic/matrix.ts";
import { type Rewrite, replacing } from "../symbolic/transform.ts";

/** d(storage)/dt + div(flux) = div(diffusivity . grad c) + source, in the user's units. */
export interface Equation {
  scalar: Scalar;
  storage: Expr;
  /** The storage over c. */
  holding: Expr;
  /** The derivative of the storage by c. */
  storageSlope: Expr;
  flux: Expr[];
  /** The derivative of the flux by c. */
  carrier: Expr[];
  diffusivity: Matrix;
  source: Expr;
  boundaries: Map<string, Condition>;
}

/** `rewrite` is applied to every coefficient, after the derivatives are taken. */
export function equationOf(scalar: Scalar, rewrite: Rewrite): Equation {
  const { variable, capacity, retardation, velocity } = scalar;
  const holding = mul(retardation, capacity);
  const storage = mul(holding, variable);
  const flux = velocity.map((component, axis) => add(mul(mul(capacity, component), variable), scalar.flux[axis]));
  return {
    scalar,
    holding: rewrite(holding),
    storage: rewrite(storage),
    storageSlope: rewrite(derivative(storage, variable)),
    flux: flux.map(rewrite),
    carrier: flux.map((component) => rewrite(derivative(component, variable))),
    diffusivity: scalar.diffusivity.map((row) => row.map(rewrite)),
    source: rewrite(scalar.source),
    boundaries: new Map([...scalar.boundaries].map(([name, condition]) => [name, mapCondition(condition, rewrite)])),
  };
}

export function mapCondition(condition: Condition, rewrite: Rewrite): Condition {
  return Object.fromEntries(
    Object.entries(condition).map(([key, entry]) => [key, key === "kind" ? entry : rewrite(entry as Expr)]),
  ) as Condition;
}

/** A condition's coefficients, each with its keys below the boundary's name. */
export function partsOf(condition: Condition): [string[], Expr][] {
  return Object.entries(condition)
    .filter(([key]) => key !== "kind")
    .map(([key, entry]) => [condition.kind === "robin" ? ["robin", key] : [key], entry as Expr]);
}

export function boundaryTerms({ boundaries }: Pick<Equation, "boundaries">): Expr[] {
  return [...boundaries.values()].flatMap(partsOf).map(([, expr]) => expr);
}

export function dependsOnState(...exprs: Expr[]): boolean {
  return exprs.some((expr) => (variesWith(expr) & Varies.state) !== 0);
}

export function isCarried({ flux }: Pick<Equation, "flux">): boolean {
  return flux.some((component) => component !== 0);
}

export function isMobile(equation: Equation): boolean {
  return isCarried(equation) || equation.diffusivity.flat().some((entry) => entry !== 0);
}

/** Takes roots and fractional powers of these scalars at zero where a small undershoot makes them negative. */
export function guardingRoots(scalars: readonly Scalar[]): Rewrite {
  const names = new Set(scalars.map(({ name }) => name));
  return replacing((node) => {
    if (node.kind !== "operation" || (node.operator !== "sqrt" && node.operator !== "pow")) return undefined;
    const [base, ...exponent] = node.args;
    const isScalar = typeof base !== "number" && base.kind === "variable" && names.has(base.name);
    const isFractional = exponent.every((power) => typeof power === "number" && !Number.isInteger(power));
    return isScalar && isFractional ? { ...node, args: [max(base, 0), ...exponent] } : undefined;
  });
}
