import { FlowRecord } from "../scheme/flow/records.ts";
import { RecordName } from "../scheme/records.ts";
import { epsilonOf } from "../scheme/schedule.ts";
import { brief } from "../scheme/warnings.ts";
import type { Solver } from "./solver.ts";

const DEFAULT_TOLERANCE = 1e-8;
const FINEST_F32_TOLERANCE = 1e-5;
/** Changes of this many units in the last place are round-off. */
const NOISE = 32;
/** The decay is judged over this many comparisons, so that a damped oscillation's quiet moment does not pass for rest. */
const WINDOW = 3;

/** Estimates how far a run is from its steady state, from the rate at which its changes decay. */
export class SteadyTracker {
  /** Steps between comparisons: about the time that a signal takes to cross, and odd so as to see a flip-flop. */
  readonly interval: number;
  readonly warnings: string[] = [];
  readonly tolerance: number;
  residual = 1;
  private readonly changes: number[] = [];
  private readonly scales: number[] = [];
  private comparedEngine?: unknown;

  constructor(
    private readonly solver: Solver,
    tolerance?: number,
  ) {
    const { problem, schedule } = solver.plan;
    this.interval = Math.max(21, Math.min(Math.max(...problem.grid.cells), 500)) | 1;
    this.tolerance = Math.max(tolerance ?? DEFAULT_TOLERANCE, schedule.precision === "f32" ? FINEST_F32_TOLERANCE : 0);
    if (tolerance !== undefined && this.tolerance > tolerance) {
      this.warnings.push(
        `time.tolerance: f32 cannot reach ${brief(tolerance)}, so ${this.tolerance} is used. Use f64 for more.`,
      );
    }
  }

  get isConverged(): boolean {
    return this.residual <= this.tolerance;
  }

  async compare(): Promise<void> {
    const { solver, changes } = this;
    const observations = await solver.inspect();
    await solver.engine.perform("compare");
    const isFirst = this.comparedEngine !== solver.engine;
    this.comparedEngine = solver.engine;

    const noise = NOISE * epsilonOf(solver.plan.schedule.precision);
    const { transports, fluid } = solver.plan;
    const unknowns = transports.map(({ name, range }, index) => ({ name, range, ...observations[index] }));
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
    if (isFirst) changes.length = 0;
    else changes.push(measures.every(({ isNoise }) => isNoise) ? 0 : Math.max(...measures.map(({ change }) => change)));
    if (changes.length >= 2 * WINDOW) this.residual = this.estimate();
  }

  /** The sum of the changes still to come, if they go on decaying as over the latest quarter of the run. */
  private estimate(): number {
    const { changes } = this;
    const lag = Math.max(WINDOW, changes.length >> 2);
    const recent = Math.max(...changes.slice(-WINDOW));
    if (recent === 0) return 0;
    const earlier = Math.max(...changes.slice(-WINDOW - lag, -lag));
    // 1 - r is a lower bound of -log r, and needs no function that differs between runtimes.
    return recent < earlier ? Math.min(1, (recent * lag) / (1 - recent / earlier)) : 1;
  }
}
