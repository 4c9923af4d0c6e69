import { describe, expect, test } from "vitest";
import { expectSecondOrder, solve, unitBox } from "../support.ts";

// None of these cases has a `scheme`.

test("a nonlinear flux is second order: Burgers' travelling front", () => {
  const c = {
    initial: "front",
    exact: "front",
    flux: ["c^2 / 2"],
    diffusivity: 0.01,
    boundaries: { xmin: { value: "front" }, xmax: { value: "front" } },
  };
  const parameters = { front: "0.5 - 0.5 * tanh((x - 0.25 - t/2) / 0.04)" };
  return expectSecondOrder(
    (cells) => ({ parameters, domain: unitBox(cells, 1), scalars: { c }, time: { end: 1 } }),
    [50, 100, 200],
    1.2e-4,
  );
});

test("a full tensor in 3D, with retardation and three spacings, is second order", () => {
  const diffusivity = [
    [0.04, 0.02, -0.01],
    [0.02, 0.06, 0.015],
    [-0.01, 0.015, 0.03],
  ];
  const wave = `exp(-4 * pi^2 * ${diffusivity.flat().reduce((sum, entry) => sum + entry)} * t / 2) * sin(2 * pi * (x + y + z - 1.2 * t / 2))`;
  const c = { initial: wave, exact: wave, velocity: [1, 0.5, -0.3], retardation: 2, diffusivity };
  const domain = (cells) => ({ ...unitBox(cells, 3, true), cells: [cells, cells * 1.25, cells * 0.75] });
  return expectSecondOrder((cells) => ({ domain: domain(cells), scalars: { c }, time: { end: 0.2 } }), [16, 32], 2e-3);
});

test("a flux, a tensor of position, time and the scalar, retardation and unequal spacing work together", () => {
  const parameters = {
    E: "0.5 * exp(-t)",
    f: "1 + E * sin(2*x) * cos(3*y)",
    fx: "2 * E * cos(2*x) * cos(3*y)",
    fy: "-3 * E * sin(2*x) * sin(3*y)",
    fxy: "-6 * E * cos(2*x) * sin(3*y)",
    cross: "0.02 * (1 + t) * x",
    // div(D grad f), for D = [[0.05 (1 + f), cross], [cross, 0.08]]
    spreading: "0.05 * (fx^2 - 4 * (1 + f) * (f - 1)) + 2 * cross * fxy + 0.02 * (1 + t) * fy - 0.72 * (f - 1)",
  };
  const c = {
    initial: "f",
    exact: "f",
    retardation: "2 + y",
    velocity: [0.2, 0],
    flux: ["c^2 / 2", "-c^3 / 6"],
    diffusivity: [
      ["0.05 * (1 + c)", "cross"],
      ["cross", 0.08],
    ],
    source: "-(2 + y) * (f - 1) + (0.2 + f) * fx - f^2 / 2 * fy - spreading",
    boundaries: {
      xmin: { value: "f" },
      xmax: { value: "f" },
      ymin: { flux: "-f^3 / 6 - cross * fx - 0.08 * fy" },
      ymax: { robin: { rate: 1, value: "f + cross * fx + 0.08 * fy" } },
    },
  };
  return expectSecondOrder(
    (cells) => ({
      parameters,
      domain: { size: [1, 1], cells: [cells, 1.5 * cells] },
      scalars: { c },
      time: { end: 0.3 },
    }),
    [16, 32, 64],
    2e-4,
  );
});

test("a Langmuir isotherm is second order", () => {
  const c = {
    initial: "f",
    exact: "f",
    velocity: [1],
    diffusivity: 0.05,
    retardation: "1 + 2 / (1 + c)",
    source: "(0.2 * pi^2 - 1 - 2 / (1 + f)^2) * (f - 1) + pi * cos(2*pi*x) * exp(-t)",
  };
  const parameters = { f: "1 + 0.5 * sin(2*pi*x) * exp(-t)" };
  return expectSecondOrder(
    (cells) => ({ parameters, domain: unitBox(cells, 1, true), scalars: { c }, time: { end: 0.5 } }),
    [16, 32, 64],
    1.2e-4,
  );
});

