import { FlowRecord } from "../scheme/flow/records.ts";
import { RecordName } from "../scheme/records.ts";
import { epsilonOf } from "../scheme/schedule.ts";
import { fluxMemory } from "../scheme/steady-step.ts";
import { brief } from "../scheme/warnings.ts";
import { gasUnknowns } from "./gas-watch.ts";
import type { Solver } from "./solver.ts";

const DEFAULT_TOLERANCE = 1e-8;
const FINEST_F32_TOLERANCE = 1e-5;
/** Changes of this many units in the last place are round-off. */
const NOISE = 32;
/** The decay is judged over this many comparisons, so that a damped oscillation's quiet moment does not pass for rest. */
const WINDOW = 3;
const LONGEST_INTERVAL = 1e4;
/** A longer step is not worth a new start this near the tolerance, nor where the changes do not clearly decay. */
const NEARLY_THERE = 30;
const SLOWEST_DECAY = 0.999;
/** For this many memories of the flux after a start, even a well damped mode decays slowly. */
const SETTLING = 10;
/** A run that drifts for ever must not lengthen its step for ever. */
const MOST_STRETCHES = 8;

export interface SteadyBooks {
  residual: number;
  changes: number[];
  scales: number[];
  stretches: number;
  /** Whether the engine holds the state of the latest comparison. */
  isCompared: boolean;
}

/** Estimates how far a run is from its steady state, from the rate at which its changes decay. */
export class SteadyTracker {
  readonly warnings: string[] = [];
  readonly tolerance: number;
  residual = 1;
  private readonly changes: number[] = [];
  private readonly scales: number[] = [];
  private stretches = 0;
  private comparedEngine?: unknown;

  constructor(
    private readonly solver: Solver,
    tolerance?: number,
  ) {
    const { schedule } = solver.plan;
    this.tolerance = Math.max(tolerance ?? DEFAULT_TOLERANCE, schedule.precision === "f32" ? FINEST_F32_TOLERANCE : 0);
    if (tolerance !== undefined && this.tolerance > tolerance) {
      this.warnings.push(
        `time.tolerance: f32 cannot reach ${brief(tolerance)}, so ${this.tolerance} is used. Use f64 for more.`,
      );
    }
  }

  get books(): SteadyBooks {
    const { residual, changes, scales, stretches } = this;
    return { residual, changes, scales, stretches, isCompared: this.comparedEngine === this.solver.engine };
  }

  set books({ isCompared, ...numbers }: SteadyBooks) {
    Object.assign(this, numbers);
    // An engine that has started from the saved fields has taken no step yet.
    if (isCompared && this.solver.engine.steps > 0) this.comparedEngine = this.solver.engine;
  }

  /**
   * Steps between comparisons: the time that a signal takes to cross, or that a wave takes to turn, and even, so that
   * a flip-flop does not pass for a drift.
   */
  get interval(): number {
    const { problem, survey, dt } = this.solver.plan;
    const crossing = Math.min(Math.max(...problem.grid.cells), 500);
    return 2 * Math.ceil(Math.max(20, crossing, Math.min(fluxMemory(problem, survey, dt) / 2, LONGEST_INTERVAL)) / 2);
  }

  get isConverged(): boolean {
    return this.residual <= this.tolerance;
  }

  async compare(): Promise<void> {
    const { solver, changes } = this;
    const isFirst = this.comparedEngine !== solver.engine;
    this.comparedEngine = solver.engine;
    const change = await this.change();
    if (isFirst) changes.length = 0;
    else changes.push(change);
    if (changes.length >= 2 * WINDOW) await this.judge();
  }

  /** How far the state swings about its mean from step to step. This takes two steps, which the run must have left. */
  private async flipFlop(): Promise<number> {
    const { solver } = this;
    const { time } = solver.plan.problem;
    if (time.steady && solver.steps + 2 > time.maxSteps) return this.residual;
    let swing = 0;
    for (let step = 0; step < 2; step++) {
      await solver.advance(1);
      swing = (await this.change()) / 2;
    }
    return swing;
  }

  /** The greatest relative change since the last call. */
  private async change(): Promise<number> {
    const { solver } = this;
    const observations = await solver.inspect();
    await solver.engine.perform("compare");

    const noise = NOISE * epsilonOf(solver.plan.schedule.precision);
    const { transports, fluid, gas } = solver.plan;
    const unknowns = gas
      ? gasUnknowns(solver, gas)
      : transports.map(({ name, range }, index) => ({ name, range, ...observations[index] }));
    const moving = fluid && {
      name: "velocity",
      range: { low: 0, high: 1e-3 * fluid.survey.demands.speed },
      low: 0,
      high: solver.engine.record(FlowRecord.speed),
    };
    const measures = [...unknowns, ...(moving ? [moving] : [])].map(({ name, range, low, high }, index) => {
      const size = Math.max(-low, high);
      // Errors count against the variation, so that 300 K to 301 K is solved as well as 0 to 1.
      this.scales[index] = Math.max(this.scales[index] ?? range.high - range.low, high - low, 1e-3 * size);
      const change = solver.engine.record(RecordName.change(name));
      return { change: change === 0 ? 0 : change / this.scales[index], isNoise: change <= noise * size };
    });
    return measures.every(({ isNoise }) => isNoise) ? 0 : Math.max(...measures.map(({ change }) => change));
  }

  /** The latest changes over those `lag` comparisons before. */
  private ratio(lag: number): number {
    return Math.max(...this.changes.slice(-WINDOW)) / Math.max(...this.changes.slice(-WINDOW - lag, -lag));
  }

  /** Sums the changes still to come, if they go on decaying as over the latest quarter of the run. */
  private async judge(): Promise<void> {
    const { changes, solver } = this;
    const lag = Math.max(WINDOW, changes.length >> 2);
    const [recent, ratio] = [Math.max(...changes.slice(-WINDOW)), this.ratio(lag)];
    // 1 - r and (1 - r) / sqrt(r) bound -log r from below and above, and have the same bits in every runtime.
    const drift = recent === 0 ? 0 : ratio < 1 ? Math.min(1, (recent * lag) / (1 - ratio)) : 1;
    this.residual = drift > this.tolerance ? drift : Math.max(drift, await this.flipFlop());
    const isFar = drift > NEARLY_THERE * this.tolerance;
    if (!isFar || !(ratio < SLOWEST_DECAY) || this.stretches === MOST_STRETCHES || solver.divergence) return;
    const { problem, survey, dt } = solver.plan;
    if (changes.length * this.interval < SETTLING * fluxMemory(problem, survey, dt)) return;
    // Over half of the run, the rebound of a wave does not pass for a slow decay.
    const decays = [lag, changes.length >> 1].map(
      (span) => (1 - this.ratio(span)) / Math.sqrt(this.ratio(span)) / span,
    );
    await solver.hasten(Math.max(...decays) / this.interval);
    if (solver.engine !== this.comparedEngine) this.stretches++;
  }
}
