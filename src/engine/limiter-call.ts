import { FLAG_BYTES, LimiterWord, LOG_BYTES } from "../../assembly/limiter/layout.ts";
import { Addressing, RECORD_BYTES } from "../../assembly/opcodes.ts";
import { nodeOffset } from "../geometry/grid.ts";
import type { Limiter } from "../scheme/schedule.ts";
import type { Expr } from "../symbolic/expression.ts";
import type { Layout } from "./layout.ts";
import type { Frame, Operand } from "./operand.ts";

/** Reserves what a limiter needs. Gives the address of its records, and the words that describe it to the kernels. */
export function layOutLimiter(
  limiter: Limiter,
  layout: Layout,
  runs: { address: number; count: number },
  operandOf: (expr: Expr) => Operand,
): { tallies: number; wordCount: number; words(frame: Frame): number[] } {
  const { array, lattice, linkVectors, lower, upper, tolerances, transport, records } = limiter;
  const { grid, shared, valueBytes } = layout;
  const numbers = [...tolerances, ...linkVectors.flatMap((vector) => [0, 1, 2].map((axis) => vector[axis] ?? 0))];
  const tallies = shared.reserve(records.length * RECORD_BYTES);
  const fixed: [LimiterWord, number][] = [
    [LimiterWord.directions, lattice.velocities.length],
    [LimiterWord.dimensions, lattice.dimensions],
    [LimiterWord.runs, runs.address],
    [LimiterWord.runCount, runs.count],
    [LimiterWord.flags, shared.reserve(FLAG_BYTES * runs.count)],
    [
      LimiterWord.topology,
      layout.table(4 * grid.nodeCount, (buffer, at) =>
        new Int32Array(buffer, at, grid.nodeCount).set(limiter.topology()),
      ),
    ],
    [LimiterWord.marks, shared.reserve(4 * (grid.nodeCount + 1))],
    [LimiterWord.nodeCount, grid.nodeCount],
    [LimiterWord.stack, shared.reserve(4 * (grid.cellCount + 1))],
    [LimiterWord.log, shared.reserve(LOG_BYTES * (grid.nodeCount + 1))],
    [LimiterWord.tallies, tallies],
    [LimiterWord.tallyCount, records.length],
    [
      LimiterWord.numbers,
      layout.table(8 * numbers.length, (buffer, at) => new Float64Array(buffer, at, numbers.length).set(numbers)),
    ],
    [LimiterWord.isCarried, Number(transport !== undefined)],
  ];
  const inputs = new Map<number, Operand>([
    [LimiterWord.lower, operandOf(lower)],
    [LimiterWord.upper, operandOf(upper)],
  ]);
  if (transport?.value !== undefined) inputs.set(LimiterWord.value, operandOf(transport.value));
  for (const key of ["velocity", "speed"] as const) {
    for (const [axis, component] of (transport?.[key] ?? []).entries())
      inputs.set(LimiterWord[key] + 2 * axis, operandOf(component));
  }

  const words = (frame: Frame): number[] => {
    const header = new Array<number>(LimiterWord.links).fill(0);
    for (const [word, value] of fixed) header[word] = value;
    for (const [word, operand] of inputs)
      header.splice(word, 2, operand.address(frame), operand.addressing === Addressing.site ? valueBytes : 0);
    const links = lattice.velocities.flatMap((velocity, direction) => [
      layout.address(array, direction, 0, frame.parity + 1),
      nodeOffset(grid, velocity),
    ]);
    return [...header, ...links];
  };
  return { tallies, wordCount: LimiterWord.links + 2 * lattice.velocities.length, words };
}
