import { cellRange, layerCount } from "../checkpoint/cells.ts";
import { layerRanges, type Piece, unusable } from "../checkpoint/format.ts";
import type { SavedRun } from "../checkpoint/head.ts";
import type { Grid } from "../geometry/grid.ts";
import type { Block, Values } from "./block.ts";
import { VELOCITIES } from "./velocities.ts";

/** Checkpoints rely on the order of `VELOCITIES`. */
const NAMES = VELOCITIES.map((_, row) => `population ${row}`);

export function* savePopulations(grid: Grid, populations: Block): Generator<Piece> {
  const layers = layerCount(grid);
  for (const [from, to] of layerRanges(0, layers, (8 * NAMES.length * grid.cellCount) / layers)) {
    const cells = cellRange(grid, { from, to });
    yield { from, to, arrays: new Map(NAMES.map((name, row) => [name, populations.read(row, ...cells)])) };
  }
}

export function restorePopulations(grid: Grid, populations: Block, saved: SavedRun): void {
  for (const piece of saved.pieces()) {
    const [first, last] = cellRange(grid, piece);
    const rows = NAMES.map((name) => piece.arrays.get(name));
    if (rows.some((row) => row?.length !== last - first)) throw unusable("the checkpoint lacks the gas's populations");
    populations.write(rows as Values[], first);
  }
}
