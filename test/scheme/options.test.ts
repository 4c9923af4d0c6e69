import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PRESET_NAMES } from "../../src/case/scheme-schema.ts";
import { checkCase, createSimulation } from "../../src/index.ts";
import { solve } from "../../src/validation/solve.ts";

const square = { size: [1, 1], cells: [16, 16] };
const caseWith = (scheme, scalar = {}, rest = {}) => ({
  domain: square,
  scalars: { c: { initial: "x", diffusivity: 0.1, velocity: [0.5, 0.2], ...scalar } },
  scheme,
  time: { end: 0.1 },
  ...rest,
});
const skew = [
  [0.1, 0.03],
  [0.03, 0.1],
];
const cube = { domain: { size: [1, 1, 2], cells: [4, 4, 4] } };
const still = { velocity: [0, 0, 0] };
const farther = (a, b) => Math.max(...a.map((value, cell) => Math.abs(value - b[cell])));

describe("combinations that cannot work", () => {
  test.each([
    ["scheme.evenRate", caseWith({ collision: "bgk", evenRate: 1 })],
    ["scheme.higherRate", caseWith({ collision: "trt", higherRate: 1 })],
    ["scheme.higherRate", caseWith({ higherRate: 2 })],
    ["scheme.magic", caseWith({ magic: 0.25, evenRule: "slip-free" })],
    ["scheme.beta", caseWith({ beta: 2 })],
    ["scheme.tau", caseWith({ tau: 1 }, {}, { time: { end: 1, step: 0.01 } })],
    ["scheme.soundSpeedSquared", caseWith({ preset: "chai-2023", soundSpeedSquared: 1.1 })],
    ["scheme.diffusion", caseWith({ diffusion: "equilibrium" }, { diffusivity: "1 + x" })],
    ["scheme.diffusion", caseWith({ diffusion: "relaxation", collision: "bgk" }, { diffusivity: skew })],
    ["scheme.collision", caseWith({ collision: "bgk" }, { diffusivity: skew })],
    ["scheme.lattice", caseWith({ preset: "chai-2023", lattice: "D3Q15" }, still, cube)],
    ["scheme.weights", caseWith({ collision: "bgk", weights: "scaled" }, still, cube)],
    ["scheme.equilibrium", caseWith({ equilibrium: "full", lattice: "D3Q19" }, still, cube)],
    ["scheme.correction", caseWith({ correction: "analytic" })],
    ["scheme.correction", caseWith({ correction: "relaxation", collision: "trt", equilibrium: "linear" })],
    ["scheme.correction", caseWith({ preset: "li-2015" }, { velocity: [new Float64Array(17 * 17).fill(1), 0] })],
    ["scheme.sourceShape", caseWith({ correction: "history", sourceShape: "flux" })],
    ["scheme.source", caseWith({ source: "taylor" }, { source: "-c" })],
    ["scheme.theta", caseWith({ theta: 1 })],
    ["scheme.sourceHistory", caseWith({ sourceHistory: "formula" })],
    ["scheme.faceTime", caseWith({ faces: "remainder", faceTime: "end" })],
    ["scheme.faces", caseWith({ faces: "remainder" }, {}, { regions: { rock: { inside: "x < 0.3", solid: true } } })],
    ["domain.cells[1]", caseWith({ faces: "remainder" }, {}, { domain: { size: [1, 1], cells: [8, 1] } })],
    ["probes.p[0]", caseWith({ faces: "remainder" }, {}, { probes: { p: [-0.01, 0.5] } })],
    [
      "scalars.b.scheme.faces",
      caseWith({}, {}, { scalars: { a: { diffusivity: 1, scheme: { preset: "shi-2008" } }, b: { diffusivity: 1 } } }),
    ],
  ])("%# is refused at %s", (path, input) => expect(checkCase(input)).rejects.toMatchObject({ path }));
});

