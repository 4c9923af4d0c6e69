import type { Flow } from "../case/flow.ts";
import { axesOf, centresBetween, type Grid } from "../geometry/grid.ts";
import { atSites, indexAlong } from "../geometry/sites.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import { componentName } from "../scheme/flow/records.ts";
import { type Evaluator, evaluateAll } from "../symbolic/evaluation.ts";
import { type FieldSource, readingParts, type Values } from "./fields.ts";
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
    ...readingParts((component, into, first) => {
      readField(leg, routines[component], into, first);
      for (let cell = 0; grid !== leg.plan.problem.grid && cell < into.length; cell++) {
        if (grid.solid?.[first + cell]) into[cell] = Number.NaN;
      }
    }),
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
    ...readingParts((component, into, first) => {
      moving.part?.(component, into, first);
      if (restingPressure === 0) return;
      evaluator.forEachBatch([restingPressure], centresBetween(grid, first, first + into.length), ([values], at) => {
        for (let index = 0; index < values.length; index++) into[at + index] += values[index];
      });
    }),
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
    ...readingParts((component, into, first) => {
      const [a, b] = planes[component];
      into.fill(0);
      for (const [of, along, sign] of [
        [a, b, 1],
        [b, a, -1],
      ]) {
        const valueAt = withNeighbours(velocity, of, first, first + into.length);
        for (let at = 0, cell = first; at < into.length; at++, cell++)
          into[at] += grid.solid?.[cell] ? Number.NaN : sign * slopeAt(grid, along, cell, valueAt);
      }
    }),
    at(component, cells): number[] {
      const [a, b] = planes[component];
      const slope = (of: number, along: number, cell: number): number =>
        slopeAt(grid, along, cell, (other) => velocity.at(of, [other])[0]);
      return cells.map((cell) => slope(a, b, cell) - slope(b, a, cell));
    },
  };
}

/** Reads a component in the cells from `first` up to `last`, and in the two layers on either side of them. */
function withNeighbours(source: FieldSource, component: number, first: number, last: number): (cell: number) => number {
  const { cellCount, cells } = source.grid;
  const size = cellCount / cells[cells.length - 1];
  const read = (from: number, count: number): [number, Values] => {
    const values = new Float64Array(count);
    source.part?.(component, values, from);
    return [from, values];
  };
  const [, values] = read(first, last - first);
  const around = new Map(
    [first - 2 * size, first - size, last, last + size].map((from) => read((from + 2 * cellCount) % cellCount, size)),
  );
  return (cell) =>
    cell >= first && cell < last ? values[cell - first] : (around.get(cell - (cell % size)) as Values)[cell % size];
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
