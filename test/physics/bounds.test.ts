import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSimulation } from "../../src/index.ts";
import { box, periodic } from "../../src/validation/problems.ts";
import { OFF_CENTRE, orderOf, ROUND_CYLINDER, roughData, run, STEADY } from "./shapes-support.ts";

const WALLS = [
  { flux: 0 },
  { value: 1 },
  { value: 0 },
  { robin: { rate: 50, value: 1 } },
  { flux: "-3 * c" },
  "outflow",
];

const roughCases = fc
  .record({
    lattice: fc.constantFrom("D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q19"),
    seed: fc.nat(1e6),
    speed: fc.constantFrom(0, 1, -1),
    diffusivity: fc.constantFrom(1e-4, 0.01, "0.001 + 0.1 * c", "grain ? 0.1 : 0.001"),
    capacity: fc.constantFrom(1, 1, "grain ? 7 : 1"),
    source: fc.constantFrom(0, -1, "5 * c * (1 - c)", "3 * sin(20 * x)"),
    wall: fc.constantFrom("balanced", "balanced", "halfway", "interpolated"),
    part: fc.constantFrom(...WALLS),
    face: fc.constantFrom(undefined, ...WALLS.slice(0, 4)),
    radius: fc.integer({ min: 10, max: 30 }),
  })
  .map(({ lattice, seed, speed, wall, part, face, radius, ...c }) => {
    const dimensions = Number(lattice[1]);
    const [cells, swirl] = [dimensions === 3 ? 8 : 16, dimensions > 1 ? "sin(2 * pi * y)" : 1];
    const distance = `sqrt(${["x", "y", "z"]
      .slice(0, dimensions)
      .map((axis) => `(${axis} - 0.43)^2`)
      .join(" + ")})`;
    const velocity = [`${speed} * ${swirl}`, `${speed} * cos(2 * pi * x)`, speed / 2].slice(0, dimensions);
    const boundaries = { part, ...(face ? { xmin: face, xmax: { value: 0 } } : {}) };
    return {
      domain: { ...box(0, 1, cells, dimensions), periodic: ["x", "y", "z"].slice(face ? 1 : 0, dimensions) },
      regions: { part: { inside: `${distance} < ${radius / 100 + 0.03}`, solid: true }, grain: { inside: "x > 0.77" } },
      scalars: { c: { ...c, initial: roughData(cells ** dimensions, seed), velocity, boundaries, bounds: [0, 1] } },
      scheme: { lattice, wall },
      time: { end: 1 },
    };
  });

test.each([
  ["f64", 60, 1e-12],
  ["f32", 20, 1e-5],
])("rough data keep their bounds and their mass in every step (%s)", (precision, numRuns, tolerance) =>
  fc.assert(
    fc.asyncProperty(roughCases, async (input) => {
      const simulation = await createSimulation(input, { threads: 1, precision });
      try {
        for (let step = 0; step < 10; step++) {
          await simulation.step(1);
          const { min, max, balanceError } = (await simulation.summary()).scalars.c;
          expect(Math.max(-min, max - 1, Math.abs(balanceError))).toBeLessThan(tolerance);
        }
      } finally {
        await simulation.dispose();
      }
    }),
    { numRuns, seed: 3, endOnFailure: true },
  ),
);

test.each([
  [2, 96, "f64"],
  [3, 22, "f32"],
])(
  "walls, materials, melting and the limiter give the same bits on two threads (%iD)",
  async (dimensions, cells, precision) => {
    const velocity = [...ROUND_CYLINDER, 0].slice(0, dimensions);
    const input = {
      parameters: OFF_CENTRE,
      domain: periodic(box(-1, 1, cells, dimensions)),
      regions: { part: { inside: "r < 0.2", solid: true }, grain: { inside: "hypot(x - 0.5, y) < 0.4" } },
      scalars: {
        c: {
          initial: roughData(cells ** dimensions, 5),
          velocity,
          diffusivity: 1e-3,
          bounds: [0, 1],
          boundaries: { part: { flux: "-c^2" } },
        },
        p: { diffusivity: 0.01, boundaries: { part: { flux: "c^2" } } },
        T: {
          initial: "x",
          diffusivity: "grain ? 0.1 : 0.01",
          contactResistance: { grain: 1 },
          melting: { temperature: 0, latentHeat: 1 },
        },
      },
      time: { end: 2 / cells },
    };
    const [one, two] = [await run(input, { precision }), await run(input, { precision, threads: 2 })];
    expect([two.plan.threads, one.c.limitedShare > 0]).toEqual([2, true]);
    expect(two.scalars).toEqual(one.scalars);
    expect(two.fields).toEqual(one.fields);
  },
);

