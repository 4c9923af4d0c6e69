import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lift } from "../../src/finite-volume/lifting.ts";
import { ENERGY_VELOCITIES, MASS_VELOCITIES, VELOCITIES } from "../../src/finite-volume/velocities.ts";
import { runWave } from "../../src/validation/gas-waves.ts";
import { referenceGas } from "../reference/finite-volume.ts";
import { largestDifference, solve } from "../support.ts";
import { gasBox, roughState } from "./support.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const AXES = [0, 1, 2];

test.each([
  [27, 7, MASS_VELOCITIES],
  [13, 5, ENERGY_VELOCITIES],
])("%i velocities integrate a Gaussian through degree %i, and no further", (count, degree, set) => {
  const gaussian = (power) => (power % 2 === 1 ? 0 : power === 0 ? 1 : (power - 1) * gaussian(power - 2));
  const errors = Array(degree + 2).fill(0);
  for (let a = 0; a <= degree + 1; a++)
    for (let b = 0; a + b <= degree + 1; b++)
      for (let c = 0; a + b + c <= degree + 1; c++) {
        const found = sum(set.map(({ vector: [x, y, z], weight }) => weight * x ** a * y ** b * z ** c));
        errors[a + b + c] = Math.max(errors[a + b + c], Math.abs(found - gaussian(a) * gaussian(b) * gaussian(c)));
      }
  expect(set).toHaveLength(count);
  expect(errors.pop()).toBeGreaterThan(0.1);
  expect(Math.max(...errors)).toBeLessThan(1e-12);
});

