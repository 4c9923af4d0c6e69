import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { box } from "../../src/validation/problems.ts";
import { uptake } from "../../src/validation/shapes.ts";
import {
  bisect,
  expectRefusal,
  expectWithin,
  OFF_CENTRE,
  orderOf,
  ROUND_CYLINDER,
  roughData,
  run,
  STEADY,
} from "./shapes-support.ts";

const solid = (inside) => ({ inside, solid: true });

function annulus(cells, scalars, rest = {}) {
  const regions = { core: solid("r < 0.375"), shell: solid("r > 0.9") };
  return { parameters: OFF_CENTRE, domain: box(-1, 1, cells), regions, scalars, time: STEADY, ...rest };
}
/** The annulus's conductance, per unit of the core's surface. */
const CONDUCTANCE = 1 / (0.375 * Math.log(0.9 / 0.375));
const PERIMETER = 0.75 * Math.PI;

describe("curved walls", () => {
  test.each([
    ["balanced", "D2Q5", 1.8],
    ["balanced", "D2Q9", 1.8],
    ["interpolated", "D2Q5", 1.8],
    ["extrapolated", "D2Q5", 1.8],
    ["halfway", "D2Q5", 0.8],
  ])("a changing value, %s on %s", async (wall, lattice, least) => {
    const exact = "exp(-t) * cos(2 * x + y - 1.3 * t)";
    const held = { value: exact };
    const c = {
      initial: exact,
      exact,
      diffusivity: 0.2,
      velocity: [0.5, 0.3],
      boundaries: { core: held, shell: held },
    };
    const errorOn = async (cells) =>
      (await run(annulus(cells, { c }, { scheme: { wall, lattice }, time: { end: 0.3 } }))).c.error.l2;
    expect(await orderOf(errorOn, 24, 72)).toBeGreaterThan(least);
  });

  const dipole = (rate) => `X * (1 + ${(0.375 ** 2 * (1 - 0.375 * rate)) / (1 + 0.375 * rate)} / r^2)`;
  test.each([
    ["inert", { flux: 0 }, dipole(0), 1.8],
    ["outflow", "outflow", dipole(0), 1.8],
    ["flux", { flux: "-X / r" }, "X", 1.8],
    ["robin", { robin: { rate: 1, value: 0 } }, dipole(1), 1.5],
    ["stiff robin", { robin: { rate: 1e12, value: 0 } }, dipole(1e12), 1.8],
  ])("a gradient along the surface: %s", async (_, core, exact, least) => {
    const c = { exact, diffusivity: 1, boundaries: { core, shell: { value: exact } } };
    expect(await orderOf(async (cells) => (await run(annulus(cells, { c }))).c.error.l2, 32, 96)).toBeGreaterThan(
      least,
    );
  });

  test("an inert ellipse in an anisotropic medium, on oblong cells", async () => {
    const exact = "x * (1 + 0.09 / r^2)";
    const errorOn = async (cells) => {
      const { c } = await run({
        parameters: { r: "hypot(x / 2, y - 0.01)" },
        domain: { ...box(-1, 1, cells), cells: [cells, 1.5 * cells] },
        regions: { core: solid("r < 0.3"), shell: solid("max(abs(x), abs(y)) > 0.9") },
        scalars: {
          c: {
            exact,
            diffusivity: [
              [4, 0],
              [0, 1],
            ],
            boundaries: { shell: { value: exact } },
          },
        },
        time: STEADY,
      });
      return c.error.l2;
    };
    expect(await orderOf(errorOn, 24, 72)).toBeGreaterThan(1.7);
  });

  test.each([
    [2, "D2Q9"],
    [3, "D3Q19"],
  ])("diagonal links reach a solid that touches the faces (%iD)", async (dimensions, lattice) => {
    // The faces are planes of symmetry, so the whole grain must give the same uptake.
    const uptakeFrom = async (low) => {
      const boundaries = { core: { robin: { rate: 3, value: 0 } }, shell: { value: 1 } };
      const { c } = await run({
        parameters: { r: dimensions === 2 ? "hypot(x, y)" : "hypot(x, y, z)" },
        domain: box(low, 1, 7 * (1 - low), dimensions),
        regions: { core: solid("r < 0.4"), shell: solid("r > 0.9") },
        scalars: { c: { diffusivity: 1, boundaries } },
        scheme: { lattice },
        time: STEADY,
      });
      return c.boundaryFlux.core;
    };
    expectWithin(2 ** dimensions * (await uptakeFrom(0)), await uptakeFrom(-1), 0.01);
  });

  test.each([{ value: 1 }, { robin: { rate: 1e4, value: 1 } }])(
    "%j wets a medium whose diffusivity starts at zero",
    async (core) => {
      // With a diffusivity of 3 c^2, it is c^3 that is harmonic.
      const c = { diffusivity: "3 * c^2", boundaries: { core, shell: { value: 0 } } };
      const errorOn = async (cells) =>
        (await run(annulus(cells, { c }))).c.boundaryFlux.core / (PERIMETER * CONDUCTANCE) - 1;
      // Its slope is infinite at the shell, which leaves first order.
      expect(await orderOf(errorOn, 24, 64)).toBeGreaterThan(0.8);
    },
  );

  test("Du's rule stays off on a curved reacting wall, and says so", async () => {
    const scheme = { wall: "extrapolated" };
    expect(Math.abs((await uptake(2, 30, 1, scheme)) - 1)).toBeGreaterThan(0.02);
    const c = { diffusivity: 1, boundaries: { core: { robin: { rate: 1, value: 1 } } } };
    const warningsOf = async (inside) =>
      (
        await run({
          domain: box(0, 1, 12),
          regions: { core: solid(inside) },
          scalars: { c },
          scheme,
          time: { end: 0.1 },
        })
      ).warnings;
    expect(await warningsOf("hypot(x, y) < 0.4")).toEqual([
      expect.stringMatching(/^scheme.wall: core .* Use balanced/),
    ]);
    expect(await warningsOf("x < 0.23")).toEqual([]);
  });
});

