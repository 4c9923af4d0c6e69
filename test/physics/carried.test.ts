import { describe, expect, test } from "vitest";
import { largestDifference, solve, unitBox } from "../support.ts";

const finite = (values) => values.filter((value) => !Number.isNaN(value));

/** Fluid at `level + 1` flushes a channel with an obstacle, which starts at `level`. */
function flushed({
  cells = 8,
  level = 300,
  end = 60,
  inside = "hypot(x - 1.5, y - 0.93) < 0.5",
  solid = true,
  steady = false,
  ...T
}) {
  return {
    domain: { size: [6, 2], cells: [6 * cells, 2 * cells] },
    regions: { rock: { inside, solid } },
    flow: {
      viscosity: 0.05,
      steady,
      boundaries: { rock: "wall", xmin: { velocity: ["y * (2 - y)", 0] }, xmax: { pressure: 0 } },
    },
    scalars: {
      T: {
        initial: level,
        velocity: "flow",
        diffusivity: 0.025,
        boundaries: { xmin: { value: level + 1 }, xmax: "outflow" },
        ...T,
      },
    },
    time: { end },
  };
}

async function plateauError(choice) {
  const { min, max, balanceError } = (await solve(flushed(choice))).summary.scalars.T;
  expect(Math.abs(balanceError)).toBeLessThan(1e-12);
  return Math.max(301 - min, max - 301);
}

describe("a front", () => {
  test("leaves a plateau whose error falls at second order", async () => {
    const [live, coarse, fine] = [
      await plateauError({}),
      await plateauError({ steady: true }),
      await plateauError({ steady: true, cells: 16 }),
    ];
    expect(Math.max(live, coarse)).toBeLessThan(0.03);
    expect(fine).toBeLessThan(coarse / 3.5);
  });

  test("leaves a plateau across a conjugate wall", async () => {
    const block = {
      inside: "max(abs(x - 1.5), abs(y - 1)) < 0.5",
      solid: false,
      capacity: "rock ? 3 : 1",
      diffusivity: "rock ? 0.2 : 0.025",
    };
    expect(await plateauError({ ...block, steady: true, end: 120 })).toBeLessThan(0.01);
  });

  test("leaves a plateau in each scalar at a round conjugate wall, whatever they do inside it", async () => {
    const definition = flushed({ solid: false, steady: true, end: 100, diffusivity: "rock ? 0.2 : 0.025" });
    const { T } = definition.scalars;
    const scalars = { T, even: { ...T, diffusivity: 0.025 }, keptOut: { ...T, diffusivity: "rock ? 0 : 0.025" } };
    const { summary, fields } = await solve({ ...definition, scalars });
    const inFluid = fields.keptOut.filter((_, cell) => !Number.isNaN(fields.pressure[cell]));
    expect(Math.max(301 - summary.scalars.T.min, summary.scalars.T.max - 301)).toBeLessThan(0.01);
    expect(Math.max(301 - summary.scalars.even.min, summary.scalars.even.max - 301)).toBeLessThan(0.03);
    expect(Math.max(...inFluid.map((value) => Math.abs(value - 301)))).toBeLessThan(0.03);
    // The cell at the wall's centre.
    expect(fields.keptOut[7 * 48 + 12]).toBeCloseTo(300, 10);
  });

  test.each([
    ["f64", 1e-11],
    ["f32", 1e-4],
  ])("is the same at 300 as at 0, in %s", async (precision, tolerance) => {
    const [warm, cold] = [
      await solve(flushed({ end: 3 }), { precision }),
      await solve(flushed({ end: 3, level: 0 }), { precision }),
    ];
    expect(
      largestDifference(
        finite(warm.fields.T).map((value) => value - 300),
        finite(cold.fields.T),
      ),
    ).toBeLessThan(tolerance);
  });

  test("moves alike in a frozen flow and a settled one, and the frozen flow's fields remain", async () => {
    const boundaries = { xmin: { value: "300 + (1 + tanh(t - 25)) / 2" }, xmax: "outflow" };
    // Fine enough for two rates, whose steady state does not depend on the step.
    const late = { boundaries, end: 28, cells: 12 };
    const [live, frozen] = [await solve(flushed(late)), await solve(flushed({ ...late, steady: true }))];
    expect(frozen.summary.steps).toBeLessThan(live.summary.steps / 2);
    expect(largestDifference(finite(live.fields.T), finite(frozen.fields.T))).toBeLessThan(0.01);
    expect(largestDifference(finite(live.fields.velocity), finite(frozen.fields.velocity))).toBeLessThan(0.01);
    expect(frozen.summary.flow.force.rock[0] / live.summary.flow.force.rock[0]).toBeCloseTo(1, 2);
  });

  test("keeps to its bounds", async () => {
    const { min, max } = (await solve(flushed({ end: 4, bounds: [300, 301] }))).summary.scalars.T;
    expect(min).toBeGreaterThan(300 - 1e-10);
    expect(max).toBeLessThan(301 + 1e-10);
  });
});

