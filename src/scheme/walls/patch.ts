import type { Grid } from "../../geometry/grid.ts";
import { type Expr, samples } from "../../symbolic/expression.ts";
import type { Matrix } from "../../symbolic/matrix.ts";
import type { Lattice } from "../lattices.ts";
import { normalInCells } from "./slivers.ts";
import type { WallLink } from "./wall-links.ts";

/** The links of one direction in a patch, with one entry for each site. Sites that lack the link have zeros. */
export interface PatchLinks {
  direction: number;
  /** 1 where the site has the link. */
  present: Expr;
  /** The link's part of the patch's flux. */
  share: Expr;
  /** 1 over the share of the link that is open. */
  closeness: Expr;
  /** The link's section over its distance from the surface along the normal. */
  reach: Expr;
  /** From the cell's centre to the surface, in cells. */
  displacement: Float64Array[];
  /** The area vector, in cells, of the surface that the link faces. */
  facing: Expr[];
  /** The link's velocity, without what a mirror turns; zero where the site lacks the link. */
  heading: Expr[];
}

/** The piece of one solid's surface that each site's links meet. */
export interface Patch {
  area: Expr;
  /** The gap from the cell's centre to the surface, as that of a layer with this area and the same resistance. */
  distance: Expr;
  /** Means of the normal's outer product, and of the displacement. */
  orientation: Matrix;
  displacement: Float64Array[];
  links: PatchLinks[];
}

/** Gathers links by their sites. `siteOf` numbers the cells that are wanted. */
export function patchOf(
  links: readonly WallLink[],
  siteOf: ReadonlyMap<number, number>,
  lattice: Lattice,
  grid: Grid,
): Patch {
  const column = (): Float64Array => new Float64Array(siteOf.size);
  const perAxis = (): Float64Array[] => grid.cells.map(column);
  const [area, section, distance, displacement, orientation] = [
    column(),
    column(),
    column(),
    perAxis(),
    grid.cells.map(perAxis),
  ];
  const directions = lattice.velocities.map(() => ({
    present: column(),
    share: column(),
    closeness: column(),
    reach: column(),
    displacement: perAxis(),
    facing: perAxis(),
    heading: perAxis(),
  }));
  const own = links.filter(({ cell }) => siteOf.has(cell));
  for (const link of own) {
    area[siteOf.get(link.cell) as number] += link.area;
    section[siteOf.get(link.cell) as number] += link.section;
  }

  for (const link of own) {
    const site = siteOf.get(link.cell) as number;
    const share = link.section > 0 ? link.section / section[site] : 0;
    const entry = directions[link.direction];
    entry.present[site] = 1;
    entry.share[site] = share;
    entry.closeness[site] = 1 / link.fraction;
    entry.reach[site] = link.section / (link.fraction * link.height);
    distance[site] += share * link.fraction * link.height;
    const normal = normalInCells(link, grid);
    const cosine = lattice.velocities[link.direction].reduce(
      (sum, component, axis) => sum + component * normal[axis],
      0,
    );
    for (const [axis, component] of lattice.velocities[link.direction].entries()) {
      const isMirrored = link.mirrors?.some((face) => face.axis === axis);
      const offset = -component * (isMirrored ? Math.min(link.fraction, 1 - link.fraction) : link.fraction);
      entry.heading[axis][site] = isMirrored ? 0 : component;
      entry.displacement[axis][site] = offset;
      entry.facing[axis][site] = cosine * normal[axis];
      displacement[axis][site] += share * offset;
      for (const [other, values] of orientation[axis].entries())
        values[site] += share * link.normal[axis] * link.normal[other];
    }
  }
  // A site without area exchanges nothing; any direction and distance keep its wall value defined.
  for (const site of area.keys()) {
    if (area[site] === 0) [distance[site], orientation[0][0][site]] = [grid.spacing[0], 1];
    else distance[site] *= area[site] / section[site];
  }
  return {
    area: samples(area),
    distance: samples(distance),
    orientation: orientation.map((row) => row.map(samples)),
    displacement,
    links: directions
      .map((entry, direction) => ({ ...entry, direction }))
      .filter(({ present }) => present.includes(1))
      .map(({ present, share, closeness, reach, facing, heading, ...rest }) => ({
        ...rest,
        present: samples(present),
        share: samples(share),
        closeness: samples(closeness),
        reach: samples(reach),
        facing: facing.map(samples),
        heading: heading.map(samples),
      })),
  };
}
