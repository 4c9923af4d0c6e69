import { type Grid, nodeOffset, shiftsOf, type Window } from "../geometry/grid.ts";
import { opposite } from "../scheme/lattices.ts";
import { type Effect, MAILBOX, type Schedule, type Sweep } from "../scheme/schedule.ts";
import { arrived } from "../scheme/slots.ts";
import { type NumericArray, read, type Samples, type Slot, samples, Varies } from "../symbolic/expression.ts";
import { type Rewrite, remember, replacing } from "../symbolic/transform.ts";
import { layerOfNode, type TracedRoutine, type TracedSweep } from "./reach.ts";

// A block runs the whole domain's schedule, on a grid from which the other layers are left out. Each site keeps its
// formula, and so its bits, whatever the scheme.

/** What one stage reads from afar: for each place of the mailbox from `first` on, a slot of the whole grid. */
export interface Fetch {
  first: number;
  slots: { array: number; direction: number; node: number; next: boolean }[];
}

export interface Slice {
  schedule: Schedule;
  /** For each routine and stage. */
  fetches: Map<string, Fetch[]>;
}

/** The layers from `from` up to `to`, with a halo on each side. Where the last axis wraps round, so does the halo. */
export function windowOf(whole: Grid, from: number, to: number, halo: number): Window {
  const count = whole.cells[whole.dimensions - 1];
  const wraps = whole.periodic[whole.dimensions - 1];
  // The ghosts beyond a periodic side serve the layers on both sides of it, so a window holds both or neither.
  const low = from - halo - Number(wraps && from === halo);
  const high = to + halo + Number(wraps && to + halo === count);
  const isHeld = (layer: number): boolean =>
    (wraps ? [layer - count, layer, layer + count] : [layer]).some((image) => image >= low && image < high);
  const layers = Int32Array.from({ length: count }, (_, layer) => layer).filter(isHeld);
  const isLacking = (layer: number): boolean =>
    wraps ? !isHeld((layer + count) % count) : layer >= 0 && layer < count && !isHeld(layer);
  const idle = [...layers.keys()].filter((at) => isLacking(layers[at] - 1) || isLacking(layers[at] + 1));
  return { whole, from, to, layers, idle };
}

/** The window's part of an array that has a value for each cell. */
export function cutCells<Values extends NumericArray>(values: Values, { whole, layers }: Window): Values {
  const area = whole.cellCount / whole.cells[whole.dimensions - 1];
  const [first, last] = [layers[0], layers[layers.length - 1]];
  if (last - first < layers.length) return values.subarray(first * area, (last + 1) * area) as Values;
  const part = values.slice(0, layers.length * area) as Values;
  for (const [local, layer] of layers.entries())
    part.set(values.subarray(layer * area, (layer + 1) * area), local * area);
  return part;
}

/** Cuts the samples of expressions over the cells. */
export function cuttingSamples(window: Window): Rewrite {
  const parts = new Map<NumericArray, NumericArray>();
  // Some values are computed only when they are first read.
  return replacing((node): Samples | undefined =>
    node.kind === "samples"
      ? {
          kind: "samples",
          varies: Varies.samples,
          get values(): NumericArray {
            return remember(parts, node.values, (values) => cutCells(values, window));
          },
        }
      : undefined,
  );
}

export function gridIn(window: Window): Grid {
  const { whole, layers } = window;
  const axis = whole.dimensions - 1;
  return {
    ...whole,
    cells: whole.cells.with(axis, layers.length),
    cellCount: (whole.cellCount / whole.cells[axis]) * layers.length,
    nodeCount: whole.nodeStrides[axis] * (layers.length + 2),
    solid: whole.solid && cutCells(whole.solid, window),
    window,
  };
}

function mapEffect(effect: Effect, rewrite: Rewrite, place: (slot: Slot) => Slot = (slot): Slot => slot): Effect {
  if (effect.kind === "collide") return { ...effect, input: (name) => rewrite(effect.input(name)) };
  return {
    ...effect,
    ...("slot" in effect ? { slot: place(effect.slot) } : {}),
    ...("value" in effect ? { value: rewrite(effect.value) } : {}),
  };
}

