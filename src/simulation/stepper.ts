import type { Ranks } from "../blocks/ranks.ts";
import type { Problem } from "../case/problem.ts";
import type { Saving } from "../checkpoint/head.ts";
import type { Divergence } from "../errors.ts";
import type { Precision } from "../scheme/schedule.ts";
import type { FieldSource } from "./fields.ts";
import type { SteadyTracker } from "./steady.ts";
import type { PlanReport, Status, Summary } from "./types.ts";

/** What the public object needs of a solver. It makes one call at a time. */
export interface Stepper {
  readonly plan: { problem: Problem; dt: number };
  readonly precision: Precision;
  /** Missing if the solver stays in one process. */
  readonly ranks?: Ranks;
  readonly steps: number;
  readonly time: number;
  /** Time spent stepping. */
  readonly seconds: number;
  readonly divergence?: Divergence;
  /** All that users can read. */
  readonly fields: Map<string, FieldSource>;
  report(): PlanReport;
  /** To the step nearest to a time; negative if that has passed. */
  stepsUntil(time: number): number;
  /** The least number of steps, from `count` up, that is taken at full speed. */
  wholePasses(count: number): number;
  /** Takes at least one step and at most `count`. */
  advance(count: number): Promise<void>;
  /** Notes if the present state has diverged. */
  inspect(): Promise<unknown>;
  summarise(status: Status, warnings: readonly string[]): Promise<Summary>;
  /** Means over the domain, which are recorded with the probes and at every output. */
  means?(): Record<string, number>;
  /** A solver that has none refuses steady cases. */
  trackSteady?(tolerance?: number): SteadyTracker;
  /** Its part of a checkpoint. */
  save(): Promise<Saving>;
  stop(): Promise<void>;
}
