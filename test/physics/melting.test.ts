import { expect, test } from "vitest";
import { box } from "../../src/validation/problems.ts";
import { sum } from "../../src/validation/solve.ts";
import { expectWithin, orderOf, run, STEADY } from "./shapes-support.ts";

/** The roots of St exp(-x^2) / erf(x) = x sqrt(pi), by Stefan number. The front is at 2 x sqrt(t). */
const NEUMANN = { 0.1: 0.220016, 1: 0.620063, 10: 1.256972 };

/** The time at which the front is at 0.6. */
const until = (stefan) => ({ end: (0.3 / NEUMANN[stefan]) ** 2 });
const molten = ({ fields: { liquidFraction } }) => sum(liquidFraction.filter(Boolean)) / liquidFraction.length;

function slab(cells, stefan, T, rest = {}) {
  const melting = { temperature: 273, latentHeat: 1 / stefan };
  const scalars = { T: { initial: 273, diffusivity: 1, melting, boundaries: { xmin: { value: 274 } }, ...T } };
  return { domain: box(0, 1, cells, 1), scalars, time: until(stefan), ...rest };
}

test.each([0.1, 1, 10])("a front at Stefan number %d converges, and freezing mirrors it", async (stefan) => {
  const errorOn = async (cells) => molten(await run(slab(cells, stefan))) / 0.6 - 1;
  expect(Math.abs(await errorOn(25))).toBeLessThan(1.5e-3);
  expect(await orderOf(errorOn, 25, 50)).toBeGreaterThan(0.95);
  const frozen = await run(slab(25, stefan, { initial: 273 + 1e-9, boundaries: { xmin: { value: 272 } } }));
  expect(1 - molten(frozen)).toBeCloseTo(0.6 * (1 + (await errorOn(25))), 6);
  expect(frozen.warnings).toEqual([]);
});

test.each([
  ["a solid that holds 1000 times more", { capacity: "1000 - 999 * liquidFraction" }, 1e-3],
  ["ice and water", { capacity: "0.5 + liquidFraction / 2", diffusivity: "4 - 3 * liquidFraction" }, 0.01],
  ["a solid that conducts 1000 times less", { diffusivity: "0.001 + 0.999 * liquidFraction" }, 0.05],
])("%s", async (_, T, tolerance) => expectWithin(molten(await run(slab(50, 1, T))), 0.6, tolerance));

test("a front leaves a wall between the cells", async () => {
  const regions = { wall: { inside: "x < 0.113", solid: true } };
  const result = await run(slab(50, 1, { boundaries: { wall: { value: 274 } } }, { regions }));
  expectWithin(0.12 + molten(result), 0.713, 1e-3);
});

test.each([undefined, [0, null]])("a line source melts a disc of the exact size, with bounds %j", async (bounds) => {
  // Paterson's solution: the radius is 2 k sqrt(t), where Q exp(-k^2) / (4 pi) = k^2 L. Here k = 1.
  const result = await run({
    domain: box(0, 1, 50),
    regions: { wire: { inside: "hypot(x, y) < 0.05", solid: true } },
    scalars: {
      T: {
        diffusivity: 1,
        bounds,
        melting: { temperature: 0, latentHeat: 1 },
        boundaries: { wire: { flux: "40 * exp(1)" } },
      },
    },
    time: { end: 0.16 },
  });
  expectWithin(molten(result), (Math.PI * 0.64) / 4, 0.02);
  expect(Math.abs(result.c.balanceError)).toBeLessThan(1e-12);
});

test.each([
  [{ capacity: "2 + liquidFraction" }, 0, 9, 1, 1],
  [{ capacity: 2 }, 0.5, 4.5, 0.25, 0.5],
])("uniform heating with %j and a range of %d", async (T, range, end, temperature, fraction) => {
  const melting = { temperature: 0, latentHeat: 4, range };
  const result = await run({
    domain: box(0, 1, 4, 1),
    scalars: { T: { ...T, initial: -1, source: 1, melting } },
    time: { end },
  });
  expect(result.c.max).toBeCloseTo(temperature, 12);
  expect(molten(result)).toBeCloseTo(fraction, 12);
});

test("a flowing melt keeps second order", async () => {
  const exact = "274 + sin(2 * pi * (x - t)) * exp(-0.08 * pi^2 * t) / 2";
  const T = { initial: exact, exact, velocity: [1], diffusivity: 0.02, boundaries: {} };
  const errorOn = async (cells) =>
    (await run(slab(cells, 0.1, T, { domain: { ...box(0, 1, cells, 1), periodic: ["x"] }, time: { end: 0.5 } }))).c
      .error.l2;
  expect(await orderOf(errorOn, 20, 40)).toBeGreaterThan(1.9);
});

test("a steady front does not wait for its latent heat", async () => {
  const T = { diffusivity: "2 - liquidFraction", melting: { temperature: 0.3, latentHeat: 1e4 }, initial: 0 };
  const boundaries = { xmin: { value: 1 }, xmax: { value: 0 } };
  const { c } = await run(slab(26, 1, { ...T, boundaries }, { time: STEADY }));
  // The front is at 7/13.
  expectWithin(c.boundaryFlux.xmin, 1.3, 1e-5);
  expectWithin(c.total, (7 * (1e4 + 0.65) + 6 * 0.15) / 13, 1e-3);
});

test("f32 serves a short run, and says when round-off has taken heat from a long one", async () => {
  const melting = (stefan) => ({
    initial: 0,
    melting: { temperature: 0, latentHeat: 1 / stefan },
    boundaries: { xmin: { value: 1 } },
  });
  const short = await run(slab(25, 1, melting(1)), { precision: "f32" });
  expectWithin(molten(short), 0.6, 1.5e-3);
  expect(short.warnings).toEqual([]);
  const long = await run(slab(200, 1, melting(0.01), { time: { end: 10 / 6 } }), { precision: "f32" });
  expect(long.warnings).toContainEqual(expect.stringMatching(/^precision: round-off/));
});
