import type { Flow } from "../case/flow.ts";
import { axesOf, centresOf, type Grid } from "../geometry/grid.ts";
import { atSites, indexAlong } from "../geometry/sites.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import { componentName } from "../scheme/flow/records.ts";
import { type Evaluator, evaluateAll } from "../symbolic/evaluation.ts";
import type { FieldSource, Values } from "./fields.ts";
import { type Leg, readCells, readField } from "./observation.ts";

export function flowFieldNames({ outputs }: Flow): string[] {
  return ["velocity", "pressure", ...outputs];
}

/** The pairs of axes about which the components of a curl turn. */
const PLANES = [
  [[1, 0]],
  [
    [2, 1],
    [0, 2],
    [1, 0],
  ],
];

export function flowFields(leg: Leg, fluid: Fluid, evaluator: Evaluator): [string, FieldSource][] {
  const { flow, grid, restingPressure, settings } = fluid;
  const axes = axesOf(grid);
  const stored = (routines: string[], shape: number[]): FieldSource => ({
    grid,
    shape,
    all(component, into): void {
      readField(leg, routines[component], into);
      for (let cell = 0; grid !== leg.plan.problem.grid && cell < into.length; cell++) {
        if (grid.solid?.[cell]) into[cell] = Number.NaN;
      }
    },
    at: (component, cells) => readCells(leg, routines[component], cells),
  });
  const tensor = (name: string): FieldSource =>
    stored(
      axes.flatMap((a) => axes.map((b) => componentName(name, a, b))),
      [axes.length, axes.length],
    );
  const velocity = stored(
    axes.map((axis) => componentName("velocity", axis)),
    [axes.length],
  );
  const moving = stored([componentName("pressure")], []);
  const pressure: FieldSource = {
    ...moving,
    all(component, into): void {
      moving.all(component, into);
      if (restingPressure === 0) return;
      evaluator.forEachBatch([restingPressure], centresOf(grid), ([values], first) => {
        for (let index = 0; index < values.length; index++) into[first + index] += values[index];
      });
    },
    at(component, cells): number[] {
      const [resting] = evaluateAll(evaluator, [atSites(grid, Int32Array.from(cells))(restingPressure)], {
        count: cells.length,
      });
      return moving.at(component, cells).map((value, index) => value + resting[index]);
    },
  };
  const planes = PLANES[axes.length - 2];
  const shape = planes.length > 1 ? [planes.length] : [];
  const vorticity =
    settings.collision === "multiple-distribution"
      ? stored(
          planes.map(([a, b]) => componentName("rotation", a, b)),
          shape,
        )
      : curlOf(velocity, planes, shape);
  const sources = { velocity, pressure, vorticity, strainRate: tensor("strainRate"), stress: tensor("stress") };
  return flowFieldNames(flow).map((name) => [name, sources[name as keyof typeof sources]]);
}

/** One set of populations does not know the rotation, so it is taken from differences of the velocity. */
function curlOf(velocity: FieldSource, planes: number[][], shape: number[]): FieldSource {
  const { grid } = velocity;
  return {
    grid,
    shape,
    all(component, into): void {
      const [a, b] = planes[component];
      const values: Values = new Float64Array(grid.cellCount);
      into.fill(0);
      for (const [of, along, sign] of [
        [a, b, 1],
        [b, a, -1],
      ]) {
        velocity.all(of, values);
        const valueAt = (cell: number): number => values[cell];
        for (let cell = 0; cell < values.length; cell++)
          into[cell] += grid.solid?.[cell] ? Number.NaN : sign * slopeAt(grid, along, cell, valueAt);
      }
    },
    at(component, cells): number[] {
      const [a, b] = planes[component];
      const slope = (of: number, along: number, cell: number): number =>
        slopeAt(grid, along, cell, (other) => velocity.at(of, [other])[0]);
      return cells.map((cell) => slope(a, b, cell) - slope(b, a, cell));
    },
  };
}

/** The open cell one step along an axis, or -1. */
function neighbour(grid: Grid, axis: number, cell: number, step: number): number {
  const count = grid.cells[axis];
  const index = indexAlong(grid, axis, cell);
  const next = grid.periodic[axis] ? (index + step + count) % count : index + step;
  const other = cell + (next - index) * (axis === 0 ? 1 : grid.cells[0] * (axis === 1 ? 1 : grid.cells[1]));
  return next < 0 || next >= count || grid.solid?.[other] ? -1 : other;
}

/** Second order, also beside a wall where two cells lie behind it. */
function slopeAt(grid: Grid, axis: number, cell: number, valueAt: (cell: number) => number): number {
  const spacing = grid.spacing[axis];
  const [behind, ahead] = [neighbour(grid, axis, cell, -1), neighbour(grid, axis, cell, 1)];
  if (behind >= 0 && ahead >= 0) return (valueAt(ahead) - valueAt(behind)) / (2 * spacing);
  const [near, step] = ahead >= 0 ? [ahead, 1] : [behind, -1];
  if (near < 0) return 0;
  const far = neighbour(grid, axis, near, step);
  const rise = valueAt(near) - valueAt(cell);
  return (step * (far < 0 ? rise : 2 * rise - (valueAt(far) - valueAt(cell)) / 2)) / spacing;
}
