import { PASS, type SolverFacts } from "../src/benchmark/solver.ts";
import { formatSpread, type Spread, spreadOf } from "../src/benchmark/spread.ts";
import { streaming } from "./native.ts";
import { type Solver, timeCalls, untilQuiet, type Workload } from "./timing.ts";
import { NotRun } from "./verify.ts";

export type Pair = readonly [Workload, Workload];

export interface Result extends SolverFacts {
  workload: Workload;
  /** Million cell updates per second in each round. */
  rates: number[];
  setUpSeconds: number;
  error: number;
}

interface Runner {
  solver: Solver;
  steps: number;
  rates: number[];
  setUpSeconds: number;
}

/**
 * Measures each workload once. Those that are compared, directly or through others, form a heat: they are all set up and
 * then take turns, so that noise falls on all alike. One that fails leaves the rest running.
 */
export class Contest {
  private readonly outcomes = new Map<Workload, Result | Error>();
  /** GB/s for one and for two threads, or why they are not known. */
  private bandwidths: Spread[] | string = "not measured";

  constructor(
    readonly side: number,
    readonly rounds: number,
    private readonly pairs: readonly Pair[],
    private readonly onResult: (result: Result, contest: Contest) => void,
  ) {}

  get results(): Result[] {
    return [...this.outcomes.values()].filter((outcome): outcome is Result => !(outcome instanceof Error));
  }

  async resultOf(workload: Workload): Promise<Result> {
    if (!this.outcomes.has(workload)) {
      for (const result of await this.race(this.heatOf(workload))) this.onResult(result, this);
    }
    const outcome = this.outcomes.get(workload) as Result | Error;
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  async measureBandwidth(): Promise<void> {
    const heat = [streaming(1), streaming(2)];
    const results = await this.race(heat);
    const failure = heat.map((workload) => this.outcomes.get(workload)).find((outcome) => outcome instanceof Error);
    if (failure && !(failure instanceof NotRun)) throw failure;
    this.bandwidths = failure ? `not measured (${failure.message})` : results.map(trafficOf);
  }

  describeBandwidth(): string {
    if (typeof this.bandwidths === "string") return this.bandwidths;
    const [one, two] = this.bandwidths.map(formatSpread);
    return `${one} GB/s on one core and ${two} on two`;
  }

  /** The traffic of one read and one write of the populations per step, over what as many cores can stream. */
  bandwidthShare(result: Result): number | undefined {
    if (typeof this.bandwidths === "string" || !result.populationBytes) return undefined;
    return trafficOf(result).median / this.bandwidths[(result.threads ?? 1) - 1].median;
  }

  private heatOf(workload: Workload): Workload[] {
    const heat = new Set([workload]);
    for (const member of heat) {
      for (const rival of this.pairs.filter((pair) => pair.includes(member)).flat()) heat.add(rival);
    }
    return [...heat];
  }

  /** One pass over the cube, or on a smaller grid enough passes for a quarter of that work. */
  private stepsPerTurn(cells: number): number {
    return PASS * Math.max(1, Math.floor(this.side ** 3 / cells / 4));
  }

  private async race(heat: readonly Workload[]): Promise<Result[]> {
    const runners = new Map<Workload, Runner>();
    const each = async (task: (workload: Workload, runner: Runner) => Promise<void>): Promise<void> => {
      for (const workload of heat.filter((member) => !this.outcomes.has(member)))
        await task(workload, runners.get(workload) as Runner).catch((error) => this.outcomes.set(workload, error));
    };
    const results: Result[] = [];
    try {
      await each(async (workload) => {
        const start = performance.now();
        let steps = PASS;
        const solver = await workload(this.side, (cells) => {
          steps = this.stepsPerTurn(cells);
          return (this.rounds + 1) * steps;
        });
        runners.set(workload, { solver, steps, rates: [], setUpSeconds: (performance.now() - start) / 1000 });
        // This turn is not timed: the runtime is still compiling.
        await solver.advance(steps);
      });
      if (heat.length > 2) await untilQuiet();
      for (let round = 0; round < this.rounds; round++) {
        await each(async (_, { solver, steps, rates }) => {
          const [seconds] = await timeCalls(() => solver.advance(steps), 1);
          rates.push((steps * solver.cells) / seconds / 1e6);
        });
      }
      await each(async (workload, { solver, rates, setUpSeconds }) => {
        // The result must not keep the solver's memory alive.
        const { advance, verify, dispose, ...facts } = solver;
        const result = { ...facts, workload, rates, setUpSeconds, error: await solver.verify() };
        this.outcomes.set(workload, result);
        results.push(result);
      });
    } finally {
      for (const { solver } of runners.values()) await solver.dispose();
    }
    return results;
  }
}

function trafficOf({ rates, populationBytes = 0, cells }: Result): Spread {
  return spreadOf(rates.map((rate) => (2 * rate * populationBytes) / cells / 1000));
}
