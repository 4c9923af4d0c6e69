import type { Grid } from "../geometry/grid.ts";
import type { Checkpoint, Piece } from "./format.ts";

// A piece holds values for its open cells only, in their order, and a mask that says which those are.

export const SOLID = "solid";

type Values = Float32Array | Float64Array;
type Layers = Pick<Piece, "from" | "to">;

export const layerCount = ({ cells }: Grid): number => cells[cells.length - 1];

/** The first cell of some layers, and the first after them. */
export function cellRange(grid: Grid, { from, to }: Layers): [number, number] {
  const size = grid.cellCount / layerCount(grid);
  return [from * size, to * size];
}

/** One bit for each cell, from the lowest bit of each byte up; empty if the grid has no solids. */
export function solidMask(grid: Grid, layers: Layers): Uint8Array {
  const solid = grid.solid?.subarray(...cellRange(grid, layers)) ?? [];
  const mask = new Uint8Array(Math.ceil(solid.length / 8));
  for (let cell = 0; cell < solid.length; cell++) mask[cell >> 3] |= solid[cell] << (cell & 7);
  return mask;
}

/** Of values for all cells of some layers, those of the open ones. They are moved up within the array. */
export function packCells(grid: Grid, layers: Layers, values: Values): Values {
  const solid = grid.solid?.subarray(...cellRange(grid, layers));
  if (!solid) return values;
  let open = 0;
  for (let cell = 0; cell < values.length; cell++) if (!solid[cell]) values[open++] = values[cell];
  return values.subarray(0, open);
}

/** Fills an array for the whole grid from the pieces, with NaN in the cells that were solid. */
export function gatherCells<Into extends Values>(checkpoint: Checkpoint, grid: Grid, name: string, into: Into): Into {
  for (const piece of checkpoint.pieces(0, Infinity, (other) => other === name || other === SOLID)) {
    const [first, last] = cellRange(grid, piece);
    const [values = [], mask = []] = [piece.arrays.get(name), piece.arrays.get(SOLID)];
    for (let cell = 0, open = 0; cell < last - first; cell++)
      into[first + cell] = mask.length > 0 && (mask[cell >> 3] >> (cell & 7)) & 1 ? Number.NaN : values[open++];
  }
  return into;
}