test("lifted populations return their density, velocity, temperature, stress and heat flux", () => {
  const between = (min, max, length) =>
    fc.array(fc.double({ min, max, noNaN: true }), { minLength: length, maxLength: length });
  const property = fc.property(between(0.3, 3, 3), between(-1, 1, 12), ([density, temperature, capacity], numbers) => {
    const [velocity, heatFlux] = [numbers.slice(0, 3), numbers.slice(3, 6)];
    const stress = AXES.map((a) => AXES.map((b) => numbers[a === b ? 6 + a : 8 + a + b]));
    const flux = AXES.map((a) => heatFlux[a] - sum(AXES.map((b) => stress[a][b] * velocity[b])));
    const populations = lift({ density, velocity, temperature, stress, flux }, capacity);
    const ofG = (term) => sum(MASS_VELOCITIES.map(({ vector }, i) => term(vector) * populations[i]));
    const ofH = (term) => sum(ENERGY_VELOCITIES.map(({ vector }, i) => term(vector) * populations[27 + i]));
    const rho = ofG(() => 1);
    const u = AXES.map((a) => ofG((xi) => xi[a]) / rho);
    const p = (ofH(() => 1) - (rho * sum(u.map((v) => v * v))) / 2) / capacity;
    const sigma = AXES.map((a) => AXES.map((b) => (a === b ? p : 0) - ofG((xi) => (xi[a] - u[a]) * (xi[b] - u[b]))));
    const q = AXES.map((a) => ofH((xi) => xi[a] - u[a]) - p * u[a] + sum(AXES.map((b) => sigma[a][b] * u[b])));
    const given = [density, velocity, temperature, stress, heatFlux].flat(2);
    expect(largestDifference([rho, u, p / rho, sigma, q].flat(2), given)).toBeLessThan(1e-12);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

describe("against the plain reference, on a rough state", () => {
  test.each([
    [
      "Sutherland's law",
      { sutherland: { value: 0.02, temperature: 2, constant: 0.5 } },
      (T) => (0.05 * (T / 2) ** 1.5) / (T + 0.5),
    ],
    ["a power law", { powerLaw: { value: 0.02, temperature: 2, exponent: 0.7 } }, (T) => 0.02 * (T / 2) ** 0.7],
  ])("%s", async (_, dynamicViscosity, viscosity) => {
    const cells = [5, 4, 3];
    const initial = roughState(cells);
    const scheme = { faceValue: "extrapolated", start: "equilibrium", referenceTemperature: 1 };
    const input = {
      ...gasBox(cells, initial, { dynamicViscosity, prandtl: 0.6, scheme }),
      time: { end: 0.15, step: 0.05 },
    };
    const { fields } = await solve(input);
    const settings = { viscosity, prandtl: 0.6, gamma: 1.4, dt: 0.05, steps: 3 };
    const expected = referenceGas({ particles: VELOCITIES, cells, initial, ...settings });
    expect(expected.cuts).toBeGreaterThan(100);
    for (const name of ["density", "temperature", "velocity"])
      expect(largestDifference(fields[name], expected[name])).toBeLessThan(1e-12);
  });
});

describe("small waves", () => {
  const air = { prandtl: 0.71, heatCapacityRatio: 1.4, viscosity: 1e-3 };

  test.each([
    ["sound", undefined],
    ["sound", 2],
    ["shear", undefined],
    ["heat", 0],
  ])("%s along the diagonal of unequal cells, with a bulk ratio of %s", async (kind, bulkRatio) => {
    const { decay, exactDecay, error } = await runWave({ ...air, kind, bulkRatio, cells: [14, 16, 18], end: 0.15 });
    expect(decay / exactDecay).toBeCloseTo(1, 1.3);
    expect(error).toBeLessThan(3e-3);
  });

  test.each([
    ["shear", [16, 16], undefined],
    ["heat", [32], undefined],
    ["heat", [32], 0],
    ["sound", [32], 3],
  ])("lifting makes %s on %j cells decay rightly from the first step", async (kind, cells, bulkRatio) => {
    const wave = { ...air, kind, cells, bulkRatio, viscosity: 4e-3, drift: 0.3, end: 0.006 };
    const [lifted, plain] = [await runWave(wave), await runWave({ ...wave, scheme: { start: "equilibrium" } })];
    expect(Math.abs(lifted.decay / lifted.exactDecay - 1)).toBeLessThan(0.02);
    expect(Math.abs(plain.decay / plain.exactDecay - 1)).toBeGreaterThan(0.2);
  });

  test("do not grow without viscosity, however short", async () => {
    for (const size of [6, 10, 16, 32]) {
      const { decay } = await runWave({ ...air, kind: "sound", viscosity: 1e-12, cells: [size], end: 20 });
      expect(decay).toBeGreaterThan(0);
    }
  });
});

test("Sod's shock tube has the exact plateaus and the shock in its place", async () => {
  const inside = (high, low) => `abs(x - 1) < 0.5 ? ${high} : ${low}`;
  const initial = { density: inside(1, 0.125), temperature: inside(1, 0.8) };
  const { fields, summary } = await solve({
    ...gasBox([400], initial, { dynamicViscosity: 2e-4 }, [2]),
    time: { end: 0.2 },
  });
  const at = (name, x) => fields[name][Math.floor(200 * (1.5 + x))];
  const found = [at("pressure", 0.1), at("velocity", 0.1), at("density", 0.08), at("density", 0.28)];
  for (const [index, value] of [0.30313, 0.92745, 0.42632, 0.26557].entries())
    expect(found[index] / value).toBeCloseTo(1, 1.7);
  const shock = fields.density.findLastIndex((density) => density > 0.195);
  expect(Math.abs((shock + 1) / 200 - 1.5 - 1.75216 * 0.2)).toBeLessThan(0.0075);
  expect(summary.warnings).toEqual([]);
});

test("mass, momentum and energy are conserved", async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    sizes,
    fc.integer({ min: 1, max: 1e6 }),
    fc.constantFrom("guo", "qi"),
    async (cells, seed, kinetic) => {
      const input = gasBox(cells, roughState(cells, seed), { scheme: { kinetic } });
      const totals = async (steps) => {
        const { fields, summary } = await solve(input, { steps });
        const momentum = cells.map((_, a) =>
          sum(fields.density.map((rho, cell) => rho * fields.velocity[cell * cells.length + a])),
        );
        return [summary.gas.mass, summary.gas.energy.total, ...momentum];
      };
      expect(largestDifference(await totals(0), await totals(20))).toBeLessThan(1e-11);
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 10 });
});

test("the units make no difference, and f32 keeps a faint wave on a slow decay", async () => {
  const run = async (length, speed, density, options) => {
    const phase = `2 * pi * x / ${length}`;
    const initial = {
      density,
      temperature: 300,
      velocity: [`${1e-5 * speed} * sin(${phase})`, `${0.1 * speed} * sin(${phase})`],
    };
    const gas = { gasConstant: speed ** 2 / 300, dynamicViscosity: 1e-5 * density * speed * length };
    const { probes } = await solve(
      { ...gasBox([32, 1], initial, gas, [length, length]), time: { end: (2 * length) / speed } },
      options,
    );
    const [first, last] = probes.values.mean.kineticEnergy;
    return Math.log(first / last) / 2 / (2e-5 * 4 * Math.PI ** 2);
  };
  const rate = await run(1, 1, 1);
  expect(rate).toBeCloseTo(1, 1.7);
  expect(await run(1e-3, 340, 1.2e3)).toBeCloseTo(rate, 8);
  expect(await run(1e-3, 340, 1.2e3, { precision: "f32" })).toBeCloseTo(rate, 2.7);
});
