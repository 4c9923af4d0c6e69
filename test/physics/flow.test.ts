import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkCase, createSimulation } from "../../src/index.ts";
import { largestDifference, solve, unitBox } from "../support.ts";

const STEADY = { steady: true, tolerance: 1e-6, maxSteps: 50_000 };
const finite = (values) => values.filter((value) => !Number.isNaN(value));
const mean = (values) => finite(values).reduce((sum, value) => sum + value, 0) / finite(values).length;

/** The root mean square difference of a field from `exact(x, y, z)`, which gives all of its components. */
function errorOf({ fields, plan: { cells, spacing, origin } }, name, exact) {
  const count = cells.reduce((a, b) => a * b);
  const stride = fields[name].length / count;
  const squares = fields[name].map((value, at) => {
    const cell = Math.floor(at / stride);
    const indices = [cell % cells[0], Math.floor(cell / cells[0]) % cells[1], Math.floor(cell / cells[0] / cells[1])];
    return (
      (value - [exact(...cells.map((_, a) => origin[a] + (indices[a] + 0.5) * spacing[a]))].flat()[at % stride]) ** 2
    );
  });
  return Math.sqrt(mean(squares));
}

async function expectOrder(errorOn, [coarse, fine], finest) {
  const errors = [[await errorOn(coarse)].flat(), [await errorOn(fine)].flat()];
  for (const [at, error] of errors[1].entries()) {
    expect(Math.log(errors[0][at] / error) / Math.log(fine / coarse), `errors ${errors.join("; ")}`).toBeGreaterThan(
      1.8,
    );
    expect(error).toBeLessThan(finest);
  }
}

describe("a channel", () => {
  const channel = (flow, cells = [16, 8], periodic = []) =>
    solve({
      domain: { size: [2, 1], cells, periodic },
      flow: { viscosity: 0.1, density: 2, ...flow },
      time: { steady: true, tolerance: 1e-11 },
    });
  const parabola = (_, y) => [4 * y * (1 - y), 0];
  const drop = { xmin: { pressure: 103.2 }, xmax: { pressure: 100 } };

  test("driven by a force is exact, with its stress, vorticity, weight and forces", async () => {
    const result = await channel(
      { creeping: true, force: [0.8, -3], outputs: ["vorticity", "strainRate", "stress"] },
      [16, 8],
      ["x"],
    );
    expect(errorOf(result, "velocity", parabola)).toBeLessThan(1e-9);
    expect(errorOf(result, "pressure", (_, y) => -6 * (y - 0.5))).toBeLessThan(1e-9);
    expect(errorOf(result, "vorticity", (_, y) => 8 * y - 4)).toBeLessThan(1e-8);
    expect(errorOf(result, "strainRate", (_, y) => [0, 2 - 4 * y, 2 - 4 * y, 0])).toBeLessThan(1e-8);
    expect(errorOf(result, "stress", (_, y) => [0, 0.8 - 1.6 * y, 0.8 - 1.6 * y, 0])).toBeLessThan(1e-8);
    expect(largestDifference(result.summary.flow.force.ymin, [1.6, -6])).toBeLessThan(1e-8);
  });

  test("creeping between two pressures is exact", async () => {
    const result = await channel({ creeping: true, boundaries: drop });
    expect(errorOf(result, "velocity", parabola)).toBeLessThan(1e-9);
    expect(errorOf(result, "pressure", (x) => 103.2 - 1.6 * x)).toBeLessThan(1e-9);
  });

  test.each([
    ["two pressures", drop],
    ["an inlet and an outflow", { xmin: { velocity: ["4 * y * (1 - y)", 0] }, xmax: "outflow" }],
  ])("with inertia between %s converges at second order, as do the walls' forces", (_, boundaries) =>
    expectOrder(
      async (n) => {
        const result = await channel({ boundaries }, [2 * n, n]);
        const { force, flowRate } = result.summary.flow;
        expect(flowRate.xmin + flowRate.xmax).toBeCloseTo(0, 8);
        return [errorOf(result, "velocity", parabola), Math.abs(force.ymax[0] / 1.6 - 1)];
      },
      [16, 32],
      3e-3,
    ),
  );

  test("has a slip face for its plane of symmetry", async () => {
    const result = await channel({ force: [0.2, 0], boundaries: { ymax: "slip" } }, [16, 8], ["x"]);
    expect(errorOf(result, "velocity", (_, y) => [y * (2 - y), 0])).toBeLessThan(1e-9);
  });

  test("converges at second order on rectangular cells, with a viscosity that varies, and with drag", () =>
    expectOrder(
      async (n) => {
        const sheared = await channel(
          { viscosity: "0.1 * (1 + y)", boundaries: { ymax: { velocity: [1, 0] } } },
          [4, n],
          ["x"],
        );
        const porous = await channel({ force: [2.5, 0], drag: 2.5 }, [2 * n, n], ["x"]);
        return [
          errorOf(sheared, "velocity", (_, y) => [Math.log2(1 + y), 0]),
          errorOf(porous, "velocity", (_, y) => [1 - Math.cosh(5 * (y - 0.5)) / Math.cosh(2.5), 0]),
        ];
      },
      [8, 16],
      5e-3,
    ));

  test("follows an oscillating wall at second order", () =>
    expectOrder(
      async (n) => {
        const wave = "exp(-4 * y) * cos(3.2 * t - 4 * y)";
        const wall = { velocity: [wave, 0] };
        const result = await solve({
          domain: { size: [1 / n, 1], cells: [1, n], periodic: ["x"] },
          flow: { viscosity: 0.1, initial: [wave, 0], boundaries: { ymin: wall, ymax: wall } },
          time: { end: 2 },
        });
        return errorOf(result, "velocity", (_, y) => [Math.exp(-4 * y) * Math.cos(6.4 - 4 * y), 0]);
      },
      [32, 64],
      5e-4,
    ));
});

