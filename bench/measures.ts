import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { PlanReport, Summary } from "../src/simulation/types.ts";
import { COMMAND_PATH, LIBRARY_URL } from "./advecta.ts";
import { caseOf, type Problem } from "./problems.ts";
import { type Solver, type Spread, spreadOf, timeCalls, timeInTurns, type Workload } from "./timing.ts";
import { requireAccurate } from "./verify.ts";

export interface Settings {
  /** Cells along each edge of the cube. */
  side: number;
  rounds: number;
}

export interface Measurement {
  samples: number[];
  details: string[];
}

export type Measure = (settings: Settings) => Promise<Measurement>;

/** Even, as the C loop needs. */
export const STEPS_PER_TURN = 16;

export function formatSpread({ median, low, high }: Spread): string {
  const round = (value: number): string => (value < 100 ? value.toPrecision(3) : value.toFixed(0));
  return low === high ? round(median) : `${round(median)} (${round(low)} to ${round(high)})`;
}

function formatError(error: number): string {
  return `error ${(100 * error).toPrecision(2)}%`;
}

/** The first workload's speed over the second's, round by round. */
export function speedRatio(first: Workload, second: Workload): Measure {
  return async ({ side, rounds }): Promise<Measurement> => {
    const solvers: Solver[] = [];
    try {
      const setUp: number[] = [];
      for (const workload of [first, second]) {
        const start = performance.now();
        solvers.push(await workload(side));
        setUp.push((performance.now() - start) / 1000);
      }
      const seconds = await timeInTurns(solvers, STEPS_PER_TURN, rounds);
      const details: string[] = [];
      for (const [index, solver] of solvers.entries()) {
        const rates = spreadOf(seconds[index].map((time) => (STEPS_PER_TURN * side ** 3) / time / 1e6));
        const error = formatError(await solver.verify());
        details.push(
          `${formatSpread(rates)} MLUPS: ${solver.description}, set up in ${setUp[index].toFixed(1)} s, ${error}`,
        );
      }
      return { samples: seconds[0].map((time, round) => seconds[1][round] / time), details };
    } finally {
      for (const solver of solvers) await solver.dispose();
    }
  };
}

/** The first workload's time over the second's. */
export function timeRatio(first: Workload, second: Workload): Measure {
  return async (settings): Promise<Measurement> => {
    const { samples, details } = await speedRatio(first, second)(settings);
    return { samples: samples.map((ratio) => 1 / ratio), details };
  };
}

async function runNode<Output>(args: string[]): Promise<Output> {
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

/** Runs a script in a fresh process. It sees `input`, and may add to `output`. */
function withPeakMemory<Output>(script: string, input: object): Promise<Output & { peakBytes: number }> {
  // On Linux, maxRSS starts from the parent's size at the fork, and VmHWM does not.
  const program = `
    const { existsSync, readFileSync } = require("node:fs");
    const input = JSON.parse(process.argv[1]);
    const output = {};
    (async () => {
      ${script}
      const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
      const kilobytes = /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
      console.log(JSON.stringify({ ...output, peakBytes: 1024 * kilobytes }));
    })();`;
  return runNode(["--eval", program, JSON.stringify(input)]);
}

/** The error that a run of a sine wave reports, relative to the wave's own root mean square. */
function reportedError(summary: Summary): number {
  if (summary.status !== "finished") throw new Error(`the run ended as ${summary.status}`);
  const { min, max, error } = summary.scalars.c;
  return requireAccurate("c", (error?.l2 ?? Number.NaN) / ((max - min) / Math.sqrt(8)));
}

/** Peak resident memory of an f32 run, less that of an idle process, over its populations and stored fields. */
export function memoryRatio(problem: Problem, storedFields: number): Measure {
  return async ({ side }): Promise<Measurement> => {
    const idle = await withPeakMemory("", {});
    const { peakBytes, plan, summary } = await withPeakMemory<{ plan: PlanReport; summary: Summary }>(
      `const { createSimulation } = await import(input.library);
      const simulation = await createSimulation(input.definition, { precision: "f32", threads: 1 });
      output.plan = simulation.plan;
      output.summary = await simulation.run();
      await simulation.dispose();`,
      { library: LIBRARY_URL, definition: caseOf(problem, side, 40) },
    );
    const { lattice } = plan.scalars.c;
    const needed = (Number(lattice.split("Q")[1]) + storedFields) * Float32Array.BYTES_PER_ELEMENT * side ** 3;
    const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;
    return {
      samples: [(peakBytes - idle.peakBytes) / needed],
      details: [
        `${megabytes(peakBytes)} at the peak, ${megabytes(idle.peakBytes)} idle, ${formatError(reportedError(summary))}`,
        `${megabytes(needed)} for ${lattice} and ${storedFields} stored fields, ${megabytes(plan.memoryBytes)} planned`,
      ],
    };
  };
}

/** Seconds from starting `advecta run` to its exit, with its default settings and outputs. */
export function commandTime(definition: object): Measure {
  return async ({ rounds }): Promise<Measurement> => {
    const folder = await mkdtemp(join(tmpdir(), "advecta-bench-"));
    try {
      const file = join(folder, "case.json");
      await writeFile(file, JSON.stringify(definition));
      const summaries: Summary[] = [];
      const samples = await timeCalls(async () => {
        const out = join(folder, `out-${summaries.length}`);
        summaries.push(await runNode<Summary>([COMMAND_PATH, "run", file, "--out", out, "--json"]));
      }, rounds);
      const error = Math.max(...summaries.map(reportedError));
      return { samples, details: [`${summaries[0].steps} steps, ${formatError(error)}`] };
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  };
}
