import { describe, expect, test } from "vitest";
import { box } from "../../src/validation/problems.ts";
import { cylinderArray } from "../../src/validation/shapes.ts";
import { expectRefusal, expectWithin, orderOf, run, STEADY } from "./shapes-support.ts";

const ENDS = { xmin: { value: 1 }, xmax: { value: 0 } };

const material = (conductivity, capacity, partition) => ({
  diffusivity: `g ? ${conductivity} : 1`,
  capacity: `g ? ${capacity} : 1`,
  partition: `g ? ${partition} : 1`,
});
const RATIOS = [
  [1000, 1, 1],
  [0.001, 1, 1],
  [1, 1000, 1],
  [1000, 1000, 1],
  [1, 1, 1000],
  [1, 1, 0.001],
];

describe("ratios of conductivity, capacity and partition", () => {
  test.each(RATIOS)("two half-spaces meet at second order (%d, %d, %d)", async (conductivity, capacity, partition) => {
    const diffusivity = conductivity / capacity;
    const contact = 1 / (1 + partition * Math.sqrt(conductivity * capacity));
    const exact = `g ? ${partition * contact} * erfc(x / sqrt(${4 * diffusivity} * t)) : 1 - ${1 - contact} * erfc(-x / sqrt(4 * t))`;
    const errorOn = async (cells) => {
      const { c } = await run({
        domain: box(-1, 1, cells, 1),
        regions: { g: { inside: "x > 0" } },
        scalars: { c: { ...material(conductivity, capacity, partition), initial: "g ? 0 : 1", exact } },
        time: { end: 0.02 / Math.max(1, diffusivity) },
      });
      expectWithin(c.total, 1, 1e-12);
      return c.error.l1;
    };
    expect(await orderOf(errorOn, 100, 300)).toBeGreaterThan(1.8);
  });

  test.each(RATIOS)("an array of cylinders settles soon (%d, %d, %d)", async (conductivity, capacity, partition) => {
    const { c, steps, warnings } = await run({
      domain: box(-0.5, 0.5, 40),
      regions: { g: { inside: "hypot(x, y) < 0.25" } },
      scalars: { c: { ...material(conductivity, capacity, partition), boundaries: ENDS } },
      time: { steady: true, tolerance: 1e-6 },
    });
    const contrast = conductivity * partition;
    expectWithin(c.boundaryFlux.xmin, contrast === 1 ? 1 : cylinderArray(Math.PI / 16, contrast), 0.02);
    // By symmetry the mean of c / partition is 1/2 in both materials.
    expectWithin(c.total, (1 + ((capacity * partition - 1) * Math.PI) / 16) / 2, 0.002);
    expect(steps).toBeLessThan(500 * 40);
    expect(warnings).toEqual([]);
  });
});

test("a sealed pocket keeps its amount in a steady run", async () => {
  const { fields } = await run({
    domain: box(0, 1, 20, 1),
    regions: { wall: { inside: "abs(x - 0.45) < 0.05", solid: true }, g: { inside: "x > 0.75" } },
    scalars: { c: { ...material(1, 9, 1), initial: "g", boundaries: { xmin: { value: 2 } } } },
    time: STEADY,
  });
  expectWithin(fields.c[0], 2, 1e-6);
  expectWithin(fields.c[19], 0.9, 1e-6);
});

test("layers of full tensors, with the interface inside a cell", async () => {
  const diffusivity = [
    ["g ? 100 : 1", "g ? -30 : 0.5"],
    ["g ? -30 : 0.5", "g ? 50 : 2"],
  ];
  const { c } = await run({
    domain: { ...box(0, 1, 10), periodic: ["y"] },
    regions: { g: { inside: "x > 0.437" } },
    scalars: { c: { diffusivity, boundaries: ENDS } },
    time: STEADY,
  });
  expectWithin(c.boundaryFlux.xmin, 1 / (0.437 + 0.563 / 100), 1e-3);
});

test.each(["f64", "f32"])("a partition, a contact and a reacting wall in series (%s)", async (precision) => {
  const boundaries = { xmin: { value: 1 }, wall: { robin: { rate: 2, value: 1 } } };
  const input = {
    domain: box(0, 1, 10, 1),
    regions: { g: { inside: Uint8Array.of(0, 0, 0, 0, 0, 1, 1, 1, 1, 1) }, wall: { inside: "x > 0.87", solid: true } },
    scalars: { c: { ...material(3, 5, 4), contactResistance: { g: 0.7 }, boundaries } },
    time: { steady: true },
  };
  const { c } = await run(input, { precision });
  expectWithin(c.boundaryFlux.xmin, (1 - 1 / 4) / (0.5 + 0.7 + 0.37 / 12 + 1 / 8), precision === "f32" ? 1e-4 : 1e-6);
});