describe("a flow that slips past a cylinder", () => {
  test.each([
    ["D2Q9", [expect.stringMatching(/^scheme.lattice: on D2Q9, core is a staircase/)]],
    ["D2Q5", []],
  ])("is warned of only where links are diagonal: %s", async (lattice, expected) => {
    const c = { diffusivity: 1, velocity: ["-y", "x"] };
    const definition = { ...annulus(24, { c }), scheme: { lattice }, time: { end: 0.01 } };
    const warnings = (await run(definition)).warnings.filter((warning) => warning.includes("core"));
    expect(warnings).toEqual(expected);
  });

  const stream = (cells, peclet, c) => ({
    parameters: OFF_CENTRE,
    domain: box(-1, 1, cells),
    regions: { core: solid("r < 0.2") },
    scalars: { c: { velocity: ROUND_CYLINDER, diffusivity: 4 / cells / peclet, ...c } },
    time: { end: 1 },
  });

  describe.each([1, 10])("keeps a uniform field at a cell Peclet number of %i", (peclet) => {
    test.each([{ flux: 0 }, "outflow", { robin: { rate: 1, value: 1 } }, { value: 1 }])("%j", async (core) => {
      const boundaries = { core, xmin: { value: 1 }, xmax: "outflow", ymin: "outflow", ymax: "outflow" };
      const errorOn = async (cells) =>
        (await run(stream(cells, peclet, { initial: 1, exact: 1, boundaries }))).c.error.max;
      const [coarse, fine] = [await errorOn(40), await errorOn(80)];
      expect(fine).toBeLessThan(peclet === 1 ? 0.01 : 0.04);
      expect(fine).toBeLessThan(coarse / 2);
    });
  });

  test("a field that is constant on streamlines, with a wall that is inert or reacts", async () => {
    // The stream function is harmonic too, and on the wall its slope is 2 Y / r.
    const exact = "Y * (1 - 0.04 / r^2)";
    for (const core of [{ flux: "-0.04 * Y / r" }, { robin: { rate: 1, value: "-0.04 * Y / r" } }]) {
      const faces = Object.fromEntries(["xmin", "xmax", "ymin", "ymax"].map((face) => [face, { value: exact }]));
      const c = { initial: exact, exact, diffusivity: 0.02, boundaries: { ...faces, core } };
      expect(await orderOf(async (cells) => (await run(stream(cells, 1, c))).c.error.l2, 32, 96)).toBeGreaterThan(1.6);
    }
  });
});

