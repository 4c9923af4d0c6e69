import type { Engine } from "../engine/engine.ts";
import type { Values } from "../engine/nodes.ts";
import { shiftsOf, type Window } from "../geometry/grid.ts";
import { remember } from "../symbolic/transform.ts";
import type { BlockImages } from "./block-images.ts";
import { gatherNumbers, type Message, viewBytes } from "./ranks.ts";
import { layerOfNode } from "./reach.ts";

/** Shorter spans are cheaper to copy into one message. */
const LONG_BYTES = 32768;

/** What a block wants from the blocks that own it, in the whole grid's numbers. */
export interface Wish {
  /** Layers of nodes: the array, the direction and the layer of each. */
  layers: number[][];
  /** Single values: the array, the direction and the node under which each is stored, and its address here. */
  values: { stored: number[]; address: number }[];
}

/** Values in one block's memory. */
class Places {
  /** Spans that are long enough to be messages of their own. */
  readonly long: Values[];
  /** The number of values in the others, and of the single ones. */
  private readonly length: number;
  private readonly all: Values;
  private readonly spans: Values[] = [];
  private readonly singles: Uint32Array;

  /** `layers` has three words for each. */
  constructor(engine: Engine, layers: ArrayLike<number>, addresses: ArrayLike<number>) {
    const { layout, schedule } = engine.compilation;
    const { nodes, valueBytes } = layout;
    const shifts = shiftsOf(schedule.grid.window as Window);
    this.all = layout.values(engine.buffer, 0, engine.buffer.byteLength / valueBytes);
    this.singles = Uint32Array.from(addresses, (address) => address / valueBytes);
    for (let start = 0, end = 3; start < layers.length; start = end, end += 3) {
      const [array, direction, first] = [layers[start], layers[start + 1], layers[start + 2]];
      while (layers[end] === array && layers[end + 1] === direction && layers[end + 2] === layers[end - 1] + 1)
        end += 3;
      const [base, local] = [nodes.baseOf(array, direction) / valueBytes, first + shifts[first + 1]];
      this.spans.push(
        this.all.subarray(base + nodes.layerStart(local), base + nodes.layerStart(local + (end - start) / 3)),
      );
    }
    this.long = this.spans.filter(({ byteLength }) => byteLength >= LONG_BYTES);
    this.spans = this.spans.filter(({ byteLength }) => byteLength < LONG_BYTES);
    this.length = this.spans.reduce((sum, { length }) => sum + length, this.singles.length);
  }

  /** Room for all but the long spans, which `pack` and `unpack` leave out. */
  buffer(): Values {
    return this.all instanceof Float32Array ? new Float32Array(this.length) : new Float64Array(this.length);
  }

  pack(into: Values): void {
    const { all, singles } = this;
    let at = 0;
    for (const span of this.spans) {
      into.set(span, at);
      at += span.length;
    }
    for (let index = 0; index < singles.length; index++) into[at + index] = all[singles[index]];
  }

  unpack(from: Values): void {
    const { all, singles } = this;
    let at = 0;
    for (const span of this.spans) {
      span.set(from.subarray(at, at + span.length));
      at += span.length;
    }
    for (let index = 0; index < singles.length; index++) all[singles[index]] = from[at + index];
  }

  copyTo({ all, long, spans, singles }: Places): void {
    for (const [index, span] of long.entries()) span.set(this.long[index]);
    for (const [index, span] of spans.entries()) span.set(this.spans[index]);
    for (let index = 0; index < singles.length; index++) all[singles[index]] = this.all[this.singles[index]];
  }
}

/** One block's wish, as far as one other block serves it. */
interface Order {
  source: number;
  target: number;
  /** The number of words for the layers, and then three for each layer and each value. */
  words: Int32Array;
  into?: Places;
}

interface Parcel {
  messages: Message[];
  places: Places;
  values: Values;
}

/** Copies the same values from block to block, again and again. Setting it up and using it are collective. */
export class Transfer {
  private readonly copies: [Places, Places][] = [];
  private readonly sends: Parcel[] = [];
  private readonly receives: Parcel[] = [];

  /** `engines` and `wishes` are those of this rank's blocks. */
  constructor(
    private readonly images: BlockImages,
    engines: readonly Engine[],
    wishes: readonly Wish[],
  ) {
    const { shares, blocks, sharing } = images;
    const { ranks } = sharing;
    const own = blocks.flatMap(({ index }, at) => this.ordersOf(index, engines[at], wishes[at]));
    const sizes = own.flatMap(({ source, target, words }) => [source, target, words.length]);
    const isHere = (block: number): boolean => shares[block].rank === ranks.rank;
    const foreign: Order[] = [];
    for (const list of gatherNumbers(ranks, sizes)) {
      for (let at = 0; at < list.length; at += 3) {
        const [source, target, length] = list.subarray(at, at + 3);
        if (isHere(source) && !isHere(target)) foreign.push({ source, target, words: new Int32Array(length) });
      }
    }
    const placed = own.filter(({ source }) => !isHere(source));
    ranks.post(
      placed.map(({ source, words }) => ({ peer: shares[source].rank, bytes: viewBytes(words) })),
      foreign.map(({ target, words }) => ({ peer: shares[target].rank, bytes: viewBytes(words) })),
    )();

    const parcel = (block: number, places: Places): Parcel => {
      const values = places.buffer();
      const messages = [values, ...places.long].map((part) => ({ peer: shares[block].rank, bytes: viewBytes(part) }));
      return { places, values, messages };
    };
    for (const { source, target, words, into } of [...own, ...foreign]) {
      const from = isHere(source) ? placesOf(engines[source - blocks[0].index], words) : undefined;
      if (from && into) this.copies.push([from, into]);
      else if (from) this.sends.push(parcel(target, from));
      else if (into) this.receives.push(parcel(source, into));
    }
  }

