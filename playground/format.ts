import type { PlanReport } from "../src/index.ts";

export const AXIS_NAMES = "xyz";

/** To so many significant figures, without trailing zeros. */
export function figure(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e5) ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

/** With the figures that tell it from the numbers `resolution` away. */
export function distinct(value: number, resolution: number): string {
  if (Math.abs(value) < resolution / 2) return "0";
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(resolution)) + 1;
  return figure(value, Math.min(15, Math.max(1, digits || 4)));
}

/** The field that says most about a case. */
export function firstField({ fields, gas }: PlanReport): string {
  return gas && fields.includes("temperature") ? "temperature" : fields[0];
}
