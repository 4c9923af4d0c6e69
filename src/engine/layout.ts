import { BLOCK_BYTES } from "../../assembly/opcodes.ts";
import { centresOf, type Grid, nodeOffset } from "../geometry/grid.ts";
import { type Lattice, opposite } from "../scheme/lattices.ts";
import { bytesPerValue, type Precision } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Expr } from "../symbolic/expression.ts";
import { Arena, roundUp } from "./arena.ts";
import { rowStart } from "./runs.ts";

/** Successive arrays start this far apart within a page, so that their streams fall into different cache sets. */
const PAGE_SKEW = 3 * BLOCK_BYTES;
const SYSTEM_PAGE_BYTES = 4096;

/** Writes a table, once the memory exists. */
export type Filler = (buffer: ArrayBufferLike, evaluator: Evaluator) => void;

/** Where everything lives: one region that all threads share, followed by a region for each. */
export class Layout {
  readonly shared = new Arena();
  readonly perThread = new Arena();
  readonly fillers: Filler[] = [];
  readonly valueBytes: number;
  /** For each array, the address of node 0 in each direction. */
  private readonly bases: number[][];
  /** For each array, the bytes from a node to its neighbour in each direction. */
  private readonly links: number[][];

  constructor(
    readonly grid: Grid,
    readonly precision: Precision,
    arrays: readonly Lattice[],
  ) {
    this.valueBytes = bytesPerValue(precision);
    // Room for addresses before the first node: a link's offset is added to a base before the site is.
    this.shared.reserve(
      nodeOffset(
        grid,
        grid.cells.map(() => 1),
      ) * this.valueBytes,
    );
    this.bases = arrays.map(({ velocities }) => velocities.map(() => this.reserveNodes()));
    this.links = arrays.map(({ velocities }) => velocities.map((step) => nodeOffset(grid, step) * this.valueBytes));
  }

  /** Space for one value per node, placed so that the first cell of each row is aligned. */
  reserveNodes(): number {
    const bytes = roundUp(this.grid.nodeCount * this.valueBytes + 2 * BLOCK_BYTES, SYSTEM_PAGE_BYTES) + PAGE_SKEW;
    return this.shared.reserve(bytes) + BLOCK_BYTES - this.valueBytes;
  }

  /**
   * Where a population waits for its collision. Streaming is in place (the AA pattern of Bailey et al. 2009): before
   * an even step it is at its node, and before an odd step still at the node it left, in the opposite direction's slot.
   */
  address(array: number, direction: number, node: number, parity: number): number {
    const base =
      parity % 2 === 0
        ? this.bases[array][direction]
        : this.bases[array][opposite(direction)] - this.links[array][direction];
    return base + node * this.valueBytes;
  }

  values(buffer: ArrayBufferLike, address: number, count: number): Float32Array | Float64Array {
    return this.precision === "f32"
      ? new Float32Array(buffer, address, count)
      : new Float64Array(buffer, address, count);
  }

  /** Shared space that `fill` writes at start-up. */
  table(bytes: number, fill: (buffer: ArrayBufferLike, address: number, evaluator: Evaluator) => void): number {
    const address = this.shared.reserve(bytes);
    this.fillers.push((buffer, evaluator) => fill(buffer, address, evaluator));
    return address;
  }

  /** Has an expression's values put at the open cells' nodes, and NaN at the other nodes. */
  fillNodes(address: number, expr: Expr): void {
    const { grid } = this;
    const width = grid.cells[0];
    this.fillers.push((buffer, evaluator) => {
      const nodes = this.values(buffer, address, grid.nodeCount).fill(Number.NaN);
      evaluator.forEachBatch([expr], centresOf(grid), ([values], first) => {
        for (let index = 0; grid.solid && index < values.length; index++) {
          if (grid.solid[first + index]) values[index] = Number.NaN;
        }
        for (let done = 0; done < values.length; ) {
          const column = (first + done) % width;
          const piece = values.subarray(done, done + width - column);
          nodes.set(piece, rowStart(grid, (first + done - column) / width) + column);
          done += piece.length;
        }
      });
    });
  }
}
