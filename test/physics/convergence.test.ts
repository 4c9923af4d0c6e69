import { describe, expect, test } from "vitest";
import { AXES, expectSecondOrder, largestDifference, solve, unitBox } from "../support.ts";

function travellingWave(cells, dimensions, scheme, walled) {
  const axes = AXES.slice(0, dimensions);
  const velocity = [1, 0.5, -0.3].slice(0, dimensions);
  const wave = `exp(-${dimensions} * 4 * pi^2 * 0.02 * t) * ${axes.map((x, axis) => `sin(2 * pi * (${x} - (${velocity[axis]}) * t))`).join(" * ")}`;
  const faces = axes.flatMap((x) => [`${x}min`, `${x}max`]).map((face) => [face, { value: "wave" }]);
  return {
    parameters: { wave },
    domain: unitBox(cells, dimensions, !walled),
    scalars: {
      c: {
        initial: "wave",
        exact: "wave",
        velocity,
        diffusivity: 0.02,
        scheme,
        boundaries: walled ? Object.fromEntries(faces) : {},
      },
    },
    time: { end: 0.3 },
  };
}

describe.each(["D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q19"])("a travelling wave on %s is second order", (lattice) => {
  const dimensions = Number(lattice[1]);
  const sizes = dimensions === 3 ? [20, 40] : [32, 64];
  test.each([false, true])("with values on the faces: %s", (walled) =>
    expectSecondOrder((cells) => travellingWave(cells, dimensions, { lattice }, walled), sizes, 2.5e-3),
  );
});

test.each(["bgk", "trt"])("%s is second order with the lattice and step that it picks", (collision) =>
  expectSecondOrder((cells) => travellingWave(cells, 2, { collision }, true), [32, 64], 4e-3),
);

describe.each(["D2Q5", "D2Q9"])("faces that change in time are second order on %s, corners included", (lattice) => {
  const parameters = {
    D: 0.1,
    f: "exp(-t) * (2 + sin(2*x + 1) * cos(3*y + 0.5))",
    fx: "2 * exp(-t) * cos(2*x + 1) * cos(3*y + 0.5)",
    fy: "-3 * exp(-t) * sin(2*x + 1) * sin(3*y + 0.5)",
  };
  const fluxes = {
    xmin: { flux: "0.5*f - D*fx" },
    xmax: { flux: "D*fx - 0.5*f" },
    ymin: { flux: "0.3*f - D*fy" },
    ymax: { flux: "D*fy - 0.3*f" },
  };
  test.each([
    ["flux", fluxes],
    ["value and Robin", { ...fluxes, xmin: { value: "f" }, ymax: { robin: { rate: 2, value: "f + D*fy/2" } } }],
    ["a flux nonlinear in the scalar", { ...fluxes, ymax: { flux: "D*fy - 0.3*f + f^2 - c^2" } }],
  ])("%s", (_, boundaries) => {
    const c = {
      initial: "f",
      exact: "f",
      velocity: [0.5, 0.3],
      diffusivity: "D",
      source: "-f + 0.5*fx + 0.3*fy + 13*D*(f - 2*exp(-t))",
      boundaries,
    };
    return expectSecondOrder(
      (cells) => ({ parameters, domain: unitBox(cells, 2), scheme: { lattice }, scalars: { c }, time: { end: 0.5 } }),
      [16, 32, 64],
      1e-4,
    );
  });
});

test.each([0, 0.5, 2, 5, 10])(
  "a hill is second order from a cell Peclet number of %d, with no warning",
  async (peclet) => {
    const hill = "s / (s + 2*D*t) * exp(-((x - 0.35 - 0.8*U*t)^2 + (y - 0.35 - 0.6*U*t)^2) / (2 * (s + 2*D*t)))";
    const caseOf = (cells) => ({
      parameters: { s: 0.003, D: 1e-3, U: `${peclet} * 48 * D`, hill },
      domain: unitBox(cells, 2, true),
      scalars: { c: { initial: "hill", exact: "hill", velocity: ["0.8 * U", "0.6 * U"], diffusivity: "D" } },
      // Enough steps on the coarse grid that landing on the end hardly changes the step.
      time: { end: peclet < 2 ? 2.4 : 0.6 },
    });
    await expectSecondOrder(caseOf, [48, 96], 1e-3);
    expect((await solve(caseOf(48))).plan.warnings).toEqual([]);
  },
);

