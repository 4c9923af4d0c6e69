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
