import { expect, test } from "vitest";
import { solve } from "../support.ts";

const SPEED = 1e-4;
const WIDTH = 0.02;

/** Water, in SI units, that should pass through at `SPEED`. */
const bed = (drag, xmin, time, sides = "slip", cells = [30, 6]) => ({
  domain: { size: [0.1, WIDTH], cells },
  flow: { viscosity: 1e-6, density: 1000, drag, boundaries: { xmin, xmax: { pressure: 0 }, ymin: sides, ymax: sides } },
  time,
});

test.each([
  ["a bed under pressure, steady", bed(10, { pressure: 0.1 }, { steady: true }), 0.1 * (59 / 60)],
  ["a bed with an inlet", bed(10, { velocity: [SPEED, 0] }, { end: 100 }), 0.1 * (59 / 60)],
  ["a plug", bed("abs(x - 0.05) < 0.01 ? 10 : 0", { pressure: 0.02 }, { end: 20 }), 0.02],
  ["a tight bed", bed(1e5, { pressure: 1000 }, { steady: true }), 1000 * (59 / 60)],
])("%s follows Darcy's law", async (_, definition, firstPressure) => {
  const { summary, fields } = await solve(definition);
  expect(summary.warnings).toEqual([]);
  expect(summary.flow.flowRate.xmin / (SPEED * WIDTH)).toBeCloseTo(1, 3);
  expect(summary.flow.flowRate.xmax / (SPEED * WIDTH)).toBeCloseTo(-1, 3);
  expect(fields.pressure[0] / firstPressure).toBeCloseTo(1, 3);
});

test("between walls, the flow rate converges to Brinkman's at second order", async () => {
  const halfWidth = (WIDTH / 2) * Math.sqrt(0.1 / 1e-6);
  const errors = [];
  for (const cells of [10, 20]) {
    const { summary } = await solve(bed(0.1, { pressure: 1e-3 }, { steady: true }, "wall", [5 * cells, cells]));
    errors.push(Math.abs(summary.flow.flowRate.xmin / (SPEED * WIDTH * (1 - Math.tanh(halfWidth) / halfWidth)) - 1));
  }
  expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.8);
});

test("a layer of drag that only lines a wall does not shorten the step", async () => {
  const { plan } = await solve(bed("y < 0.004 ? 1e6 : 0", { pressure: 1e-4 }, { end: 100 }), { steps: 0 });
  expect(plan.dtLimit).not.toMatch(/drag/);
});
