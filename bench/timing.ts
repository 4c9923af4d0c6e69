import Benchmark from "benchmark";

/** One solver with one problem, ready to step. */
export interface Solver {
  description: string;
  advance(steps: number): Promise<void>;
  /** Checks the present fields and returns their relative error. Stepping ends here. */
  verify(): Promise<number>;
  dispose(): Promise<void>;
}

export type Workload = (side: number) => Promise<Solver>;

export interface Spread {
  median: number;
  low: number;
  high: number;
}

export function spreadOf(samples: readonly number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, low: sorted[0], high: sorted[sorted.length - 1] };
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

/** Each solver's seconds for `steps` steps, once a round. They take turns, so that noise falls on all alike. */
export async function timeInTurns(solvers: readonly Solver[], steps: number, rounds: number): Promise<number[][]> {
  for (const solver of solvers) await solver.advance(steps);
  const seconds = solvers.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, solver] of solvers.entries()) {
      seconds[index].push(...(await timeCalls(() => solver.advance(steps), 1)));
    }
  }
  return seconds;
}
