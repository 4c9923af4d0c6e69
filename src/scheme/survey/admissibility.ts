import type { Scalar } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { describePosition } from "../../geometry/grid.ts";
import { abs, add, div, min, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, VARIES_IN_SPACE, Varies, variesWith } from "../../symbolic/expression.ts";
import { Identities } from "../../symbolic/identity.ts";
import { determinant, isDiagonal, type Matrix } from "../../symbolic/matrix.ts";
import { mentions } from "../../symbolic/transform.ts";
import type { Extremes, Sample } from "./sampler.ts";

/** Relative round-off that a tensor built from expressions may show. */
const TENSOR_TOLERANCE = 1e-6;

/** The extremes of a coefficient over the run, with the scalars at their initial values. */
export type Inspect = (expr: Expr) => Extremes;

function describeSample({ position, time }: Sample, expr: Expr): string {
  const varies = variesWith(expr);
  const parts = [
    ...(varies & (VARIES_IN_SPACE | Varies.state) ? [describePosition(position)] : []),
    ...(varies & Varies.time ? [`t = ${Number(time.toPrecision(4))}`] : []),
  ];
  return parts.length > 0 ? ` at ${parts.join(", ")}` : "";
}

/** Refuses a coefficient that is not finite, or that has the wrong sign. */
export function requireValid(expr: Expr, keys: Keys, inspect: Inspect, sign?: "positive" | "not negative"): Extremes {
  const extremes = inspect(expr);
  const { invalid, low } = extremes;
  if (invalid) {
    const remedy =
      "Make it finite everywhere: look for a division by zero, or a root or logarithm of a negative number";
    throw new CaseError(keys, `this is ${invalid.value}${describeSample(invalid, expr)}`, remedy);
  }
  if (sign === "positive" ? low.value <= 0 : sign && low.value < 0) {
    const problem = `this is ${low.value < 0 ? `negative (${Number(low.value.toPrecision(4))})` : "zero"}${describeSample(low, expr)}`;
    throw new CaseError(
      keys,
      problem,
      `Give a value ${sign === "positive" ? "above zero" : "of zero or more"} everywhere`,
    );
  }
  return extremes;
}

export function requireValidCoefficients(scalar: Scalar, inspect: Inspect): void {
  const { keys, diffusivity } = scalar;
  for (const key of ["velocity", "flux"] as const) {
    for (const [axis, component] of scalar[key].entries()) requireValid(component, [...keys, key, axis], inspect);
  }
  requireValid(scalar.source, [...keys, "source"], inspect);
  for (const key of ["capacity", "retardation"] as const)
    requireValid(scalar[key], [...keys, key], inspect, "positive");
  for (const [region, resistance] of scalar.contactResistance) {
    requireValid(resistance, [...keys, "contactResistance", region], inspect, "not negative");
  }
  if (scalar.melting) {
    requireValid(scalar.melting.temperature, [...keys, "melting", "temperature"], inspect);
    for (const key of ["range", "latentHeat"] as const)
      requireValid(scalar.melting[key], [...keys, "melting", key], inspect, "not negative");
    if (mentions([scalar.capacity, scalar.retardation], [scalar.variable])) {
      throw new CaseError(
        [...keys, "capacity"],
        "with melting, this cannot depend on the temperature",
        `Use one value for each phase, blended by ${scalar.melting.fraction.name}`,
      );
    }
  }
  const at = [...keys, "diffusivity"];
  for (const entry of new Set(diffusivity.map((row, axis) => row[axis])))
    requireValid(entry, at, inspect, "not negative");
  if (!isDiagonal(diffusivity)) requireDefinite(diffusivity, at, inspect);
}

/** Refuses a given value that breaks the scalar's own bounds by more than round-off. */
export function requireWithinBounds({ bounds }: Scalar, value: Expr, keys: Keys, { low, high }: Extremes): void {
  if (!bounds) return;
  const slack = 1e-14 * Math.max(Math.abs(low.value), Math.abs(high.value));
  const outside = low.value < bounds[0] - slack ? low : high.value > bounds[1] + slack ? high : undefined;
  if (!outside) return;
  throw new CaseError(
    keys,
    `this is ${outside.value}${describeSample(outside, value)}, outside the bounds`,
    "Change the value, or widen the bounds",
  );
}

function requireDefinite(tensor: Matrix, keys: Keys, inspect: Inspect): void {
  const identities = new Identities();
  const trace = add(...tensor.map((row, axis) => row[axis]));
  for (const [row, entries] of tensor.entries()) {
    for (const [column, entry] of entries.slice(0, row).entries()) {
      for (const side of [entry, tensor[column][row]]) requireValid(side, keys, inspect);
      if (identities.of(entry) === identities.of(tensor[column][row])) continue;
      const gap = abs(sub(entry, tensor[column][row]));
      const { high } = inspect(select(gap, min(div(gap, trace), 1), 0));
      if (high.value <= TENSOR_TOLERANCE) continue;
      const problem = `the matrix is not symmetric${describeSample(high, gap)}`;
      throw new CaseError([...keys, row, column], problem, `Make this entry equal to entry [${column}][${row}]`);
    }
  }
  const margin = definiteness(tensor);
  const { low } = inspect(margin);
  if (low.value >= -TENSOR_TOLERANCE) return;
  const remedy = "Make the off-diagonal entries smaller: no direction may have a negative diffusivity";
  throw new CaseError(keys, `the matrix is not positive definite${describeSample(low, margin)}`, remedy);
}

/** The least principal minor of a tensor scaled to a size of 1. It is negative if some direction's diffusivity is. */
export function definiteness(tensor: Matrix): Expr {
  const size = add(...tensor.flat().map(abs));
  const scaled = tensor.map((row) => row.map((entry) => div(entry, size)));
  const minor = (axes: number[]): Expr => determinant(axes.map((row) => axes.map((column) => scaled[row][column])));
  const subsets =
    tensor.length === 2
      ? [[0, 1]]
      : [
          [0, 1],
          [0, 2],
          [1, 2],
          [0, 1, 2],
        ];
  return select(size, min(...subsets.map(minor)), 0);
}
