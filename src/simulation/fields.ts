import { cellRange } from "../checkpoint/cells.ts";
import { CaseError } from "../errors.ts";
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
  /** The same for whole layers, from this cell on. Without it, they are cut from all. */
  part?(component: number, into: Values, first: number): void;
  at(component: number, cells: number[]): number[];
}

export function readingParts(part: NonNullable<FieldSource["part"]>): Pick<FieldSource, "all" | "part"> {
  return { part, all: (component, into) => part(component, into, 0) };
}

export function scalarFields(leg: Leg): [string, FieldSource][] {
  return [...leg.plan.fields.keys()].map((name) => [
    name,
    {
      grid: leg.plan.problem.grid,
      shape: [],
      ...readingParts((_, into, first) => readField(leg, name, into, first)),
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

export function copyField(source: FieldSource, precision: Precision, layers?: [number, number]): Field {
  const { grid, shape } = source;
  const [depth, ...others] = grid.cells.toReversed();
  const [from, to] = Array.isArray(layers) ? layers : [0, layers === undefined ? depth : Number.NaN];
  if (!(Number.isInteger(from) && Number.isInteger(to) && from >= 0 && from <= to && to <= depth))
    throw new CaseError(["layers"], `this is ${layers}`, `Give [from, to], with whole numbers from 0 up to ${depth}`);
  const Storage = precision === "f32" ? Float32Array : Float64Array;
  const count = componentSuffixes(source).length;
  const [first, last] = cellRange(grid, { from, to });
  const part = new Storage(last - first);
  const data = count === 1 ? part : new Storage(count * part.length);
  for (let component = 0; component < count; component++) {
    if (source.part) source.part(component, part, first);
    else {
      const all = part.length === grid.cellCount ? part : new Storage(grid.cellCount);
      source.all(component, all);
      if (all !== part) part.set(all.subarray(first, last));
    }
    for (let cell = 0; count > 1 && cell < part.length; cell++) data[cell * count + component] = part[cell];
  }
  return { data, shape: [to - from, ...others, ...shape] };
}

/** The field as it is now, for good. */
export function frozenField(source: FieldSource, precision: Precision): FieldSource {
  const { data } = copyField(source, precision);
  const count = componentSuffixes(source).length;
  return {
    grid: source.grid,
    shape: source.shape,
    ...readingParts((component, into, first) => {
      for (let cell = 0; cell < into.length; cell++) into[cell] = data[(first + cell) * count + component];
    }),
    at: (component, cells) => cells.map((cell) => data[cell * count + component]),
  };
}