describe("errors of first order", () => {
  test.each([
    [/diffusivity of c is off/, { preset: "perko-2018" }, { velocity: [2, 0] }],
    [/explicit rule/, { preset: "yan-2017" }, { source: "-5 * c" }],
    [/change by/, { preset: "gruszczynski-2023" }, { source: "-1e4 * c" }],
  ])("a given step is warned of: %s", async (warning, scheme, scalar) => {
    const { warnings } = await checkCase(caseWith(scheme, scalar, { time: { end: 0.1, step: 0.005 } }));
    expect(warnings.join()).toMatch(warning);
  });

  test.each(PRESET_NAMES)("%s follows a fast reaction", async (preset) => {
    const scalars = { c: { initial: 1, diffusivity: 1e-3, source: "-1000 * c" } };
    const domain = { size: [1], cells: [4] };
    const { summary } = await solve({ domain, scalars, scheme: { preset }, time: { end: 0.002 } });
    expect(summary.scalars.c.max / Math.exp(-2)).toBeCloseTo(1, 2);
  });
});

describe("one update", () => {
  test.each([
    ["D2Q5", { velocity: ["0.5 + y", 0.2] }],
    ["D2Q9", { velocity: ["0.5 + y", 0.2] }],
    ["D2Q9", { diffusivity: skew, flux: ["c^2", 0], retardation: "1 + x" }],
  ])("the general collision equals the fused one on %s", async (lattice, scalar) => {
    const input = (scheme) =>
      caseWith({ lattice, magic: 0.2, ...scheme }, { source: "-c^2", ...scalar }, { time: { end: 0.1, step: 0.002 } });
    const [fused, general] = [await solve(input({})), await solve(input({ beta: 1 + 1e-15 }))];
    expect([fused, general].map(({ plan }) => plan.scalars.c.kernel)).toEqual(["fused", "general"]);
    expect(farther(fused.fields.c, general.fields.c)).toBeLessThan(1e-12);
  });

  test.each(["perko-2018", "yoshida-2012", "yan-2017"])("%s keeps a fused kernel", async (preset) => {
    expect((await checkCase(caseWith({ preset }))).scalars.c.kernel).toBe("fused");
  });

  test.each(PRESET_NAMES)("%s conserves mass in a closed box, in 1D to 3D", (preset) =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.integer({ min: 3, max: 7 }), { minLength: 1, maxLength: 3 }), async (cells) => {
        const velocity = cells.map((_, axis) => `0.1 * sin(${axis} + x)`);
        const simulation = await createSimulation({
          domain: { size: cells, cells, periodic: cells[0] % 2 === 0 ? ["x"] : [] },
          scalars: { c: { initial: "2 + sin(x * x)", diffusivity: 0.2, velocity } },
          scheme: { preset },
          time: { end: 20 },
        });
        const [before, after] = [await simulation.summary(), await simulation.run()];
        await simulation.dispose();
        expect(after.status).toBe("finished");
        expect(after.scalars.c.total / before.scalars.c.total).toBeCloseTo(1, 12);
      }),
      { seed: 3, numRuns: 6 },
    ),
  );

  test.each([{ preset: "li-2015", theta: 1 }, { preset: "zhou-2008" }])(
    "%j has the same bits on any threads, and works in f32",
    async (scheme) => {
      const scalar = { source: "-c", boundaries: { xmin: { value: 1 }, xmax: "outflow" } };
      const input = caseWith(scheme, scalar, { domain: { size: [1, 1], cells: [128, 128] }, time: { end: 0.004 } });
      const fieldWith = async (options) => {
        const simulation = await createSimulation(input, options);
        await simulation.run();
        const { data } = await simulation.field("c");
        await simulation.dispose();
        return data;
      };
      const alone = await fieldWith({ threads: 1 });
      expect(await fieldWith({ threads: 3 })).toEqual(alone);
      expect(farther(alone, await fieldWith({ precision: "f32" }))).toBeLessThan(1e-5);
    },
  );

  test.each(PRESET_NAMES)("%s keeps a uniform scalar in a flow that crosses the faces obliquely", async (preset) => {
    const boundaries = { xmin: { value: 1 }, ymin: { flux: 0.2 }, xmax: "outflow", ymax: "outflow" };
    const { fields } = await solve(caseWith({ preset }, { initial: 1, diffusivity: 0.01, boundaries }));
    expect(
      farther(
        fields.c,
        fields.c.map(() => 1),
      ),
    ).toBeLessThan(1e-12);
  });

  test("a scalar that does not move keeps every cell", async () => {
    const domain = { ...square, periodic: ["x"] };
    const { summary } = await solve({ domain, scalars: { c: { initial: 1, source: 1 } }, time: { end: 1 } });
    expect([summary.scalars.c.min, summary.scalars.c.max]).toEqual([expect.closeTo(2, 12), expect.closeTo(2, 12)]);
  });

  test("a fractional power in the flux survives an undershoot", async () => {
    const scalar = { initial: "x < 0.3", velocity: [0, 0], flux: ["c^1.5", "c^1.3"], diffusivity: 0.01 };
    const { summary } = await solve(caseWith({}, scalar, { domain: { ...square, periodic: ["x", "y"] } }));
    expect(summary.status).toBe("finished");
    expect(summary.scalars.c.min).toBeLessThan(0);
  });
});

