import { describe, expect, test } from "vitest";
import { airCavity } from "../../src/validation/gases.ts";
import {
  AIR,
  AT_REST,
  ATMOSPHERE,
  CONDUCTIVITY,
  CP,
  component,
  cube,
  DENSITY,
  DIFFUSIVITY,
  KINEMATIC,
  run,
  SOUND,
  worstError,
} from "./support.ts";

// Air in SI units with no scheme and, unless the model is the subject, no model.

const { PI, sin, cos, exp } = Math;

async function expectSecondOrder(errorOn, cells, bound) {
  const [coarse, fine] = [await errorOn(cells), await errorOn(2 * cells)];
  expect(fine).toBeLessThan(bound);
  expect(Math.log2(coarse / fine)).toBeGreaterThan(1.8);
}

const channel = (gap, cells, gas) => ({
  domain: { size: [gap, gap], cells: [1, cells], periodic: ["x"] },
  gas: { ...AIR, initial: AT_REST, ...gas },
  time: { steady: true },
});

describe("viscous heating", () => {
  test.each([
    ["auto", 1e-3],
    ["low-mach", 1e-3],
    ["coupled", 1e-5],
  ])("Couette flow under %s", async (model, gap) => {
    const [speed, rise] = [100, (0.71 * 100 ** 2) / (2 * CP)];
    const boundaries = { ymin: { temperature: 300 }, ymax: { temperature: 301, velocity: [speed, 0] } };
    const errorOn = async (cells) => {
      const { temperature, heatFlux, gas, summary } = await run(channel(gap, cells, { model, boundaries }));
      expect([summary.status, summary.warnings]).toEqual(["converged", []]);
      expect(gas.heatFlow.ymin / (-CONDUCTIVITY * (1 + rise))).toBeCloseTo(1, 3);
      expect(gas.work.ymax / (AIR.dynamicViscosity * speed ** 2)).toBeCloseTo(1, 4);
      const slopes = component(heatFlux, 2, 1).map((flux) => (-flux * gap) / CONDUCTIVITY);
      expect(worstError(slopes, (y) => 1 + rise * (1 - 2 * y))).toBeLessThan(1e-3);
      return worstError(temperature, (y) => 300 + y + rise * y * (1 - y));
    };
    await expectSecondOrder(errorOn, 16, 1e-3);
  });

  test("Couette flow at Mach 2, with a viscosity in proportion to the temperature", async () => {
    const speed = 2 * SOUND;
    const rise = (0.71 * 0.4 * 4) / 2;
    const dynamicViscosity = { powerLaw: { value: 1.8e-5, temperature: 300, exponent: 1 } };
    const errorOn = async (cells) => {
      const boundaries = { ymax: { temperature: 300, velocity: [speed, 0] } };
      const { temperature, velocity } = await run(channel(1e-3, cells, { dynamicViscosity, boundaries }));
      const shares = component(velocity, 2, 0).map((value) => value / speed);
      const heights = shares.map((s) => (s + rise * (s - s ** 3 / 3)) / (1 + (2 * rise) / 3));
      const misses = shares.map((s, at) => temperature[at] / 300 - 1 - rise * (1 - s * s));
      return Math.max(
        worstError(heights, (y) => y),
        worstError(misses, () => 0),
      );
    };
    await expectSecondOrder(errorOn, 8, 3e-3);
  });

  test("Poiseuille flow", async () => {
    const [gap, speed] = [1e-3, 5];
    const rise = (0.71 * speed ** 2) / (3 * CP);
    const gas = {
      gravity: [(8 * KINEMATIC * speed) / gap ** 2, 0],
      boundaries: { ymin: { temperature: 300 }, ymax: { temperature: 300 } },
    };
    const errorOn = async (cells) =>
      worstError((await run(channel(gap, cells, gas))).temperature, (y) => 300 + rise * (1 - (1 - 2 * y) ** 4)) / rise;
    await expectSecondOrder(errorOn, 16, 0.01);
  });

  test.each(["auto", "low-mach"])("vortices under %s decay, and warm the gas at constant volume", async (model) => {
    const [side, speed, cells] = [0.01, 0.1, 32];
    const { gas, temperature, pressure } = await run({
      parameters: { k: (2 * PI) / side },
      domain: cube(2, side, cells, ["x", "y"]),
      gas: {
        ...AIR,
        model,
        initial: { ...AT_REST, velocity: ["0.1 * sin(k * x) * cos(k * y)", "-0.1 * cos(k * x) * sin(k * y)"] },
      },
      time: { end: side ** 2 / (16 * PI ** 2 * KINEMATIC) },
    });
    expect(gas.energy.kinetic / ((DENSITY * (speed * side) ** 2) / 4)).toBeCloseTo(exp(-1), 3);
    const warming = temperature.reduce((sum, value) => sum + (value - 300), 0) / cells ** 2;
    expect(warming / (speed ** 2 / 4 / (CP / 1.4))).toBeCloseTo(1 - exp(-1), 2);
    const row = pressure
      .slice(0, cells)
      .map((value) => (value - gas.meanPressure) / ((DENSITY * speed ** 2 * exp(-1)) / 4));
    expect(worstError(row, (x) => cos(4 * PI * x) + cos((2 * PI) / cells))).toBeLessThan(0.03);
  });
});

