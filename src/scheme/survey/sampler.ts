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
import { Identities } from "../../symbolic/identity.ts";
import { extremeTimes } from "../../symbolic/series.ts";
import { findNodes, remember, substituting } from "../../symbolic/transform.ts";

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
  private readonly identities = new Identities();
  private readonly scanned = new Map<number, Extremes>();
  private readonly atStart = substituting([TIME], [0]);

  constructor(
    { grid, time }: Problem,
    readonly evaluator: Evaluator,
  ) {
    this.grid = grid;
    this.span = time.steady ? 0 : time.end;
    this.spread = spreadCells(grid);
  }

  /** Over every open cell, at the start. */
  overGrid(expr: Expr): Extremes {
    this.prefetch([expr]);
    return this.scanned.get(this.identities.of(this.atStart(expr))) as Extremes;
  }

  /** Scans for `overGrid` ahead of time. What varies along the same axes is scanned together, and shares its terms. */
  prefetch(exprs: readonly Expr[]): void {
    const { grid, identities, scanned } = this;
    const groups = new Map<number, Expr[]>();
    for (const expr of exprs.map(this.atStart).filter((candidate) => !scanned.has(identities.of(candidate)))) {
      const varies = variesWith(expr);
      const everyCell = (varies & Varies.samples) !== 0 || (grid.solid !== undefined && varies !== 0);
      remember(groups, everyCell ? VARIES_IN_SPACE : varies, () => []).push(expr);
    }
    for (const [varies, group] of groups) {
      const points = centresOf(grid, (axis) => (varies & COORDINATES[axis].varies) !== 0);
      const shape = points.axes.map(({ length }) => length);
      const locate = (site: number): Omit<Sample, "value"> => ({
        position: positionOf(grid, indicesOf(shape, site)),
        time: 0,
      });
      const found = this.scan(group, points, locate, varies === VARIES_IN_SPACE ? grid.solid : undefined);
      for (const [index, expr] of group.entries()) scanned.set(identities.of(expr), found[index]);
    }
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
    return this.scan([listed], { count }, (site) => ({
      position: positionOf(
        grid,
        indicesOf(grid.cells, cells[site]).map(
          (index, axis) => index + (places?.displacement[axis][placeOf[site]] ?? 0),
        ),
      ),
      time: clock[site],
    }))[0];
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
    exprs: Expr[],
    points: Points,
    locate: (site: number) => Omit<Sample, "value">,
    skip?: Uint8Array,
  ): Extremes[] {
    const tallies = exprs.map(
      (): Tally => ({ low: Infinity, lowSite: 0, high: -Infinity, highSite: 0, invalid: 0, invalidSite: -1 }),
    );
    const take = (rows: Float64Array[], first: number): void => {
      for (const [index, values] of rows.entries()) tally(tallies[index], values, first, skip);
    };
    if (exprs.every((expr) => typeof expr === "number"))
      take(
        exprs.map((value) => Float64Array.of(value)),
        0,
      );
    else this.evaluator.forEachBatch(exprs, points, take);
    return tallies.map(({ low, lowSite, high, highSite, invalid, invalidSite }) => ({
      low: { value: low, ...locate(lowSite) },
      high: { value: high, ...locate(highSite) },
      invalid: invalidSite < 0 ? undefined : { value: invalid, ...locate(invalidSite) },
    }));
  }
}

type Tally = Record<"low" | "lowSite" | "high" | "highSite" | "invalid" | "invalidSite", number>;

function tally(found: Tally, values: Float64Array, first: number, skip?: Uint8Array): void {
  let { low, high } = found;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if ((value >= low && value <= high) || skip?.[first + index]) continue;
    if (!Number.isFinite(value)) {
      if (found.invalidSite < 0) Object.assign(found, { invalid: value, invalidSite: first + index });
      continue;
    }
    if (value < low) found.lowSite = first + index;
    if (value > high) found.highSite = first + index;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  Object.assign(found, { low, high });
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