describe("curved walls", () => {
  test("give the flow between cylinders at second order", () =>
    expectOrder(
      async (n) => {
        const result = await solve({
          domain: { size: [2.2, 2.2], cells: [n, n], origin: [-1.113, -1.087] },
          regions: {
            rotor: { inside: "hypot(x, y) < 0.5", solid: true },
            case: { inside: "hypot(x, y) > 1", solid: true },
          },
          flow: { viscosity: 0.2, boundaries: { rotor: { velocity: ["-2 * y", "2 * x"] } } },
          time: STEADY,
        });
        expect(result.summary.status).toBe("converged");
        expect(Math.abs(mean(result.fields.pressure))).toBeLessThan(1e-9);
        return errorOf(result, "velocity", (x, y) => [-y, x].map((arm) => arm * (2 / 3) * (1 / (x * x + y * y) - 1)));
      },
      [24, 72],
      1e-3,
    ));

  test.each(["D3Q19", "D3Q27"])("give a pipe between two pressures at second order on %s", (lattice) =>
    expectOrder(
      async (n) => {
        const result = await solve({
          domain: { size: [6.6 / n, 2.2, 2.2], cells: [3, n, n], origin: [0, -1.113, -1.087] },
          regions: { pipe: { inside: "hypot(y, z) > 1", solid: true } },
          flow: {
            viscosity: 1,
            creeping: true,
            boundaries: { xmin: { pressure: 26.4 / n }, xmax: { pressure: 0 } },
            scheme: { lattice },
          },
          time: STEADY,
        });
        return errorOf(result, "velocity", (_, y, z) => [1 - y * y - z * z, 0, 0]);
      },
      [10, 30],
      2e-3,
    ),
  );

  test.each([true, false])("leave a steady flow free of the relaxation time (creeping: %s)", async (creeping) => {
    const withTau = (tau) =>
      solve({
        domain: { ...unitBox(16, 2), periodic: creeping ? ["y"] : ["x", "y"] },
        regions: { grain: { inside: "hypot(x - 0.43, y - 0.52) < 0.27", solid: true } },
        flow: {
          viscosity: 1,
          creeping,
          force: [30, 10],
          scheme: { tau },
          boundaries: creeping ? { xmin: { pressure: 9 }, xmax: { pressure: 0 } } : {},
        },
        time: { steady: true, tolerance: 1e-10, maxSteps: 20_000 },
      });
    const [short, long] = [await withTau(0.7), await withTau(1.6)];
    expect([short.summary.status, long.summary.status]).toEqual(["converged", "converged"]);
    expect(short.summary.flow.maxSpeed).toBeGreaterThan(0.5);
    expect(largestDifference(finite(short.fields.velocity), finite(long.fields.velocity))).toBeLessThan(1e-8);
  });
});

describe("the start", () => {
  const vortex = (n, end) => ({
    domain: { ...unitBox(n, 2, true), size: ["2 * pi", "2 * pi"] },
    flow: { viscosity: 0.1, initial: ["sin(x) * cos(y)", "-cos(x) * sin(y)"], outputs: ["strainRate"] },
    time: { end },
  });

  test("has the pressure and the stress of the initial velocity", async () => {
    const result = await solve(vortex(32, 1), { steps: 0 });
    const pressure = (x, y) => (Math.cos(2 * x) + Math.cos(2 * y)) / 4;
    await expectOrder(
      async (n) => errorOf(await solve(vortex(n, 1), { steps: 0 }), "pressure", pressure),
      [32, 64],
      1e-3,
    );
    expect(
      errorOf(result, "strainRate", (x, y) => [1, 0, 0, -1].map((sign) => sign * Math.cos(x) * Math.cos(y))),
    ).toBeLessThan(1e-12);
  });

  test("brings an inlet's flow to the outlet at once, and does not ring", async () => {
    const { probes } = await solve({
      domain: { size: [4, 1], cells: [64, 16] },
      flow: {
        viscosity: 0.02,
        boundaries: { xmin: { velocity: [1, 0] }, xmax: { pressure: 0 }, ymin: "slip", ymax: "slip" },
      },
      probes: { far: [3.5, 0.5] },
      time: { end: 2 },
    });
    for (const speed of probes.values.far["velocity.x"]) expect(speed).toBeCloseTo(1, 3);
  });
});