describe("conduction", () => {
  test("across a fourfold range under Sutherland's law", async () => {
    const dynamicViscosity = { sutherland: { value: 1.716e-5, temperature: 273.15, constant: 110.4 } };
    // The integral of T^1.5 / (T + S).
    const kirchhoff = (T) => (2 / 3) * T ** 1.5 - 220.8 * T ** 0.5 + 2 * 110.4 ** 1.5 * Math.atan((T / 110.4) ** 0.5);
    const span = kirchhoff(960) - kirchhoff(240);
    const flux = (((CP / 0.71) * 1.716e-5 * (273.15 + 110.4)) / 273.15 ** 1.5) * (span / 0.01);
    const errorOn = async (cells) => {
      const { gas, temperature, plan } = await run({
        domain: cube(1, 0.01, cells),
        gas: {
          ...AIR,
          dynamicViscosity,
          initial: AT_REST,
          boundaries: { xmin: { temperature: 240 }, xmax: { temperature: 960 } },
        },
        time: { steady: true },
      });
      expect(plan.gas.model).toBe("low-mach");
      expect(gas.heatFlow.xmax / flux).toBeCloseTo(1, 2);
      return worstError(
        temperature.map((T) => (kirchhoff(T) - kirchhoff(240)) / span),
        (x) => x,
      );
    };
    await expectSecondOrder(errorOn, 16, 1e-3);
  });

  test("the closed box's pressure is that of its mass", async () => {
    const boundaries = { xmin: { temperature: 600 }, xmax: { temperature: 300 } };
    const { gas } = await run({
      domain: cube(1, 0.01, 32),
      gas: { ...AIR, initial: AT_REST, boundaries },
      time: { steady: true },
    });
    expect(gas.meanPressure / ATMOSPHERE).toBeCloseTo(1 / Math.LN2, 3);
  });

  test("a wave of temperature decays by cp", async () => {
    const errorOn = async (cells) => {
      const { temperature } = await run({
        domain: cube(1, 0.01, cells, ["x"]),
        gas: { ...AIR, initial: { ...AT_REST, temperature: "300 + 0.01 * sin(200 * pi * x)" } },
        time: { end: 1e-4 / (4 * PI ** 2 * DIFFUSIVITY) },
      });
      return worstError(temperature, (x) => 300 + 0.01 * exp(-1) * sin(2 * PI * x)) / 0.01;
    };
    await expectSecondOrder(errorOn, 16, 1e-3);
  });

  test.each([
    [1, "decoupled"],
    [1000, "low-mach"],
  ])("a flux of %d warms the closed box by cv", async (heatFlux, model) => {
    const { gas, plan } = await run({
      domain: cube(1, 0.01, 32),
      gas: { ...AIR, initial: AT_REST, boundaries: { xmin: { heatFlux } } },
      time: { end: 1 },
    });
    expect(plan.gas.model).toBe(model);
    expect((gas.energy.total - (ATMOSPHERE * 0.01) / 0.4) / heatFlux).toBeCloseTo(1, 2);
    expect(gas.heatFlow).toEqual({ xmin: expect.closeTo(heatFlux, 8), xmax: 0 });
  });

  test.each([
    [1, "decoupled"],
    [200, "low-mach"],
  ])("a wall that rises by %d K warms the far end by compression, as it does with real sound", async (rise, slowed) => {
    const [gap, end] = [2e-5, 4e-10 / (30 * DIFFUSIVITY)];
    const profile = async (model) => {
      const boundaries = { xmin: { temperature: `300 + ${rise} * (1 - exp(-3 * t / ${end}))` } };
      const { temperature, gas } = await run({
        domain: cube(1, gap, 32),
        gas: { ...AIR, model, initial: AT_REST, boundaries },
        time: { end },
      });
      if (model === slowed)
        expect(temperature[31] / 300 - 1).toBeCloseTo(
          (gas.meanPressure / ATMOSPHERE) ** (0.4 / 1.4) - 1,
          3 + Number(rise === 1) * 2,
        );
      return temperature.map((value) => (value - 300) / rise);
    };
    const [found, wanted] = [await profile(slowed), await profile("coupled")];
    expect(found[31]).toBeGreaterThan(0.05);
    expect(
      worstError(
        found.map((value, at) => value - wanted[at]),
        () => 0,
      ),
    ).toBeLessThan(3e-3);
  });
});

