import type { Problem } from "../../case/problem.ts";
import { formatPath } from "../../errors.ts";
import { solidCuts } from "../../geometry/cuts.ts";
import type { Grid } from "../../geometry/grid.ts";
import { Varies, variesWith } from "../../symbolic/expression.ts";
import type { Equation } from "../equation.ts";
import type { Transport } from "../transport.ts";

/** Whether nothing crosses a boundary. */
export function isInert({ boundaries }: Pick<Transport, "boundaries">, boundary: string): boolean {
  const condition = boundaries.get(boundary);
  return condition?.kind === "flux" && condition.flux === 0;
}

/** Whether a solid's condition is set by one of the rules that treat each link by itself, in place of the default. */
export function usesLinkRule({ boundaries, equation }: Transport, boundary: string): boolean {
  const { wall = "balanced" } = equation.scalar.scheme;
  const kind = boundaries.get(boundary)?.kind;
  return (kind === "value" && wall !== "balanced") || (kind === "robin" && wall.startsWith("extrapolated"));
}

/**
 * Whether the flux along a solid follows its true surface. A velocity that is known only in the cells was computed on
 * their staircase, and is left to it.
 */
export function followsSurface({ settings, equation: { scalar } }: Transport, grid: Grid): boolean {
  const varies = scalar.velocity.reduce<number>((bits, component) => bits | variesWith(component), 0);
  const isFormula =
    (varies & (Varies.x | Varies.y | Varies.z)) !== 0 || (varies & (Varies.samples | Varies.state)) === 0;
  return grid.solid !== undefined && !grid.hasFaceNodes && settings.lattice.axial && isFormula;
}

/** Du's rule takes the slope along a link for that along the normal, which holds only on a wall along the grid. */
export function wallWarnings({ scalar, boundaries }: Equation, { grid, regions }: Problem): string[] {
  if (!scalar.scheme.wall?.startsWith("extrapolated")) return [];
  const isOblique = (region: number): boolean =>
    grid.cells.some((_, axis) => {
      const cuts = solidCuts(
        grid,
        regions,
        grid.cells.map((_, other) => Number(other === axis)),
      );
      return cuts.normals[axis].some((cosine, link) => cuts.regions[link] === region && cosine < 0 && cosine > -0.999);
    });
  return regions
    .filter(({ name }, index) => boundaries.get(name)?.kind === "robin" && isOblique(index))
    .map(
      ({ name }) =>
        `${formatPath(scalar.schemeKeys("wall"))}: ${name} does not lie along the grid, where ${scalar.scheme.wall} gets a robin wall's uptake wrong by several percent on any grid. Use balanced.`,
    );
}
