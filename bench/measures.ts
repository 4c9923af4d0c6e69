import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { requireAccurate } from "../src/benchmark/check.ts";
import { formatError, formatSpread, spreadOf } from "../src/benchmark/spread.ts";
import type { PlanReport, Summary } from "../src/simulation/types.ts";
import { COMMAND_PATH, LIBRARY_URL } from "./advecta.ts";
import type { Contest, Pair } from "./contest.ts";
import { startGuest } from "./guests.ts";
import { caseOf, PERIOD, type Problem } from "./problems.ts";
import { timeCalls, type Workload } from "./timing.ts";

export interface Settings {
  /** Cells along each edge of the cube. */
  side: number;
  rounds: number;
  contest: Contest;
}

export interface Measurement {
  samples: number[];
  details: string[];
}

export interface Measure {
  (settings: Settings): Promise<Measurement>;
  /** The workloads that it compares, which must take turns with each other. */
  pairs?: Pair[];
}

/** The first workload's speed over the second's, round by round. */
export function speedRatio(first: Workload, second: Workload): Measure {
  const measure: Measure = async ({ contest }) => {
    const results = [await contest.resultOf(first), await contest.resultOf(second)];
    const [above, below] = results.map(({ rates }) => rates);
    const speeds = results.map(({ rates }) => formatSpread(spreadOf(rates)));
    return { samples: above.map((rate, round) => rate / below[round]), details: [`${speeds.join(" over ")} MLUPS`] };
  };
  measure.pairs = [[first, second]];
  return measure;
}

/** The first workload's time over the second's. */
export function timeRatio(first: Workload, second: Workload): Measure {
  return speedRatio(second, first);
}

/** The lowest of several figures. */
export function lowest(measures: Record<string, Measure>): Measure {
  const measure: Measure = async (settings) => {
    const all: { name: string; samples: number[]; median: number }[] = [];
    for (const [name, part] of Object.entries(measures)) {
      const { samples } = await part(settings);
      all.push({ name, samples, median: spreadOf(samples).median });
    }
    return {
      samples: all.reduce((worst, next) => (next.median < worst.median ? next : worst)).samples,
      details: [all.map(({ name, median }) => `${name} ${median.toFixed(2)}`).join(", ")],
    };
  };
  measure.pairs = Object.values(measures).flatMap(({ pairs = [] }) => pairs);
  return measure;
}

/** The cost of a whole run in a fresh process, over that of one with a tenth of the cells. */
export function growth(trial: string): Record<"seconds" | "bytes", Measure> {
  const steps = 32;
  const costOf = async (side: number): Promise<Record<"seconds" | "bytes", number>> => {
    const guest = await startGuest("Node");
    try {
      const idle = await guest.call("peakBytes");
      const [seconds] = await timeCalls(async () => {
        await guest.call("start", trial, [side, side, side], steps, { precision: "f32", threads: 1 });
        await guest.call("advance", steps);
      }, 1);
      const bytes = (await guest.call("peakBytes")) - idle;
      await guest.call("verify");
      return { seconds, bytes };
    } finally {
      await guest.stop();
    }
  };
  const compare = async ({ side, rounds }: Settings): Promise<Record<"seconds" | "bytes", Measurement>> => {
    // Both are to be beyond the cache.
    const sides = [1, Math.cbrt(0.1)].map((share) => Math.round(((5 * side) / 3) * share));
    const runs: Record<"seconds" | "bytes", number>[][] = [];
    while (runs.length < Math.min(rounds, 3)) runs.push([await costOf(sides[0]), await costOf(sides[1])]);
    const toTenfold = 10 * (sides[1] / sides[0]) ** 3;
    const measurement = (cost: "seconds" | "bytes", format: (value: number) => string): Measurement => {
      const medians = sides.map((_, size) => format(spreadOf(runs.map((run) => run[size][cost])).median));
      return {
        samples: runs.map(([large, small]) => (toTenfold * large[cost]) / small[cost]),
        details: [`${medians[0]} at ${sides[0]}^3 over ${medians[1]} at ${sides[1]}^3`],
      };
    };
    return {
      seconds: measurement("seconds", (time) => `${time.toFixed(2)} s`),
      bytes: measurement("bytes", megabytes),
    };
  };
  let compared: ReturnType<typeof compare> | undefined;
  const once = (settings: Settings): ReturnType<typeof compare> => {
    compared ??= compare(settings);
    return compared;
  };
  return {
    seconds: async (settings) => (await once(settings)).seconds,
    bytes: async (settings) => (await once(settings)).bytes,
  };
}

function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(0)} MB`;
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
  return async (settings): Promise<Measurement> => {
    // One size up from the timed grids, since it is cheap, and the runtime's own share is then small.
    const side = settings.side + PERIOD;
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
    return {
      samples: [(peakBytes - idle.peakBytes) / needed],
      details: [
        `${megabytes(peakBytes)} at the peak for ${side}^3, ${megabytes(idle.peakBytes)} idle, error ${formatError(reportedError(summary))}`,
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
      return { samples, details: [`${summaries[0].steps} steps, error ${formatError(error)}`] };
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  };
}
