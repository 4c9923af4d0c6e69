import { formatPath } from "../errors.ts";
import { RecordName } from "../scheme/records.ts";
import { brief } from "../scheme/warnings.ts";
import type { Leg, Observation } from "./observation.ts";

/** Shares of a scalar's range. Beyond the first, a breach of the maximum principle is visible. */
const VISIBLE = 2e-3;
/** A front overshoots by less than this in an average step; an instability that is being held down, by more. */
const SUSPECT_DEPTH = 0.04;
/** Of the stored amount, spread over the whole run: this much means that the equation itself leaves the bounds. */
const SUSPECT_SPREAD = 0.02;

interface Tally {
  limited: number;
  depth: number;
  spread: number;
}

export interface BoundsBooks {
  lowest: number[];
  highest: number[];
  /** The limiter's counts before the present engine. */
  earlier: Tally[];
}

/** Follows how each scalar keeps to its limits: those of the maximum principle, or the bounds that are enforced. */
export class BoundsWatch {
  /** Whether a host has changed the run, which no maximum principle foresees. */
  isSteered = false;
  private lowest: number[] = [];
  private highest: number[] = [];
  private earlier: Tally[] = [];

  get books(): BoundsBooks {
    return { lowest: this.lowest, highest: this.highest, earlier: this.earlier };
  }

  set books(books: BoundsBooks) {
    ({ lowest: this.lowest, highest: this.highest, earlier: this.earlier } = structuredClone(books));
  }

  /** The books with the present engine's counts in them. */
  closed(leg: Leg): BoundsBooks {
    return { ...this.books, earlier: leg.plan.transports.map((_, index) => this.tally(leg, index)) };
  }

  note({ plan }: Leg, observations: readonly Observation[]): void {
    for (const [index, { low, high }] of observations.entries()) {
      const { offset } = plan.transports[index].settings;
      this.lowest[index] = Math.min(this.lowest[index] ?? Infinity, low + offset);
      this.highest[index] = Math.max(this.highest[index] ?? -Infinity, high + offset);
    }
  }

  /** Keeps the limiter's counts when the run changes engines. */
  carryOver(leg: Leg): void {
    this.books = this.closed(leg);
  }

  /** The share of the cell updates so far that the limiter changed. */
  limitedShare(leg: Leg, index: number, steps: number): number {
    const { cellCount, solid } = leg.plan.problem.grid;
    const open = solid ? solid.reduce((count, flag) => count - flag, cellCount) : cellCount;
    return this.tally(leg, index).limited / (open * Math.max(steps, 1));
  }

  warnings(leg: Leg, observations: readonly Observation[], steps: number): string[] {
    return leg.plan.survey.scalars.flatMap(({ equation: { scalar }, principle, range }, index) => {
      const path = formatPath([...scalar.keys, "bounds"]);
      // The way to a steady state is no solution of the equation, so only its end counts.
      const { offset } = leg.plan.transports[index].settings;
      const [lowest, highest] = leg.plan.problem.time.steady
        ? [observations[index].low + offset, observations[index].high + offset]
        : [this.lowest[index], this.highest[index]];
      const width = range.high - range.low || Math.max(highest - lowest, Math.abs(range.high));
      if (scalar.bounds)
        return this.limiterWarnings(leg, index, observations[index], width, steps).map((text) => `${path}: ${text}`);

      const noise = 1e-5 * Math.max(Math.abs(range.low), Math.abs(range.high));
      const breach = Math.max(principle.low - lowest, highest - principle.high);
      if (this.isSteered || !(breach > VISIBLE * width + noise)) return [];
      const suggestion = [principle.low, principle.high].map((limit) =>
        Number.isFinite(limit) && scalar.partition === 1 ? Number(limit.toPrecision(6)) : "null",
      );
      return [
        `${path}: ${scalar.name} broke the maximum principle by ${brief((100 * breach) / width)}% of its range. Refine the grid, or enforce ${scalar.partition === 1 ? `bounds: [${suggestion.join(", ")}]` : "bounds"}.`,
      ];
    });
  }

  private limiterWarnings(leg: Leg, index: number, { magnitude }: Observation, width: number, steps: number): string[] {
    const { depth, spread } = this.tally(leg, index);
    const { cellCount, cellVolume } = leg.plan.problem.grid;
    const meanSlope = Math.max(
      1,
      magnitude /
        (leg.plan.transports[index].settings.reference *
          cellVolume *
          cellCount *
          Math.max(-this.lowest[index], this.highest[index])),
    );
    const meanDepth = depth / (Math.max(steps, 1) * width * meanSlope);
    const unstable = `the limiter removes ${brief(100 * meanDepth)}% of the range in an average step, and may be hiding an instability. Run without bounds to see, or on a finer grid with no time.step.`;
    const forced = `to hold them, ${brief((100 * spread) / magnitude)}% of the amount had to be moved across the domain. The equation itself may leave these bounds, as where the velocity converges or runs into a wall: widen them, or check the velocity.`;
    return [...(meanDepth > SUSPECT_DEPTH ? [unstable] : []), ...(spread > SUSPECT_SPREAD * magnitude ? [forced] : [])];
  }

  private tally({ plan, engine }: Leg, index: number): Tally {
    const { name, settings } = plan.transports[index];
    const { limited = 0, depth = 0, spread = 0 } = this.earlier[index] ?? {};
    return {
      limited: limited + engine.record(RecordName.limited(name), "overall"),
      depth: depth + engine.record(RecordName.depth(name), "overall"),
      spread:
        spread + settings.reference * plan.problem.grid.cellVolume * engine.record(RecordName.spread(name), "overall"),
    };
  }
}
