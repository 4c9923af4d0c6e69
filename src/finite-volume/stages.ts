import type { Call, Plane } from "./step.ts";

/** Gives each passing plane a slot that no living plane has. Planes that share a slot have as many rows. */
export function assignSlots(calls: readonly Call[]): Map<Plane, Plane> {
  const planesOf = ({ out, inputs }: Call): Set<Plane> => new Set([out, ...inputs.map(({ plane }) => plane)]);
  const lastUse = new Map(calls.flatMap((call) => [...planesOf(call)].map((plane) => [plane, call] as const)));
  const slots = new Map<Plane, Plane>();
  const free: Plane[] = [];
  for (const call of calls) {
    for (const plane of planesOf(call)) {
      if (slots.has(plane)) continue;
      const found = plane.kept ? -1 : free.findIndex(({ rows }) => rows === plane.rows);
      slots.set(plane, found < 0 ? plane : free.splice(found, 1)[0]);
    }
    for (const plane of planesOf(call)) {
      if (!plane.kept && lastUse.get(plane) === call) free.push(slots.get(plane) as Plane);
    }
  }
  return slots;
}

/**
 * Cuts calls into stages. Within one, no line reads a line beside it that the stage writes, so the lines can be taken
 * in any order and by any thread, with the same result.
 */
export function cutIntoStages(calls: readonly Call[], slots: Map<Plane, Plane>): Call[][] {
  const stages: Call[][] = [[]];
  const [written, readAcross] = [new Set<unknown>(), new Set<unknown>()];
  for (const call of calls) {
    const writes = [call.out, ...(call.changes ? [call.inputs[0].plane] : [])].map((plane) => slots.get(plane));
    const reads = call.inputs.filter(({ y }) => y !== 0).map(({ plane }) => slots.get(plane));
    if (writes.some((slot) => readAcross.has(slot)) || reads.some((slot) => written.has(slot))) {
      stages.push([]);
      written.clear();
      readAcross.clear();
    }
    stages[stages.length - 1].push(call);
    for (const slot of writes) written.add(slot);
    for (const slot of reads) readAcross.add(slot);
  }
  return stages;
}
