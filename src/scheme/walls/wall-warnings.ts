import type { Problem } from "../../case/problem.ts";
import { formatPath } from "../../errors.ts";
import { solidCuts } from "../../geometry/cuts.ts";
import { type Equation, isCarried } from "../equation.ts";
import { latticeFor } from "../settings.ts";
import { hasFormulaVelocity } from "./rules.ts";

/** The options that hold only on walls along the grid. */
export function wallWarnings(equation: Equation, problem: Problem): string[] {
  const { scalar, boundaries } = equation;
  const lattice = latticeFor(equation, problem.grid);
  const obliqueSolids = (kinds: string[]): string[] =>
    problem.regions
      .filter(({ name }, index) => kinds.includes(boundaries.get(name)?.kind ?? "") && isOblique(problem, index))
      .map(({ name }) => name);
  // Du's rule takes the slope along a link for that along the normal.
  const extrapolated = scalar.scheme.wall?.startsWith("extrapolated") ? obliqueSolids(["robin"]) : [];
  const maySlip = !lattice.axial && isCarried(equation) && hasFormulaVelocity({ equation });
  return [
    ...extrapolated.map(
      (name) =>
        `${formatPath(scalar.schemeKeys("wall"))}: ${name} does not lie along the grid, where ${scalar.scheme.wall} gets a robin wall's uptake wrong by several percent on any grid. Use balanced.`,
    ),
    ...(maySlip ? obliqueSolids(["flux", "robin", "outflow"]) : []).map(
      (name) =>
        `${formatPath(scalar.schemeKeys("lattice"))}: on ${lattice.name}, ${name} is a staircase to the flow. Unless the velocity is zero on its surface, ${scalar.name} is wrong near it on any grid. Use the default scheme.`,
    ),
  ];
}

function isOblique({ grid, regions }: Problem, region: number): boolean {
  return grid.cells
    .flatMap((_, axis) => [1, -1].map((sign) => grid.cells.map((_, other) => (other === axis ? sign : 0))))
    .map((velocity) => solidCuts(grid, regions, velocity))
    .some(({ normals, regions: met }) =>
      normals.some((values) =>
        values.some((cosine, link) => met[link] === region && Math.abs(cosine) > 0.05 && Math.abs(cosine) < 0.95),
      ),
    );
}
