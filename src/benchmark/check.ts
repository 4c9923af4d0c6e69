import { AdvectaError } from "../errors.ts";
import type { Exact } from "./trials.ts";

/** Of the root mean square error, relative to the signal. */
const TOLERANCE = 0.05;
const SAMPLES = 50_000;

export function requireAccurate(name: string, error: number): number {
  if (!(error <= TOLERANCE)) throw new AdvectaError(`wrong answer: ${name} is off by ${(100 * error).toPrecision(3)}%`);
  return error;
}

/** Checks a field at cells spread over the whole box, and returns its relative error. */
export function checkField(name: string, data: ArrayLike<number>, exact: Exact, cells: number[], time: number): number {
  const count = cells.reduce((product, length) => product * length);
  let stride = Math.ceil(count / SAMPLES);
  // A stride that shares a factor with the rows would miss whole columns.
  while (greatestDivisor(stride, cells[0]) > 1) stride++;
  const sums: number[] = [];
  let [samples, errors, changes, squares] = [0, 0, 0, 0];
  for (let cell = 0; cell < count; cell += stride) {
    const position = centreOf(cell, cells);
    const [expected, initial] = [exact(position, time), exact(position, 0)];
    if (Number.isNaN(expected[0]) && Number.isNaN(data[cell * expected.length])) continue;
    samples++;
    for (const [component, value] of expected.entries()) {
      errors += (data[cell * expected.length + component] - value) ** 2;
      changes += (value - initial[component]) ** 2;
      squares += value ** 2;
      sums[component] = (sums[component] ?? 0) + value;
    }
  }
  const variation = squares - Math.hypot(...sums) ** 2 / samples;
  // Measured against the smaller of these, neither a field that stood still nor one that went flat can pass.
  return requireAccurate(name, Math.sqrt(errors / Math.min(changes, variation)));
}

export function centreOf(cell: number, cells: number[]): number[] {
  let rest = cell;
  return cells.map((length) => {
    const index = rest % length;
    rest = (rest - index) / length;
    return index + 0.5;
  });
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}
