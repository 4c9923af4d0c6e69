import fc from "fast-check";
import { expect, test } from "vitest";
import { bindCase } from "../../src/case/bind.ts";
import { createEvaluator } from "../../src/engine/evaluator.ts";
import { centresAt, solidCuts } from "../../src/geometry/cuts.ts";
import { box } from "../../src/validation/problems.ts";
import { expectRefusal, expectWithin, run } from "../physics/shapes-support.ts";

const evaluator = await createEvaluator();
const withRegions = (regions, c = {}, dimensions = 2) => ({
  domain: box(0, 1, 20, dimensions),
  regions,
  scalars: { c: { diffusivity: 1, ...c } },
  time: { end: 1e-4 },
});

test("cut links end on the surface and have its normal, however the inequality is written", () => {
  const place = fc.integer({ min: 200, max: 800 }).map((value) => value / 997);
  const forms = [
    "R < 0.21",
    "R^2 <= 0.21^2",
    "!(0.21 < R)",
    "exp(-R) > exp(-0.21) && x > -1",
    "x > 2 || (x < 3 ? R < 0.21 : 0)",
  ];
  fc.assert(
    fc.property(
      place,
      place,
      fc.constantFrom(...forms),
      fc.constantFrom([1, 0], [0, -1], [-1, 1]),
      (x, y, form, velocity) => {
        const inside = form.replaceAll("R", `hypot(x - ${x}, y - ${y})`);
        const { grid, regions } = bindCase(withRegions({ disc: { inside, solid: true } }), evaluator, () => {});
        const { cells, fractions, normals } = solidCuts(grid, regions, velocity);
        expect(cells.length).toBeGreaterThan(0);
        for (const [axis, centres] of centresAt(grid, cells).entries()) {
          for (const [link, centre] of centres.entries())
            expect(centre + (fractions[link] * velocity[axis]) / 20 - [x, y][axis]).toBeCloseTo(
              0.21 * normals[axis][link],
              8,
            );
        }
      },
    ),
    { numRuns: 30, seed: 4 },
  );
});

test.each([
  ["hypot(x - 0.5, y - 0.47) < 0.3", 2, Math.PI * 0.09],
  ["hypot(x - 0.5, y - 0.47, z - 0.52) < 0.3", 3, 0.036 * Math.PI],
  ["abs(y - 0.3 * x - 0.2) < 0.01", 2, 0.02],
])("the material %s has its true volume", async (inside, dimensions, volume) =>
  expectWithin((await run(withRegions({ g: { inside } }, { initial: "g" }, dimensions))).c.total, volume, 5e-3),
);

test("statistics leave out solid cells, and a region may name another", async () => {
  const regions = { left: { inside: "x < 0.5" }, wall: { inside: "left && y < 0.5", solid: true } };
  const { c, fields } = await run(withRegions(regions, { initial: "wall ? 100 : 2" }));
  for (const value of [c.min, c.max, c.total / 0.75]) expect(value).toBeCloseTo(2, 12);
  expect(fields.c.filter(Number.isNaN).length).toBe(100);
});

test.each([
  ["abs(y - 0.3 * x - 0.2) < 0.015", 1],
  ["y < 0.2 || abs(x - 0.5) < 0.01", 1],
  ["abs(y - 0.3 * x - 0.2) < 0.03", 0],
  ["hypot(x - 0.5, y - 0.5) < 0.11", 0],
])("the solid %s has %i warnings of a leak", async (inside, count) => {
  const { warnings } = await run(withRegions({ wall: { inside, solid: true } }));
  expect(warnings).toEqual(Array(count).fill(expect.stringMatching(/^regions.wall.inside: it is thinner than a cell/)));
});

test.each([
  [{ a: { inside: "x - 0.5" } }, /a number, not a condition/],
  [{ a: { inside: "x < t" } }, /cannot depend on time/],
  [{ a: { inside: "c > 0" } }, /regions.a.inside/],
  [{ a: { inside: "b" }, b: { inside: "a" } }, /defined by itself/],
  [{ a: { inside: "x > 2", solid: true } }, /no cell is inside/],
  [{ a: { inside: "x < 2", solid: true } }, /fill the whole domain/],
  [{ a: { inside: new Uint8Array(7) } }, /regions.a.inside.*7 values/],
  [{ a: { inside: "x < 0.5", solid: "yes" } }, /regions.a.solid/],
  [{ xmin: { inside: "x < 0.5" } }, /name of a face/],
  [{ c: { inside: "x < 0.5" } }, /"c"/],
])("%j is refused", (regions, message) => expectRefusal(withRegions(regions), message));