test("a rotation that starts from rest and speeds up is second order", () => {
  const hill =
    "s / (s + 2*D*t) * exp(-((x - 0.5 - 0.15*cos(t^2))^2 + (y - 0.5 - 0.15*sin(t^2))^2) / (2 * (s + 2*D*t)))";
  const c = { initial: "hill", exact: "hill", velocity: ["-2*t*(y - 0.5)", "2*t*(x - 0.5)"], diffusivity: "D" };
  return expectSecondOrder(
    (cells) => ({
      parameters: { s: 0.002, D: 2.3e-3, hill },
      domain: unitBox(cells, 2, true),
      scalars: { c },
      time: { end: 0.8 },
    }),
    [64, 128],
    1e-4,
  );
});

test("a short gust that falls between evenly spread times still sets the step", async () => {
  const shift = "0.25 * (1 + erf((t - 0.4321) / 0.004))";
  const wave = `exp(-4 * pi^2 * 0.05 * t) * sin(2 * pi * (x - ${shift}))`;
  const velocity = ["0.5 / (0.004 * sqrt(pi)) * exp(-((t - 0.4321) / 0.004)^2)"];
  const { summary } = await solve({
    domain: unitBox(160, 1, true),
    scalars: { c: { initial: wave, exact: wave, velocity, diffusivity: 0.05 } },
    time: { end: 1 },
  });
  expect(summary.scalars.c.error.max).toBeLessThan(2e-4);
});

test("a velocity that grows with a scalar shortens the step during the run", async () => {
  const wave = "exp(-4 * pi^2 * 0.02 * t) * sin(2 * pi * (x - t^2))";
  const definition = {
    domain: unitBox(64, 1, true),
    scalars: { c: { initial: wave, exact: wave, velocity: ["u"], diffusivity: 0.02 }, u: { source: 2 } },
    time: { end: 1.5 },
  };
  const [{ plan: first }, { summary }] = [await solve(definition, { steps: 0 }), await solve(definition)];
  expect(summary.dt).toBeLessThan(first.dt / 3);
  expect(summary).toMatchObject({ status: "finished", time: 1.5 });
  expect(summary.scalars.c.error.max).toBeLessThan(3e-3);
  expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-12);
  expect(summary.scalars.u.total).toBeCloseTo(3, 12);
});

describe("steady runs", () => {
  const laplace = (cells) => ({
    domain: unitBox(cells, 2),
    scalars: {
      c: {
        exact: "sin(pi*x) * sinh(pi*y) / sinh(pi)",
        diffusivity: 2,
        boundaries: { xmin: { value: 0 }, xmax: { value: 0 }, ymin: { value: 0 }, ymax: { value: "sin(pi*x)" } },
      },
    },
    time: { steady: true },
  });

  test("solve Laplace's equation at second order, and give its boundary fluxes", async () => {
    await expectSecondOrder(laplace, [16, 32, 64], 7e-5);
    const { boundaryFlux } = (await solve(laplace(64))).summary.scalars.c;
    expect(boundaryFlux.ymax / (4 / Math.tanh(Math.PI))).toBeCloseTo(1, 3);
    expect(boundaryFlux.ymin / (-4 / Math.sinh(Math.PI))).toBeCloseTo(1, 3);
  });

  test("have an outflow with no diffusive flux, at second order", () => {
    const c = {
      exact: "cos(pi*x) * cos(pi*y)",
      velocity: [1, 0],
      diffusivity: 0.1,
      source: "(0.2 * pi^2 * cos(pi*x) - pi * sin(pi*x)) * cos(pi*y)",
      boundaries: { xmin: { value: "cos(pi*y)" }, xmax: "outflow" },
    };
    return expectSecondOrder(
      (cells) => ({ domain: unitBox(cells, 2), scalars: { c }, time: { steady: true } }),
      [32, 64, 128],
      1e-4,
    );
  });

  test("solve a nonlinear reaction at second order", () => {
    const c = {
      exact: "6 / (1 + x)^2",
      diffusivity: 1,
      source: "-c^2",
      boundaries: { xmin: { value: 6 }, xmax: { value: 1.5 } },
    };
    return expectSecondOrder(
      (cells) => ({ domain: unitBox(cells, 1), scalars: { c }, time: { steady: true } }),
      [16, 32, 64],
      1e-3,
    );
  });

  test("stop within their tolerance of the steady state", async () => {
    const at = async (tolerance) => (await solve({ ...laplace(48), time: { steady: true, tolerance } })).fields.c;
    const final = await at(1e-12);
    for (const tolerance of [1e-3, 1e-6]) expect(largestDifference(await at(tolerance), final)).toBeLessThan(tolerance);
  });

  test("say so when there is no steady state", async () => {
    const { summary } = await solve({
      domain: unitBox(16, 1),
      scalars: { c: { diffusivity: 1, source: 1 } },
      time: { steady: true, maxSteps: 20000 },
    });
    expect(summary).toMatchObject({ status: "not-converged", steps: 20000 });
    expect(summary.warnings.join()).toContain("time.maxSteps");
  });
});

