import { RECORD_BYTES } from "../../assembly/opcodes.ts";
import type { Piece, StoredArray } from "../checkpoint/format.ts";
import { cellAt, type Grid, nodeAt, shiftsOf } from "../geometry/grid.ts";
import { remember } from "../symbolic/transform.ts";
import { type Compilation, IDENTITY } from "./compile.ts";
import type { Values } from "./nodes.ts";

// All that one step hands to the next, in an order that owes nothing to the memory's layout: the populations that have
// arrived in the open cells, the rest slots of all other nodes, and the reductions' records.

/** Below this length, a loop copies faster than a view does. */
const SHORT_STRETCH = 32;

/** Consecutive nodes along x. */
type Stretch = [node: number, count: number];

/** The stretches of some layers' open cells, and of their solids and ghosts. An outer layer includes the ghosts beyond it. */
function stretchesOf(grid: Grid, from: number, to: number): { open: Stretch[]; others: Stretch[] } {
  const { cells, dimensions, solid } = grid;
  const [[left, right], rows = [0, 1], planes = [0, 1]] = cells.map((count, axis) =>
    axis < dimensions - 1 ? [-1, count + 1] : [from > 0 ? from : -1, to < count ? to : count + 1],
  );
  const found = { open: [] as Stretch[], others: [] as Stretch[] };
  for (let z = planes[0]; z < planes[1]; z++) {
    for (let y = rows[0]; y < rows[1]; y++) {
      const row = [0, y, z].slice(0, dimensions);
      const isInside = row.every((index, axis) => index >= 0 && index < cells[axis]);
      const [node, cell] = [nodeAt(grid, row), cellAt(grid, row)];
      const isOpen = (x: number): boolean => isInside && x >= 0 && x < cells[0] && !solid?.[cell + x];
      for (let x = left, end = left; x < right; x = end) {
        const kind = isOpen(x);
        while (end < right && isOpen(end) === kind) end++;
        found[kind ? "open" : "others"].push([node + x, end - x]);
      }
    }
  }
  return found;
}

/** Copies a resting engine's state to the arrays of a checkpoint's pieces, and back. */
export class EngineState {
  /** The limit of each array's watch. */
  readonly limits: Float64Array;
  /** The layers that are this block's own. It reads those, and takes what it holds of the pieces that it is given. */
  readonly own: { from: number; to: number };
  private readonly whole: Grid;
  /** What to add to a node of the whole grid, by its layer from -1 on; NaN where the block does not hold it. */
  private readonly shifts?: Float64Array;
  private readonly values: Values;
  private readonly numbers: Float64Array;
  /** By name and layer, the places in `numbers` of the records of the runs that start there. */
  private readonly records = new Map<string, Map<number, number[]>>();

  constructor(
    private readonly compilation: Compilation,
    buffer: ArrayBufferLike,
    private readonly parity: number,
  ) {
    const { layout, schedule, records, limits } = compilation;
    const { slabs, grid } = layout;
    const { window } = grid;
    this.own = window ?? { from: 0, to: slabs.layers };
    this.whole = window?.whole ?? grid;
    this.shifts = window && shiftsOf(window).map((layers) => layers * slabs.nodesPerLayer);
    this.values = layout.values(buffer, 0, buffer.byteLength / layout.valueBytes);
    this.numbers = new Float64Array(buffer);
    this.limits = new Float64Array(buffer, limits, schedule.arrays.length);
    // The routines that only observe fill their records anew.
    const passing = Object.entries(schedule.routines)
      .flatMap(([name, routine]) => (name === "step" || name === "start" ? [] : routine.flat()))
      .flatMap(({ effects }) => effects.flatMap((effect) => ("record" in effect ? [effect.record] : [])));
    for (const { name, address, runCount, nodeOf } of records) {
      if (passing.includes(name)) continue;
      const byLayer = remember(this.records, name, () => new Map<number, number[]>());
      for (let run = 0; run < runCount; run++) {
        const local = nodeOf ? slabs.servedLayerOf(nodeOf(run)) : 0;
        const layer = window?.layers[local] ?? local;
        if (!this.owns(layer)) continue;
        remember(byLayer, layer, () => []).push((address + run * RECORD_BYTES) / 8);
      }
    }
  }

  read(from: number, to: number): Map<string, StoredArray> {
    const { schedule, layout } = this.compilation;
    const { open, others } = this.stretches(from, to);
    const Storage = layout.precision === "f32" ? Float32Array : Float64Array;
    const openCount = open.reduce((sum, [, count]) => sum + count, 0);
    const arrays = new Map<string, StoredArray>();
    for (const [array, { velocities }] of schedule.arrays.entries()) {
      const populations = new Storage(velocities.length * openCount);
      this.copyCells(array, open, populations, false);
      const [outside, repeats]: number[][] = [[], []];
      this.forEachRestSlot(array, others, (place) => {
        const value = place === undefined ? 0 : this.values[place];
        if (Object.is(value, outside[outside.length - 1])) repeats[repeats.length - 1]++;
        else repeats[outside.push(value) - 1] = 1;
      });
      arrays.set(`cells ${array}`, populations);
      arrays.set(`outside ${array}`, Storage.from(outside));
      arrays.set(`repeats ${array}`, Uint32Array.from(repeats));
    }
    for (const name of this.records.keys()) {
      const rows = this.runsIn(name, from, to).flatMap(([layer, at]) => [
        layer,
        this.numbers[at],
        this.numbers[at + 1],
      ]);
      if (rows.length > 0) arrays.set(`record ${name}`, Float64Array.from(rows));
    }
    return arrays;
  }

