import { SOLO, together } from "../blocks/ranks.ts";
import type { Case } from "../case/schema.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { epsilonOf } from "../scheme/schedule.ts";
import { prepare } from "../simulation/prepare.ts";
import { RunningSimulation } from "../simulation/simulation.ts";
import { Solver } from "../simulation/solver.ts";
import type { Field } from "../simulation/types.ts";
import type { Passage } from "./sample.ts";
import type { SampleOptions } from "./types.ts";

const DEFAULT_TOLERANCE = 1e-3;
export const DEFAULT_MAX_STEPS = 1e6;
/** Smaller samples cost little in any precision. */
const LEAST_F32_VOXELS = 2e5;
const FINEST_DEFAULT_F32_TOLERANCE = 1e-4;
/** Progress is reported, and the signal heard, after this many updates. */
const UPDATES_PER_REPORT = 5e7;
/** With this many times the tolerance to go, every other estimate is left out. */
const FAR = 10;
/** In f32, an answer that changes less than this while the steps grow by this factor is held back by round-off. */
const STALL = { change: 1e-5, growth: 10 };

export interface Estimate {
  value: number;
  /** Its relative error. */
  residual: number;
  /** How much round-off may add to that, in units of the last place. */
  roundOff?: number;
  /** An experiment that would get there sooner, even from its start. */
  faster?: () => Experiment;
}

/** A case for a passage, and the way to read the answer from its state. */
export interface Experiment {
  definition: Case;
  /** The step of the next estimate. */
  nextCheck(steps: number): number;
  estimateAt(steps: number, solver: Solver, advanceTo: (steps: number) => Promise<void>): Promise<Estimate>;
  fields(read: (name: string) => Promise<Field>): Promise<Record<string, Field>>;
}

async function start({ definition }: Experiment, options: SampleOptions): Promise<Solver> {
  const { threads, memoryLimit, precision, blocks, ranks } = options;
  try {
    return await Solver.start(await prepare(definition, { threads, memoryLimit, precision, blocks, ranks }));
  } catch (error) {
    if (!(error instanceof CaseError) || error.path !== "domain.cells") throw error;
    throw new CaseError(["image"], error.problem, error.remedy.replace("fewer cells", "a cropped or binned image"));
  }
}

/** Steps an experiment until its answer is within the tolerance, or the steps run out. */
export async function settle(
  passage: Passage,
  first: () => Experiment,
  options: SampleOptions,
): Promise<{ value: number; converged: boolean }> {
  const { tolerance = DEFAULT_TOLERANCE, maxSteps = DEFAULT_MAX_STEPS, signal, ranks = SOLO } = options;
  const axis = AXIS_NAMES[passage.axis];
  const connectedPorosity = passage.count / passage.phases.length;
  let latest: Estimate = { value: Number.NaN, residual: 1 };
  let steps = 0;
  const isLarge = passage.count > LEAST_F32_VOXELS && tolerance >= FINEST_DEFAULT_F32_TOLERANCE;
  let precision = options.precision ?? (isLarge ? "f32" : "f64");
  const report = (fraction: number): void =>
    options.onProgress?.({ axis, connectedPorosity, steps, residual: latest.residual, fraction });

  for (let create = first; ; create = latest.faster ?? create) {
    const experiment = create();
    together(ranks, () => signal?.throwIfAborted());
    const solver = await start(experiment, { ...options, precision });
    const simulation = new RunningSimulation(solver);
    const advanceTo = async (target: number): Promise<void> => {
      while (solver.steps < target) {
        report(Math.min(0.99, Math.abs(Math.log(latest.residual) / Math.log(tolerance))));
        together(ranks, () => signal?.throwIfAborted());
        const count = Math.min(target - solver.steps, Math.ceil(UPDATES_PER_REPORT / passage.count));
        await simulation.step(count);
        steps += count;
      }
    };
    try {
      let [steadySince, steadyValue] = [0, Number.NaN];
      let isLimited: boolean;
      do {
        const next = experiment.nextCheck(solver.steps);
        const isFar = solver.steps > 0 && latest.residual > FAR * tolerance;
        const check = Math.min(isFar ? experiment.nextCheck(next) : next, solver.steps + maxSteps - steps);
        latest = await experiment.estimateAt(check, solver, advanceTo);
        if (!(Math.abs(latest.value / steadyValue - 1) < STALL.change))
          [steadySince, steadyValue] = [check, latest.value];
        const floor = Math.min(1, (latest.roundOff ?? 0) * epsilonOf(precision));
        const isStalled = precision === "f32" && check > STALL.growth * steadySince;
        isLimited =
          latest.residual <= Math.max(tolerance, floor) ? floor > tolerance && latest.residual < 0.1 : isStalled;
        latest.residual = Math.max(latest.residual, floor);
      } while (latest.residual > tolerance && steps < maxSteps && !isLimited && !latest.faster);
      const isWidened = isLimited && precision === "f32" && options.precision === undefined;
      if (isWidened) precision = "f64";
      if (steps < maxSteps && (isWidened || latest.faster)) continue;
      report(1);
      await options.onFields?.(axis, await experiment.fields((name) => simulation.field(name)));
      return { value: latest.value, converged: latest.residual <= tolerance };
    } finally {
      await simulation.dispose();
    }
  }
}
