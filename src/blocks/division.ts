import { layerCount } from "../checkpoint/cells.ts";
import type { Grid } from "../geometry/grid.ts";
import { type Division, type Portion, undivided } from "../geometry/portion.ts";
import { sharesOf, WIDEST_HALO } from "./block-images.ts";
import { gatherNumbers, type Message, type Ranks, viewBytes } from "./ranks.ts";
import { cuttingSamples, gridIn } from "./slice.ts";

/** Portions are made of groups of so many layers, so that they can be halved twice. */
const GROUP = 4;
const HALO_GROUPS = 2;
/** A block's halo, and what its lists read beyond that. */
const HELD_LAYERS = WIDEST_HALO + 8;

/** The layers that a rank's blocks may need of a field to start from: three ranges, of which some may be empty. */
export function heldRanges(grid: Grid, from: number, to: number): [number, number][] {
  const count = layerCount(grid);
  const [low, high] = [from - HELD_LAYERS, to + HELD_LAYERS];
  const turns = grid.periodic[grid.dimensions - 1] ? [0, count, -count] : [0, 0, 0];
  const clip = (layer: number): number => Math.min(Math.max(layer, 0), count);
  return turns.map((turn, at) =>
    from === to || (at > 0 && turn === 0) ? [0, 0] : [clip(low + turn), clip(high + turn)],
  );
}

class RankPortion implements Portion {
  readonly depth: number;

  /** `cuts` are the first layer of each rank, and then the number of layers. */
  constructor(
    private readonly ranks: Ranks,
    private readonly cuts: number[],
    private readonly layers: Int32Array,
    private readonly wraps: boolean,
    private readonly group: number,
  ) {
    this.depth = cuts[ranks.count];
  }

  get isDivisible(): boolean {
    return this.group > 1;
  }

  own(length: number): [number, number] {
    const [from, to] = this.cuts.slice(this.ranks.rank);
    const [size, first] = [length / this.layers.length, this.layers.indexOf(from)];
    return [first * size, (first + to - from) * size];
  }

  inTurn(direction: number, values: Float64Array, work: () => void): void {
    const { ranks, depth } = this;
    const [from, to] = this.cuts.slice(ranks.rank);
    const sides = [
      { peer: ranks.rank - 1, own: from, other: from - 1 },
      { peer: ranks.rank + 1, own: to - 1, other: to },
    ].filter(({ other }) => this.wraps || (other >= 0 && other < depth));
    const message = (peer: number, layer: number): Message =>
      this.message((peer + ranks.count) % ranks.count, values, (layer + depth) % depth);
    // Two ranks in a ring meet on both sides, where one's lower side is the other's upper.
    const receives = sides.map(({ peer, other }) => message(peer, other)).reverse();
    const isEarlier = ({ peer }: Message): boolean => (ranks.rank - peer) * direction > 0;
    ranks.post([], receives.filter(isEarlier))();
    work();
    ranks.post(
      sides.map(({ peer, own }) => message(peer, own)),
      receives.filter((each) => !isEarlier(each)),
    )();
  }

  accumulate(totals: Float64Array, add: () => void): void {
    const { ranks } = this;
    const [bytes, isLast] = [viewBytes(totals), ranks.rank === ranks.count - 1];
    if (ranks.rank > 0) ranks.post([], [{ peer: ranks.rank - 1, bytes }])();
    add();
    if (!isLast) ranks.post([{ peer: ranks.rank + 1, bytes }], [])();
    totals.set(gatherNumbers(ranks, isLast ? totals : [])[ranks.count - 1]);
  }

  halved(): Portion {
    const layers = this.layers.filter((layer) => layer % 2 === 0).map((layer) => layer / 2);
    return new RankPortion(
      this.ranks,
      this.cuts.map((cut) => Math.ceil(cut / 2)),
      layers,
      this.wraps,
      this.group / 2,
    );
  }

  joined(values: Float64Array): Float64Array {
    const size = values.length / this.layers.length;
    const whole = new Float64Array(size * this.depth);
    const parts = gatherNumbers(this.ranks, values.subarray(...this.own(values.length)));
    for (const [rank, part] of parts.entries()) whole.set(part, size * this.cuts[rank]);
    return whole;
  }

  placesOf(length: number): Int32Array {
    const size = length / this.layers.length;
    return new Int32Array(length).map((_, at) => this.layers[Math.floor(at / size)] * size + (at % size));
  }

  message(peer: number, values: Float64Array, layer: number): Message {
    const [size, at] = [values.length / this.layers.length, this.layers.indexOf(layer)];
    return { peer, bytes: viewBytes(values.subarray(at * size, (at + 1) * size)) };
  }
}

/** Shares a grid out nearly as the run on `domain` will be. One that is too thin for that stays whole on every rank. */
export function divide(grid: Grid, domain: Grid, ranks: Ranks): Division {
  const [depth, wraps] = [layerCount(grid), grid.periodic[grid.dimensions - 1]];
  const shares = sharesOf(domain, ranks.count, 1);
  const cuts = [...shares.map(({ from }) => from - (from % GROUP)), depth];
  if (new Set(cuts).size <= ranks.count || depth < GROUP * GROUP) return undivided(grid);
  const [from, to] = cuts.slice(ranks.rank);
  const groups = Math.ceil(depth / GROUP);
  const isNear = (group: number): boolean => group >= from / GROUP - HALO_GROUPS && group < to / GROUP + HALO_GROUPS;
  const all = Int32Array.from({ length: depth }, (_, layer) => layer);
  const layers = all.filter((layer) =>
    (wraps ? [-groups, 0, groups] : [0]).some((turn) => isNear(Math.floor(layer / GROUP) + turn)),
  );
  const window = { whole: grid, layers, from, to, idle: [] };
  const portion = new RankPortion(ranks, cuts, layers, wraps, GROUP);
  const spread = (values: Float64Array): Float64Array => {
    // The system lends no memory to the pages that are never touched.
    const [whole, size] = [new Float64Array(grid.cellCount), grid.cellCount / depth];
    const [sends, receives]: Message[][] = [[], []];
    const heldBy = shares.map((share) => heldRanges(grid, share.from, share.to));
    const passing = (owner: number, taker: number): Int32Array =>
      owner === taker
        ? all.subarray(0, 0)
        : all
            .subarray(cuts[owner], cuts[owner + 1])
            .filter((layer) => heldBy[taker].some(([low, high]) => layer >= low && layer < high));
    for (const peer of shares.keys()) {
      for (const layer of passing(ranks.rank, peer)) sends.push(portion.message(peer, values, layer));
      for (const layer of passing(peer, ranks.rank))
        receives.push({ peer, bytes: viewBytes(whole.subarray(layer * size, (layer + 1) * size)) });
    }
    whole.set(values.subarray(...portion.own(values.length)), from * size);
    ranks.post(sends, receives)();
    return whole;
  };
  return { grid: gridIn(window), portion, cut: cuttingSamples(window), spread };
}