  /** Sets the records to nothing, before the pieces are written. */
  clearRecords(): void {
    for (const { address, runCount, reduction } of this.compilation.records)
      this.numbers.fill(IDENTITY[reduction], address / 8, (address + runCount * RECORD_BYTES) / 8);
  }

  /** The piece must be of the same arrays and open cells. */
  write({ from, to, arrays }: Piece): void {
    const { schedule } = this.compilation;
    const { open, others } = this.stretches(from, to);
    for (const array of schedule.arrays.keys()) {
      const [populations, outside, repeats] = ["cells", "outside", "repeats"].map(
        (part) => arrays.get(`${part} ${array}`) as Values,
      );
      this.copyCells(array, open, populations, true);
      let [index, left] = [-1, 0];
      this.forEachRestSlot(array, others, (place) => {
        left = (left || repeats[++index]) - 1;
        if (place !== undefined) this.values[place] = outside[index];
      });
    }
    for (const name of this.records.keys()) this.writeRecords(name, from, to, arrays.get(`record ${name}`) ?? []);
  }

  /** A release that cuts the runs otherwise still gets the totals, to round-off: the first run takes them. */
  private writeRecords(name: string, from: number, to: number, all: ArrayLike<number>): void {
    const rows = Array.from(all).filter((_, at) => this.owns(all[at - (at % 3)]));
    const runs = this.runsIn(name, from, to);
    const isSame = rows.length === 3 * runs.length && runs.every(([layer], run) => layer === rows[3 * run]);
    const [[first] = []] = this.records.get(name)?.values() ?? [];
    const reduction = this.compilation.records.find((table) => table.name === name)?.reduction;
    const combine = reduction === "minimum" ? Math.min : reduction === "maximum" ? Math.max : undefined;
    for (let row = 0; row < rows.length / 3; row++) {
      const at = isSame ? runs[row][1] : first;
      for (const span of [0, 1]) {
        const [held, value] = [this.numbers[at + span], rows[3 * row + 1 + span]];
        this.numbers[at + span] = combine ? combine(held, value) : held + value;
      }
    }
  }

  private owns(layer: number): boolean {
    return layer >= this.own.from && layer < this.own.to;
  }

  /** With this block's nodes, which are NaN where it holds none. */
  private stretches(from: number, to: number): ReturnType<typeof stretchesOf> {
    const { shifts, compilation } = this;
    const found = stretchesOf(this.whole, from, to);
    for (const stretches of shifts ? [found.open, found.others] : []) {
      for (const stretch of stretches) stretch[0] += shifts?.[compilation.layout.slabs.layerOf(stretch[0]) + 1] ?? 0;
    }
    return found;
  }

  private runsIn(name: string, from: number, to: number): [layer: number, place: number][] {
    const byLayer = this.records.get(name);
    const runs: [number, number][] = [];
    for (let layer = from; layer < to; layer++) for (const at of byLayer?.get(layer) ?? []) runs.push([layer, at]);
    return runs;
  }

  /** Between the memory and `packed`, which holds one direction after another. */
  private copyCells(array: number, stretches: Stretch[], packed: Values, isWriting: boolean): void {
    const { values, parity } = this;
    const { layout, schedule } = this.compilation;
    let at = 0;
    for (const direction of schedule.arrays[array].velocities.keys()) {
      const stored = layout.storage(array, direction, parity);
      // In sparse storage, only the cells' own slots follow one another.
      const isScattered = schedule.sparse && stored.offset !== 0;
      for (const [node, length] of stretches) {
        for (let done = 0, count = isScattered ? 1 : length; done < length; done += count, at += count) {
          if (Number.isNaN(node)) continue;
          const place =
            layout.nodes.addressOf(array, stored.direction, node + done + stored.offset) / layout.valueBytes;
          if (isWriting) copy(packed, at, values, place, count);
          else copy(values, place, packed, at, count);
        }
      }
    }
  }

  /** `place` is undefined for a node that no sweep names, and that sparse storage has no slot for. */
  private forEachRestSlot(array: number, stretches: Stretch[], visit: (place: number | undefined) => void): void {
    const { nodes, valueBytes } = this.compilation.layout;
    for (const [first, count] of stretches) {
      for (let node = first, left = count; left > 0; node++, left--)
        visit(node >= 0 && nodes.hasRestSlot(array, node) ? nodes.addressOf(array, 0, node) / valueBytes : undefined);
    }
  }
}

function copy(source: Values, from: number, target: Values, to: number, count: number): void {
  if (count >= SHORT_STRETCH) target.set(source.subarray(from, from + count), to);
  else for (let index = 0; index < count; index++) target[to + index] = source[from + index];
}