test("a smooth wave that touches both bounds keeps second order", async () => {
  const exact = "(1 + sin(2 * pi * (x + y - 1.5 * t)) * exp(-0.08 * pi^2 * t)) / 2";
  const c = { initial: exact, exact, velocity: [1, 0.5], diffusivity: 0.01, bounds: [0, 1] };
  const errorOn = async (cells) =>
    (await run({ domain: periodic(box(0, 1, cells)), scalars: { c }, time: { end: 0.3 } })).c.error.l2;
  expect(await orderOf(errorOn, 24, 48)).toBeGreaterThan(1.9);
});

describe("warnings", () => {
  const square = (c, step) => ({
    domain: periodic(box(0, 1, 40)),
    scalars: {
      c: { initial: "abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.2", velocity: [1, 1], diffusivity: 3.6e-3, ...c },
    },
    time: { end: 0.1, step },
  });
  const aboutBounds = async (input) =>
    (await run(input)).warnings.filter((warning) => warning.startsWith("scalars.c.bounds"));
  const stream = (cells, initial, diffusivity) => ({
    parameters: OFF_CENTRE,
    domain: box(-1, 1, cells),
    regions: { part: { inside: "r < 0.2", solid: true } },
    scalars: {
      c: {
        initial,
        velocity: ROUND_CYLINDER,
        diffusivity,
        boundaries: { xmin: { value: 1 }, xmax: "outflow", ymin: "outflow", ymax: "outflow" },
      },
    },
    time: { end: 0.5 },
  });

  test("a visible breach names the key, and the key ends it", async () => {
    expect(await aboutBounds(square({}))).toEqual([expect.stringContaining("enforce bounds: [0, 1]")]);
    expect(await aboutBounds(square({ bounds: [0, 1] }))).toEqual([]);
    expect(await aboutBounds(stream(30, "x < -0.5", 0.005))).toEqual([expect.stringContaining("maximum principle")]);
  });

  test("the limiter does not hide an instability", async () => {
    const unstable = { ...square({ bounds: [0, 1], diffusivity: 1e-4 }), time: { end: 2, step: 0.0125 } };
    expect((await aboutBounds(unstable)).join()).toMatch(/hiding an instability/);
  });

  test("nor an equation that leaves the bounds", async () => {
    const c = { initial: 0.5, velocity: [1], diffusivity: 0.01, bounds: [0, 1] };
    expect((await aboutBounds({ domain: box(0, 1, 100, 1), scalars: { c }, time: { end: 1 } })).join()).toMatch(
      /equation itself/,
    );
  });

  const plate = (c, time) => ({
    domain: box(0, 1, 40),
    regions: {
      part: { inside: "hypot(x - 0.5, y - 0.5) < 0.2", solid: true },
      ...(JSON.stringify(c).includes("grain") && { grain: { inside: "hypot(x, y) < 0.4" } }),
    },
    scalars: { c: { diffusivity: 1, ...c } },
    time,
  });
  test.each([
    ["a quenched cylinder", plate({ initial: 1, boundaries: { part: { value: 0 } } }, { end: 0.002 })],
    ["a step by an inert cylinder", plate({ initial: "x < 0.45" }, { end: 0.005 })],
    [
      "a steady state reached by waves",
      plate({ boundaries: { part: { robin: { rate: 3, value: 0 } }, xmin: { value: 1 } } }, STEADY),
    ],
    [
      "two materials",
      plate({ initial: "grain", diffusivity: "grain ? 5 : 1", capacity: "grain ? 3 : 1" }, { end: 0.01 }),
    ],
    ["a partition", plate({ initial: 1, partition: "grain ? 4 : 1" }, { end: 0.02 })],
    ["a source", plate({ source: 1, boundaries: { part: { value: 0 } } }, { end: 0.05 })],
    ["a heated wall", plate({ boundaries: { part: { flux: 1 } } }, { end: 0.01 })],
    ["a flow into a solid", plate({ initial: 1, velocity: ["3 * sin(pi * x)", 0] }, { end: 0.02 })],
    ["a front that passes a cylinder", stream(80, 0, 0.05)],
  ])("none for %s", async (_, input) => expect((await run(input)).warnings).toEqual([]));
});
