import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MultispeedKinetics, multispeedRow } from "../../src/scheme/gas/multispeed.ts";
import { PublishedKinetics } from "../../src/scheme/gas/published.ts";
import { standardSettings } from "../../src/scheme/gas/settings.ts";
import { StandardKinetics } from "../../src/scheme/gas/standard.ts";
import { LATTICES } from "../../src/scheme/lattices.ts";
import { prepare } from "../../src/simulation/prepare.ts";

// The formulas fold to numbers when they are given numbers, so they can be held against the papers' moments.

const { velocities } = LATTICES.D2Q9;
const between = (min, max) => fc.double({ min, max, noNaN: true });
const states = fc.tuple(between(0.5, 2), between(-0.2, 0.2), between(-0.2, 0.2), between(-0.2, 0.2));
const forAll = (check) => fc.assert(fc.property(states, check), { seed: 8, numRuns: 30 });

/** In units of the cell and the step, with R = 1. */
async function unitsOf(model, temperature, gas = {}) {
  const { plan } = await prepare(
    {
      domain: { size: [8, 8], cells: [8, 8], periodic: ["x", "y"] },
      gas: { model, gasConstant: 1, dynamicViscosity: 0.1, initial: { temperature, density: 1 }, ...gas },
      time: { end: 1000, step: 1 },
    },
    {},
  );
  return plan.gas;
}

const PUBLISHED = { scheme: { form: "published" } };
const moment = (values, weight, speed = 1) =>
  values.reduce((sum, value, at) => sum + value * weight(speed * velocities[at][0], speed * velocities[at][1]), 0);

function expectClose(found, wanted, tolerance = 1e-13) {
  expect(found.length).toBe(wanted.length);
  expect(Math.max(...found.map((value, at) => Math.abs(value - wanted[at])))).toBeLessThan(tolerance);
}

describe("published equilibria", () => {
  test("Guo's energy has the moments of equation 39", async () => {
    const kinetics = new PublishedKinetics(await unitsOf("decoupled", 1 / 3, PUBLISHED));
    forAll(([rho, x, y, heat]) => {
      const [, h] = kinetics.equilibrium({ excess: rho - 1, velocity: [x, y], heat });
      const [E, p] = [heat + (x * x + y * y) / 2, rho / 3];
      const weights = [() => 1, (a) => a, (_, b) => b, (a) => a * a, (a, b) => a * b];
      expectClose(
        weights.map((weight) => moment(h, weight)),
        [
          rho * E,
          (rho * E + p) * x,
          (rho * E + p) * y,
          p * (1 / 3 + E) + (2 * p + rho * E) * x * x,
          (2 * p + rho * E) * x * y,
        ],
      );
    });
  });

  test("Li's flow has the moments of equation 41", async () => {
    const kinetics = new PublishedKinetics(await unitsOf("coupled", 1 / 3, PUBLISHED));
    const rows = [
      () => 1,
      (a, b) => 3 * (a * a + b * b) - 4,
      (a, b) => 4 - 10.5 * (a * a + b * b) + 4.5 * (a * a + b * b) ** 2,
      (a) => a,
      (a, b) => (3 * (a * a + b * b) - 5) * a,
      (_, b) => b,
      (a, b) => (3 * (a * a + b * b) - 5) * b,
      (a, b) => a * a - b * b,
      (a, b) => a * b,
    ];
    forAll(([rho, x, y, heat]) => {
      const [f] = kinetics.equilibrium({ excess: rho - 1, velocity: [x, y], heat });
      const [theta, uu] = [1 + (3 * heat) / 3.5, x * x + y * y];
      expectClose(
        rows.map((row) => moment(f, row) / rho),
        [
          1,
          -4 + 3 * uu + 2 * theta,
          3 - 3 * uu - 2 * theta,
          x,
          (theta - 2) * x,
          y,
          (theta - 2) * y,
          x * x - y * y,
          x * y,
        ],
      );
    });
  });

  test("at theta = 1, Li's are Guo's", async () => {
    const [guo, li] = [await unitsOf("decoupled", 1 / 3, PUBLISHED), await unitsOf("coupled", 1 / 3, PUBLISHED)];
    forAll(([rho, x, y]) => {
      const at = (units, heat) =>
        new PublishedKinetics(units).equilibrium({ excess: rho - 1, velocity: [x, y], heat }).flat();
      expectClose(at(li, 0), at(guo, 2.5 / 3));
    });
  });
});