  /** Neither the sources nor the targets may be touched until the function that it gives has returned. */
  begin(): () => void {
    for (const { places, values } of this.sends) places.pack(values);
    const [sends, receives] = [this.sends, this.receives].map((parcels) => parcels.flatMap(({ messages }) => messages));
    const wait = this.images.sharing.ranks.post(sends, receives);
    for (const [from, into] of this.copies) from.copyTo(into);
    return () => {
      wait();
      for (const { places, values } of this.receives) places.unpack(values);
    };
  }

  private ordersOf(target: number, engine: Engine, { layers, values }: Wish): Order[] {
    const { grid } = this.images.schedule;
    const owners = ownersOf(this.images);
    const parts = new Map<number, { layers: number[]; words: number[]; addresses: number[] }>();
    const partFor = (layer: number): { layers: number[]; words: number[]; addresses: number[] } =>
      remember(parts, owners[layer + 1], () => ({ layers: [], words: [], addresses: [] }));
    for (const stored of layers) partFor(stored[2]).layers.push(...stored);
    for (const { stored, address } of values) {
      const part = partFor(layerOfNode(grid, stored[2]));
      part.words.push(...stored);
      part.addresses.push(address);
    }
    return [...parts].map(([source, part]) => ({
      source,
      target,
      words: Int32Array.from([part.layers.length].concat(part.layers, part.words)),
      into: new Places(engine, part.layers, part.addresses),
    }));
  }
}

/** The block that owns each layer of nodes, from the ghosts at -1 on. Those beyond a periodic side go with their images. */
function ownersOf({ shares, schedule: { grid } }: BlockImages): Int32Array {
  const count = shares[shares.length - 1].to;
  const owners = new Int32Array(count + 2);
  for (const [index, { from, to }] of shares.entries()) owners.fill(index, from + 1, to + 1);
  owners[grid.periodic[grid.dimensions - 1] ? 0 : count + 1] = shares.length - 1;
  return owners;
}

function placesOf(engine: Engine, words: Int32Array): Places {
  const { layout } = engine.compilation;
  const { grid, nodes, slabs } = layout;
  const shifts = shiftsOf(grid.window as Window);
  const addresses: number[] = [];
  for (let at = 1 + words[0]; at < words.length; at += 3) {
    const node = words[at + 2] + slabs.nodesPerLayer * shifts[layerOfNode(grid, words[at + 2]) + 1];
    addresses.push(nodes.addressOf(words[at], words[at + 1], node));
  }
  return new Places(engine, words.subarray(1, 1 + words[0]), addresses);
}

/** All that a block holds and does not own; or, `afterPass`, only what a whole pass from an even step spoils of that. */
export function haloOf(images: BlockImages, index: number, engine: Engine, afterPass: boolean): Wish {
  const { layout, schedule } = engine.compilation;
  const { nodes, slabs } = layout;
  const shifts = shiftsOf(schedule.grid.window as Window);
  const owners = ownersOf(images);
  const foreign = [...shifts.keys()]
    .filter((at) => !Number.isNaN(shifts[at]) && owners[at] !== index)
    .map((at) => at - 1);
  // Sparse storage sweeps the idle layers too, so there they are kept sound.
  const idle = schedule.sparse ? [] : (schedule.grid.window as Window).idle;
  const layers = foreign.filter((layer) => !idle.includes(layer + shifts[layer + 1]));
  const byLocal = new Map(layers.map((layer) => [layer + shifts[layer + 1], shifts[layer + 1]]));
  const values = schedule.arrays.flatMap(({ velocities }, array) =>
    velocities.flatMap((_, direction) =>
      [...nodes.strays(array, direction)].flatMap((node) => {
        const shift = byLocal.get(slabs.layerOf(node));
        if (shift === undefined) return [];
        const stored = [array, direction, node - shift * slabs.nodesPerLayer];
        return [{ stored, address: nodes.addressOf(array, direction, node) }];
      }),
    ),
  );
  const {
    halo,
    damage,
    shares,
    schedule: { grid },
  } = images;
  const { from, to } = shares[index];
  const period = grid.periodic[grid.dimensions - 1] ? shares[shares.length - 1].to : 0;
  const isSpoilt = (array: number, direction: number, layer: number): boolean =>
    [from - layer, layer - (to - 1)].some((apart, side) => {
      const distance = period ? (apart + period) % period : apart;
      return distance > 0 && distance <= halo + 1 && halo + 1 - distance <= damage[side].depthOf(array, direction);
    });
  const wanted = schedule.arrays.flatMap(({ velocities }, array) =>
    velocities.flatMap((_, direction) =>
      layers
        .filter((layer) => !afterPass || isSpoilt(array, direction, layer))
        .map((layer) => [array, direction, layer]),
    ),
  );
  return { layers: wanted, values };
}
