import { MEMORY_LIMIT_BYTES } from "../engine/arena.ts";
import { valuesOf } from "../engine/footprints.ts";
import { Image } from "../engine/image.ts";
import { bandStartsOf } from "../engine/slabs.ts";
import { LONGEST_PASS } from "../engine/waves.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES, type Grid } from "../geometry/grid.ts";
import { bytesPerValue, type Schedule } from "../scheme/schedule.ts";
import { countOpen } from "../scheme/storage.ts";
import type { Expr, Samples } from "../symbolic/expression.ts";
import { findNodes } from "../symbolic/transform.ts";
import { greatest, type Ranks } from "./ranks.ts";
import { type Damage, damageOf, fetches, reachOf, spoiltLayers, type TracedRoutine, traceRoutines } from "./reach.ts";
import { type Slice, sliceSchedule, windowOf } from "./slice.ts";

/** Passes are shortened until a block's two halos are no more than this share of it. */
const HALO_SHARE = 1 / 12;
/** A pair of steps spoils little more than one does. */
const SHORTEST_PASS = 2;
/** What a rank is given of a field to start from reaches this far, and a little further. */
export const WIDEST_HALO = 32;

export interface Sharing {
  threads: number;
  /** The least number of blocks. */
  blocks: number;
  ranks: Ranks;
  fma?: boolean;
}

/** Whose the layers from `from` up to `to` are. */
export interface Share {
  rank: number;
  from: number;
  to: number;
}

export interface Block extends Share {
  /** Its number among all ranks' blocks. */
  index: number;
  image: Image;
  /** Missing if the block is the whole domain. */
  fetches?: Slice["fetches"];
}

/** Cuts a list into at most `parts` pieces of nearly equal weight. Gives where each starts, and then the length. */
function cutEvenly(weights: readonly number[], parts: number): number[] {
  const count = Math.min(parts, weights.length);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const cuts = [0];
  for (let at = 1, sum = weights[0]; cuts.length < count; sum += weights[at++]) {
    const isDue = sum + weights[at] / 2 > (total * cuts.length) / count;
    if (isDue || weights.length - at === count - cuts.length) cuts.push(at);
  }
  return [...cuts, weights.length];
}

/** Each rank's layers depend on the number of ranks alone, and are then cut into its blocks. */
export function sharesOf(grid: Grid, ranks: number, blocksPerRank: number): Share[] {
  const starts = bandStartsOf(grid);
  const area = grid.cellCount / starts[starts.length - 1];
  const weights = starts.slice(1).map((end, band) => {
    const solid = grid.solid?.subarray(starts[band] * area, end * area) ?? [];
    let closed = 0;
    for (let cell = 0; cell < solid.length; cell++) closed += solid[cell];
    // A solid cell takes no time, but may take memory.
    return (end - starts[band]) * area - (15 / 16) * closed;
  });
  const byRank = cutEvenly(weights, ranks);
  return byRank.slice(1).flatMap((end, rank) => {
    const cuts = cutEvenly(weights.slice(byRank[rank], end), blocksPerRank).map((at) => starts[byRank[rank] + at]);
    return cuts.slice(1).map((to, block) => ({ rank, from: cuts[block], to }));
  });
}

/** Samples that are computed when first read may take all ranks to compute, so all read them, in the same order. */
export function computeSamples(exprs: readonly Expr[]): void {
  for (const node of findNodes(exprs, (each): each is Samples => each.kind === "samples")) void node.values;
}

/** A schedule, compiled for as many blocks as it needs, with nothing allocated yet. Building it is collective. */
export class BlockImages {
  /** Of all ranks, in the order of their layers. */
  shares: Share[] = [];
  /** Of this rank. */
  blocks: Block[] = [];
  /** The most steps between two exchanges of the halos. */
  passLength = LONGEST_PASS;
  /** For each routine, the stages before which some block fetches from afar. */
  readonly fetching = new Map<string, number[]>();
  readonly warnings: string[] = [];
  /** The layers that a block holds on each side of its own. */
  halo = 0;
  /** What a whole pass from an even step does to the lower halo, and to the upper. */
  damage: Damage[] = [];
  private traced?: Map<string, TracedRoutine>;

