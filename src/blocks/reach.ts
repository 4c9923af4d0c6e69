import { homeOf, readsOf, slotsOf } from "../engine/footprints.ts";
import type { Grid } from "../geometry/grid.ts";
import { opposite } from "../scheme/lattices.ts";
import type { Effect, Routine, Schedule, Sweep } from "../scheme/schedule.ts";
import { arrived } from "../scheme/slots.ts";
import type { Slot } from "../symbolic/expression.ts";

// How far a schedule's sweeps reach across the layers. What is near a site is served by the block's halo, and the rest,
// such as the terms of a sum over a face, is fetched.

/** In layers. A routine that must stop to fetch anyway keeps less, so that its halo is thinner. */
const NEAR = 3;
const NEAREST = 1;

/** A slot of one site, so many layers from it. */
interface Touch {
  slot: Slot;
  direction: number;
  layers: number;
  writes: boolean;
}

export interface TracedSweep {
  sweep: Sweep;
  home?: Int32Array;
  /** The slots that it reads from afar, and all its others. */
  far: Set<Slot>;
  near: Slot[];
  /** Each way in which some site touches the near ones. */
  patterns: Touch[][];
}

export type TracedRoutine = TracedSweep[][];

/** The ghost layers are -1 and the number of layers. */
export function layerOfNode({ nodeStrides }: Grid, node: number): number {
  return Math.floor(node / nodeStrides[nodeStrides.length - 1]) - 1;
}

export function traceRoutines(schedule: Schedule): Map<string, TracedRoutine> {
  const within = (routine: Routine, near: number): TracedRoutine =>
    routine.map((stage) =>
      stage
        .filter(({ sites, effects }) => sites !== 0 && effects.length > 0)
        .flatMap((sweep) => trace(sweep, schedule, near)),
    );
  return new Map(
    Object.entries(schedule.routines).map(([name, routine]) => {
      const traced = within(routine, NEAR);
      return [name, traced.flat().some(fetches) ? within(routine, NEAREST) : traced];
    }),
  );
}

export function fetches({ far }: TracedSweep): boolean {
  return far.size > 0;
}

/** A store from afar becomes a sweep of its own, which runs where it writes and fetches all that it reads. */
function trace(whole: Sweep, schedule: Schedule, near: number, fetchesAll = false): TracedSweep[] {
  const { grid, arrays } = schedule;
  const home = homeOf(slotsOf(whole, schedule));
  const axis = grid.dimensions - 1;
  const period = grid.periodic[axis] ? grid.cells[axis] : 0;
  const apart = ({ node }: Slot, site: number): number => {
    if (typeof node === "number") return Math.round(node / grid.nodeStrides[axis]);
    const layers = layerOfNode(grid, node[site]) - layerOfNode(grid, (home as Int32Array)[site]);
    return period ? layers - period * Math.round(layers / period) : layers;
  };
  const isFar = (slot: Slot): boolean => home?.some((_, site) => Math.abs(apart(slot, site)) > near) ?? false;

  const remote: Effect[] = whole.effects.filter((effect) => effect.kind === "store" && isFar(effect.slot));
  const sweep = { ...whole, effects: whole.effects.filter((effect) => !remote.includes(effect)) };
  const reads = readsOf(sweep);
  const far = new Set(reads.filter((slot) => fetchesAll || isFar(slot)));
  const uses = reads.filter((slot) => !far.has(slot)).map((slot) => ({ slot, writes: false }));
  for (const effect of sweep.effects) {
    if ("slot" in effect) uses.push({ slot: effect.slot, writes: effect.kind === "store" });
    if (effect.kind !== "collide") continue;
    for (const direction of arrays[effect.array].velocities.keys())
      uses.push(...[false, true].map((writes) => ({ slot: arrived(effect.array, direction), writes })));
  }
  const directionAt = ({ direction }: Slot, site: number): number =>
    typeof direction === "number" ? direction : direction[site];
  const kinds = uses.map(
    ({ slot }) =>
      (site: number): number =>
        directionAt(slot, site) * (2 * NEAR + 1) + apart(slot, site) + NEAR,
  );
  const patterns = (home ? distinctSites(home.length, kinds) : [0]).map((site) =>
    uses.map(({ slot, writes }) => ({ slot, writes, direction: directionAt(slot, site), layers: apart(slot, site) })),
  );
  return [
    { sweep, home, far, near: uses.map(({ slot }) => slot), patterns },
    ...remote.flatMap((effect) => trace({ ...whole, effects: [effect] }, schedule, near, true)),
  ];
}

