import type { Check, Origin, Tolerance } from "./types.ts";

type CheckOf = (quantity: string, obtained: number, reference: number, tolerance: Tolerance) => Check;

function checkAgainst(origin: Origin): CheckOf {
  return (quantity, obtained, reference, tolerance) => ({ quantity, reference, origin, tolerance, obtained });
}

export const published: CheckOf = checkAgainst("published");
export const exact: CheckOf = checkAgainst("exact");
export const prototype: CheckOf = checkAgainst("prototype");

export function percent(share: number): Tolerance {
  return { relative: share / 100 };
}

export function within(absolute: number): Tolerance {
  return { absolute };
}

/** The order of convergence from the first to the last of some grids, against the order that theory gives. */
export async function order(
  quantity: string,
  grids: readonly number[],
  errorOn: (cells: number) => Promise<number>,
  reference: number,
  tolerance: Tolerance,
): Promise<Check> {
  const series: [number, number][] = [];
  for (const cells of grids) series.push([cells, await errorOn(cells)]);
  const [[coarse, coarseError], [fine, fineError]] = [series[0], series[series.length - 1]];
  const slope = Math.log(coarseError / fineError) / Math.log(fine / coarse);
  return { ...exact(quantity, slope, reference, tolerance), series };
}

/** Runs rows one after another, and gathers their checks. */
export async function forEach<Row>(
  rows: readonly Row[],
  checksOf: (row: Row) => Promise<Check | Check[]>,
): Promise<Check[]> {
  const checks: Check[] = [];
  for (const row of rows) checks.push(...[await checksOf(row)].flat());
  return checks;
}

/** A result that is not a number meets nothing. */
export function isMet({ obtained, reference, tolerance }: Check): boolean {
  if (tolerance === "at most") return obtained <= reference;
  if (tolerance === "at least") return obtained >= reference;
  const allowed = "relative" in tolerance ? tolerance.relative * Math.abs(reference) : tolerance.absolute;
  return Math.abs(obtained - reference) <= allowed;
}

export function describeTolerance(tolerance: Tolerance): string {
  if (typeof tolerance === "string") return tolerance;
  return "relative" in tolerance
    ? `${describeValue(100 * tolerance.relative)}%`
    : `+-${describeValue(tolerance.absolute)}`;
}

export function describeValue(value: number): string {
  const rounded = Number(Number(value).toPrecision(6));
  return rounded !== 0 && Math.abs(rounded) < 0.01 ? rounded.toExponential() : String(rounded);
}
