import { expect } from "vitest";
import { CaseError, createSimulation } from "../../src/index.ts";

export const STEADY = { steady: true, tolerance: 1e-7, maxSteps: 1e5 };

/** Runs a case to its end. `c` is the summary of its first scalar. */
export async function run(input, options = {}) {
  const simulation = await createSimulation(input, { threads: 1, ...options });
  try {
    const summary = await simulation.run();
    const fields = {};
    for (const name of simulation.plan.fields) fields[name] = (await simulation.field(name)).data;
    expect(summary.status).toMatch(/^(finished|converged)$/);
    return { ...summary, c: Object.values(summary.scalars)[0], fields, plan: simulation.plan };
  } finally {
    await simulation.dispose();
  }
}

export async function orderOf(errorOn, coarse, fine) {
  return Math.log(Math.abs((await errorOn(coarse)) / (await errorOn(fine)))) / Math.log(fine / coarse);
}

export function expectWithin(obtained, reference, relative) {
  expect(Math.abs(obtained / reference - 1)).toBeLessThan(relative);
}

export async function expectRefusal(input, message) {
  const error = await createSimulation(input, { threads: 1 }).then(
    (simulation) => simulation.dispose(),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(CaseError);
  expect(error.message).toMatch(message);
}

/** The root of a function that falls through zero between two points. */
export function bisect(falling, low, high) {
  const middle = (low + high) / 2;
  if (middle === low || middle === high) return middle;
  return falling(middle) > 0 ? bisect(falling, middle, high) : bisect(falling, low, middle);
}

/** Repeatable numbers from 0 to 1, a fifth of them at each end. */
export function roughData(count, seed) {
  let state = seed + 1;
  return Float64Array.from({ length: count }, () => {
    state = (state * 16807) % 2147483647;
    return Math.min(1, Math.max(0, (5 * (state % 1009)) / 1009 / 3 - 1 / 3));
  });
}

/** Potential flow at unit speed round a cylinder of radius 0.2 at X = Y = 0. */
export const ROUND_CYLINDER = ["1 - 0.04 * (X^2 - Y^2) / r^4", "-0.08 * X * Y / r^4"];
export const OFF_CENTRE = { X: "x - 0.013", Y: "y + 0.007", r: "hypot(X, Y)" };