describe("nodes on the faces", () => {
  test("the plan describes the nodes, and the total the box", async () => {
    const input = caseWith(
      { faces: "extrapolated" },
      { initial: "1 + x * y", velocity: [0, 0] },
      { domain: { size: [2, 1], cells: [8, 4] } },
    );
    const { plan, summary } = await solve(input);
    expect(plan).toMatchObject({ cells: [9, 5], origin: [-0.125, -0.125], spacing: [0.25, 0.25] });
    expect(summary.scalars.c.total).toBeCloseTo(3, 12);
  });

  test.each([
    { faces: "extrapolated" },
    { faces: "extrapolated", lattice: "D2Q9" },
    { faces: "remainder" },
    { faces: "anti-bounce-back" },
  ])("%j gives each face's steady flux at second order", async (scheme) => {
    const value = "exp(x) * cos(y)";
    const boundaries = { xmin: { value }, xmax: { value }, ymin: { value }, ymax: { flux: "-exp(x) * sin(y)" } };
    const exact = { xmin: -Math.sin(1), xmax: Math.E * Math.sin(1), ymin: 0, ymax: (1 - Math.E) * Math.sin(1) };
    const errorOn = async (cells) => {
      const domain = { size: [1, 1], cells: [cells, cells] };
      const { summary } = await solve({
        domain,
        scalars: { c: { diffusivity: 1, boundaries } },
        scheme,
        time: { steady: true },
      });
      return farther(
        Object.values(exact),
        Object.keys(exact).map((face) => summary.scalars.c.boundaryFlux[face]),
      );
    };
    const [coarse, fine] = [await errorOn(12), await errorOn(24)];
    expect(fine / exact.xmax).toBeLessThan(0.01);
    // Anti-bounce-back misses the value by h^2, and at a corner that costs the flux h^2 log h.
    expect(Math.log2(coarse / fine)).toBeGreaterThan(scheme.faces === "anti-bounce-back" ? 1.6 : 1.8);
  });

  test.each([1, 1e6])("a surface reaction at rate %d turns one scalar into another", async (rate) => {
    const { summary, fields } = await solve({
      domain: { size: [1], cells: [10] },
      scalars: {
        a: { diffusivity: 1, boundaries: { xmin: { value: 1 }, xmax: { robin: { rate, value: 0 } } } },
        b: { diffusivity: 2, boundaries: { xmin: { value: 0 }, xmax: { flux: `${rate} * a` } } },
      },
      scheme: { preset: "shi-2008" },
      time: { steady: true },
    });
    const flux = rate / (1 + rate);
    expect(summary.scalars.b.boundaryFlux.xmin).toBeCloseTo(-flux, 6);
    expect(fields.b[10]).toBeCloseTo(flux / 2, 6);
  });

  // Karimi and Nakshatrala (2015), section 4.1.1. The values are those of a separate program.
  test.each([
    ["remainder", 1.3889],
    ["equilibrium", 1.0854],
  ])("%s overshoots to %d", async (faces, peak) => {
    const simulation = await createSimulation({
      domain: { size: [1], cells: [10] },
      scalars: { c: { initial: 1, diffusivity: 1 / 3, boundaries: { xmax: { value: 0 } } } },
      scheme: { collision: "bgk", faces, start: "equilibrium" },
      time: { end: 0.01, step: 1e-3 },
    });
    let greatest = 0;
    for (let step = 0; step < 10; step++) {
      await simulation.step();
      greatest = Math.max(greatest, (await simulation.summary()).scalars.c.max);
    }
    await simulation.dispose();
    expect(greatest).toBeCloseTo(peak, 3);
  });
});
