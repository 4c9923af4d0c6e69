import { centresOf, type Grid, nodeOffset } from "../geometry/grid.ts";
import { opposite } from "../scheme/lattices.ts";
import { bytesPerValue, MAILBOX, type Precision, type Schedule } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Expr, Steps } from "../symbolic/expression.ts";
import { Arena } from "./arena.ts";
import { DenseNodes, type NodeStore, type Values } from "./nodes.ts";
import { Slabs } from "./slabs.ts";
import { SparseNodes } from "./sparse-nodes.ts";

/** Writes a table, once the memory exists. */
export type Filler = (buffer: ArrayBufferLike, evaluator: Evaluator) => void;

/** Where everything lives: one region that all threads share, followed by a region for each. */
export class Layout {
  readonly shared = new Arena();
  readonly perThread = new Arena();
  readonly fillers: Filler[] = [];
  /** The address of each step function's table. */
  readonly stepTables = new Map<Steps, number>();
  readonly grid: Grid;
  readonly precision: Precision;
  readonly valueBytes: number;
  readonly slabs: Slabs;
  readonly nodes: NodeStore;
  readonly mailbox: number;
  /** For each array, the offset from a node to its neighbour in each direction. */
  private readonly links: number[][];

  constructor({ grid, precision, arrays, sparse, mailbox = 0 }: Schedule) {
    this.grid = grid;
    this.precision = precision;
    this.valueBytes = bytesPerValue(precision);
    this.slabs = new Slabs(grid);
    this.nodes = sparse
      ? new SparseNodes(grid, arrays, this.shared, this.valueBytes, this.slabs)
      : new DenseNodes(grid, arrays, this.shared, this.valueBytes);
    this.mailbox = this.shared.reserve(mailbox * this.valueBytes);
    this.links = arrays.map(({ velocities }) => velocities.map((velocity) => nodeOffset(grid, velocity)));
  }

  /**
   * Under which direction, and how many nodes away, a population waits for its collision. Streaming is in place (the AA
   * pattern of Bailey et al. 2009): before an even step it is at its node, and before an odd step still at the node
   * that it left, under the opposite direction.
   */
  storage(array: number, direction: number, parity: number): { direction: number; offset: number } {
    return parity % 2 === 0
      ? { direction, offset: 0 }
      : { direction: opposite(direction), offset: -this.links[array][direction] };
  }

  address(array: number, direction: number, node: number, parity: number): number {
    if (array === MAILBOX) return this.mailbox + node * this.valueBytes;
    const stored = this.storage(array, direction, parity);
    return this.nodes.addressOf(array, stored.direction, node + stored.offset);
  }

  values(buffer: ArrayBufferLike, address: number, count: number): Values {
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

  /** Has an expression's values put at the open cells' places, and NaN at the others. */
  fillNodes(address: number, expr: Expr): void {
    this.fillers.push((buffer, evaluator) => {
      const places = this.values(buffer, address, this.nodes.placeCount).fill(Number.NaN);
      evaluator.forEachBatch([expr], centresOf(this.grid), ([values], first) => this.nodes.put(places, values, first));
    });
  }
}
