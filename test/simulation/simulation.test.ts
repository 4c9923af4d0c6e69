import { expect, test } from "vitest";
import { AdvectaError, checkCase, createSimulation, DivergenceError } from "../../src/index.ts";
import { largestDifference, solve, unitBox } from "../support.ts";

const decay = {
  parameters: { mode: "exp(-0.02 * pi^2 * t) * cos(pi * x) * cos(pi * y)" },
  domain: { size: [1, 1], cells: [40, 30] },
  scalars: { c: { initial: "mode", diffusivity: 0.01, exact: "mode + 0.25 * (x < 0.5)" } },
  time: { end: 1 },
  output: { every: 0.25 },
  probes: { inside: [0.3, 0.8], corner: [0, 0] },
};

test("fields have x fastest and NumPy's shape", async () => {
  const simulation = await createSimulation(
    {
      domain: { size: [4, 3, 2], origin: [1, 0, 0], cells: [4, 3, 2] },
      scalars: { c: { initial: "x + 10*y + 100*z" } },
      time: { end: 1 },
    },
    { precision: "f32" },
  );
  const { data, shape } = await simulation.field("c");
  expect(shape).toEqual([2, 3, 4]);
  expect(data).toBeInstanceOf(Float32Array);
  expect([data[0], data[1], data[4], data[12]]).toEqual([56.5, 57.5, 66.5, 156.5]);
  await expect(simulation.field("C")).rejects.toThrow(/unknown field.*"c"/);
  await simulation.dispose();
  await expect(simulation.step()).rejects.toThrow(AdvectaError);
});

test("a run lands on its end and on every frame, and the plan foretells it", async () => {
  const simulation = await createSimulation(decay);
  const times = [];
  const summary = await simulation.run({
    onOutput: async ({ time }) => void times.push([time, (await simulation.field("c")).data.length]),
  });
  expect(
    largestDifference(
      times.map(([time]) => time),
      [0, 0.25, 0.5, 0.75, 1],
    ),
  ).toBeLessThan(1e-15);
  expect(summary).toMatchObject({ status: "finished", time: 1, steps: (await checkCase(decay)).steps, warnings: [] });
  await simulation.dispose();
});

test("error norms are the mean, the root mean square and the largest difference", async () => {
  const { l1, l2, max } = (await solve(decay)).summary.scalars.c.error;
  expect(largestDifference([l1, l2, max], [0.125, 0.25 / Math.SQRT2, 0.25])).toBeLessThan(3e-4);
});

test("probes interpolate between the cells and out to the faces", async () => {
  const { time, values } = (await solve(decay)).probes;
  expect([time[0], time.at(-1)]).toEqual([0, 1]);
  const amplitude = time.map((t) => Math.exp(-0.02 * Math.PI ** 2 * t));
  expect(
    largestDifference(
      values.inside.c,
      amplitude.map((a) => a * Math.cos(0.3 * Math.PI) * Math.cos(0.8 * Math.PI)),
    ),
  ).toBeLessThan(1.5e-3);
  expect(largestDifference(values.corner.c, amplitude)).toBeLessThan(7e-3);
});

test("an aborted run, steps and observations leave the result as it would have been", async () => {
  const simulation = await createSimulation(decay);
  const controller = new AbortController();
  const interrupted = await simulation.run({
    signal: controller.signal,
    onOutput: ({ time }) => (time > 0 ? controller.abort() : undefined),
  });
  expect(interrupted.status).toBe("interrupted");
  expect(interrupted.time).toBeCloseTo(0.25, 14);
  await Promise.all([simulation.step(3), simulation.summary(), simulation.step(2)]);
  expect(simulation.steps).toBe(interrupted.steps + 5);
  await simulation.run();
  expect((await simulation.field("c")).data).toEqual((await solve(decay)).fields.c);
  await simulation.dispose();
});

test("a solution that blows up stops when and where it does", async () => {
  const definition = {
    domain: unitBox(40, 2),
    scalars: { c: { initial: "1 + exp(-100 * ((x - 0.3125)^2 + (y - 0.6125)^2))", diffusivity: 1e-6, source: "c^2" } },
    time: { end: 1 },
  };
  const { status, divergence, steps } = (await solve(definition)).summary;
  expect(status).toBe("diverged");
  expect(divergence).toMatchObject({ field: "c", step: steps });
  expect(Math.abs(divergence.time - 0.5)).toBeLessThan(0.01);
  expect(largestDifference(divergence.position, [0.3125, 0.6125])).toBeLessThan(0.06);
  await expect(solve(definition, { steps: 1e5 })).rejects.toThrow(DivergenceError);
});

test("an instability is caught while the values are still finite, and was foretold", async () => {
  const c = { initial: "exp(-100 * ((x - 0.3)^2 + (y - 0.6)^2))", diffusivity: 1e-3, velocity: [1, 0] };
  const { summary } = await solve({ domain: unitBox(40, 2, true), scalars: { c }, time: { end: 0.8, step: 0.02 } });
  expect(summary.status).toBe("diverged");
  expect(summary.divergence.message).toMatch(/oscillates/);
  expect(summary.warnings.join()).toMatch(/time.step: c moves 0.8 cells/);
});

test("real growth by twenty orders of magnitude is no divergence", async () => {
  const growth = "exp((50 - 4 * pi^2 * 0.1) * t) * sin(2 * pi * x)";
  const { summary } = await solve({
    domain: unitBox(64, 1, true),
    scalars: { c: { initial: growth, exact: growth, diffusivity: 0.1, source: "50 * c" } },
    time: { end: 1 },
  });
  expect(summary.status).toBe("finished");
  expect(summary.scalars.c.error.max / summary.scalars.c.max).toBeLessThan(5e-3);
});

test("a face takes an array with one value for each of its cells", async () => {
  const withValue = (value) =>
    solve({
      domain: { size: [1, 1, 1], cells: [3, 4, 2] },
      scalars: { c: { diffusivity: 1, boundaries: { ymax: { value } } } },
      time: { end: 0.1 },
    });
  const [listed, written] = [
    await withValue(Float64Array.of(0, 1, 2, 10, 11, 12)),
    await withValue("floor(3 * x) + 10 * floor(2 * z)"),
  ];
  expect(listed.fields.c).toEqual(written.fields.c);
  expect(listed.summary.scalars.c.max).toBeGreaterThan(5);
});
