import type { Problem } from "../case/problem.ts";
import type { Grid } from "../geometry/grid.ts";

/** Storing only the open cells costs an address per link, and pays when the stretches of them are short or few. */
const SHORT_STRETCH = 40;
const LOW_POROSITY = 0.4;
/** Each face brings spare places, which must be few beside the cells. */
const GREATEST_FACE_SHARE = 1 / 8;

const counted = new WeakMap<Uint8Array, { open: number; stretches: number }>();

/** The open cells, and the stretches that they form along x. */
export function countOpen({ solid, cells, cellCount }: Grid): { open: number; stretches: number } {
  if (!solid) return { open: cellCount, stretches: cellCount / cells[0] };
  const known = counted.get(solid);
  if (known) return known;
  let [open, stretches] = [0, 0];
  for (let start = 0; start < cellCount; start += cells[0]) {
    for (let cell = start, previous = 1; cell < start + cells[0]; previous = solid[cell++]) {
      open += 1 - solid[cell];
      stretches += previous & ~solid[cell];
    }
  }
  counted.set(solid, { open, stretches });
  return { open, stretches };
}

/**
 * Whether only the open cells are stored. The engine then bounces populations back from solids by itself, so every
 * rule must begin with that, and none may need a slot in a solid.
 */
export function isSparse({ grid, regions, scalars, flow }: Problem): boolean {
  const isPlain =
    regions.every(({ solid, surface }) => !solid || !surface) &&
    scalars.every(({ bounds, scheme }) => !bounds && (scheme.wall ?? "balanced") === "balanced" && !scheme.theta) &&
    (!flow ||
      (!flow.scheme.shanChen &&
        flow.scheme.collision !== "multiple-distribution" &&
        regions.every(({ name, solid }) => !solid || flow.boundaries.get(name)?.kind === "wall")));
  const faceShare = grid.cells.reduce((sum, count) => sum + 1 / count, 0);
  if (!grid.solid || grid.hasFaceNodes || faceShare > GREATEST_FACE_SHARE || !isPlain) return false;
  const { open, stretches } = countOpen(grid);
  return open < LOW_POROSITY * grid.cellCount || open < SHORT_STRETCH * stretches;
}