export function sliceSchedule(schedule: Schedule, traced: Map<string, TracedRoutine>, window: Window): Slice {
  const overCells = cuttingSamples(window);
  const lists = new ListSlicer(schedule, window);
  const fetches = new Map<string, Fetch[]>();
  const routines = [...traced].map(([name, stages]) => [
    name,
    stages.map((stage) => {
      const fetch: Fetch = { first: lists.mailbox, slots: [] };
      remember(fetches, name, () => []).push(fetch);
      return stage.map((each) =>
        each.sweep.sites === undefined
          ? { ...each.sweep, effects: each.sweep.effects.map((effect) => mapEffect(effect, overCells)) }
          : lists.slice(each, fetch),
      );
    }),
  ]);
  return {
    fetches,
    schedule: {
      ...schedule,
      grid: gridIn(window),
      mailbox: lists.mailbox,
      preloads: schedule.preloads.map((preload) => ({ ...preload, value: overCells(preload.value) })),
      routines: Object.fromEntries(routines),
    },
  };
}

/** Keeps the sites whose near slots a window holds. */
class ListSlicer {
  /** Places of the mailbox that are taken. */
  mailbox = 0;
  private readonly shifts: Float64Array;

  constructor(
    private readonly schedule: Schedule,
    private readonly window: Window,
  ) {
    this.shifts = shiftsOf(window);
  }

  slice(traced: TracedSweep, fetch: Fetch): Sweep {
    const { grid } = this.schedule;
    const stride = grid.nodeStrides[grid.dimensions - 1];
    const origins = this.sitesOf(traced);
    if (origins.length === 0) return { sites: 0, effects: [] };
    const picked = new Map<NumericArray, NumericArray>();
    const pick = <Values extends NumericArray>(all: Values): Values =>
      remember(picked, all, () => all.slice(0, origins.length).map((_, site) => all[origins[site]])) as Values;
    const moved = new Map<Int32Array, Int32Array>();
    const place = (slot: Slot): Slot => ({
      ...slot,
      direction: typeof slot.direction === "number" ? slot.direction : pick(slot.direction),
      node: remember(moved, slot.node as Int32Array, (all) =>
        origins.map((site) => all[site] + stride * this.shifts[layerOfNode(grid, all[site]) + 1]),
      ),
    });
    const mailed = new Map<Slot, Slot>();
    const rewrite = replacing((node) => {
      if (node.kind === "samples") return samples(pick(node.values));
      if (node.kind !== "read") return undefined;
      const { slot } = node;
      return read(traced.far.has(slot) ? remember(mailed, slot, () => this.order(slot, origins, fetch)) : place(slot));
    });
    const effects = traced.sweep.effects.map((effect) => mapEffect(effect, rewrite, place));
    return { ...traced.sweep, sites: origins.length, origins, effects };
  }

  private sitesOf({ sweep, home, near }: TracedSweep): Int32Array {
    const { grid, arrays } = this.schedule;
    const { shifts } = this;
    const sites = new Int32Array(sweep.sites as number);
    // Sites that touch no slot belong to the first layer.
    if (!home) return this.window.from === 0 ? sites.map((_, site) => site) : new Int32Array();
    const isHeld = (layer: number): boolean => !Number.isNaN(shifts[layer + 1]);
    const holds = ({ array, direction, node }: Slot, site: number): boolean => {
      const layer = layerOfNode(grid, (node as Int32Array)[site]);
      const velocity = arrays[array].velocities[typeof direction === "number" ? direction : direction[site]];
      return isHeld(layer) && isHeld(layer - (velocity.at(-1) ?? 0));
    };
    let count = 0;
    for (let site = 0; site < home.length; site++) {
      if (isHeld(layerOfNode(grid, home[site])) && near.every((slot) => holds(slot, site))) sites[count++] = site;
    }
    return sites.slice(0, count);
  }

  /** The slot of the mailbox to which a far one is brought. Sites that follow one another share what they can. */
  private order({ array, direction, node, next }: Slot, origins: Int32Array, { slots }: Fetch): Slot {
    let previous: Fetch["slots"][number] | undefined;
    const places = origins.map((site) => {
      const link = typeof direction === "number" ? direction : direction[site];
      const wanted = { array, direction: link, node: (node as Int32Array)[site], next };
      if (previous?.node !== wanted.node || previous.direction !== link) {
        slots.push(wanted);
        this.mailbox++;
      }
      previous = wanted;
      return this.mailbox - 1;
    });
    return arrived(MAILBOX, 0, places);
  }
}

/** Where a slot is stored before a step of this parity: its array, direction and node. */
export function storedAs({ grid, arrays }: Schedule, slot: Fetch["slots"][number], parity: number): number[] {
  const { array, direction, node, next } = slot;
  if ((parity + Number(next)) % 2 === 0) return [array, direction, node];
  return [array, opposite(direction), node - nodeOffset(grid, arrays[array].velocities[direction])];
}