/** One site for each combination of the kinds, which are whole numbers below 2048. */
function distinctSites(count: number, kinds: ((site: number) => number)[]): number[] {
  const classes = new Int32Array(count);
  let examples = [0];
  for (const kindOf of kinds) {
    const numbers = new Map<number, number>();
    examples = [];
    for (let site = 0, previous = -1, number = 0; site < count; site++) {
      const key = classes[site] * 2048 + kindOf(site);
      if (key !== previous) {
        if (!numbers.has(key)) numbers.set(key, examples.push(site) - 1);
        [previous, number] = [key, numbers.get(key) as number];
      }
      classes[site] = number;
    }
  }
  return examples;
}

/** The most layers between a site and a slot that it touches. */
export function reachOf(routine: TracedRoutine, { arrays }: Schedule): number {
  const touches = routine.flat().flatMap(({ patterns }) => patterns.flat());
  return touches.reduce((most, { slot, direction, layers }) => {
    const rise = arrays[slot.array].velocities[direction].at(-1) ?? 0;
    return Math.max(most, Math.abs(layers), Math.abs(layers - rise));
  }, 0);
}

/** How far in from a block's edge things are wrong. The edge's own layer has depth 1, and is idle. */
export interface Damage {
  /** Of anything, the sites whose results are used included. */
  deepest: number;
  /** Of what is stored under one direction of an array. */
  depthOf(array: number, direction: number): number;
}

/** What goes wrong for lack of what lies beyond the lower (`inward` is 1) or upper edge, while a routine runs. */
export function damageOf(
  routine: TracedRoutine,
  { arrays, sparse }: Schedule,
  firstStep: number,
  repeats: number,
  inward: number,
): Damage {
  const rise = (array: number, direction: number): number => arrays[array].velocities[direction].at(-1) ?? 0;
  const depths = new Map<string, number>();
  let deepest = 1;
  for (let step = firstStep; step < firstStep + repeats; step++) {
    for (const stage of routine) {
      const before = new Map(depths);
      for (const [{ home, sweep }, touches] of stage.flatMap((each) =>
        each.patterns.map((all) => [each, all] as const),
      )) {
        let site = 1;
        const written: [string, number][] = [];
        for (const { slot, direction, layers, writes } of touches) {
          const isOdd = (step + Number(slot.next)) % 2 === 1;
          const [even, odd] = [layers, layers - rise(slot.array, direction)].map((offset) => inward * offset);
          // A listed site is left out unless the block holds its slots at both parities.
          if (home) site = Math.max(site, -even, -odd);
          // In sparse storage, a slot in a solid is the one of the other parity.
          for (const isMoved of sparse && (isOdd || home) ? [false, true] : [isOdd]) {
            const [key, offset] = isMoved
              ? [`${slot.array} ${opposite(direction)}`, odd]
              : [`${slot.array} ${direction}`, even];
            if (writes) written.push([key, offset]);
            else site = Math.max(site, (before.get(key) ?? 1) - offset);
          }
        }
        for (const [key, offset] of written) depths.set(key, Math.max(depths.get(key) ?? 1, site + offset));
        // A site that only stores may be wrong in the block's own layers, if its slots lie outside them.
        if (sweep.effects.some(({ kind }) => kind !== "store")) deepest = Math.max(deepest, site);
      }
    }
  }
  return {
    deepest: Math.max(deepest, ...depths.values()),
    depthOf: (array, direction) => depths.get(`${array} ${direction}`) ?? 1,
  };
}

/** The halo that a routine needs to run `repeats` times, from a step of either parity. */
export function spoiltLayers(routine: TracedRoutine, repeats: number, schedule: Schedule): number {
  return Math.max(
    ...[1, -1].flatMap((inward) =>
      [0, 1].map((parity) => damageOf(routine, schedule, parity, repeats, inward).deepest),
    ),
  );
}