describe("contact resistance", () => {
  test("two good conductors exchange at its rate, also across a periodic side", async () => {
    const { c } = await run({
      domain: { ...box(0, 1, 4, 1), periodic: ["x"] },
      regions: { g: { inside: "x < 0.5" } },
      scalars: {
        c: { initial: "g", diffusivity: 100, contactResistance: { g: 10 }, exact: "0.5 + (g - 0.5) * exp(-0.8 * t)" },
      },
      time: { end: 1 },
    });
    expect(c.error.max).toBeLessThan(2e-4);
  });

  test("coated cylinders act as ones of conductivity k / (1 + k R / radius)", async () => {
    const errorOn = async (cells) => {
      const { c } = await run({
        domain: box(-0.5, 0.5, cells),
        regions: { g: { inside: "hypot(x, y) < 0.25" } },
        scalars: { c: { diffusivity: "g ? 10 : 1", contactResistance: { g: 0.3 }, boundaries: ENDS } },
        time: STEADY,
      });
      return Math.abs(c.boundaryFlux.xmin / cylinderArray(Math.PI / 16, 10 / 13) - 1);
    };
    const [coarse, fine] = [await errorOn(40), await errorOn(80)];
    expect(fine).toBeLessThan(Math.min(2e-3, coarse / 1.6));
  });
});

test.each([
  { melting: { temperature: 0.5, latentHeat: 2 } },
  { partition: "g ? 5 : 1", bounds: [0, null] },
  { contactResistance: { g: 0.1 } },
])("a run that shortens its step on the way loses nothing: %j", async (keys) => {
  const heated = (step) => ({
    domain: box(0, 1, 30, 1),
    regions: { g: { inside: "x > 0.41" } },
    scalars: { c: { diffusivity: "0.05 + 0.2 * c^2", boundaries: { xmin: { flux: 3 } }, ...keys } },
    time: { end: 0.4, step },
  });
  const revised = await run(heated());
  const direct = await run(heated(revised.dt));
  expect(revised.steps).toBeLessThan(direct.steps);
  expectWithin(revised.c.total, 1.2, 1e-13);
  for (const [cell, value] of direct.fields.c.entries()) expect(revised.fields.c[cell]).toBeCloseTo(value, 3);
});

test.each([
  [{ partition: 0 }, /partition: this is zero/],
  [{ partition: "g ? -1 : 1" }, /partition: this is negative/],
  [{ partition: "1 + c" }, /partition/],
  [{ partition: "1 + t" }, /partition/],
  [{ contactResistance: { gg: 1 } }, /contactResistance.gg: this is not a material region/],
  [{ contactResistance: { wall: 1 } }, /contactResistance.wall: this is not a material region/],
  [{ contactResistance: { g: -1 } }, /contactResistance.g: this is negative/],
  [{ contactResistance: { g: "c" } }, /contactResistance.g/],
  [{ contactResistance: 3 }, /contactResistance/],
  [{ boundaries: { g: { value: 1 } } }, /g is a material/],
  [{ melting: { temperature: 0 } }, /melting.latentHeat/],
  [{ melting: { temperature: "c", latentHeat: 1 } }, /melting.temperature/],
  [{ melting: { temperature: 0, latentHeat: -1 } }, /melting.latentHeat: this is negative/],
  [{ melting: { temperature: 0, latentHeat: 1, range: -1 } }, /melting.range: this is negative/],
  [{ melting: { temperature: 0, latentHeat: 1, fraction: "g" } }, /"g"/],
  [{ melting: { temperature: 0, latentHeat: 1, fraction: "a b" } }, /melting.fraction/],
  [{ melting: { temperature: 0, latentHeat: 1 }, partition: 2 }, /has no partition/],
  [{ melting: { temperature: 0, latentHeat: 1 }, capacity: "1 + c" }, /capacity: with melting/],
  [{ bounds: [0] }, /bounds: this has 1 entries/],
  [{ bounds: [1, 0] }, /bounds: the lower bound/],
  [{ bounds: ["x", 1] }, /bounds/],
  [{ bounds: "positive" }, /bounds/],
  [{ bounds: [1, 2] }, /initial: this is 0, outside the bounds/],
  [{ bounds: [0, 1], boundaries: { wall: { value: 2 } } }, /wall.value: this is 2, outside the bounds/],
  [{ scheme: { wall: "curved" } }, /scheme.wall/],
])("%j is refused", (keys, message) =>
  expectRefusal(
    {
      domain: box(0, 1, 10, 1),
      regions: { g: { inside: "x > 0.5" }, wall: { inside: "x < 0.1", solid: true } },
      scalars: { c: { diffusivity: 1, ...keys } },
      time: { end: 1 },
    },
    message,
  ),
);
