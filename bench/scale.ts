// Blocks against one block, and MPI ranks against threads.
import { execFile } from "node:child_process";
import { totalmem } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { ROOT } from "../scripts/up-to-date.ts";
import { checkField } from "../src/benchmark/check.ts";
import { PASS } from "../src/benchmark/solver.ts";
import { formatError, formatSpread, spreadOf } from "../src/benchmark/spread.ts";
import { STANDARD_TRIALS } from "../src/benchmark/trials.ts";
import type { Simulation } from "../src/index.ts";
import { LIBRARY_URL } from "./advecta.ts";
import type { Measure } from "./measures.ts";
import { NotRun } from "./verify.ts";

export const NODE_URL: string = pathToFileURL(join(ROOT, "dist/node.js")).href;

const LARGE_SIDE = 512;
const LARGE_BYTES = 16 * 2 ** 30;
/** Of the model: a D3Q19 flow on the longest grid with layers of 512 x 512 that can be numbered. */
const MODEL = { area: 512 * 512, layers: 8000, ranks: [10, 100, 1000] };
const TRANSPORTS = {
  "shared memory": ["self,vader"],
  "loopback TCP": ["self,tcp", "--mca", "btl_tcp_if_include", "lo"],
};

export interface RankTask {
  cells: number[];
  rounds: number;
  /** What the shared run takes turns with: two threads on all of the grid, or each rank alone on half of it. */
  rival: "threads" | "halves";
}

/** Seconds per step in each round, and those of a gather between the ranks. */
export interface RankTimes {
  shared: number[];
  rival: number[];
  latency: number;
}

export async function secondsPerStep(simulation: Simulation): Promise<number> {
  const started = performance.now();
  await simulation.step(PASS);
  return (performance.now() - started) / 1000 / PASS;
}

async function onTwoRanks(transport: keyof typeof TRANSPORTS, task: RankTask): Promise<RankTimes> {
  const flags = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1", "--mca", "btl"];
  const program = [process.execPath, "--import", "tsx", join(ROOT, "bench/rank.ts"), JSON.stringify(task)];
  const args = [...flags, ...TRANSPORTS[transport], "-np", "2", ...program];
  const { stdout } = await promisify(execFile)("mpirun.openmpi", args, { cwd: ROOT }).catch((error) => {
    throw error.code === "ENOENT" ? new NotRun("Open MPI is not installed") : error;
  });
  return JSON.parse(stdout);
}

const describeRates = (cells: number, seconds: number[]): string =>
  formatSpread(spreadOf(seconds.map((time) => cells / time / 1e6)));

export const ranksOverThreads: Measure = async ({ side, rounds }) => {
  const { shared, rival } = await onTwoRanks("shared memory", { cells: [side, side, side], rounds, rival: "threads" });
  return {
    samples: shared.map((time, round) => rival[round] / time),
    details: [`${describeRates(side ** 3, shared)} over ${describeRates(side ** 3, rival)} MLUPS, with the same bits`],
  };
};

/** What sharing adds to a rank's step, in the time of one of its layers; and the efficiency that follows from it. */
export function haloCost(transport: keyof typeof TRANSPORTS): Measure {
  return async ({ side, rounds }) => {
    const layers = 32;
    const { shared, rival, latency } = await onTwoRanks(transport, {
      cells: [side, side, 2 * layers],
      rounds,
      rival: "halves",
    });
    const samples = shared.map((time, round) => layers * (time / rival[round] - 1));
    const perCell = spreadOf(rival).median / (side * side * layers);
    const efficiencies = MODEL.ranks.map((ranks) => {
      const own = MODEL.layers / ranks;
      const agreeing = (Math.log2(ranks) * latency) / (perCell * MODEL.area);
      return `${Math.round((100 * own) / (own + spreadOf(samples).median + agreeing))}% on ${ranks}`;
    });
    const measured = `${(1e9 * perCell).toFixed(1)} ns per update, ${(1e6 * latency).toFixed(0)} µs per gather`;
    return { samples, details: [measured, `modelled efficiency ${efficiencies.join(", ")} ranks`] };
  };
}

/** A flow of 10 GB against the run's cube in one block, on two threads. */
export const largeFlow: Measure = async ({ side, rounds }) => {
  if (totalmem() < LARGE_BYTES) throw new NotRun("it needs 16 GiB of memory");
  const { createSimulation }: typeof import("../src/index.ts") = await import(LIBRARY_URL);
  const options = { precision: "f32", threads: 2 } as const;
  const steps = PASS * (rounds + 1);
  const trials = [LARGE_SIDE, side].map((length) => STANDARD_TRIALS.flow([length, length, length], steps));
  const times: number[][] = [[], []];
  const simulations: Simulation[] = [];
  let details: string[];
  try {
    for (const { definition } of trials) simulations.push(await createSimulation(definition, options));
    for (let round = 0; round <= rounds; round++) {
      for (const [at, simulation] of simulations.entries()) times[at].push(await secondsPerStep(simulation));
    }
    const [large] = simulations;
    const { cells, blocks = [], memoryBytes } = large.plan;
    const { data } = await large.field("velocity");
    const error = checkField("velocity", data, trials[0].exact.velocity, cells, large.time);
    const rates = [LARGE_SIDE, side].map((length, at) => describeRates(length ** 3, times[at].slice(1)));
    details = [
      `${rates.join(" over ")} MLUPS`,
      `${(memoryBytes / 1e9).toFixed(1)} GB in ${blocks.length} blocks, error ${formatError(error)}`,
    ];
  } finally {
    for (const simulation of simulations.splice(0)) await simulation.dispose();
  }
  return {
    samples: times[0].slice(1).map((time, round) => ((LARGE_SIDE / side) ** 3 * times[1][round + 1]) / time),
    details,
  };
};
