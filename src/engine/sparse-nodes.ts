import { type Grid, nodeOffset } from "../geometry/grid.ts";
import { type Lattice, opposite } from "../scheme/lattices.ts";
import type { Arena } from "./arena.ts";
import { firstCellOf, type NodeStore, reserveSkewed, type Values } from "./nodes.ts";
import { LONGEST_RUN, RUN_WORDS, rowStart } from "./runs.ts";
import type { Slabs } from "./slabs.ts";

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const has = (bits: Int32Array, node: number): boolean => ((bits[node >>> 5] >>> node) & 1) === 1;

/**
 * Only the open cells have places, in their order. A link into a solid has no slot of its own at the far end: it uses
 * the one at the near end, which makes it a bounce-back. Slots beyond the box's sides get spare places when first named.
 */
export class SparseNodes implements NodeStore {
  readonly runs: Uint32Array;
  readonly openCount: number;
  readonly placeCount: number;
  /** One bit per node, and the number of open nodes before each word. */
  private readonly open: Int32Array;
  private readonly solid: Int32Array;
  private readonly before: Uint32Array;
  private readonly bases: number[][];
  private readonly links: number[][];
  private readonly spares: Map<number, number>[][];

  constructor(
    private readonly grid: Grid,
    arrays: readonly Lattice[],
    private readonly arena: Arena,
    private readonly valueBytes: number,
    slabs: Slabs,
  ) {
    const [width] = grid.cells;
    const mask = grid.solid as Uint8Array;
    [this.open, this.solid] = [0, 1].map(() => new Int32Array((grid.nodeCount >>> 5) + 1));
    const words: number[] = [];
    let place = 0;
    for (let row = 0, band = -1, filled = 0; row < grid.cellCount / width; row++) {
      const start = rowStart(grid, row);
      if (slabs.bandOf(start) !== band) [band, filled] = [slabs.bandOf(start), LONGEST_RUN];
      for (let column = 0, node = start; column < width; column++, node++) {
        const isSolid = mask[row * width + column] === 1;
        (isSolid ? this.solid : this.open)[node >>> 5] |= 1 << node;
        if (isSolid) continue;
        if (filled === LONGEST_RUN) {
          words.push(place, 0, column, row);
          filled = 0;
        }
        words[words.length - 3] = ++filled;
        place++;
      }
    }
    this.runs = Uint32Array.from(words);
    this.openCount = place;
    this.before = new Uint32Array(this.open.length);
    for (let word = 1; word < this.open.length; word++)
      this.before[word] = this.before[word - 1] + bitCount(this.open[word - 1]);

    // A direction's spare slots lie on either side of the faces that it crosses. The last place stands for any solid.
    const sides = grid.cells.reduce((sum, count) => sum + grid.cellCount / count, 0);
    this.placeCount = this.openCount + 2 * sides + 1;
    this.bases = arrays.map(({ velocities }) => velocities.map(() => this.reserve()));
    this.links = arrays.map(({ velocities }) => velocities.map((velocity) => nodeOffset(grid, velocity)));
    this.spares = arrays.map(({ velocities }) => velocities.map(() => new Map()));
  }

  reserve(): number {
    return reserveSkewed(this.arena, this.placeCount * this.valueBytes);
  }

  addressOf(array: number, direction: number, node: number): number {
    const bases = this.bases[array];
    if (has(this.open, node)) return bases[direction] + this.placeOf(node) * this.valueBytes;
    if (has(this.solid, node)) {
      const origin = node - this.links[array][direction];
      if (direction === 0) return bases[0] + (this.placeCount - 1) * this.valueBytes;
      if (has(this.open, origin)) return bases[opposite(direction)] + this.placeOf(origin) * this.valueBytes;
    }
    const spares = this.spares[array][direction];
    const place = spares.get(node) ?? this.openCount + spares.size;
    if (place >= this.placeCount - 1)
      throw new Error("A sweep names more slots outside the domain than sparse storage holds");
    spares.set(node, place);
    return bases[direction] + place * this.valueBytes;
  }

  layerStart(layer: number): number {
    return this.placeOf((layer + 1) * this.grid.nodeStrides[this.grid.dimensions - 1]);
  }

  strays(array: number, direction: number): Iterable<number> {
    return this.spares[array][direction].keys();
  }

  hasRestSlot(array: number, node: number): boolean {
    return has(this.open, node) || has(this.solid, node) || this.spares[array][0].has(node);
  }

  baseOf(array: number, direction: number): number {
    return this.bases[array][direction];
  }

  /** For each open cell, the address of what is stored `offset` nodes from it. */
  listAddresses(array: number, direction: number, offset: number, addresses: Uint32Array): void {
    const { open, solid, valueBytes } = this;
    const [ahead, back] = [direction, opposite(direction)].map((stored) => this.bases[array][stored]);
    const isLink = direction > 0 && offset === this.links[array][direction];
    for (let index = 0, place = 0; index < open.length; index++) {
      for (let word = open[index]; word !== 0; word &= word - 1, place++) {
        const node = 32 * index + 31 - Math.clz32(word & -word) + offset;
        // The two usual answers of `addressOf`, which takes several times as long.
        if (has(open, node)) addresses[place] = ahead + this.placeOf(node) * valueBytes;
        else if (isLink && has(solid, node)) addresses[place] = back + place * valueBytes;
        else addresses[place] = this.addressOf(array, direction, node);
      }
    }
  }

  put(places: Values, values: Float64Array, firstCell: number): void {
    const [width] = this.grid.cells;
    const mask = this.grid.solid as Uint8Array;
    let place = this.placeOf(rowStart(this.grid, Math.floor(firstCell / width)) + (firstCell % width));
    for (let index = 0; index < values.length; index++)
      if (mask[firstCell + index] === 0) places[place++] = values[index];
  }

  forEachPiece(run: number, visit: (cell: number, start: number, count: number) => void): void {
    const mask = this.grid.solid as Uint8Array;
    const total = this.runs[run * RUN_WORDS + 1];
    for (let done = 0, cell = firstCellOf(this.runs, run, this.grid); done < total; ) {
      while (mask[cell] === 1) cell++;
      let count = 1;
      while (done + count < total && mask[cell + count] === 0) count++;
      visit(cell, done, count);
      done += count;
      cell += count;
    }
  }

  /** The number of open nodes before this one. */
  private placeOf(node: number): number {
    return this.before[node >>> 5] + bitCount(this.open[node >>> 5] & ~(-1 << node));
  }
}
