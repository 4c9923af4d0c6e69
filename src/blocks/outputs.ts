import type { Consumer } from "../engine/engine.ts";
import { bandStartsOf } from "../engine/slabs.ts";
import { remember } from "../symbolic/transform.ts";
import type { BlockEngine } from "./block-engine.ts";
import { gatherNumbers, viewBytes } from "./ranks.ts";

// Fields, as they come from the blocks that own their cells. The halos must be up to date.

function layerSize({ images: { schedule, shares } }: BlockEngine): number {
  return schedule.grid.cellCount / shares[shares.length - 1].to;
}

/** The layers of a rank: none, if the grid has too few. */
export function layersOfRank({ images }: BlockEngine, rank: number): [number, number] {
  const own = images.shares.filter((share) => share.rank === rank);
  return [own[0]?.from ?? 0, own.at(-1)?.to ?? 0];
}

/** Of the cells from `first` up to `last`, those that this rank owns. */
export function outputOwn(engine: BlockEngine, routine: string, consume: Consumer, first: number, last: number): void {
  const size = layerSize(engine);
  for (const [at, { from, to, image }] of engine.images.blocks.entries()) {
    const [low, high] = [Math.max(first, from * size), Math.min(last, to * size)];
    if (low >= high) continue;
    const shift = (from - (image.compilation.schedule.grid.window?.layers.indexOf(from) ?? 0)) * size;
    const take: Consumer = shift === 0 ? consume : (values, cell): void => consume(values, cell + shift);
    engine.engines[at].output(routine, engine.steps, take, low - shift, high - shift);
  }
}

/** Gives every rank the pieces that `produce` makes on each. */
function share(engine: BlockEngine, produce: (take: Consumer) => void, consume: Consumer): void {
  const numbers: number[] = [];
  produce((values, cell) => {
    numbers.push(cell, values.length);
    for (const value of values) numbers.push(value);
  });
  for (const list of gatherNumbers(engine.ranks, numbers)) {
    for (let at = 0; at < list.length; at += 2 + list[at + 1])
      consume(list.subarray(at + 2, at + 2 + list[at + 1]), list[at]);
  }
}

export function outputCells(engine: BlockEngine, routine: string, consume: Consumer, cells: number[]): void {
  const produce = (take: Consumer): void => {
    for (const cell of new Set(cells)) outputOwn(engine, routine, take, cell, cell + 1);
  };
  if (engine.ranks.count === 1) produce(consume);
  else share(engine, produce, consume);
}

/** The pieces are the same for any number of blocks. No rank holds more than a band of another's. */
export function outputWhole(engine: BlockEngine, routine: string, consume: Consumer): void {
  const { grid } = engine.images.schedule;
  const starts = engine.ranks.count === 1 ? [] : bandStartsOf(grid).map((layer) => layer * layerSize(engine));
  if (starts.length === 0) outputOwn(engine, routine, consume, 0, grid.cellCount);
  for (const [band, end] of starts.slice(1).entries())
    share(engine, (take) => outputOwn(engine, routine, take, starts[band], end), consume);
}

export function outputRange(
  engine: BlockEngine,
  routine: string,
  consume: Consumer,
  first: number,
  last: number,
): void {
  const { ranks } = engine;
  const Storage = engine.images.schedule.precision === "f32" ? Float32Array : Float64Array;
  const overlap = (owner: number, [low, high]: Iterable<number>): [number, number] => {
    const [from, to] = layersOfRank(engine, owner).map((layer) => layer * layerSize(engine));
    return [Math.max(low, from), Math.min(high, to)];
  };
  const evaluated = new Map<string, Uint8Array>();
  const evaluate = (low: number, high: number): Uint8Array => {
    const values = new Storage(high - low).fill(Number.NaN);
    outputOwn(engine, routine, (piece, cell) => values.set(piece, cell - low), low, high);
    return viewBytes(values);
  };
  const wanted = gatherNumbers(ranks, [first, last]);
  const sends = wanted.flatMap((range, peer) => {
    const [low, high] = overlap(ranks.rank, range);
    if (peer === ranks.rank || low >= high) return [];
    return [{ peer, bytes: remember(evaluated, `${low} ${high}`, () => evaluate(low, high)) }];
  });
  const receives = wanted.flatMap((_, peer) => {
    const [low, high] = overlap(peer, [first, last]);
    if (peer === ranks.rank || low >= high) return [];
    const values = new Storage(high - low);
    return [{ peer, low, values, bytes: viewBytes(values) }];
  });
  const wait = ranks.post(sends, receives);
  outputOwn(engine, routine, consume, first, last);
  wait();
  for (const { values, low } of receives) consume(values, low);
}
