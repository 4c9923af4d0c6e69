import type { Problem } from "../../case/problem.ts";
import { facesOf } from "../../geometry/grid.ts";
import { abs, add, mul, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { COORDINATES, type Expr, Varies, variesWith } from "../../symbolic/expression.ts";
import { mentions, substituting } from "../../symbolic/transform.ts";
import { dependsOnState, type Equation, partsOf } from "../equation.ts";
import { placesOn } from "./boundary-places.ts";
import type { Places } from "./sampler.ts";
import type { Range } from "./survey.ts";

/** A divergence or a flux through a wall counts as none below this share of the flux. */
const NEGLIGIBLE = 1e-9;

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
    const face = facesOf(grid).find((candidate) => candidate.name === name);
    if (!face && size > 0) return false;
    const surplus = mul(outward, sub(atLevel(condition.flux), face ? mul(face.inward, flux[face.axis]) : 0));
    return (typeof surplus === "number" ? surplus : ceiling(surplus, placesOn(name, problem))) <= NEGLIGIBLE * size;
  });
}