describe("surface reactions", () => {
  const LAWS = { "c^2": (c) => c * c, "sqrt(c)": Math.sqrt, "c / (0.01 + c)": (c) => c / (0.01 + c) };
  const cases = Object.keys(LAWS).flatMap((law) => [1, 1e9].map((rate) => [law, rate]));
  const flux = (law, rate, conductance) =>
    conductance * (1 - bisect((c) => conductance * (1 - c) - rate * LAWS[law](c), 0, 1));

  test.each([...cases.map((entry) => [...entry, "f64"]), ["c / (0.01 + c)", 100, "f32"], ["sqrt(c)", 100, "f32"]])(
    "%s at rate %d turns one species into two of another (%s)",
    async (law, rate, precision) => {
      const scalars = {
        c: { initial: 1, diffusivity: 1, boundaries: { core: { flux: `-${rate} * ${law}` }, shell: { value: 1 } } },
        p: { diffusivity: 0.5, boundaries: { core: { flux: `2 * ${rate} * ${law}` }, shell: { value: 0 } } },
      };
      const { c, p } = (await run(annulus(24, scalars, { time: { steady: true, tolerance: 1e-5 } }), { precision }))
        .scalars;
      expectWithin(-c.boundaryFlux.core, PERIMETER * flux(law, rate, CONDUCTANCE), 0.005);
      expectWithin(p.boundaryFlux.core, -2 * c.boundaryFlux.core, 1e-5);
    },
  );

  test.each(cases)("%s at rate %d on a face", async (law, rate) => {
    const boundaries = { xmin: { value: 1 }, xmax: { flux: `-${rate} * ${law}` } };
    const { c } = await run({
      domain: box(0, 1, 10, 1),
      scalars: { c: { initial: 1, diffusivity: 1, boundaries } },
      time: STEADY,
    });
    expectWithin(-c.boundaryFlux.xmax, flux(law, rate, 1), 1e-5);
  });
});

describe("awkward shapes", () => {
  test.each([0.11, 0.3, 1.2, 2.05])("a gap of %d cells", async (width) => {
    const { c } = await run({
      domain: { size: [1, 6], cells: [1, 6], periodic: ["x"] },
      regions: { below: solid("y < 2.4"), above: solid(`y > 2.4 + ${width}`) },
      scalars: { c: { diffusivity: 1, boundaries: { below: { value: 1 }, above: { value: 0 } } } },
      time: STEADY,
    });
    expectWithin(c.boundaryFlux.below, 1 / width, 1e-6);
  });

  const cells = Uint8Array.from({ length: 1600 }, (_, cell) => Number(cell % 40 < 10 && cell < 800));
  test.each([
    ["a disc across periodic corners", "hypot(min(x, 1 - x), min(y, 1 - y)) < 0.3", 0.6 * Math.PI, 1e-3, ["x", "y"]],
    ["a disc on a face", "hypot(x - 0.5, y) < 0.3", 0.3 * Math.PI, 1e-3, []],
    ["a box off the grid", "abs(x - 0.5) < 0.213 && abs(y - 0.5) < 0.117", 1.32, 1e-8, []],
    ["a disc that overlaps another", "hypot(x - 0.6, y - 0.8) < 0.1", (0.4 * Math.PI) / 3, 0.03, []],
    ["an array of cells", cells, 0.75, 1e-12, []],
  ])("%s has its true area", async (_, inside, area, tolerance, periodic) => {
    const { c } = await run({
      domain: { ...box(0, 1, 40), periodic },
      regions: { part: solid(inside), other: solid("hypot(x - 0.5, y - 0.8) < 0.1") },
      scalars: { c: { diffusivity: 1, boundaries: { part: { flux: 1 } } } },
      time: { end: 1e-3 },
    });
    expectWithin(c.total, 1e-3 * area, tolerance);
  });

  test("a link rule refuses a value that the scalars decide", () =>
    expectRefusal(
      annulus(
        16,
        { c: { diffusivity: 1, boundaries: { core: { value: "c / 2" } } } },
        { scheme: { wall: "interpolated" } },
      ),
      /scheme.wall.*Use balanced/,
    ));
});

