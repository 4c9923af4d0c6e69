import type { Problem } from "../../case/problem.ts";
import { cellAt, centresOf, type Grid, indicesOf, positionOf } from "../../geometry/grid.ts";
import { atSites } from "../../geometry/sites.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { type Evaluator, evaluateAll, type Points } from "../../symbolic/evaluation.ts";
import {
  COORDINATES,
  type Expr,
  isUniform,
  samples,
  TIME,
  VARIES_IN_SPACE,
  Varies,
  variesWith,
} from "../../symbolic/expression.ts";
import { extremeTimes } from "../../symbolic/series.ts";
import { findNodes, substituting } from "../../symbolic/transform.ts";

const SAMPLED_CELLS = 2000;
const SAMPLED_TIMES = 24;
/** Terms of time alone are cheap, so they are searched finely enough to find a short pulse. */
const SEARCHED_TIMES = 4000;
/** Sample times are offset by multiples of this, so that they cannot fall in step with a periodic term. */
const GOLDEN_FRACTION = (Math.sqrt(5) - 1) / 2;

export interface Sample {
  value: number;
  position: number[];
  time: number;
}

/** The least and greatest finite values met, and the first that was not finite. */
export interface Extremes {
  low: Sample;
  high: Sample;
  invalid?: Sample;
}

/** Where to look: cells, each moved by its `displacement`. */
export interface Places {
  cells: Int32Array;
  displacement: Float64Array[];
}

export function mergeExtremes(all: readonly Extremes[]): Extremes {
  return all.reduce((a, b) => ({
    low: b.low.value < a.low.value ? b.low : a.low,
    high: b.high.value > a.high.value ? b.high : a.high,
    invalid: a.invalid ?? b.invalid,
  }));
}

/** Finds the extremes of expressions of position and time, without storing a field. */
export class Sampler {
  readonly grid: Grid;
  private readonly span: number;
  private readonly spread: number[];

  constructor(
    { grid, time }: Problem,
    readonly evaluator: Evaluator,
  ) {
    this.grid = grid;
    this.span = time.steady ? 0 : time.end;
    this.spread = spreadCells(grid);
  }

  /** Over every open cell, at one time. */
  overGrid(expr: Expr, time = 0): Extremes {
    const { grid } = this;
    const now = substituting([TIME], [time])(expr);
    const varies = variesWith(now);
    const everyCell = (varies & Varies.samples) !== 0 || (grid.solid !== undefined && varies !== 0);
    const points = centresOf(grid, (axis) => everyCell || (varies & COORDINATES[axis].varies) !== 0);
    const shape = points.axes.map(({ length }) => length);
    const locate = (site: number): Omit<Sample, "value"> => ({
      position: positionOf(grid, indicesOf(shape, site)),
      time,
    });
    return this.scan(now, points, locate, everyCell ? grid.solid : undefined);
  }

  /** Over the whole run, at the given places or else at a spread of cells. */
  overRun(expr: Expr, places?: Places): Extremes {
    const { grid } = this;
    const all = places?.cells ?? Int32Array.from(this.spread);
    const times = variesWith(expr) & Varies.time ? this.timesFor(expr) : [0];
    const stride =
      variesWith(expr) & VARIES_IN_SPACE
        ? times.length > 1
          ? Math.ceil(all.length / (2 * SAMPLED_CELLS))
          : 1
        : all.length;
    const perTime = Math.ceil(all.length / (stride || 1));
    const count = perTime * times.length;
    const placeOf = new Int32Array(count).map((_, site) => (site % perTime) * stride);
    const cells = placeOf.map((place) => all[place]);
    const shifts = grid.cells.map((_, axis) =>
      places ? new Float64Array(count).map((_, site) => places.displacement[axis][placeOf[site]]) : 0,
    );
    const clock = new Float64Array(count).map((_, site) => times[Math.floor(site / perTime)]);
    const listed = substituting([TIME], [samples(clock)])(atSites(grid, cells, shifts)(expr));
    return this.scan(listed, { count }, (site) => ({
      position: positionOf(
        grid,
        indicesOf(grid.cells, cells[site]).map(
          (index, axis) => index + (places?.displacement[axis][placeOf[site]] ?? 0),
        ),
      ),
      time: clock[site],
    }));
  }

  /** Makes `overRun` look at the cell that holds this point too. */
  include(position: readonly number[]): void {
    const { grid } = this;
    const cell = cellAt(
      grid,
      position.map((value, axis) => Math.floor((value - grid.origin[axis]) / grid.spacing[axis])),
    );
    if (cell >= 0 && !grid.solid?.[cell] && !this.spread.includes(cell)) this.spread.push(cell);
  }

  /** Times spread over the run, and those at which a term of time alone, or its slope, is extreme. */
  private timesFor(expr: Expr): number[] {
    const fine = Float64Array.from([...this.jittered(SEARCHED_TIMES), ...extremeTimes(expr, this.span)]);
    const terms = findNodes([expr], (node) => node.varies !== 0 && isUniform(node));
    const curves = [...terms, ...terms.map((term) => derivative(term, TIME))].map(
      substituting([TIME], [samples(fine)]),
    );
    const peaks = evaluateAll(this.evaluator, curves, { count: fine.length }).flatMap((values) => [
      values.indexOf(Math.min(...values)),
      values.indexOf(Math.max(...values)),
      values.findIndex((value) => !Number.isFinite(value)),
    ]);
    return [...new Set([...this.jittered(SAMPLED_TIMES), ...peaks.map((index) => fine[Math.max(index, 0)])])];
  }

  private jittered(count: number): number[] {
    return [
      ...Array.from({ length: count }, (_, index) => ((index + ((index * GOLDEN_FRACTION) % 1)) / count) * this.span),
      this.span,
    ];
  }

  private scan(
    expr: Expr,
    points: Points,
    locate: (site: number) => Omit<Sample, "value">,
    skip?: Uint8Array,
  ): Extremes {
    const found = { low: Infinity, lowSite: 0, high: -Infinity, highSite: 0, invalid: 0, invalidSite: -1 };
    const take = ([values]: Float64Array[], first: number): void => {
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        if ((value >= found.low && value <= found.high) || skip?.[first + index]) continue;
        if (!Number.isFinite(value)) {
          if (found.invalidSite < 0) Object.assign(found, { invalid: value, invalidSite: first + index });
          continue;
        }
        if (value < found.low) [found.low, found.lowSite] = [value, first + index];
        if (value > found.high) [found.high, found.highSite] = [value, first + index];
      }
    };
    if (typeof expr === "number") take([Float64Array.of(expr)], 0);
    else this.evaluator.forEachBatch([expr], points, take);
    return {
      low: { value: found.low, ...locate(found.lowSite) },
      high: { value: found.high, ...locate(found.highSite) },
      invalid: found.invalidSite < 0 ? undefined : { value: found.invalid, ...locate(found.invalidSite) },
    };
  }
}

/** Open cells on a coarse mesh that includes the corners. */
function spreadCells(grid: Grid): number[] {
  const perAxis = [SAMPLED_CELLS, 45, 13][grid.dimensions - 1];
  const shape = grid.cells.map((count) => Math.min(count, perAxis));
  const cells = Array.from({ length: shape.reduce((product, count) => product * count, 1) }, (_, site) =>
    cellAt(
      grid,
      indicesOf(shape, site).map((index, axis) =>
        Math.round((index * (grid.cells[axis] - 1)) / Math.max(shape[axis] - 1, 1)),
      ),
    ),
  ).filter((cell) => !grid.solid?.[cell]);
  return cells.length > 0 ? cells : [grid.solid?.indexOf(0) ?? 0];
}
