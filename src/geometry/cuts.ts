import { remember } from "../symbolic/transform.ts";
import type { Grid } from "./grid.ts";
import type { Coordinates, Hits, Region, Shape } from "./shape.ts";
import { indexAlong } from "./sites.ts";

/** Links from open cells, all with one velocity, and the cells at their far ends. */
export interface Links {
  cells: Int32Array;
  ends: Int32Array;
}

/** Links that end in a solid. */
export interface Cuts extends Links, Hits {
  /** For each link, the index among the regions of the one that it meets. */
  regions: Uint16Array;
}

/** The links with this velocity that pass a test. They wrap round periodic axes; those that leave the box are not met. */
export function findLinks(
  grid: Grid,
  velocity: readonly number[],
  test: (cell: number, end: number) => boolean,
): Links {
  const [nx, ny = 1, nz = 1] = grid.cells;
  const [along, up, deep] = [nx, ny, nz].map((count, axis) =>
    Int32Array.from({ length: count }, (_, index) => {
      const end = index + (velocity[axis] ?? 0);
      return end >= 0 && end < count ? end : grid.periodic[axis] ? (end + count) % count : -1;
    }),
  );
  const cells: number[] = [];
  const ends: number[] = [];
  for (let row = 0; row < ny * nz; row++) {
    const [j, k] = [up[row % ny], deep[Math.floor(row / ny)]];
    for (let i = 0; i < nx && j >= 0 && k >= 0; i++) {
      const [cell, end] = [row * nx + i, (k * ny + j) * nx + along[i]];
      if (along[i] < 0 || grid.solid?.[cell] || !test(cell, end)) continue;
      cells.push(cell);
      ends.push(end);
    }
  }
  return { cells: Int32Array.from(cells), ends: Int32Array.from(ends) };
}

export function centresAt(grid: Grid, cells: Int32Array): Coordinates {
  return grid.cells.map((_, axis) =>
    Float64Array.from(cells, (cell) => grid.origin[axis] + (indexAlong(grid, axis, cell) + 0.5) * grid.spacing[axis]),
  );
}

/** Where links from cells outside a shape meet it. A shape of whole cells is met half-way, with no normal. */
export function hitShape(grid: Grid, { surface }: Shape, cells: Int32Array, velocity: readonly number[]): Hits {
  if (surface && cells.length > 0)
    return surface.hit(
      centresAt(grid, cells),
      velocity.map((component, axis) => component * grid.spacing[axis]),
    );
  return {
    fractions: new Float64Array(cells.length).fill(0.5),
    normals: velocity.map(() => new Float64Array(cells.length)),
  };
}

const known = new WeakMap<Grid, Map<string, Cuts>>();

/** The links with this velocity that end in a solid. Where solids overlap, the link meets the nearest surface. */
export function solidCuts(grid: Grid, regions: readonly Region[], velocity: readonly number[]): Cuts {
  const byVelocity = known.get(grid) ?? new Map<string, Cuts>();
  known.set(grid, byVelocity);
  return remember(byVelocity, String(velocity), () => {
    const { solid } = grid;
    const links = findLinks(grid, velocity, (_, end) => solid?.[end] === 1);
    const count = links.cells.length;
    const cuts = {
      ...links,
      regions: new Uint16Array(count),
      fractions: new Float64Array(count).fill(Infinity),
      normals: velocity.map(() => new Float64Array(count)),
    };
    for (const [index, region] of regions.entries()) {
      const ending = Int32Array.from(links.ends.keys()).filter(
        (link) => region.solid && region.mask[links.ends[link]] === 1,
      );
      const { fractions, normals } = hitShape(
        grid,
        region,
        ending.map((link) => links.cells[link]),
        velocity,
      );
      for (const [at, link] of ending.entries()) {
        if (fractions[at] >= cuts.fractions[link]) continue;
        cuts.regions[link] = index;
        cuts.fractions[link] = fractions[at];
        for (const [axis, values] of normals.entries()) cuts.normals[axis][link] = values[at];
      }
    }
    return cuts;
  });
}

/** Some links graze any curved surface. More than this many, for each that ends in a shape, pass through a thin part. */
const GRAZING_SHARE = 0.15;

/** A point at which a shape lies between two cell centres and holds neither, if that is so of much of it. */
export function findThinPart({ mask, surface }: Shape, grid: Grid): number[] | undefined {
  if (!surface) return undefined;
  const near = new Uint8Array(grid.cellCount);
  surface.markThinParts(near);
  let [ending, piercing] = [0, 0];
  let found: number[] | undefined;
  for (const [axis, length] of grid.spacing.entries()) {
    const { cells } = findLinks(
      grid,
      grid.cells.map((_, other) => Number(other === axis)),
      (cell, end) => {
        ending += mask[cell] ^ mask[end];
        return !mask[cell] && !mask[end] && near[cell] + near[end] > 0;
      },
    );
    const centres = centresAt(grid, cells);
    const isPierced = new Uint8Array(cells.length);
    for (const fraction of cells.length > 0 ? [0.1, 0.3, 0.5, 0.7, 0.9] : []) {
      const points = centres.with(
        axis,
        centres[axis].map((value) => value + fraction * length),
      );
      for (const [link, inside] of surface.contains(points).entries()) isPierced[link] |= inside;
    }
    const count = isPierced.reduce((sum, flag) => sum + flag, 0);
    piercing += count;
    if (2 * count > piercing) found = centres.map((values) => values[isPierced.indexOf(1)]);
  }
  return piercing > GRAZING_SHARE * ending ? found : undefined;
}