describe("properties", () => {
  const share = fc.integer({ min: 0, max: 1000 }).map((value) => value / 1000);
  const ball = fc.tuple(share, share, share, share);
  const ballAt = ([x, y, z, size], dimensions) =>
    `hypot(x - ${x}, y - ${y}${dimensions === 3 ? `, z - ${z}` : ""}) < ${0.12 + size / 5}`;
  const lattices = fc.constantFrom("D2Q5", "D2Q5", "D2Q9", "D3Q7", "D3Q19");

  test("inert walls of any shape conserve mass", () =>
    fc.assert(
      fc.asyncProperty(
        lattices,
        ball,
        ball,
        fc.subarray(["x", "y"]),
        fc.boolean(),
        fc.nat(1e6),
        async (lattice, a, b, periodic, flows, seed) => {
          const dimensions = Number(lattice[1]);
          const domain = { ...box(0, 1, 10, dimensions), periodic };
          const initial = roughData(10 ** dimensions, seed);
          const { c, fields } = await run({
            domain,
            regions: { a: solid(ballAt(a, dimensions)), b: solid(ballAt(b, dimensions)) },
            scalars: {
              c: {
                initial,
                diffusivity: 0.1,
                velocity: flows ? ["sin(9 * y)", "x", 0.3].slice(0, dimensions) : undefined,
              },
            },
            scheme: { lattice },
            time: { end: 0.5 },
          });
          const start = initial.reduce((sum, value, cell) => sum + (Number.isNaN(fields.c[cell]) ? 0 : value), 0);
          expectWithin(c.total * 10 ** dimensions, start, 1e-13);
        },
      ),
      { numRuns: 30, seed: 1 },
    ));

  test("a mirrored case has the mirrored solution", () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom("D2Q5", "D2Q9"),
        ball,
        fc.constantFrom({ flux: 0 }, { value: "X" }, { flux: "-c^2" }, { robin: { rate: 3, value: "y" } }),
        fc.boolean(),
        async (lattice, [x, y], part, flows) => {
          const [plain, mirrored] = await Promise.all(
            [1, -1].map((sign) =>
              run({
                parameters: { X: `${sign} * x` },
                domain: box(-1, 1, 14),
                regions: { part: solid(`hypot(X - ${x}, 1.3 * (y - ${y})) < 0.41037`) },
                scalars: {
                  c: {
                    initial: "2 + X * y",
                    diffusivity: 0.2,
                    velocity: flows ? [`${sign} * y`, "-X"] : undefined,
                    boundaries: { part },
                  },
                },
                scheme: { lattice },
                time: { end: 0.3 },
              }),
            ),
          );
          for (const [cell, value] of plain.fields.c.entries())
            expect(mirrored.fields.c[cell + 13 - 2 * (cell % 14)] || 0).toBeCloseTo(value || 0, 7);
        },
      ),
      { numRuns: 12, seed: 2 },
    ));
});
