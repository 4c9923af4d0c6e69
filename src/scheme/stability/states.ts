import type { Problem } from "../../case/problem.ts";
import { cellAt, type Grid, indicesOf, positionOf } from "../../geometry/grid.ts";
import { atSites } from "../../geometry/sites.ts";
import { evaluateAll } from "../../symbolic/evaluation.ts";
import { type Expr, samples, TIME, Varies, variesWith } from "../../symbolic/expression.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import { dependsOnState } from "../equation.ts";
import type { Sampler } from "../survey/sampler.ts";
import { EVEN_STRIDES } from "./waves.ts";

/** What the survey leaves for looking at the coefficients again. */
export interface Lookout {
  sampler: Sampler;
  /** Give the scalars their initial values, or values across their ranges. */
  initially: Rewrite;
  trials: Rewrite[];
}

/** What carries and spreads a field, in the user's units. A flow has its velocity, its viscosity and a slope of 1. */
export interface Coefficients<Value = number> {
  storageSlope: Value;
  carrier: Value[];
  diffusivity: Value[][];
}

/** The coefficients at one place and time. */
export interface LocalState extends Coefficients {
  position: number[];
  time: number;
  /** Evaluates anything else there. */
  valuesOf(exprs: Expr[]): number[];
}

export interface States {
  /** The fastest, the one with the least diffusion for its speed, and the one with the most; each once. */
  extremes: LocalState[];
  /** Half of the domain is at least as fast as this, and half is no faster. */
  median: LocalState;
}

const SAMPLED_SITES = 96;

/** In cells per unit of time. */
export function cellSpeed({ carrier, storageSlope }: Coefficients, { spacing }: Grid): number {
  const squares = carrier.map((component, axis) => (component * component) / (spacing[axis] * spacing[axis]));
  return Math.sqrt(squares.reduce((sum, square) => sum + square)) / storageSlope;
}

/** Samples the coefficients over the domain and the run, where `peaks` are greatest too, but not where `skip` holds. */
export function statesOf(
  { storageSlope, carrier, diffusivity }: Coefficients<Expr>,
  { grid, time }: Pick<Problem, "grid" | "time">,
  { sampler, initially, trials }: Lookout,
  peaks: Expr[] = [],
  skip: Expr = 0,
): States {
  const terms = [skip, storageSlope, ...carrier, ...diffusivity.flat()];
  // The scalars' ends and middles are enough: a state between two stable ones is seldom unstable.
  const rewrites = [initially, ...(dependsOnState(...terms) ? trials.filter((_, at) => at % 2 === 0) : [])];
  const known = rewrites.map((rewrite) => terms.map(rewrite));
  const varies = known.flat().some((term) => variesWith(term) !== 0);
  const sites = spreadSites(grid, time.steady ? 0 : time.end, varies ? SAMPLED_SITES : 1);
  const spread = sites.length;
  for (const peak of varies ? peaks.map(initially) : []) {
    const { position, time } = (variesWith(peak) & Varies.time ? sampler.overRun(peak) : sampler.overGrid(peak)).high;
    const indices = position.map((value, axis) => Math.floor((value - grid.origin[axis]) / grid.spacing[axis]));
    const cell = cellAt(grid, indices);
    if (cell >= 0 && !grid.solid?.[cell]) sites.push({ cell, time });
  }
  const evaluate = (exprs: Expr[], where: Site[]): Float64Array[] => {
    if (exprs.every((expr) => typeof expr === "number"))
      return exprs.map((value) => new Float64Array(where.length).fill(value));
    const placed = atSites(
      grid,
      Int32Array.from(where, ({ cell }) => cell),
    );
    const timed = substituting([TIME], [samples(Float64Array.from(where, (site) => site.time))]);
    return evaluateAll(sampler.evaluator, exprs.map(placed).map(timed), { count: where.length });
  };

  const pools = rewrites.map((rewrite, level) => {
    const [skipped, slopes, ...rows] = evaluate(known[level], sites);
    const states = sites.map(
      (site, at): LocalState => ({
        storageSlope: slopes[at],
        carrier: carrier.map((_, axis) => rows[axis][at]),
        diffusivity: diffusivity.map((row, axis) => row.map((_, other) => rows[(axis + 1) * row.length + other][at])),
        position: positionOf(grid, indicesOf(grid.cells, site.cell)),
        time: site.time,
        valuesOf: (exprs) => evaluate(exprs.map(rewrite), [site]).map(([value]) => value),
      }),
    );
    const kept = states.filter(
      (_, at) => !skipped[at] && slopes[at] > 0 && rows.every((row) => Number.isFinite(row[at])),
    );
    return kept.length > 0 || rewrite !== initially ? kept : states;
  });

  const speed = (state: LocalState): number => cellSpeed(state, grid);
  const diagonal = (state: LocalState): number[] =>
    state.diffusivity.map((row, axis) => row[axis] / state.storageSlope);
  const measures = [
    speed,
    (state: LocalState): number => (speed(state) * speed(state)) / Math.max(Math.min(...diagonal(state)), 1e-300),
    (state: LocalState): number => Math.max(...diagonal(state)),
  ];
  const extremes = measures.map((measure) =>
    pools.flat().reduce((best, state) => (measure(state) > measure(best) ? state : best)),
  );
  const bySpeed = pools[0].slice(0, spread).sort((a, b) => speed(a) - speed(b));
  return { extremes: [...new Set(extremes)], median: bySpeed[bySpeed.length >> 1] };
}

interface Site {
  cell: number;
  time: number;
}

function spreadSites(grid: Grid, span: number, count: number): Site[] {
  const sites = Array.from({ length: count }, (_, at) => {
    const shares = EVEN_STRIDES[grid.dimensions - 1].map((stride) => (0.5 + at * stride) % 1);
    const cell = cellAt(
      grid,
      shares.map((share, axis) => Math.floor(share * grid.cells[axis])),
    );
    return { cell, time: (span * at) / count };
  }).filter(({ cell }) => !grid.solid?.[cell]);
  return sites.length > 0 ? sites : [{ cell: grid.solid?.indexOf(0) ?? 0, time: 0 }];
}
