import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkCase } from "../../src/index.ts";
import { airCavity } from "../../src/validation/gases.ts";
import { expectResumable, finish, using } from "../checkpoint/support.ts";
import { AIR, AT_REST, ATMOSPHERE, component, cube, run } from "./support.ts";

const MODELS = [
  ["decoupled", "standard"],
  ["decoupled", "published"],
  ["low-mach", "standard"],
  ["low-mach", "published"],
  ["coupled", "standard"],
  ["coupled", "published"],
  ["multispeed", "standard"],
];

/** A box with every kind of wall, in units of the cell. `turned` swaps its axes. */
function busy(model, form, cells, end, [hot, flux, lid, gravity] = [1.03, 2e-4, 0.03, -1e-4], turned = false) {
  const pair = (a, b) => (turned ? [b, a] : [a, b]);
  const [x, y] = pair("x", "y");
  return {
    domain: { size: pair(...cells), cells: pair(...cells) },
    gas: {
      model,
      gasConstant: 1,
      heatCapacityRatio: model === "multispeed" ? 2 : 1.4,
      dynamicViscosity: { powerLaw: { value: 0.1, temperature: 1, exponent: 0.7 } },
      gravity: pair(0, gravity),
      initial: { temperature: `1 + 0.01 * sin(${x} / 3 + ${y} / 5)`, pressure: 1 },
      boundaries: {
        [`${x}min`]: { temperature: `${hot} + 0.01 * sin(t / 9)` },
        [`${x}max`]: { heatFlux: flux },
        [`${y}max`]: { velocity: pair(lid, 0) },
      },
      scheme: { form },
    },
    time: { end },
    probes: { middle: pair(3, 3) },
  };
}

describe.each(MODELS)("%s, %s", (model, form) => {
  test("conserves mass and energy, and does not care which axis is which", async () => {
    const between = (min, max) =>
      fc.noBias(fc.integer({ min: 0, max: 100 })).map((step) => min + ((max - min) * step) / 100);
    const walls = fc.tuple(between(0.97, 1.03), between(-3e-4, 3e-4), between(-0.05, 0.05), between(-2e-4, 2e-4));
    const holds = async (values) => {
      const definition = busy(model, form, [8, 6], 60, values);
      const mass = await using(definition, {}, async (simulation) => (await simulation.summary()).gas.mass);
      const [plain, turned] = [await run(definition), await run(busy(model, form, [8, 6], 60, values, true))];
      expect(plain.gas.mass / mass).toBeCloseTo(1, 12);
      expect(Math.abs(plain.gas.energy.balanceError)).toBeLessThan(1e-8);
      const [width, height] = plain.plan.cells;
      const swapped = (values, at) => values[(at % width) * height + Math.floor(at / width)];
      const across = component(turned.velocity, 2, 1);
      for (const [at, value] of plain.temperature.entries()) {
        expect(swapped(turned.temperature, at)).toBeCloseTo(value, 7);
        expect(swapped(across, at)).toBeCloseTo(plain.velocity[2 * at], 7);
      }
    };
    await fc.assert(fc.asyncProperty(walls, holds), { seed: 8, numRuns: 1, endOnFailure: true });
  });

  test("has the same bits on two threads and in two blocks", async () => {
    const definition = busy(model, form, [96, 96], 1000, [1.03, 2e-5, 0.03, -1e-5]);
    const bitsWith = (options) =>
      using(definition, options, async (simulation) => {
        await simulation.step(19);
        return [(await simulation.field("temperature")).data, (await simulation.field("velocity")).data].map((data) =>
          Buffer.from(data.buffer).toString("base64"),
        );
      });
    expect(await bitsWith({ threads: 2, blocks: 2 })).toEqual(await bitsWith({}));
  });

  test("resumes from a checkpoint", () => expectResumable(busy(model, form, [8, 6], 40), [3]));
});

test("probes read the fields", async () => {
  const definition = { ...busy("low-mach", "standard", [8, 6], 20), probes: { cell: [2.5, 1.5] } };
  const [{ probes }, fields] = [await using(definition, {}, finish), await run(definition)];
  const last = (name) => probes.values.cell[name].at(-1);
  for (const name of ["temperature", "density", "pressure"]) expect(last(name)).toBeCloseTo(fields[name][10], 12);
  for (const name of ["velocity", "heatFlux"]) expect(last(`${name}.y`)).toBeCloseTo(fields[name][21], 12);
  expect(new Set(probes.values.cell.temperature).size).toBe(probes.time.length);
});

test("the lifted start has the right stress in the first step", async () => {
  const errorOf = async (start) => {
    const velocity = [0, "0.01 * sin(2 * pi * x / 64)"];
    const { gas } = await run({
      domain: cube(2, 64, 64, ["x", "y"]),
      gas: {
        gasConstant: 1,
        model: "decoupled",
        dynamicViscosity: 0.02,
        initial: { temperature: 1e4, density: 1, velocity },
        scheme: { start },
      },
      time: { end: 1, step: 1 },
    });
    return Math.abs(Math.log(gas.energy.kinetic / 0.1024) / (-0.04 * (Math.PI / 32) ** 2) - 1);
  };
  expect(await errorOf("lifted")).toBeLessThan(0.05);
  expect(await errorOf("equilibrium")).toBeGreaterThan(5);
});

