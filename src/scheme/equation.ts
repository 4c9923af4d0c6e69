import { type Condition, mapCondition, mapMelting, type Scalar } from "../case/problem.ts";
import { add, max, min, mul, select } from "../symbolic/arithmetic.ts";
import { derivative } from "../symbolic/derivative.ts";
import { type Expr, isUniform, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal, type Matrix } from "../symbolic/matrix.ts";
import { type Rewrite, replacing, substituting } from "../symbolic/transform.ts";
import { latentStorage, type Phases } from "./melting.ts";

/** d(storage)/dt + div(flux) = div(diffusivity . grad c) + source, in the user's units. */
export interface Equation {
  scalar: Scalar;
  storage: Expr;
  /** The storage is holding * c + latent. The latter is what melting adds. */
  holding: Expr;
  latent: Expr;
  phases?: Phases;
  /** What a steady run leaves out of the storage, to get there sooner. */
  withheld?: Expr;
  /** The derivative of the storage by c; with melting, the least that it can be. */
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
  const { variable, retardation, velocity, melting } = scalar;
  const inPhase = (fraction: number): Rewrite => substituting(melting ? [melting.fraction] : [], [fraction]);
  const product = mul(retardation, scalar.capacity);
  const [holding, molten] = [0, 1].map((fraction) => inPhase(fraction)(product));
  const sensible = mul(holding, variable);
  const phases = melting && {
    ...mapMelting(melting, rewrite),
    liquidHolding: rewrite(molten === holding ? holding : select(melting.latentHeat, molten, holding)),
  };
  // What moves is liquid. Its latent heat is left out of the flux, to which it adds only a divergence-free part.
  const capacity = inPhase(1)(scalar.capacity);
  const flux = velocity.map((component, axis) => add(mul(mul(capacity, component), variable), scalar.flux[axis]));
  const latent = phases ? latentStorage(phases, rewrite(holding), variable) : 0;
  return {
    scalar,
    holding: rewrite(holding),
    latent,
    phases,
    storage: add(rewrite(sensible), latent),
    storageSlope: phases ? min(rewrite(holding), phases.liquidHolding) : rewrite(derivative(sensible, variable)),
    flux: flux.map(rewrite),
    carrier: flux.map((component) => rewrite(derivative(component, variable))),
    diffusivity: scalar.diffusivity.map((row) => row.map(rewrite)),
    source: rewrite(scalar.source),
    boundaries: new Map([...scalar.boundaries].map(([name, condition]) => [name, mapCondition(condition, rewrite)])),
  };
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

/** Whether the storage's slope jumps or varies, in space or at a melting front. */
export function hasMaterials({ storageSlope, phases }: Equation): boolean {
  return phases !== undefined || !isUniform(storageSlope);
}

/** Whether the diffusivity has entries off the diagonal, other than those of the cells that an interface cuts. */
export function isSkew({ diffusivity, scalar }: Equation): boolean {
  return !isDiagonal(diffusivity) && scalar.laminated === 0;
}

/** Whether the populations may hold the scalar less a constant. */
export function allowsOffset({ holding, phases, scalar }: Equation): boolean {
  const isFixed = (variesWith(holding) & (Varies.time | Varies.state)) === 0;
  return isFixed && !phases && !scalar.bounds && scalar.partition === 1;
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
