import type { Flow } from "../../case/flow.ts";
import type { Gas } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import { axesOf, centresOf, type Face, facesOf, type Grid } from "../../geometry/grid.ts";
import { atSites, cellsOnFace, volumeShare } from "../../geometry/sites.ts";
import { abs, add, div, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Evaluator, evaluateAll } from "../../symbolic/evaluation.ts";
import { COORDINATES, type Expr } from "../../symbolic/expression.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import { initialState } from "../flow/initial.ts";
import { forEachInnerFace } from "../flow/poisson.ts";
import type { Sampler } from "../survey/sampler.ts";
import type { GasSurvey } from "./survey.ts";
import { hasSlowSound } from "./traits.ts";

/** The initial velocity and, for a model that slows the sound, the flow's own pressure per unit density. */
export interface GasStart {
  velocity: Expr[];
  pressure: Expr;
}

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export function domainMean(grid: Grid, expr: Expr, evaluator: Evaluator): number {
  if (typeof expr === "number") return expr;
  const share = volumeShare(grid);
  const sums = [0, 0];
  evaluator.forEachBatch([mul(share, expr), share], centresOf(grid), (rows) => {
    for (const [index, row] of rows.entries()) sums[index] += total(row);
  });
  return sums[0] / sums[1];
}

/** Rewrites fields for the points of a face that are nearest to some cells, `depth` cells in from it. */
export function onFace(grid: Grid, { axis, inward }: Face, cells: Int32Array, depth = 0): Rewrite {
  const distance = grid.hasFaceNodes ? depth : depth + 1 / 2;
  return atSites(
    grid,
    cells,
    axesOf(grid).map((along) => (along === axis ? -inward * distance : 0)),
  );
}

export function faceMean(grid: Grid, face: Face, expr: Expr, evaluator: Evaluator): number {
  if (typeof expr === "number") return expr;
  const { cells } = cellsOnFace(grid, face.axis, face.inward);
  const share = atSites(grid, cells)(volumeShare(grid));
  const rows = evaluateAll(evaluator, [mul(share, onFace(grid, face, cells)(expr)), share], { count: cells.length });
  return total(rows[0]) / total(rows[1]);
}

/** Gravity times the way down from the middle of the box. Along a periodic axis, no pressure can bear the weight. */
export function heightPotential({ cells, spacing, origin, periodic }: Grid, { gravity }: Gas): Expr {
  return add(
    ...cells.map((count, axis) =>
      periodic[axis] ? 0 : mul(gravity[axis], sub(COORDINATES[axis], origin[axis] + (count * spacing[axis]) / 2)),
    ),
  );
}

/** The root mean square of a velocity's divergence, over that of its gradients. */
export function expansionShare(grid: Grid, velocity: Expr[], evaluator: Evaluator): number {
  if (velocity.every((component) => component === 0)) return 0;
  const fields = evaluateAll(evaluator, velocity, centresOf(grid));
  const divergence = new Float64Array(grid.cellCount);
  let squares = 0;
  for (const [axis, spacing] of grid.spacing.entries()) {
    forEachInnerFace(grid, axis, (lower, upper) => {
      const flux = (fields[axis][lower] + fields[axis][upper]) / (2 * spacing);
      divergence[lower] += flux;
      divergence[upper] -= flux;
      for (const values of fields) {
        const slope = (values[upper] - values[lower]) / spacing;
        squares += slope * slope;
      }
    });
  }
  const excess = total(divergence.map((value) => value * value));
  return excess === 0 ? 0 : Math.sqrt(excess / Math.max(squares, excess));
}

/** Slowed sound is louder than the real one, so those models start from the pressure that makes none. */
export function quietStart(
  { grid, time }: Problem,
  gas: Gas,
  survey: Omit<GasSurvey, "start">,
  sampler: Sampler,
): GasStart {
  const { velocity, temperature } = gas.initial;
  if (!hasSlowSound(survey.model, gas) || survey.isParallel) return { velocity, pressure: 0 };
  const reference = (survey.given.low + survey.given.high) / 2;
  const excess = div(sub(reference, temperature), survey.model === "decoupled" ? reference : temperature);
  const force = gas.gravity.map((gravity, axis) => (grid.periodic[axis] ? 0 : mul(gravity, excess)));
  const flow: Flow = {
    grid,
    regions: [],
    viscosity: 0,
    density: 1,
    force,
    drag: 0,
    creeping: false,
    frozen: false,
    cargoes: [undefined],
    initial: velocity,
    boundaries: new Map(facesOf(grid).map(({ name }) => [name, { kind: "wall" }])),
    outputs: [],
    scheme: {},
  };
  const greatest = (expr: Expr): number => sampler.overGrid(abs(expr)).high.value;
  return initialState(flow, force, 0, time.steady, sampler.evaluator, greatest);
}
