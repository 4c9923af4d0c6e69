import { describe, expect, it } from "vitest";
import { solve, unitBox } from "../support.ts";

describe("faces in a strong flow", () => {
  const velocity = ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"];

  it.each([
    ["value", 10, { value: 1 }],
    ["value", 20, { value: 1 }],
    ["robin", 20, { robin: { rate: 1, value: 1 } }],
  ])("keep a uniform field uniform in a vortex: %s at a cell Peclet number of %d", async (_, peclet, wall) => {
    const boundaries = { xmin: wall, xmax: wall, ymin: wall, ymax: wall };
    const { summary } = await solve({
      domain: unitBox(24, 2),
      scalars: { c: { initial: 1, exact: 1, velocity, diffusivity: 1 / (24 * peclet), boundaries } },
      time: { end: 3 },
    });
    expect(summary.scalars.c.error.l2).toBeLessThan(1e-3);
  });

  it.each([3, 30])("hold an inlet's value in place at a cell Peclet number of %d", async (peclet) => {
    const [cells, decay] = [32, 2];
    const diffusivity = 1 / (cells * peclet);
    const exponent = (1 - Math.sqrt(1 + 4 * diffusivity * decay)) / (2 * diffusivity);
    const boundaries = { xmin: { value: 1 }, xmax: { robin: { rate: -diffusivity * exponent, value: 0 } } };
    const { fields } = await solve({
      domain: unitBox(cells, 1),
      scalars: { c: { velocity: [1], diffusivity, source: `-${decay}*c`, boundaries } },
      time: { steady: true },
    });
    const shiftInCells = (Math.log(fields.c[8]) / exponent) * cells - 8.5;
    expect(Math.abs(shiftInCells)).toBeLessThan(0.05);
  });
});