test("dispersivities spread a plume along and across an oblique flow, at second order", () => {
  const parameters = {
    along: "0.6 * (x - 0.35) + 0.8 * (y - 0.3) - t / 2",
    across: "0.8 * (x - 0.35) - 0.6 * (y - 0.3)",
    // The pore diffusivity is 1e-3 / 0.25, and the retardation halves every rate.
    varianceAlong: "0.002 + (0.02 + 0.004) * t",
    varianceAcross: "0.002 + (0.002 + 0.004) * t",
    plume:
      "0.002 / sqrt(varianceAlong * varianceAcross) * exp(-along^2 / (2 * varianceAlong) - across^2 / (2 * varianceAcross))",
  };
  const c = {
    initial: "plume",
    exact: "plume",
    velocity: [0.6, 0.8],
    capacity: 0.25,
    retardation: 2,
    diffusivity: 1e-3,
    dispersivity: { longitudinal: 0.02, transverse: 0.002 },
  };
  return expectSecondOrder(
    (cells) => ({ parameters, domain: unitBox(cells, 2, true), scalars: { c }, time: { end: 0.3 } }),
    [48, 96],
    2e-4,
  );
});

test("a velocity that follows another scalar's gradient is second order", () => {
  const scalars = {
    c: { initial: 1, exact: 1, velocity: ["0.05 * ddx(a)"], diffusivity: 0.02, source: "-0.2 * pi^2 * A" },
    a: { initial: "A", diffusivity: 0.01 },
  };
  const parameters = { A: "sin(2*pi*x) * exp(-0.04 * pi^2 * t)" };
  return expectSecondOrder(
    (cells) => ({ parameters, domain: unitBox(cells, 1, true), scalars, time: { end: 0.5 } }),
    [32, 64, 128],
    3e-4,
  );
});

test("a diffusivity that vanishes with the scalar gives Barenblatt's front", async () => {
  const bump = "max(0, (t + 1)^(-1/3) * (1 - x^2 / (6 * (t + 1)^(2/3))))";
  const { summary } = await solve({
    domain: { size: [12], origin: [-6], cells: [200] },
    scalars: { c: { initial: bump, exact: bump, diffusivity: "c" } },
    time: { end: 3 },
  });
  expect(summary.scalars.c.error.l1).toBeLessThan(1e-4);
});

describe("a tensor", () => {
  const withTensor = (diffusivity, more = {}) =>
    solve({ domain: unitBox(20, 2), scalars: { c: { diffusivity, ...more } }, time: { end: 1 } });

  test("that is not symmetric is refused", () =>
    expect(
      withTensor([
        [1, 0.2],
        [0.1, 1],
      ]),
    ).rejects.toThrow(/diffusivity\[1\]\[0\].*not symmetric/));

  test("that is indefinite somewhere is refused with the place", () =>
    expect(
      withTensor([
        [1, "1.1 * x * y"],
        ["1.1 * x * y", 1],
      ]),
    ).rejects.toThrow(/not positive definite at x = 0.975, y = 0.975/));

  test("that becomes indefinite in time is refused with the time", () =>
    expect(
      withTensor([
        [1, "2 * t"],
        ["2 * t", 1],
      ]),
    ).rejects.toThrow(/not positive definite at t = 1/));

  test("that a scalar makes indefinite stops the run", () =>
    expect(
      withTensor(
        [
          [1, "c"],
          ["c", 1],
        ],
        { source: 3 },
      ),
    ).rejects.toThrow(/scalars.c.diffusivity.*negative by t = 0\.3/));
});

test("a source acts on a nonlinear storage: sorption with decay", async () => {
  // (1 + 2 c) c' = -c, so log c + 2 c falls by the time.
  const errors = [];
  for (const steps of [200, 400]) {
    const end = 1 + Math.LN2;
    const c = { initial: 1, diffusivity: 1e-3, retardation: "1 + c", source: "-c", exact: 0.5 };
    const { summary } = await solve({ domain: unitBox(4, 1), scalars: { c }, time: { end, step: end / steps } });
    errors.push(summary.scalars.c.error.max);
  }
  expect(errors[1]).toBeLessThan(1e-6);
  expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.8);
});
