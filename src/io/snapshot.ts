import type { Field, PlanReport } from "../simulation/types.ts";

export type Grid = Pick<PlanReport, "cells" | "spacing" | "origin">;

/** Every field at one time. */
export interface Snapshot {
  grid: Grid;
  time: number;
  fields: ReadonlyMap<string, Field>;
}

/** 1 for a scalar. */
export function componentsOf(field: Field, grid: Grid): number {
  return field.shape.slice(grid.cells.length).reduce((product, count) => product * count, 1);
}

/** To `digits` significant figures, without trailing zeros. */
export function formatNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? rounded.toExponential().replace("e+", "e") : String(rounded);
}