describe("an outflow", () => {
  test("lets a sound pulse out, where a pressure face returns it", async () => {
    const echo = async (xmax) => {
      const pulse = "1e-3 * exp(-((x - 300) / 12)^2)";
      const { fields } = await solve({
        domain: { size: [400, 1], cells: [400, 1], periodic: ["y"] },
        flow: {
          viscosity: 0.01,
          initial: [pulse, 0],
          initialPressure: `${pulse} / sqrt(3)`,
          boundaries: { xmax },
          scheme: { start: "equilibrium" },
        },
        time: { end: 350, step: 1 },
      });
      return Math.max(...fields.velocity.map(Math.abs)) / 1e-3;
    };
    expect(await echo({ pressure: 0 })).toBeGreaterThan(0.9);
    expect(await echo("outflow")).toBeLessThan(0.05);
  });

  test("survives the backflow of a wake that it cuts", async () => {
    const { summary, probes } = await solve({
      domain: { size: [3, 3], cells: [36, 36] },
      regions: { plate: { inside: "abs(x - 2) < 0.1 && abs(y - 1.4) < 0.5", solid: true } },
      flow: {
        viscosity: 0.004,
        boundaries: { xmin: { velocity: [1, 0] }, xmax: "outflow", ymin: "slip", ymax: "slip" },
      },
      probes: { exit: [2.95, 1.4] },
      time: { end: 40 },
    });
    expect(Math.min(...probes.values.exit["velocity.x"])).toBeLessThan(-0.2);
    expect(summary.status).toBe("finished");
    expect(summary.flow.maxSpeed).toBeLessThan(4);
  });
});

describe("properties", () => {
  const boxes = fc.record({
    collision: fc.constantFrom("trt", "mrt", "central"),
    at: fc.tuple(fc.integer({ min: 30, max: 70 }), fc.integer({ min: 30, max: 70 })),
    lid: fc.constantFrom(0, 1, -0.5),
    side: fc.constantFrom("wall", "slip"),
    push: fc.constantFrom(0, 2),
    solid: fc.boolean(),
  });
  /** A closed box with an obstacle, heated at a side. `axes` names the two axes, in either order. */
  const closedBox = ({ collision, at, lid, side, push, solid }, [x, y], n = 14) => {
    const vector = (along, up) => (x === "x" ? [along, up] : [up, along]);
    return {
      domain: unitBox(n, 2),
      regions: { rock: { inside: `hypot(${x} - ${at[0] / 101}, ${y} - ${at[1] / 101}) < 0.17`, solid } },
      flow: {
        viscosity: 0.02,
        force: vector(0, `${push} * c`),
        boundaries: { [`${y}max`]: { velocity: vector(lid, 0) }, [`${x}min`]: side, rock: "wall" },
        scheme: { collision },
      },
      scalars: {
        c: { initial: x, velocity: "flow", diffusivity: 0.02 },
        same: { initial: 300, velocity: "flow", diffusivity: 0.01 },
      },
      time: { end: 1, step: 0.07 / n },
    };
  };

  test("a closed box keeps its mass and its scalars, a uniform one stays so, and the axes are alike", () =>
    fc.assert(
      fc.asyncProperty(boxes, async (choice) => {
        const [before, plain, turned] = [
          await solve(closedBox(choice, "xy"), { steps: 0 }),
          await solve(closedBox(choice, "xy")),
          await solve(closedBox(choice, "yx")),
        ];
        expect(mean(plain.fields.pressure)).toBeCloseTo(mean(before.fields.pressure), 11);
        expect(plain.summary.scalars.c.total).toBeCloseTo(before.summary.scalars.c.total, 12);
        expect([plain.summary.scalars.same.min, plain.summary.scalars.same.max]).toEqual([300, 300]);
        const back = turned.fields.velocity.map(
          (_, at, all) => all[2 * (14 * ((at >> 1) % 14) + Math.floor(at / 28)) + 1 - (at % 2)],
        );
        expect(largestDifference(finite(plain.fields.velocity), finite(back))).toBeLessThan(1e-9);
      }),
      { seed: 5, numRuns: 10 },
    ));

  test.each(["f32", "f64"])("one thread and two give the same bits in %s", async (precision) => {
    const definition = closedBox(
      { collision: "central", at: [40, 55], lid: 1, side: "slip", push: 2, solid: precision === "f32" },
      "xy",
      96,
    );
    Object.assign(definition.flow.boundaries, { xmax: "outflow", ymin: { velocity: [0, "x"] } });
    const [one, two] = [
      await solve(definition, { precision, steps: 41 }),
      await solve(definition, { precision, steps: 41, threads: 2 }),
    ];
    expect(two.plan.threads).toBe(2);
    expect(two.fields).toEqual(one.fields);
    expect(two.summary.flow).toEqual(one.summary.flow);
  });

  test("f32 resolves a slow flow under a large pressure", async () => {
    const result = await solve(
      {
        domain: { size: [2, 1], cells: [16, 8] },
        flow: {
          viscosity: 0.1,
          force: [0, -9.81],
          boundaries: { xmin: { velocity: ["4e-6 * y * (1 - y)", 0] }, xmax: { pressure: "1e5 - 9.81 * y" } },
        },
        time: { steady: true },
      },
      { precision: "f32" },
    );
    expect(errorOf(result, "velocity", (_, y) => [4e-6 * y * (1 - y), 0])).toBeLessThan(1e-8);
  });
});

