import { expect } from "vitest";
import { createSimulation } from "../src/index.ts";

export const AXES = ["x", "y", "z"];

/** A unit box with the same number of cells along each axis. */
export function unitBox(cells, dimensions, periodic = false) {
  return {
    size: Array(dimensions).fill(1),
    cells: Array(dimensions).fill(cells),
    periodic: periodic ? AXES.slice(0, dimensions) : [],
  };
}

/** Runs a case to its end, or for some steps, and returns the summary, the plan and every field. */
export async function solve(definition, { steps, ...options } = {}) {
  const simulation = await createSimulation(definition, { threads: 1, ...options });
  try {
    const summary =
      steps === undefined ? await simulation.run() : await simulation.step(steps).then(() => simulation.summary());
    const fields = {};
    for (const name of simulation.plan.fields) fields[name] = (await simulation.field(name)).data;
    return { summary, plan: simulation.plan, fields, probes: await simulation.probes() };
  } finally {
    await simulation.dispose();
  }
}

export function largestDifference(a, b) {
  expect(a.length).toBe(b.length);
  return a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);
}

/** Checks that the error of `c` falls at second order or faster as the size doubles, and ends below `finest`. */
export async function expectSecondOrder(caseOf, sizes, finest, options = {}) {
  const errors = [];
  for (const size of sizes) {
    const { summary } = await solve(caseOf(size), options);
    expect(["finished", "converged"]).toContain(summary.status);
    expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-11);
    errors.push(summary.scalars.c.error.l2);
  }
  const orders = errors.slice(1).map((error, index) => Math.log2(errors[index] / error));
  expect(Math.min(...orders), `errors ${errors}`).toBeGreaterThan(1.8);
  expect(errors.at(-1)).toBeLessThan(finest);
}
