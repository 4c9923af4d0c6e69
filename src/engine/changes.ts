import type { Schedule } from "../scheme/schedule.ts";
import type { Steps } from "../symbolic/expression.ts";
import { packSteps } from "../symbolic/series.ts";
import type { Compilation } from "./compile.ts";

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
 * Copies the state between engines whose arrays have the same meanings and places. Coefficients that were preloaded
 * and are never written stay as the new engine has them.
 */
export function copyState(from: Contents, to: Contents): void {
  const copy = (source: number, target: number, bytes: number): void =>
    new Uint8Array(to.buffer, target, bytes).set(new Uint8Array(from.buffer, source, bytes));
  const { layout, schedule, records } = from.compilation;
  for (const [array, { velocities }] of schedule.arrays.entries()) {
    if (isCoefficient(to.compilation.schedule, array)) continue;
    for (const direction of velocities.keys()) {
      const [source, target] = [layout, to.compilation.layout].map(({ nodes }) => nodes.baseOf(array, direction));
      copy(source, target, layout.nodes.placeCount * layout.valueBytes);
    }
  }
  const unused = new Set(records);
  for (const { name, runCount, address } of to.compilation.records) {
    const match = [...unused].find((table) => table.name === name && table.runCount === runCount);
    if (match && unused.delete(match)) copy(match.address, address, 16 * runCount);
  }
}

function isCoefficient({ preloads, routines }: Schedule, array: number): boolean {
  const effects = routines.step.flat().flatMap((sweep) => sweep.effects);
  const isWritten = effects.some((effect) =>
    effect.kind === "store" ? effect.slot.array === array : effect.kind === "collide" && effect.array === array,
  );
  return !isWritten && preloads.some((preload) => preload.array === array);
}