test("the boundary fluxes hold what the fluid carries, and balance a source", async () => {
  const definition = flushed({
    capacity: 4,
    diffusivity: 0.4,
    source: 0.1,
    boundaries: { xmin: { value: 300 }, xmax: "outflow" },
  });
  const { summary, fields } = await solve({ ...definition, time: { steady: true } });
  const { xmin, xmax } = summary.scalars.T.boundaryFlux;
  expect(xmin / (4 * 300 * (4 / 3))).toBeCloseTo(1, 3);
  expect(xmin + xmax).toBeCloseTo((-0.1 * finite(fields.T).length) / 64, 4);
});

test("a scalar that cannot leave with the fluid is warned of", async () => {
  const { summary } = await solve(flushed({ boundaries: {} }), { steps: 0 });
  expect(summary.warnings.join()).toMatch(/scalars.T.boundaries.xmax: the fluid crosses this face/);
});

describe("buoyancy", () => {
  test("starts rolls at the critical Rayleigh number of 1708", async () => {
    const growth = async (rayleigh) => {
      const speeds = [];
      for (const end of [0.5, 1]) {
        const { summary } = await solve({
          domain: { size: [2, 1], cells: [40, 20], periodic: ["x"] },
          flow: { viscosity: 1, force: [0, `${rayleigh} * (T - 1 + y)`] },
          scalars: {
            T: {
              initial: "1 - y + 1e-4 * sin(pi * y) * cos(pi * x)",
              velocity: "flow",
              diffusivity: 1,
              boundaries: { ymin: { value: 1 }, ymax: { value: 0 } },
            },
          },
          time: { end },
        });
        speeds.push(summary.flow.maxSpeed);
      }
      return Math.log(speeds[1] / speeds[0]);
    };
    const [below, above] = [await growth(1650), await growth(1770)];
    expect((1650 - (120 * below) / (above - below)) / 1707.76).toBeCloseTo(1, 1.7);
  });

  test("settles on a coarse grid, where it could pump an alternating momentum", async () => {
    const { summary } = await solve({
      domain: unitBox(16, 2),
      flow: { viscosity: 0.71, force: [0, "7100 * T"] },
      scalars: { T: { velocity: "flow", diffusivity: 1, boundaries: { xmin: { value: 1 }, ymax: { value: 0 } } } },
      time: { steady: true, maxSteps: 30_000 },
    });
    expect(summary.status).toBe("converged");
  });

  test("of heat and salt cancels where they diffuse alike, and stirs where they do not", async () => {
    const speed = async (saltDiffusivity) => {
      const layered = (diffusivity) => ({ initial: "1 + tanh(8 * (x - 0.5))", velocity: "flow", diffusivity });
      const flow = { viscosity: 0.1, force: [0, "20 * (T - S)"] };
      return (
        await solve({
          domain: unitBox(16, 2),
          flow,
          scalars: { T: layered(0.1), S: layered(saltDiffusivity) },
          time: { end: 0.5 },
        })
      ).summary.flow.maxSpeed;
    };
    expect(await speed(0.1)).toBeLessThan(1e-12);
    expect(await speed(0.02)).toBeGreaterThan(0.1);
  });

  test("melts a block faster at its top, while drag holds the solid still", async () => {
    const { fields, summary } = await solve({
      domain: unitBox(24, 2),
      flow: { viscosity: 1, force: [0, "5e4 * T"], drag: "1e8 * (1 - liquidFraction)^2" },
      scalars: {
        T: {
          velocity: "flow",
          diffusivity: 1,
          melting: { temperature: 0, latentHeat: 2 },
          boundaries: { xmin: { value: 1 } },
        },
      },
      time: { end: 0.15 },
    });
    const molten = (row) => fields.liquidFraction.subarray(24 * row, 24 * row + 24).reduce((sum, share) => sum + share);
    expect(molten(22)).toBeGreaterThan(1.5 * molten(1));
    const inSolid = fields.velocity.filter((_, at) => fields.liquidFraction[at >> 1] === 0);
    expect(Math.max(...inSolid.map(Math.abs))).toBeLessThan(1e-3 * summary.flow.maxSpeed);
    expect(Math.abs(summary.scalars.T.balanceError)).toBeLessThan(1e-12);
  });
});