describe("the plan", () => {
  const lid = (flow, time = { end: 1 }, domain = unitBox(32, 2)) => ({
    domain,
    flow: { viscosity: 0.01, boundaries: { ymax: { velocity: [1, 0] } }, ...flow },
    time,
  });

  test("reports the flow's numbers, and the grid that a fast one needs", async () => {
    expect((await checkCase(lid({}))).flow).toMatchObject({
      lattice: "D2Q9",
      collision: "trt",
      reynolds: 100,
      cellReynolds: 3.125,
    });
    const coarse = await checkCase(lid({ viscosity: 2e-4 }));
    expect(coarse.flow.collision).toBe("central");
    expect(coarse.warnings[0]).toMatch(/cell Reynolds number of about 156.*\[200, 200\]/);
    expect((await checkCase(lid({}, { end: 1, step: 0.02 }))).warnings).toContainEqual(
      expect.stringMatching(/^time.step: .*Mach/),
    );
  });

  test("shortens the step when the flow outgrows its estimate", async () => {
    const simulation = await createSimulation({
      domain: { size: [0.05, 1], cells: [1, 20], periodic: ["x"] },
      flow: { viscosity: 0.05, force: ["c", 0], boundaries: { ymin: "slip", ymax: "slip" } },
      scalars: { c: { source: 2 } },
      time: { end: 2 },
    });
    const first = simulation.plan.dt;
    const { dt, flow } = await simulation.run();
    await simulation.dispose();
    expect(dt).toBeLessThan(first);
    expect((flow.maxSpeed * dt) / 0.05).toBeLessThan(0.2);
    expect(flow.maxSpeed / 4).toBeCloseTo(1, 2);
  });

  test("says where an unstable flow diverged", async () => {
    const { summary } = await solve(lid({ viscosity: 1e-4, scheme: { collision: "bgk" } }, { end: 50 }));
    expect(summary).toMatchObject({ status: "diverged", divergence: { field: "velocity" } });
  });

  test.each([
    [
      lid({ boundaries: { xmin: { velocity: [1, 0] } } }),
      /flow.boundaries: the box is closed.*bring in a volume of 1 /,
    ],
    [
      lid({ scheme: { collision: "trt" } }, undefined, { size: [1, 1], cells: [8, 16] }),
      /collision: trt has no isotropic viscosity/,
    ],
    [lid({ scheme: { soundSpeedSquared: 1.2 } }), /soundSpeedSquared: this leaves a weight/],
    [lid({ scheme: { lattice: "D3Q15" } }), /flow.scheme.lattice/],
    [lid({ viscosity: "x - 0.5" }), /flow.viscosity: this is negative/],
    [lid({ boundaries: { top: "wall" } }), /flow.boundaries.top: unknown boundary/],
    [
      lid({ boundaries: { xmax: "outflow" }, scheme: { collision: "multiple-distribution" } }),
      /has no outflow boundary/,
    ],
    [lid({}, undefined, unitBox(8, 1)), /two or three axes/],
    [
      { domain: unitBox(8, 2), scalars: { c: { velocity: "flow" } }, time: { end: 1 } },
      /velocity: the case has no flow/,
    ],
    [{ ...lid({ steady: true, force: [0, "c"] }), scalars: { c: {} } }, /flow.force\[1\]: .*solved only once/],
  ])("refuses bad input %#", (definition, message) => expect(checkCase(definition)).rejects.toThrow(message));
});