test("a pulse leaves through an outflow without a trace", async () => {
  const c = {
    initial: "exp(-((x - 0.5) / 0.08)^2)",
    velocity: [1],
    diffusivity: 1e-3,
    boundaries: { xmin: { value: 0 }, xmax: "outflow" },
  };
  const { min, max, total, balanceError } = (
    await solve({ domain: unitBox(100, 1), scalars: { c }, time: { end: 1.2 } })
  ).summary.scalars.c;
  expect(Math.max(-min, max, Math.abs(total))).toBeLessThan(1e-6);
  expect(Math.abs(balanceError)).toBeLessThan(1e-13);
});

test.each(["f64", "f32"])("metres and seconds give the answer of millimetres and hours in %s", async (precision) => {
  const inUnits = (metre, second) => ({
    parameters: { m: metre, s: second },
    domain: { size: ["0.02 * m", "0.01 * m"], cells: [40, 25] },
    scalars: {
      c: {
        velocity: ["1e-5 * m/s * y * (0.01*m - y) / (0.005*m)^2", 0],
        diffusivity: "2e-9 * m^2/s",
        source: "-1e-3/s * c^2",
        boundaries: {
          xmin: { value: "1 - exp(-t / (200*s))" },
          xmax: "outflow",
          ymin: { robin: { rate: "1e-6 * m/s", value: 0 } },
        },
      },
    },
    time: { end: "1500 * s" },
  });
  const [si, other] = [await solve(inUnits(1, 1), { precision }), await solve(inUnits(1000, 1 / 3600), { precision })];
  expect(other.summary.steps).toBe(si.summary.steps);
  expect(si.summary.scalars.c.max).toBeGreaterThan(0.9);
  expect(largestDifference(si.fields.c, other.fields.c)).toBeLessThan(precision === "f64" ? 1e-12 : 1e-5);
  expect(other.summary.scalars.c.total / si.summary.scalars.c.total / 1e6).toBeCloseTo(1, 4);
});

test.each([
  [1e-3, 0],
  [0.5, 1],
])("f32 keeps a ripple of %d on 300 at a speed of %d", async (amplitude, speed) => {
  const ripple = `300 + ${amplitude} * exp(-4 * pi^2 * 0.01 * t) * sin(2 * pi * (x - ${speed} * t))`;
  const definition = {
    domain: unitBox(128, 1, true),
    scalars: { c: { initial: ripple, exact: ripple, velocity: [speed], diffusivity: 0.01 } },
    time: { end: 2 },
  };
  const { error, total } = (await solve(definition, { precision: "f32" })).summary.scalars.c;
  expect(error.max).toBeLessThan(1e-3 * amplitude);
  expect(total).toBeCloseTo(300, 3);
});

test("a grid that is too coarse is told what would do, and that does", async () => {
  const withCells = (cells) => ({
    domain: { size: [2, 1], cells, periodic: ["x"] },
    scalars: { c: { velocity: [1, 0], diffusivity: 2e-3 } },
    time: { end: 1 },
  });
  const [warning] = (await solve(withCells([40, 20]), { steps: 0 })).plan.warnings;
  expect(warning).toMatch(/too coarse.*Peclet number of 25\b.*\[100, 50\]/);
  expect((await solve(withCells([100, 50]), { steps: 0 })).plan.warnings).toEqual([]);
});
