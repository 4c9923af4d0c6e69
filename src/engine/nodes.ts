import { BLOCK_BYTES } from "../../assembly/opcodes.ts";
import { type Grid, nodeOffset } from "../geometry/grid.ts";
import type { Lattice } from "../scheme/lattices.ts";
import { type Arena, roundUp } from "./arena.ts";
import { cellRuns, RUN_WORDS, rowStart } from "./runs.ts";

/** Successive arrays start this far apart within a page, so that their streams fall into different cache sets. */
const PAGE_SKEW = 3 * BLOCK_BYTES;
const SYSTEM_PAGE_BYTES = 4096;

export type Values = Float32Array | Float64Array;

/** Which nodes have a place in memory, and where. A sweep over the cells counts its sites in these places. */
export interface NodeStore {
  /** The open cells. Each run's last two words give the column and the row of its first cell. */
  readonly runs: Uint32Array;
  /** Space for one value per place. Returns the address of place 0. */
  reserve(): number;
  /** The address of what is stored for a node under one direction of an array. */
  addressOf(array: number, direction: number, node: number): number;
  /** The place at which a layer of nodes begins, counted from the ghosts at -1. It ends where the next begins. */
  layerStart(layer: number): number;
  /** The nodes that have places outside their layers', under one direction of an array. */
  strays(array: number, direction: number): Iterable<number>;
  /** Whether direction 0 of an array has a place for a node. */
  hasRestSlot(array: number, node: number): boolean;
  /** The address of place 0 under one direction of an array. */
  baseOf(array: number, direction: number): number;
  /** Writes a batch of values, given for consecutive cells, to the open cells' places. */
  put(places: Values, values: Float64Array, firstCell: number): void;
  /** How many values from place 0 on stand for a node. Those that stand for none hold NaN in a stored field. */
  readonly placeCount: number;
  /** Cuts a run into pieces of consecutive cells: each one's first cell, its start in the run, and its length. */
  forEachPiece(run: number, visit: (cell: number, start: number, count: number) => void): void;
}

export function reserveSkewed(arena: Arena, bytes: number): number {
  return arena.reserve(roundUp(bytes + 2 * BLOCK_BYTES, SYSTEM_PAGE_BYTES) + PAGE_SKEW);
}

export function firstCellOf(runs: Uint32Array, run: number, { cells }: Grid): number {
  return runs[run * RUN_WORDS + 3] * cells[0] + runs[run * RUN_WORDS + 2];
}

/** Every node has a place, so a link's other end is a fixed distance away. */
export class DenseNodes implements NodeStore {
  readonly runs: Uint32Array;
  readonly placeCount: number;
  private readonly bases: number[][];

  constructor(
    private readonly grid: Grid,
    arrays: readonly Lattice[],
    private readonly arena: Arena,
    private readonly valueBytes: number,
  ) {
    this.runs = cellRuns(grid);
    this.placeCount = grid.nodeCount;
    // Room for addresses before the first node: a link's offset is added to a base before the site is.
    arena.reserve(
      nodeOffset(
        grid,
        grid.cells.map(() => 1),
      ) * valueBytes,
    );
    this.bases = arrays.map(({ velocities }) => velocities.map(() => this.reserve()));
  }

  /** It is placed so that the first cell of each row is aligned. */
  reserve(): number {
    return reserveSkewed(this.arena, this.placeCount * this.valueBytes) + BLOCK_BYTES - this.valueBytes;
  }

  addressOf(array: number, direction: number, node: number): number {
    return this.bases[array][direction] + node * this.valueBytes;
  }

  layerStart(layer: number): number {
    return (layer + 1) * this.grid.nodeStrides[this.grid.dimensions - 1];
  }

  strays(): Iterable<number> {
    return [];
  }

  hasRestSlot(): boolean {
    return true;
  }

  baseOf(array: number, direction: number): number {
    return this.bases[array][direction];
  }

  put(places: Values, values: Float64Array, firstCell: number): void {
    const { solid, cells } = this.grid;
    for (let index = 0; solid && index < values.length; index++) {
      if (solid[firstCell + index]) values[index] = Number.NaN;
    }
    for (let done = 0; done < values.length; ) {
      const column = (firstCell + done) % cells[0];
      const piece = values.subarray(done, done + cells[0] - column);
      places.set(piece, rowStart(this.grid, (firstCell + done - column) / cells[0]) + column);
      done += piece.length;
    }
  }

  forEachPiece(run: number, visit: (cell: number, start: number, count: number) => void): void {
    visit(firstCellOf(this.runs, run, this.grid), 0, this.runs[run * RUN_WORDS + 1]);
  }
}