describe("sound", () => {
  const wave = (dimensions, length, cells, gas, periods) => ({
    parameters: { s: `1e-5 * sin(2 * pi * x / ${length})` },
    domain: {
      ...cube(dimensions, length, 1, ["x", "y", "z"].slice(0, dimensions)),
      cells: [cells, 1, 1].slice(0, dimensions),
    },
    gas: {
      ...AIR,
      initial: {
        temperature: "300 * (1 + s * 0.4 / 1.4)",
        pressure: `${ATMOSPHERE} * (1 + s)`,
        velocity: [`${SOUND / 1.4} * s`, 0, 0].slice(0, dimensions),
      },
      ...gas,
    },
    time: { end: (periods * length) / SOUND },
  });

  test("travels at the adiabatic speed", async () => {
    const errorOn = async (cells) => {
      const { pressure } = await run(wave(1, 1, cells, {}, 1.25));
      return worstError(
        pressure.map((value) => (value / ATMOSPHERE - 1) / 1e-5),
        (x) => -cos(2 * PI * x),
      );
    };
    await expectSecondOrder(errorOn, 32, 4e-3);
  });

  test.each([1, 2, 3].flatMap((axes) => [undefined, 0, 5e-5, { ratio: 0.6 }].map((bulk) => [axes, bulk])))(
    "is damped as Kirchhoff found, with %d axes and a bulk viscosity of %j",
    async (axes, bulkViscosity) => {
      const [length, cells] = [5e-5, 64];
      const { velocity, pressure, plan, summary } = await run(wave(axes, length, cells, { bulkViscosity }, 5));
      const ratio = bulkViscosity?.ratio ?? (bulkViscosity === undefined ? 4 / 15 : bulkViscosity / 1.8e-5);
      expect(plan.gas.bulkViscosityRatio).toBeCloseTo(ratio, 10);
      const squares = component(velocity, axes, 0).map(
        (u, at) => ((1.4 * u) / SOUND) ** 2 + (pressure[at] / ATMOSPHERE - 1) ** 2,
      );
      const rate = -Math.log(squares.reduce((sum, value) => sum + value) / cells / 1e-10) / (2 * summary.time);
      const exact = (((2 * PI) / length) ** 2 / 2) * KINEMATIC * (4 / 3 + ratio + 0.4 / 0.71);
      expect(Math.abs(rate / exact - 1)).toBeLessThan(0.01);
    },
  );

  test("gas that is pushed in through a wall is compressed adiabatically", async () => {
    const { gas } = await run({
      domain: cube(1, 1, 16),
      gas: { ...AIR, initial: AT_REST, boundaries: { xmin: { velocity: ["1 - exp(-20 * t)"] } } },
      time: { end: 0.3 },
    });
    const compression = exp(0.3 - 0.05 * (1 - exp(-6)));
    expect(gas.mass / DENSITY).toBeCloseTo(compression, 3);
    expect(gas.meanPressure / ATMOSPHERE).toBeCloseTo(compression ** 1.4, 2);
  });

  test("dies away in a box whose temperature varies threefold", async () => {
    const initial = {
      temperature: "300 + 600 * x",
      pressure: `${ATMOSPHERE} * (1 + 0.02 * cos(2 * pi * x) * cos(2 * pi * y))`,
    };
    const { gas, summary } = await run({
      domain: cube(2, 1, 24),
      gas: { ...AIR, initial, boundaries: { xmin: { temperature: 300 } } },
      time: { end: 0.1 },
    });
    expect(summary.status).toBe("finished");
    expect(gas.maxSpeed).toBeLessThan(1);
  });
});

