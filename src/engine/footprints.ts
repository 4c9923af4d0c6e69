import { nodeOffset } from "../geometry/grid.ts";
import { kernelForm } from "../scheme/collision/kernel-form.ts";
import { opposite } from "../scheme/lattices.ts";
import { type Effect, MAILBOX, type Schedule, type Sweep } from "../scheme/schedule.ts";
import { arrived } from "../scheme/slots.ts";
import type { Expr, Node, Read, Slot } from "../symbolic/expression.ts";
import { findNodes } from "../symbolic/transform.ts";
import type { Slabs } from "./slabs.ts";

// The memory that each stage touches, and from that how far one stage must stay behind another.

/** For each stored direction that a stage touches, the least and greatest offset in layers from a site. */
type Footprint = Map<string, [number, number]>;

export function valuesOf(effect: Effect): Expr[] {
  if (effect.kind === "collide") return kernelForm(effect.kernel, 0).inputs.map(({ name }) => effect.input(name));
  return "value" in effect ? [effect.value] : [];
}

/** The slots of the grid that a sweep's values read. */
export function readsOf({ effects }: Sweep): Slot[] {
  const isRead = (node: Node): node is Read => node.kind === "read" && node.slot.array !== MAILBOX;
  return findNodes(effects.flatMap(valuesOf), isRead).map(({ slot }) => slot);
}

/** Every slot that a sweep reads or writes, those that it writes first. */
export function slotsOf(sweep: Sweep, { arrays }: Schedule): Slot[] {
  const named = sweep.effects.flatMap((effect): Slot[] => {
    if (effect.kind !== "collide") return "slot" in effect ? [effect.slot] : [];
    return arrays[effect.array].velocities.map((_, direction) => arrived(effect.array, direction));
  });
  return [...named, ...readsOf(sweep)];
}

/** The node that places each site of a list; undefined for a sweep over the cells, or one that touches no slot. */
export function homeOf(slots: readonly Slot[]): Int32Array | undefined {
  return slots.map(({ node }) => node).find((node) => typeof node !== "number");
}

/** For each link that a slot takes, the least and greatest offset in layers from its sites. */
function rangesOf(
  direction: Slot["direction"],
  node: Slot["node"],
  links: number[],
  home: Int32Array | undefined,
  { nodesPerLayer, layers }: Slabs,
): [number, number][] {
  const ranges = links.map((): [number, number] => [Infinity, -Infinity]);
  let [lastLink, lastApart] = [-1, 0];
  for (let site = 0, count = home?.length ?? 1; site < count; site++) {
    const link = typeof direction === "number" ? direction : direction[site];
    const apart =
      typeof node === "number"
        ? Math.round((node - links[link]) / nodesPerLayer)
        : Math.floor((node[site] - links[link]) / nodesPerLayer) -
          Math.floor((home as Int32Array)[site] / nodesPerLayer);
    if (link === lastLink && apart === lastApart) continue;
    lastLink = link;
    lastApart = apart;
    const offset = apart - layers * Math.round(apart / layers);
    ranges[link] = [Math.min(ranges[link][0], offset), Math.max(ranges[link][1], offset)];
  }
  return ranges;
}

function footprintOf(stage: readonly Sweep[], parity: number, schedule: Schedule, slabs: Slabs): Footprint {
  const { grid, arrays } = schedule;
  const footprint: Footprint = new Map();
  const touch = (key: string, low: number, high: number): void => {
    const [least, most] = footprint.get(key) ?? [low, high];
    footprint.set(key, [Math.min(least, low), Math.max(most, high)]);
  };
  for (const sweep of stage) {
    const slots = slotsOf(sweep, schedule);
    const home = homeOf(slots);
    for (const { array, direction, node, next } of slots) {
      const isOdd = (parity + Number(next)) % 2 === 1;
      const links = arrays[array].velocities.map((velocity) => (isOdd ? nodeOffset(grid, velocity) : 0));
      const ranges = rangesOf(direction, node, links, home, slabs);
      for (const [link, [low, high]] of ranges.entries()) {
        const stored = isOdd ? opposite(link) : link;
        touch(`${array} ${stored}`, low, high);
        // In sparse storage, a slot in a solid is the opposite one at the link's other end.
        const back = arrays[array].velocities[stored].at(-1) ?? 0;
        if (schedule.sparse && (isOdd || home)) touch(`${array} ${opposite(stored)}`, low - back, high - back);
      }
    }
  }
  return footprint;
}

/** How many layers apart two sites may be whose stages touch the same slot. */
function reachBetween(first: Footprint, second: Footprint): number {
  const reaches = [...first].map(([key, [low, high]]) => {
    const [otherLow, otherHigh] = second.get(key) ?? [Infinity, -Infinity];
    return Math.max(high - otherLow, otherHigh - low);
  });
  return reaches.reduce((most, reach) => Math.max(most, reach), 0);
}

/** For a pass that starts on an even step and on an odd one: by how many slabs each stage of each step lags. */
export function lagsOf(stages: readonly Sweep[][], steps: number, schedule: Schedule, slabs: Slabs): number[][] {
  const footprints = [0, 1].map((parity) => stages.map((stage) => footprintOf(stage, parity, schedule, slabs)));
  return [0, 1].map((start) => {
    const levels = Array.from({ length: steps }, (_, step) => footprints[(start + step) % 2]).flat();
    const lags: number[] = [];
    for (const level of levels) {
      lags.push(
        Math.max(
          0,
          ...lags.map((lag, earlier) => lag + Math.ceil(reachBetween(levels[earlier], level) / slabs.thickness)),
        ),
      );
    }
    return lags;
  });
}