  /** A `twin`'s blocks are kept, so that its state can be copied. */
  constructor(
    readonly schedule: Schedule,
    readonly sharing: Sharing,
    twin?: BlockImages,
  ) {
    const { grid, sparse, arrays, precision, routines } = schedule;
    const { ranks } = sharing;
    if (ranks.count > 1)
      computeSamples(
        Object.values(routines)
          .flat(2)
          .flatMap(({ effects }) => effects.flatMap(valuesOf)),
      );
    // The limiter follows a chain of cells in one order, however far that leads.
    const isLimited = routines.step.flat().some(({ effects }) => effects.some(({ kind }) => kind === "limit"));
    const [takers, most] = isLimited ? [1, 1] : [ranks.count, bandStartsOf(grid).length - 1];
    const values = arrays.reduce((count, { velocities }) => count + velocities.length, 0);
    const least = values * (sparse ? countOpen(grid).open : grid.nodeCount) * bytesPerValue(precision);
    let perRank = Math.ceil(Math.max(sharing.blocks, least / MEMORY_LIMIT_BYTES) / takers);
    for (;;) {
      if (least / most > MEMORY_LIMIT_BYTES) throw tooLarge(grid, least, isLimited);
      this.compile(twin?.shares ?? sharesOf(grid, takers, Math.min(perRank, most)));
      const largest = greatest(ranks, Math.max(0, ...this.blocks.map(({ image }) => image.bytes)));
      if (largest <= MEMORY_LIMIT_BYTES) break;
      if (twin || this.shares.length === most) throw tooLarge(grid, largest, isLimited);
      perRank = Math.ceil((perRank * largest) / MEMORY_LIMIT_BYTES);
    }
    const busy = this.shares[this.shares.length - 1].rank + 1;
    const cause = isLimited
      ? "bounds are enforced in one block"
      : `the grid can be cut into only ${most} along ${AXIS_NAMES[grid.dimensions - 1]}`;
    if (busy < ranks.count) this.warnings.push(`ranks: ${cause}, so ${busy} of the ${ranks.count} ranks do the work.`);
  }

  get threads(): number {
    return this.sharing.threads;
  }

  /** Of this rank. */
  get bytes(): number {
    return this.blocks.reduce((sum, { image }) => sum + image.bytes, 0);
  }

  private compile(shares: Share[]): void {
    const { schedule, threads } = this;
    const own = shares
      .map((share, index) => ({ ...share, index }))
      .filter(({ rank }) => rank === this.sharing.ranks.rank);
    this.shares = shares;
    this.blocks = [];
    if (shares.length === 1) {
      this.blocks = own.map((share) => ({ ...share, image: new Image(schedule, threads, this.sharing.fma) }));
      return;
    }
    this.traced ??= traceRoutines(schedule);
    const { traced } = this;
    for (const [name, stages] of traced) {
      this.fetching.set(
        name,
        [...stages.keys()].filter((at) => stages[at].some(fetches)),
      );
    }
    const haloFor = (steps: number): number =>
      Math.max(
        1,
        ...[...traced].map(([name, routine]) => spoiltLayers(routine, name === "step" ? steps : 1, schedule)),
      );
    const thinnest = Math.min(...shares.map(({ from, to }) => to - from));
    // Steps that stop to fetch gain nothing from a long pass.
    this.passLength = this.fetching.get("step")?.length ? SHORTEST_PASS : LONGEST_PASS;
    while (this.passLength > SHORTEST_PASS && haloFor(this.passLength) > (HALO_SHARE * thinnest) / 2)
      this.passLength /= 2;
    const halo = Math.min(haloFor(this.passLength), WIDEST_HALO);
    while (this.passLength > 1 && haloFor(this.passLength) > halo) this.passLength /= 2;
    if (haloFor(this.passLength) > halo)
      throw new CaseError(
        [],
        `a step reaches beyond the blocks' halos of ${halo} layers`,
        "Run this case in one block",
      );
    this.halo = halo;
    this.damage = [1, -1].map((inward) => damageOf(traced.get("step") ?? [], schedule, 0, this.passLength, inward));
    const [firstFetch] = this.fetching.get("step") ?? [];
    const isShared = shares[shares.length - 1].rank > 0;
    // Layers are sent from where they lie, so the interior must leave the neighbours' halos alone too.
    const margin = halo + reachOf(traced.get("step") ?? [], schedule);
    this.blocks = own.map((share) => {
      const window = windowOf(schedule.grid, share.from, share.to, halo);
      const slice = sliceSchedule(schedule, traced, window);
      const start = window.layers.indexOf(share.from) + margin;
      const interior: Schedule["interior"] = isShared ? [start, start + share.to - share.from - 2 * margin] : undefined;
      return {
        ...share,
        image: new Image({ ...slice.schedule, firstFetch, interior }, threads, this.sharing.fma),
        fetches: slice.fetches,
      };
    });
  }
}

function tooLarge({ dimensions }: Grid, bytes: number, isLimited: boolean): CaseError {
  const need = `the case needs ${bytes} bytes of memory or more in one block, which holds 4 GiB`;
  if (isLimited)
    return new CaseError(
      ["domain", "cells"],
      `bounds cannot be enforced across blocks: ${need}`,
      "Use fewer cells or f32 precision, or remove the bounds",
    );
  const remedy =
    dimensions === 1 ? "" : `, or make ${AXIS_NAMES[dimensions - 1]}, along which blocks are cut, the longest axis`;
  return new CaseError(["domain", "cells"], need, `Use fewer cells${remedy}`);
}