describe("gravity", () => {
  test("an isothermal atmosphere stays at rest", async () => {
    const { gas, plan, pressure } = await run({
      domain: cube(2, 5000, 16),
      gas: {
        ...AIR,
        gravity: [0, -9.81],
        initial: { temperature: 300, pressure: `${ATMOSPHERE} * exp(-9.81 * y / (287 * 300))` },
      },
      time: { end: 1000 },
    });
    expect(plan.gas.model).toBe("coupled");
    expect(gas.maxSpeed).toBeLessThan(0.01);
    expect(pressure[255] / pressure[15]).toBeCloseTo(exp((-9.81 * 5000 * (15 / 16)) / (287 * 300)), 3);
  });

  test.each([
    [305, { steady: true }],
    [305, { end: 200 }],
    [400, { end: 60 }],
  ])("a layer under a lid at %d K comes to rest (%j), and bears its weight", async (top, time) => {
    const { gas, pressure } = await run({
      domain: cube(2, 0.02, 12, ["x"]),
      gas: {
        ...AIR,
        gravity: [0, -9.81],
        initial: { ...AT_REST, temperature: "300 + sin(100 * pi * x)" },
        boundaries: { ymin: { temperature: 295 }, ymax: { temperature: top } },
      },
      time,
    });
    expect(gas.maxSpeed).toBeLessThan(1e-8);
    expect(gas.nusselt.ymin).toBeCloseTo(1, 5);
    const weight = (gas.mass / 0.02) * 9.81 * (11 / 12);
    expect(Math.abs((pressure[0] - pressure[132]) / weight - 1)).toBeLessThan(0.02);
  });

  test("a cavity gives one Nusselt number under both models without sound, and in f32", async () => {
    const cavity = airCavity(1e4, 32, 301, 299);
    const runs = [
      await run(cavity),
      await run(cavity, { precision: "f32" }),
      await run({ ...cavity, gas: { ...cavity.gas, model: "low-mach" } }),
    ];
    for (const { gas } of runs) expect(Math.abs(gas.nusselt.xmax / 2.2442 - 1)).toBeLessThan(3e-3);
  });

  test.each(["decoupled", "low-mach"])("under %s, a flow in any plane of three axes is that of two", async (model) => {
    const { domain, gas } = airCavity(3e3, 10, 310, 290);
    const flat = { domain, gas: { ...gas, model }, time: { steady: true, tolerance: 1e-6 } };
    const deep = {
      ...flat,
      domain: { size: [1, ...domain.size], cells: [1, 10, 10], periodic: ["x"] },
      gas: {
        ...flat.gas,
        gravity: [0, -9.81, 0],
        boundaries: { zmin: { temperature: 310 }, zmax: { temperature: 290 } },
      },
    };
    const [two, three] = [await run(flat), await run(deep)];
    expect(two.gas.nusselt.xmin).toBeGreaterThan(1.4);
    expect(three.gas.nusselt.zmin / two.gas.nusselt.xmin).toBeCloseTo(1, 2);
  });
});
