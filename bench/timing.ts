import { cpus } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import Benchmark from "benchmark";
import type { Solver } from "../src/benchmark/solver.ts";

export type { Solver };

export interface Workload {
  /** `runLength` gives the steps that a grid of so many cells will be asked to take in all. */
  (side: number, runLength: (cells: number) => number): Promise<Solver>;
  /** Its place in the tables of the standard workloads. */
  entry?: { trial: string; variant: string };
}

/** Seconds taken by each of `count` calls. */
export function timeCalls(call: () => Promise<void>, count: number): Promise<number[]> {
  return new Promise((resolve, reject) => {
    const benchmark = new Benchmark({
      defer: true,
      // One call per sample and no more samples than asked for, so that the work does not depend on the machine.
      minTime: 1e-6,
      maxTime: -1,
      minSamples: count,
      fn: (deferred: Benchmark.Deferred): void => {
        call()
          .catch(reject)
          .finally(() => deferred.resolve());
      },
      onComplete: (): void => resolve(benchmark.stats.sample),
    });
    benchmark.run();
  });
}

/** Waits up to five seconds for the cores to fall idle. A browser keeps working for a while after it has started. */
export async function untilQuiet(): Promise<void> {
  const interval = 250;
  const busyTime = (): number => cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  for (let waited = 0; waited < 5000; waited += interval) {
    const before = busyTime();
    await pause(interval);
    if (busyTime() - before < interval / 10) return;
  }
}
