import { centresAt, findLinks } from "./cuts.ts";
import { axesOf, type Grid } from "./grid.ts";
import { normalise } from "./inequality.ts";
import type { Coordinates, Region } from "./shape.ts";

/** A rank-1 lattice of points in a cell: each axis sees all of their distinct positions. */
const POINTS = 233;
const GENERATORS = [1, 89, 69];
const CELLS_PER_BATCH = 256;

/** Each cell as two parts, on either side of the material interface that cuts it. An uncut cell is all first part. */
export interface Subcells {
  /** The share of the first part, and the interface's unit normal. */
  share: Float32Array;
  normal: Float32Array[];
  /** For each region, whether each of the two parts is inside it. */
  inside: [Uint8Array, Uint8Array][];
}

/** Undefined if every interface follows the cells' faces. */
export function findSubcells(grid: Grid, regions: readonly Region[]): Subcells | undefined {
  const curved = regions.filter(({ solid, surface }) => !solid && surface);
  const candidates = candidateCells(grid, curved);
  const offsets = axesOf(grid).map((axis) =>
    Float64Array.from(
      { length: POINTS },
      (_, point) => ((((point * GENERATORS[axis]) % POINTS) + 0.5) / POINTS - 0.5) * grid.spacing[axis],
    ),
  );
  let subcells: Subcells | undefined;
  for (let first = 0; first < candidates.length; first += CELLS_PER_BATCH) {
    const cells = candidates.subarray(first, first + CELLS_PER_BATCH);
    const centres = centresAt(grid, cells);
    const points = centres.map((values, axis) =>
      Float64Array.from(
        { length: cells.length * POINTS },
        (_, index) => values[Math.floor(index / POINTS)] + offsets[axis][index % POINTS],
      ),
    );
    const flags = curved.map(({ surface }) => surface?.contains(points) as Uint8Array);
    const normals = curved.map(({ surface }) => surface?.normalsNear(centres) as Coordinates);
    for (const [index, cell] of cells.entries()) {
      const inside = flags.map((all) => all.subarray(index * POINTS, (index + 1) * POINTS));
      const counts = inside.map((list) => list.reduce((sum, flag) => sum + flag, 0));
      const mixing = counts.map((count) => Math.min(count, POINTS - count));
      const cutter = mixing.indexOf(Math.max(...mixing));
      if (mixing[cutter] === 0) continue;

      subcells ??= uncut(grid, regions);
      subcells.share[cell] = counts[cutter] / POINTS;
      const given = normals[cutter].map((values) => values[index]);
      const normal = given.some((component) => component !== 0)
        ? given
        : centroidDirection(inside[cutter], offsets, grid);
      for (const [axis, component] of normal.entries()) subcells.normal[axis][cell] = component;
      for (const [at, region] of curved.entries()) {
        const shared = inside[at].reduce((sum, flag, point) => sum + (flag & inside[cutter][point]), 0);
        const [firstPart, secondPart] = subcells.inside[regions.indexOf(region)];
        firstPart[cell] = Number(2 * shared > counts[cutter]);
        secondPart[cell] = Number(2 * (counts[at] - shared) > POINTS - counts[cutter]);
      }
    }
  }
  return subcells;
}

function uncut(grid: Grid, regions: readonly Region[]): Subcells {
  return {
    share: new Float32Array(grid.cellCount).fill(1),
    normal: axesOf(grid).map(() => new Float32Array(grid.cellCount)),
    inside: regions.map(({ mask }) => [mask.slice(), mask.slice()]),
  };
}

function candidateCells(grid: Grid, regions: readonly Region[]): Int32Array {
  if (regions.length === 0) return new Int32Array();
  const marked = new Uint8Array(grid.cellCount);
  for (const { mask, surface } of regions) {
    surface?.markThinParts(marked);
    for (const axis of axesOf(grid)) {
      const { cells, ends } = findLinks(
        grid,
        axesOf(grid).map((other) => Number(other === axis)),
        (cell, end) => mask[cell] !== mask[end],
      );
      for (const list of [cells, ends]) for (const cell of list) marked[cell] = 1;
    }
  }
  const cells: number[] = [];
  for (let cell = marked.indexOf(1); cell >= 0; cell = marked.indexOf(1, cell + 1))
    if (!grid.solid?.[cell]) cells.push(cell);
  return Int32Array.from(cells);
}

/** A normal for a shape that gives none, from where its points lie in the cell. */
function centroidDirection(inside: Uint8Array, offsets: Coordinates, { spacing }: Grid): number[] {
  const moments = offsets.map(
    (values, axis) =>
      values.reduce((sum, offset, point) => sum + offset * inside[point], 0) / (spacing[axis] * spacing[axis]),
  );
  return normalise(moments.map((moment) => Float64Array.of(moment))).map(([component]) => component);
}