describe("D2Q17", () => {
  test("its rows are orthogonal, with the norms of equation 8", () => {
    const norms = {
      density: 17,
      momentumX: 30,
      momentumY: 30,
      energy: 37060,
      normal: 68,
      shear: 68,
      energySquared: 1608404,
      fourthNormal: 68,
      fourthShear: 68,
      fluxX: 1860,
      fluxY: 1860,
      thirdX: 90,
      thirdY: 90,
    };
    for (const [name, norm] of Object.entries(norms)) {
      for (const other of Object.keys(norms)) {
        const row = multispeedRow(other).flat();
        const product = multispeedRow(name)
          .flat()
          .reduce((sum, value, at) => sum + value * row[at], 0);
        expect(Math.abs(product)).toBe(name === other ? norm : 0);
      }
    }
  });

  test("its equilibrium is Maxwell's through the third order", async () => {
    const kinetics = new MultispeedKinetics(await unitsOf("multispeed", 0.8, { heatCapacityRatio: 2 }));
    forAll(([rho, x, y, heat]) => {
      const [slow, fast] = kinetics.equilibrium({ excess: rho - 1, velocity: [x, y], heat });
      const T = 0.8 + heat / 2;
      const maxwell = (u, power) => [1, u, u * u + T, u ** 3 + 3 * u * T][power];
      for (const m of [0, 1, 2, 3]) {
        for (let n = 0; m + n <= 3; n++) {
          const weight = (a, b) => a ** m * b ** n;
          expectClose([moment(slow, weight) + moment(fast, weight, 2)], [rho * maxwell(x, m) * maxwell(y, n)], 1e-12);
        }
      }
    });
  });
});

describe("lifting", () => {
  const slopes = {
    velocity: [
      [0.01, -0.02],
      [0.005, 0.015],
    ],
    heat: [0.003, -0.004],
    defect: [],
  };
  const kineticsOf = (units) => {
    if (units.model === "multispeed") return new MultispeedKinetics(units);
    return units.gas.scheme.form
      ? new PublishedKinetics(units)
      : new StandardKinetics(units, { ...standardSettings(units, 0), lag: 0 });
  };

  test.each([
    ["coupled", 0.14, {}],
    ["coupled", 0.3, PUBLISHED],
    ["multispeed", 0.8, { heatCapacityRatio: 2 }],
  ])("under %s at %d gives back the state, the stress and the heat flux", async (model, temperature, gas) => {
    const units = await unitsOf(model, temperature, gas);
    const kinetics = kineticsOf(units);
    const ratio = units.gas.heatCapacityRatio;
    forAll(([rho, x, y, heat]) => {
      const state = { excess: rho - 1, velocity: [x, y], heat };
      const before = kinetics.lifted(state, slopes);
      const found = kinetics.stateOf(before);
      expectClose([found.excess, ...found.velocity, found.heat], [rho - 1, x, y, heat], 1e-12);

      // What crosses the links is the mean of the populations before and after their collision.
      const after = kinetics.collide(before, slopes, kinetics.memoryOf?.(state) ?? []).populations;
      const usual = kinetics.equilibrium(state);
      const [first, second] = before.map((row, array) =>
        row.map((value, at) => (value + after[array][at]) / 2 - usual[array][at]),
      );
      const both = (weight) => moment(first, weight) + moment(second, weight, 2);
      const ofFlow = model === "multispeed" ? both : (weight) => moment(first, weight);
      const energyFlux = model === "multispeed" ? both((a, b) => (a * (a * a + b * b)) / 2) : moment(second, (a) => a);
      const [normal, shear] = [0.1 * (2 * 0.01 - (ratio - 1) * 0.025), 0.1 * (0.005 - 0.02)];
      expectClose(
        [ofFlow((a) => a * a), ofFlow((a, b) => a * b), energyFlux],
        [-normal, -shear, (-0.1 / 0.71) * 0.003 - normal * x - shear * y],
        1e-12,
      );
    });
  });
});
