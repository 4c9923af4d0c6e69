import { RECORD_BYTES } from "../../assembly/opcodes.ts";
import type { Schedule } from "../scheme/schedule.ts";
import type { Steps } from "../symbolic/expression.ts";
import { packSteps } from "../symbolic/series.ts";
import type { Compilation } from "./compile.ts";
import type { Layout } from "./layout.ts";

/** An engine's memory, while the engine rests, and what describes it. */
export interface Contents {
  compilation: Compilation;
  buffer: ArrayBufferLike;
}

/** Writes a step function's present levels, if a program reads it. */
export function rewriteSteps({ compilation, buffer }: Contents, steps: Steps): void {
  const address = compilation.layout.stepTables.get(steps);
  if (address !== undefined) new Float64Array(buffer, address).set(packSteps(steps));
}

/** Adds a value for each cell to direction 0 of an array. */
export function addToArray({ compilation: { layout }, buffer }: Contents, array: number, amounts: Float64Array): void {
  const { nodes } = layout;
  const places = layout.values(buffer, nodes.baseOf(array, 0), nodes.placeCount);
  const placed = new Float64Array(nodes.placeCount);
  nodes.put(placed, amounts, 0);
  for (let place = 0; place < places.length; place++) places[place] += placed[place];
}

/**
 * Copies the state between engines whose arrays have the same meanings, and which own the same layers. Coefficients that
 * the whole domain's `schedule` preloads and never writes stay as the new engine has them.
 */
export function copyState(from: Contents, to: Contents, schedule: Schedule): void {
  const copy = (source: number, target: number, bytes: number): void =>
    new Uint8Array(to.buffer, target, bytes).set(new Uint8Array(from.buffer, source, bytes));
  const { nodes, slabs, valueBytes } = from.compilation.layout;
  const others = to.compilation.layout.nodes;
  const [sources, targets] = [from, to].map(ownLayers);
  const moves = new Map(sources.map((layer, at) => [layer, targets[at] - layer]));
  // Layers that follow one another in both go together.
  const starts = sources.filter((layer) => moves.get(layer - 1) !== moves.get(layer));
  const ends = sources.filter((layer) => moves.get(layer + 1) !== moves.get(layer));
  for (const [array, { velocities }] of from.compilation.schedule.arrays.entries()) {
    for (const direction of isCoefficient(schedule, array) ? [] : velocities.keys()) {
      for (const [at, layer] of starts.entries()) {
        const [first, there] = [nodes.layerStart(layer), others.layerStart(layer + (moves.get(layer) as number))];
        const bytes = (nodes.layerStart(ends[at] + 1) - first) * valueBytes;
        copy(
          nodes.baseOf(array, direction) + first * valueBytes,
          others.baseOf(array, direction) + there * valueBytes,
          bytes,
        );
      }
      for (const node of nodes.strays(array, direction)) {
        const move = moves.get(slabs.layerOf(node));
        if (move === undefined) continue;
        copy(
          nodes.addressOf(array, direction, node),
          others.addressOf(array, direction, node + move * slabs.nodesPerLayer),
          valueBytes,
        );
      }
    }
  }
  const unused = new Set(ownRecords(from));
  for (const { name, addresses } of ownRecords(to)) {
    const match = [...unused].find((table) => table.name === name && table.addresses.length === addresses.length);
    if (!match || !unused.delete(match)) continue;
    const [source, target] = [from, to].map(({ buffer }) => new Float64Array(buffer));
    for (const [run, address] of addresses.entries())
      for (const span of [0, 1]) target[address / 8 + span] = source[match.addresses[run] / 8 + span];
  }
}

function isOwn({ slabs }: Layout, node: number): boolean {
  return slabs.bandOf(node) >= slabs.ownBands[0] && slabs.bandOf(node) < slabs.ownBands[1];
}

/** Of nodes, from the ghosts at -1 on. */
function ownLayers({ compilation: { layout } }: Contents): number[] {
  const all = Array.from({ length: layout.slabs.layers + 2 }, (_, at) => at - 1);
  return all.filter((layer) => isOwn(layout, (layer + 1) * layout.slabs.nodesPerLayer));
}

function ownRecords({ compilation: { layout, records } }: Contents): { name: string; addresses: number[] }[] {
  return records.map(({ name, address, runCount, nodeOf }) => {
    const runs = Array.from({ length: runCount }, (_, run) => run).filter(
      (run) => !nodeOf || isOwn(layout, nodeOf(run)),
    );
    return { name, addresses: runs.map((run) => address + run * RECORD_BYTES) };
  });
}

function isCoefficient({ preloads, routines }: Schedule, array: number): boolean {
  const effects = routines.step.flat().flatMap((sweep) => sweep.effects);
  const isWritten = effects.some((effect) =>
    effect.kind === "store" ? effect.slot.array === array : effect.kind === "collide" && effect.array === array,
  );
  return !isWritten && preloads.some((preload) => preload.array === array);
}
