import { availableParallelism, cpus } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { formatError, formatSpread, type Spread, spreadOf } from "../../benchmark/spread.ts";
import type { TrialMaker } from "../../benchmark/trials.ts";
import { machineMemory } from "../../node/machine.ts";
import { parseCount } from "../case-options.ts";
import { packageVersion } from "../installation.ts";
import { print, printJson, say, table } from "../report.ts";

const ROUNDS = 3;
const SIDES = [48, 256];

interface Flags {
  side: number;
  threads?: number;
  precision: "f32" | "f64";
  json?: boolean;
}

interface Result {
  threads: number;
  mlups: Spread;
  bytesPerCell: number;
  error: number;
}

export function addBench(program: Command): void {
  program
    .command("bench")
    .description("measure the speed on this machine")
    .option("--side <cells>", "cells along each edge of the cube", parseSide, 112)
    .option("--threads <n>", "most threads to use (default: one per core)", parseCount)
    .addOption(new Option("--precision <type>", "floating-point type").choices(["f32", "f64"]).default("f32"))
    .option("--json", "print the results as one JSON object")
    .action(bench);
}

function parseSide(text: string): number {
  const side = parseCount(text);
  if (side < SIDES[0] || side > SIDES[1]) throw new InvalidArgumentError(`Give ${SIDES.join(" to ")}.`);
  return side;
}

async function bench(flags: Flags): Promise<void> {
  const { STANDARD_TRIALS } = await import("../../benchmark/trials.ts");
  const { side, precision } = flags;
  const machine = {
    processor: cpus()[0]?.model.trim() ?? "unknown",
    cores: availableParallelism(),
    runtime: runtime(),
  };
  const results: (Result & { workload: string })[] = [];
  for (const [workload, makeTrial] of Object.entries(STANDARD_TRIALS)) {
    say(`Timing the ${workload} workload`);
    for (const threads of new Set([1, flags.threads ?? machine.cores]))
      results.push({ workload, ...(await measure(makeTrial, { ...flags, threads })) });
  }
  if (flags.json)
    return printJson({ version: packageVersion(), machine, cells: [side, side, side], precision, results });
  const rows = results.map(({ workload, threads, mlups, bytesPerCell, error }) => [
    workload,
    String(threads),
    formatSpread(mlups),
    bytesPerCell.toFixed(0),
    formatError(error),
  ]);
  print(`${machine.processor}, cores: ${machine.cores}, ${machine.runtime}\n${side}^3 cells in ${precision}\n`);
  print(table([["workload", "threads", "million updates per second", "bytes per cell", "error"], ...rows]));
}

async function measure(makeTrial: TrialMaker, { side, threads, precision }: Flags): Promise<Result> {
  const { startTrial, PASS: steps } = await import("../../benchmark/solver.ts");
  const trial = makeTrial([side, side, side], (ROUNDS + 1) * steps);
  const options = { threads, precision, memoryLimit: machineMemory() };
  const solver = await startTrial(await import("../../index.ts"), trial, options);
  try {
    // The first turn is not timed: the runtime is still compiling.
    await solver.advance(steps);
    const rates: number[] = [];
    while (rates.length < ROUNDS) {
      const start = performance.now();
      await solver.advance(steps);
      rates.push((steps * solver.cells) / (performance.now() - start) / 1000);
    }
    const bytesPerCell = Number(solver.bytes) / solver.cells;
    return { threads: Number(solver.threads), mlups: spreadOf(rates), bytesPerCell, error: await solver.verify() };
  } finally {
    await solver.dispose();
  }
}

function runtime(): string {
  const { bun, deno, node } = process.versions;
  if (bun) return `Bun ${bun}`;
  return deno ? `Deno ${deno}` : `Node ${node}`;
}
