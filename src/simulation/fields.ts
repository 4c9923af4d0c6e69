import { AXIS_NAMES, type Grid } from "../geometry/grid.ts";
import type { Precision } from "../scheme/schedule.ts";
import { type Leg, readCells, readField } from "./observation.ts";
import type { Field } from "./types.ts";

export type Values = Field["data"];

/** A field that users can read, one component at a time. */
export interface FieldSource {
  /** It has values in this grid's open cells. */
  grid: Grid;
  /** Of its components: empty for a scalar. */
  shape: number[];
  all(component: number, into: Values): void;
  at(component: number, cells: number[]): number[];
}

export function scalarFields(leg: Leg): [string, FieldSource][] {
  return [...leg.plan.fields.keys()].map((name) => [
    name,
    {
      grid: leg.plan.problem.grid,
      shape: [],
      all: (_, into) => readField(leg, name, into),
      at: (_, cells) => readCells(leg, name, cells),
    },
  ]);
}

/** What follows a field's name in the name of each component, such as `.x` or `.xy`. */
export function componentSuffixes({ shape }: FieldSource): string[] {
  return shape.reduce(
    (names, count) => names.flatMap((name) => AXIS_NAMES.slice(0, count).map((axis) => `${name || "."}${axis}`)),
    [""],
  );
}

export function copyField(source: FieldSource, precision: Precision): Field {
  const { grid, shape } = source;
  const Storage = precision === "f32" ? Float32Array : Float64Array;
  const count = componentSuffixes(source).length;
  const part = new Storage(grid.cellCount);
  const data = count === 1 ? part : new Storage(count * grid.cellCount);
  for (let component = 0; component < count; component++) {
    source.all(component, part);
    for (let cell = 0; count > 1 && cell < part.length; cell++) data[cell * count + component] = part[cell];
  }
  return { data, shape: [...grid.cells.toReversed(), ...shape] };
}

/** The field as it is now, for good. */
export function frozenField(source: FieldSource, precision: Precision): FieldSource {
  const { data } = copyField(source, precision);
  const count = componentSuffixes(source).length;
  return {
    grid: source.grid,
    shape: source.shape,
    all(component, into): void {
      for (let cell = 0; cell < into.length; cell++) into[cell] = data[cell * count + component];
    },
    at: (component, cells) => cells.map((cell) => data[cell * count + component]),
  };
}
