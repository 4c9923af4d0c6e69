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

/** A velocity that is known only in the cells was computed on their staircase, and says nothing of what lies between. */
export function hasFormulaVelocity({ equation: { scalar } }: Transport): boolean {
  const varies = scalar.velocity.reduce<number>((bits, component) => bits | variesWith(component), 0);
  return (varies & (Varies.x | Varies.y | Varies.z)) !== 0 || (varies & (Varies.samples | Varies.state)) === 0;
}

/** Whether the flux along a solid may follow its true surface. */
export function followsSurface(transport: Transport, { solid, hasFaceNodes }: Grid): boolean {
  return solid !== undefined && !hasFaceNodes && transport.settings.lattice.axial && hasFormulaVelocity(transport);
}

/** Du's rule takes the slope along a link for that along the normal, which holds only on a wall along the grid. */
export function wallWarnings({ scalar, boundaries }: Equation, { grid, regions }: Problem): string[] {
  if (!scalar.scheme.wall?.startsWith("extrapolated")) return [];
  const links = grid.cells.flatMap((_, axis) =>
    [1, -1].map((sign) => grid.cells.map((_, other) => (other === axis ? sign : 0))),
  );
  const isOblique = (region: number): boolean =>
    links
      .map((velocity) => solidCuts(grid, regions, velocity))
      .some(({ normals, regions: met }) =>
        normals.some((values) =>
          values.some((cosine, link) => met[link] === region && Math.abs(cosine) > 0.05 && Math.abs(cosine) < 0.95),
        ),
      );
  return regions
    .filter(({ name }, index) => boundaries.get(name)?.kind === "robin" && isOblique(index))
    .map(
      ({ name }) =>
        `${formatPath(scalar.schemeKeys("wall"))}: ${name} does not lie along the grid, where ${scalar.scheme.wall} gets a robin wall's uptake wrong by several percent on any grid. Use balanced.`,
    );
}