test("a blow-up is reported with its place", async () => {
  const { summary } = await run({
    domain: cube(1, 1, 200),
    gas: { gasConstant: 1, dynamicViscosity: 1e-5, initial: { temperature: 1, density: "x < 0.5 ? 1 : 0.05" } },
    time: { end: 0.2 },
  });
  expect(summary.status).toBe("diverged");
  expect(summary.warnings.join()).toMatch(/finite-volume/);
  expect(Math.abs(summary.divergence.position[0] - 0.5)).toBeLessThan(0.2);
});

describe("the range of a model", () => {
  const box = (gas, rest = {}) => ({
    domain: cube(2, 0.01, 16),
    gas: { ...AIR, initial: AT_REST, ...gas },
    time: { end: 1 },
    ...rest,
  });
  const held = (temperature, velocity = [0, 0]) => ({ boundaries: { ymax: { temperature, velocity } } });
  const uneven = { initial: { temperature: "300 + 100 * x", density: 1.2 } };

  test.each([
    ["a small difference", box(held(310)), "decoupled"],
    ["a large one", box(held(400)), "low-mach"],
    ["a strong flux", box({ boundaries: { xmin: { heatFlux: 500 } } }), "low-mach"],
    ["a fast lid", box(held(300, [100, 0])), "coupled"],
    ["an uneven pressure", box(uneven), "coupled"],
    ["that in a steady run", box({ ...uneven, ...held(300) }, { time: { steady: true } }), "decoupled"],
    ["a flow into a wall", box({ initial: { ...AT_REST, velocity: [0.1, 0] } }), "coupled"],
    ["a run as short as sound takes", box(held(310), { time: { end: 1e-4 } }), "coupled"],
  ])("auto meets %s", async (_, definition, model) => {
    expect((await checkCase(definition)).gas.model).toBe(model);
  });

  test.each([
    [box({}, { scalars: { c: { diffusivity: 1 } } }), "scalars.c", /no scalars/],
    [box({}, { flow: { viscosity: 1 } }), "flow", /either/],
    [box({}, { regions: { post: { inside: "x < 0.002", solid: true } } }), "regions.post.solid", /no solids/],
    [box({}, { domain: { size: [1, 2], cells: [8, 8] } }), "domain.cells[1]", /Give 16/],
    [box({}, { domain: cube(2, 1, 3) }), "domain.cells[0]", /4 cells/],
    [box({ model: "multispeed" }), "gas.heatCapacityRatio", /coupled/],
    [box({ model: "multispeed", heatCapacityRatio: 2 }), "gas.model", /low a viscosity.*coupled/],
    [box({ model: "multispeed" }, { domain: cube(3, 1, 4) }), "gas.model", /two axes/],
    [box({ model: "decoupled", bulkViscosity: 1e-5 }), "gas.bulkViscosity", /coupled/],
    [box({ model: "coupled", bulkViscosity: 0, scheme: { form: "published" } }), "gas.bulkViscosity", /its own/],
    [box({ model: "low-mach", ...uneven }), "gas.initial.density", /sound.*coupled/],
    [box({ model: "decoupled", ...held(300, [0, 1]) }), "gas.boundaries.ymax.velocity", /coupled/],
    [box(held(300, [500, 0])), "gas.model", /finite-volume/],
    [box(held("300 - 400 * t")), "gas.boundaries.ymax.temperature", /t = 1.*absolute/],
    [box({ initial: { temperature: 0, density: 1 } }), "gas.initial.temperature", /absolute/],
    [box({ initial: { temperature: 300, pressure: 0 } }), "gas.initial.pressure", /absolute/],
    [box({ initial: { ...AT_REST, density: 1 } }), "gas.initial", /exactly one/],
    [box({ boundaries: { xmin: { temperature: 300, heatFlux: 1 } } }), "gas.boundaries.xmin", /one thermal/],
    [box({ boundaries: { xmin: { heatFlux: 1 } } }, { time: { steady: true } }), "time.steady", /add up/],
    [box({ scheme: { kinetic: "qi" } }), "gas.scheme.kinetic", /finite-volume/],
    [box({ scheme: { form: "published" } }), "gas.scheme.form", /gas.model/],
    [box({ heatCapacityRatio: 1 }), "gas.heatCapacityRatio", /above 1/],
  ])("refusal %#", async (definition, path, message) => {
    await expect(checkCase(definition)).rejects.toMatchObject({
      name: "CaseError",
      path,
      message: expect.stringMatching(message),
    });
  });

  test.each([
    [box({ model: "decoupled", ...held(400) }), /^gas.model.*low-mach would serve/],
    [box({ model: "low-mach", ...held(300, [150, 0]) }), /^gas.model.*Mach.*coupled would serve/],
    [box({ model: "coupled" }, { time: { end: 1, step: 1e-5 } }), /^time.step.*would do/],
    [box(held(300, [0.1, 0]), { time: { end: 1, step: 0.002 } }), /^time.step.*cells in a step/],
    [box(held(310), { time: { end: 1, step: 0.05 } }), /^time.step.*diffuse/],
    [box(held(310), { time: { end: 0.005 } }), /^domain.cells.*gone only/],
    [box({ bulkViscosity: 0 }), /^gas.bulkViscosity.*no effect/],
    [airCavity(1e8, 32, 301, 299), /^domain.cells.*too coarse/],
  ])("warning %#", async (definition, message) => {
    expect((await checkCase(definition)).warnings).toContainEqual(expect.stringMatching(message));
  });

  test("an initial pressure that only bears the gas's weight makes no sound", async () => {
    const pressure = `${ATMOSPHERE} * exp(-9.81 * y / (287 * 300))`;
    expect((await checkCase(box({ gravity: [0, -9.81], initial: { temperature: 300, pressure } }))).gas.model).toBe(
      "decoupled",
    );
  });
});
