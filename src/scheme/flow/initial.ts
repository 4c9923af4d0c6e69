import { type Flow, isOpenEnd } from "../../case/flow.ts";
import { centresOf, type Face, facesOf } from "../../geometry/grid.ts";
import { type Division, undivided } from "../../geometry/portion.ts";
import { atSites, cellsOnFace } from "../../geometry/sites.ts";
import { add, over, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { type Evaluator, evaluateAll } from "../../symbolic/evaluation.ts";
import { COORDINATES, type Expr, type Samples, TIME, Varies, variesWith } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { substituting } from "../../symbolic/transform.ts";
import { forEachInnerFace, solvePoisson } from "./poisson.ts";

// An incompressible fluid answers a sudden inflow at once, with a potential flow. Starting from that flow and from its
// pressure leaves no sound wave to ring, and unlike a ramp it delays nothing.

/** In the user's units. The pressure is without the resting one. */
export interface FlowState {
  velocity: Expr[];
  pressure: Expr;
}

/** A divergence below this share of the velocity's gradients is the error of its differences. */
const NEGLIGIBLE = 1e-3;

export const atStart: (expr: Expr) => Expr = (expr) => substituting([TIME], [0])(expr);

/** Values that are computed only if a run needs them. */
function deferred(compute: () => Float64Array): Samples {
  let values: Float64Array | undefined;
  return {
    kind: "samples",
    varies: Varies.samples,
    get values(): Float64Array {
      values ??= compute();
      return values;
    },
  };
}

/** `force` is what acts at the start, and `greatest` gives an expression's greatest magnitude in the fluid. */
export function initialState(
  flow: Flow,
  force: Expr[],
  restingPressure: Expr,
  isSteady: boolean,
  evaluator: Evaluator,
  greatest: (expr: Expr) => number,
): FlowState {
  const { grid, scheme, boundaries, creeping } = flow;
  const given = flow.initial.map(atStart);
  const pressure = flow.initialPressure === undefined ? undefined : sub(atStart(flow.initialPressure), restingPressure);
  if (scheme.start === "equilibrium" || scheme.equilibrium === "compressible" || (isSteady && creeping))
    return { velocity: given, pressure: pressure ?? 0 };

  const whole = new PotentialSolver(flow, evaluator, undivided(grid));
  const division = flow.division ?? undivided(grid);
  const solver = new PotentialSolver({ ...flow, grid: division.grid }, evaluator, division);
  const slopes = given.map((component) => given.map((_, axis) => derivative(component, COORDINATES[axis])));
  const size = Math.max(...given.map(greatest));
  const isSolenoidal =
    !given.some((component) => variesWith(component) & Varies.samples) &&
    greatest(add(...slopes.map((row, axis) => row[axis]))) <= NEGLIGIBLE * Math.max(...slopes.flat().map(greatest));
  const fitsFaces = facesOf(grid).every((face) => {
    const wanted = whole.normalVelocity(face);
    const gaps = wanted === undefined ? [] : whole.onFace(face, sub(given[face.axis], wanted));
    return gaps.every((gap: number) => Math.abs(gap) <= NEGLIGIBLE * size);
  });
  let projected: Float64Array[] | undefined;
  const isKept = isSolenoidal && fitsFaces && !(grid.solid && size > 0);
  const velocity = isKept
    ? given
    : given.map((_, axis) =>
        deferred(() => {
          projected ??= solver.project(given).map(division.spread);
          return projected[axis];
        }),
      );
  if (pressure !== undefined || isSteady) return { velocity, pressure: pressure ?? 0 };

  const inertial = isKept && !creeping ? slopes.map((row) => dot(given, row)) : given.map(() => 0);
  const pull = force.map((component, axis) => sub(component, inertial[axis]));
  const isPushed = pull.some(
    (component, axis) =>
      greatest(component) > 0 && (grid.solid || !grid.periodic[axis] || typeof component !== "number"),
  );
  const isHeld = [...boundaries.values()].some(({ kind }) => kind === "pressure");
  const isSwept = !isKept && !creeping;
  if (!isPushed && !isHeld && !isSwept) return { velocity, pressure: 0 };
  return {
    velocity,
    pressure: deferred(() => division.spread(solver.pressure(pull, isSwept ? velocity : undefined, restingPressure))),
  };
}

/** Splits vector fields into a gradient and a part without divergence, by finite volumes on the cells. */
export class PotentialSolver {
  constructor(
    private readonly flow: Flow,
    private readonly evaluator: Evaluator,
    private readonly division: Division,
  ) {}

  /** Undefined where the fluid sets it. */
  normalVelocity({ name, axis }: Face): Expr | undefined {
    const condition = this.flow.boundaries.get(name);
    return isOpenEnd(condition) ? undefined : condition?.kind === "velocity" ? atStart(condition.velocity[axis]) : 0;
  }

  onFace({ axis, inward }: Face, expr: Expr): Float64Array {
    const { grid } = this.flow;
    const { cells } = cellsOnFace(grid, axis, inward);
    const placed = atSites(
      grid,
      cells,
      grid.cells.map((_, other) => (other === axis ? -inward / 2 : 0)),
    )(this.division.cut(expr));
    return evaluateAll(this.evaluator, [placed], { count: cells.length })[0];
  }

  project(velocity: Expr[]): Float64Array[] {
    const { grid } = this.flow;
    const field = this.inCells(velocity);
    const potential = this.solve(
      field,
      (face) => this.normalVelocity(face),
      () => 0,
    );
    // Each cell takes the mean of the changes at its two faces.
    return field.map((values, axis) => {
      const result = values.slice();
      const open = new Uint8Array(grid.cellCount);
      forEachInnerFace(grid, axis, (lower, upper) => {
        const change = (potential[lower] - potential[upper]) / (2 * grid.spacing[axis]);
        for (const cell of [lower, upper]) [result[cell], open[cell]] = [result[cell] + change, open[cell] + 1];
      });
      for (const face of facesOf(grid).filter((candidate) => candidate.axis === axis)) {
        const wanted = this.normalVelocity(face);
        const speeds = wanted === undefined ? undefined : this.onFace(face, wanted);
        for (const [site, cell] of cellsOnFace(grid, axis, face.inward).cells.entries()) {
          result[cell] += speeds
            ? (speeds[site] - values[cell]) / 2
            : (-face.inward * potential[cell]) / grid.spacing[axis];
          open[cell]++;
        }
      }
      return result.map((value, cell) => value - (1 - open[cell] / 2) * values[cell]);
    });
  }

  /** The pressure that keeps a fluid without divergence under `pull`, less the inertia of the `velocity`. */
  pressure(pull: Expr[], velocity: Expr[] | undefined, restingPressure: Expr): Float64Array {
    const { grid, density, boundaries } = this.flow;
    const field = this.inCells(pull);
    const speeds = velocity ? this.inCells(velocity) : [];
    for (const [axis, carrier] of speeds.entries()) {
      forEachInnerFace(grid, axis, (lower, upper) => {
        const rate = (carrier[lower] + carrier[upper]) / (4 * grid.spacing[axis]);
        for (let other = 0; other < speeds.length; other++) {
          const change = rate * (speeds[other][upper] - speeds[other][lower]);
          field[other][lower] -= change;
          field[other][upper] -= change;
        }
      });
    }
    const held = ({ name }: Face): Expr => {
      const condition = boundaries.get(name);
      return condition?.kind === "pressure" ? over(sub(atStart(condition.pressure), restingPressure), density) : 0;
    };
    const closed = (face: Face): Expr | undefined => (this.normalVelocity(face) === undefined ? undefined : 0);
    return this.solve(field, closed, held).map((value) => value * density);
  }

  private inCells(exprs: Expr[]): Float64Array[] {
    return evaluateAll(this.evaluator, exprs.map(this.division.cut), centresOf(this.flow.grid));
  }

  /** The potential whose gradient takes the divergence out of a field. A face has a `normal` component, or else is `held`. */
  private solve(
    field: Float64Array[],
    normal: (face: Face) => Expr | undefined,
    held: (face: Face) => Expr,
  ): Float64Array {
    const { grid } = this.flow;
    const [inflow, anchors] = [0, 1].map(() => new Float64Array(grid.cellCount));
    for (const [axis, values] of field.entries()) {
      forEachInnerFace(grid, axis, (lower, upper) => {
        const flux = (values[lower] + values[upper]) / (2 * grid.spacing[axis]);
        inflow[lower] -= flux;
        inflow[upper] += flux;
      });
    }
    for (const face of facesOf(grid)) {
      const [given, spacing] = [normal(face), grid.spacing[face.axis]];
      const values = this.onFace(face, given ?? held(face));
      const conductance = given === undefined ? 2 / (spacing * spacing) : 0;
      for (const [site, cell] of cellsOnFace(grid, face.axis, face.inward).cells.entries()) {
        inflow[cell] +=
          (face.inward * (given === undefined ? field[face.axis][cell] : values[site])) / spacing +
          conductance * values[site];
        anchors[cell] += conductance;
      }
    }
    return solvePoisson(grid, anchors, inflow, this.division.portion);
  }
}
