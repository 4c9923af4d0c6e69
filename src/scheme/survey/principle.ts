import type { Condition, Problem } from "../../case/problem.ts";
import { facesOf } from "../../geometry/grid.ts";
import { abs, add, div, max, mul, sqrt, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { COORDINATES, type Expr, Varies, variesWith } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { isAffine, mentions, substituting } from "../../symbolic/transform.ts";
import { dependsOnState, type Equation, partsOf } from "../equation.ts";
import { placesOn } from "./boundary-places.ts";
import type { Places } from "./sampler.ts";
import type { Range, ScalarSurvey } from "./survey.ts";

/** A divergence or a flux through a wall counts as none below this share of the flux. */
const NEGLIGIBLE = 1e-7;

/** The greatest value that an expression may take, whatever the other scalars do. */
export type Ceiling = (expr: Expr, places?: Places) => number;

/** The limits that the exact solution cannot pass, by the maximum principle; infinite where none is known. */
export function principleOf(equation: Equation, { low, high }: Range, problem: Problem, ceiling: Ceiling): Range {
  const holds = (level: number, outward: number): boolean => holdsAt(equation, level, outward, problem, ceiling);
  return {
    low: [low, ...(low > 0 ? [0] : [])].find((level) => holds(level, -1)) ?? -Infinity,
    high: holds(high, 1) ? high : Infinity,
  };
}

/** Whether a uniform field at this level would be pushed nowhere in the `outward` direction. */
function holdsAt(equation: Equation, level: number, outward: number, problem: Problem, ceiling: Ceiling): boolean {
  const { grid, scalars } = problem;
  const { scalar, boundaries } = equation;
  const atLevel = substituting([scalar.variable, ...scalar.gradient], [level, ...scalar.gradient.map(() => 0)]);
  const [flux, storage] = [equation.flux.map(atLevel), atLevel(mul(equation.holding, scalar.variable))];
  const isUnknowable = flux.some((component) => variesWith(component) & (Varies.samples | Varies.state));
  if (
    isUnknowable ||
    variesWith(storage) & Varies.time ||
    mentions(
      [storage],
      scalars.map(({ variable }) => variable),
    )
  )
    return false;
  if (ceiling(mul(outward, atLevel(equation.source))) > 0) return false;

  const size = ceiling(add(...flux.map(abs)));
  const divergence = add(...flux.map((component, axis) => derivative(component, COORDINATES[axis])));
  if (ceiling(mul(-outward, divergence)) > (NEGLIGIBLE * size) / Math.min(...grid.spacing)) return false;
  return [...boundaries].every(([name, condition]) => {
    if (condition.kind !== "flux")
      return !partsOf(condition).some(([path, expr]) => path.at(-1) === "value" && dependsOnState(expr));
    const normal = size > 0 ? inwardNormal(name, problem) : flux.map(() => 0);
    if (!normal) return false;
    const surplus = mul(outward, sub(atLevel(condition.flux), dot(normal, flux)));
    return (typeof surplus === "number" ? surplus : ceiling(surplus, placesOn(name, problem))) <= NEGLIGIBLE * size;
  });
}

/** A boundary's unit normal into the domain, if a formula gives it. */
function inwardNormal(boundary: string, { grid, regions }: Problem): Expr[] | undefined {
  const face = facesOf(grid).find(({ name }) => name === boundary);
  if (face) return grid.cells.map((_, axis) => (axis === face.axis ? face.inward : 0));
  const gradient = regions.find(({ name }) => name === boundary)?.surface?.gradient;
  return gradient?.map((component) => div(component, sqrt(dot(gradient, gradient))));
}

/**
 * Takes a nonlinear wall rate at zero where a scalar that cannot be negative undershoots. Below zero a law such as
 * -c^2 has no wall value at all, and c / (K + c) has a pole.
 */
export function guardingWallRates(surveys: readonly ScalarSurvey[]): ScalarSurvey[] {
  const all = surveys.map(({ equation }) => equation.scalar.variable);
  const positive = all.filter(
    (_, k) => Math.max(surveys[k].principle.low, surveys[k].equation.scalar.bounds?.[0] ?? -1) >= 0,
  );
  const guard = substituting(
    positive,
    positive.map((variable) => max(variable, 0)),
  );
  const guarded = (condition: Condition): Condition => {
    if (condition.kind === "robin") return { ...condition, rate: guard(condition.rate) };
    return condition.kind === "flux" && !isAffine([condition.flux], all)
      ? { ...condition, flux: guard(condition.flux) }
      : condition;
  };
  return surveys.map((survey) => {
    const boundaries = new Map([...survey.equation.boundaries].map(([name, condition]) => [name, guarded(condition)]));
    return { ...survey, equation: { ...survey.equation, boundaries } };
  });
}
