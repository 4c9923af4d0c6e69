import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { createSimulation } from "../../src/index.ts";
import { largestDifference, solve, unitBox } from "../support.ts";

async function start(definition, options = {}) {
  const simulation = await createSimulation(definition, { threads: 1, ...options });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

const values = async (simulation, name = "c") => (await simulation.field(name)).data;
const centres = (cells) => Array.from({ length: cells }, (_, cell) => (cell + 0.5) / cells);

/** Takes every step to the end, with `between` called before each. */
async function steer(simulation, between) {
  while (simulation.time < simulation.plan.end) {
    await between(simulation.time, simulation.plan.dt);
    await simulation.step();
  }
  return simulation.summary();
}

/** A wave that drifts, spreads and decays. */
const wave = (cells, parameters = {}, time = {}) => ({
  parameters: { U: 0.5, D: 0.02, k: 1, ...parameters },
  domain: unitBox(cells, 1, true),
  scalars: { c: { initial: "2 + sin(2 * pi * x)", velocity: ["U"], diffusivity: "D", source: "-k * c" } },
  time: { end: 1, ...time },
});

/** From the integrals over time of its velocity, its diffusivity and its rate. */
const exactWave = (cells, U, D, k) =>
  centres(cells).map((x) => (2 + Math.sin(2 * Math.PI * (x - U)) * Math.exp(-4 * Math.PI ** 2 * D)) * Math.exp(-k));

const channel = (regions = {}, parameters = {}) => ({
  parameters: { U: 1, nu: 0.05, feed: 1, k: 0.5, ...parameters },
  domain: { size: [3, 1], cells: [60, 20] },
  regions,
  flow: { viscosity: "nu", boundaries: { xmin: { velocity: ["4 * U * y * (1 - y)", 0] }, xmax: { pressure: 0 } } },
  scalars: {
    c: {
      velocity: "flow",
      diffusivity: 0.03,
      source: "-k * c^2",
      bounds: [0, null],
      boundaries: { xmin: { value: "feed" }, xmax: "outflow" },
    },
  },
  time: { end: 2 },
  probes: { middle: [2, 0.5] },
});
const pillar = { pillar: { inside: "hypot(x - 1, y - 0.45) < 0.2", solid: true } };

const box = (scalars, more = {}) => ({
  parameters: { k: 2 },
  domain: unitBox(20, 2),
  scalars,
  time: { end: 0.2 },
  ...more,
});
const bump = { initial: "1 + exp(-20 * ((x - 0.4)^2 + (y - 0.5)^2))", diffusivity: 0.1, source: "-k * c" };

/** One of each kind of state that the populations can hold. Each has a scalar c and a parameter k. */
const KINDS = {
  "a flow past a curved wall": channel(pillar),
  "sparse storage": box(
    { c: { ...bump, boundaries: { xmin: { value: 1 } } } },
    {
      domain: unitBox(24, 2),
      regions: { grains: { inside: new Uint8Array(576).map((_, cell) => cell % 7 === 3), solid: true } },
    },
  ),
  "coupled stiff reactions": box({
    c: { ...bump, source: "-1e4 * k * (c - b)" },
    b: { initial: 1, source: "1e4 * k * (c - b)" },
  }),
  "a nonlinear storage and flux": box({
    c: { ...bump, source: "k * x", retardation: "1 + c", flux: ["0.1 * c^2", 0] },
  }),
  "a named gradient": box({ c: bump, b: { diffusivity: 0.1, source: "ddx(c)^2" } }),
  "a partition": box({ c: { ...bump, partition: "gel ? 3 : 1" } }, { regions: { gel: { inside: "x > 0.5" } } }),
  melting: box({
    c: { diffusivity: "0.1 * k", melting: { temperature: 0, latentHeat: 2 }, boundaries: { xmin: { value: 1 } } },
  }),
  "a frozen flow": { ...channel(), flow: { ...channel().flow, steady: true } },
  "nodes on the faces": box({
    c: {
      ...bump,
      scheme: { preset: "shi-2008" },
      boundaries: Object.fromEntries(["xmin", "xmax", "ymin", "ymax"].map((face) => [face, { value: 1 }])),
    },
  }),
};

const finite = (data) => data.filter(Number.isFinite);
const distance = (a, b) => largestDifference(finite(a), finite(b));

test("a field set to itself and a parameter set to its value change no bit", async () => {
  const definition = channel(pillar);
  const simulation = await start(definition);
  for (let step = 0; step < 9; step++) {
    await simulation.setField("c", await values(simulation));
    await simulation.setParameters(definition.parameters);
    await simulation.step();
  }
  const unbroken = await solve(definition, { steps: 9 });
  expect(await values(simulation)).toEqual(unbroken.fields.c);
  expect((await simulation.summary()).scalars).toEqual(unbroken.summary.scalars);
});

describe.each(Object.entries(KINDS))("with %s", (_, definition) => {
  test("changes that are undone in every step leave the unbroken run", async () => {
    const simulation = await start(definition);
    const { k } = definition.parameters;
    await simulation.step(7);
    for (let step = 0; step < 24; step++) {
      const before = await values(simulation);
      const raised = before.map((value, cell) => value * (1 + 0.01 * (cell % 5)));
      await simulation.setField("c", raised);
      await simulation.setParameters({ k: 1.05 * k });
      expect(distance(await values(simulation), raised)).toBeLessThan(1e-12);
      await simulation.setParameters({ k });
      await simulation.setField("c", before);
      await simulation.step();
    }
    const unbroken = await solve(definition, { steps: 31 });
    for (const name of simulation.plan.fields)
      expect(distance(await values(simulation, name), unbroken.fields[name]), name).toBeLessThan(1e-8);
    const { added, balanceError } = (await simulation.summary()).scalars.c;
    expect(Math.abs(added)).toBeLessThan(1e-11);
    expect(Math.abs(balanceError)).toBeLessThan(1e-11);
  });
});

test("a host's own reaction in every step is as accurate as the case's, and second order", async () => {
  const errors = [];
  for (const cells of [32, 64]) {
    const simulation = await start(wave(cells, { k: 0 }));
    const { scalars } = await steer(simulation, async (_, dt) =>
      simulation.setField(
        "c",
        (await values(simulation)).map((value) => value * Math.exp(-dt)),
      ),
    );
    const exact = exactWave(cells, 0.5, 0.02, 1);
    errors.push(largestDifference(await values(simulation), exact));
    expect(errors.at(-1)).toBeLessThan(1.2 * largestDifference((await solve(wave(cells))).fields.c, exact));
    expect(scalars.c.added).toBeCloseTo(2 * Math.exp(-1) - 2, 12);
    expect(Math.abs(scalars.c.balanceError)).toBeLessThan(1e-12);
  }
  expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.8);
});

test("a controller that moves every parameter in every step follows the exact solution at second order", async () => {
  const errors = [];
  for (const cells of [32, 64]) {
    const simulation = await start(wave(cells));
    const sums = { U: 0, D: 0, k: 0 };
    await steer(simulation, async (time) => {
      const now = { U: 0.5 * Math.cos(3 * time), D: 0.02 * (1 + 0.3 * time), k: 1 + Math.sin(5 * time) };
      await simulation.setParameters(now);
      for (const name in sums) sums[name] += now[name] * simulation.plan.dt;
    });
    errors.push(largestDifference(await values(simulation), exactWave(cells, sums.U, sums.D, sums.k)));
  }
  expect(Math.log2(errors[0] / errors[1]), `${errors}`).toBeGreaterThan(1.8);
  expect(errors[1]).toBeLessThan(2e-4);
});

test.each([
  ["a rate", { k: 4 }],
  ["a velocity that needs a shorter step", { U: -3 }],
  ["a diffusivity that needs a shorter step", { D: 0.2 }],
  ["an expression", { k: "2 * D / 0.02" }, { k: 2 }],
])("a jump in %s takes effect at that very time", async (_, change, meant = change) => {
  const simulation = await start(wave(64, {}, { end: 0.5 }));
  await simulation.step(simulation.plan.steps >> 1);
  const { time } = simulation;
  await simulation.setParameters(change);
  const summary = await simulation.run();
  const [U, D, k] = Object.entries(wave(64).parameters).map(
    ([name, old]) => old * time + (meant[name] ?? old) * (0.5 - time),
  );
  expect(summary.time).toBe(0.5);
  expect(largestDifference(await values(simulation), exactWave(64, U, D, k))).toBeLessThan(1e-3);
  // Half a step of the old rate would show here.
  expect(summary.scalars.c.total / (2 * Math.exp(-k))).toBeCloseTo(1, 4);
});

describe("no coefficient is left stale", () => {
  const regions = { ...pillar, gel: { inside: "hypot(x - 2, y - 0.2) < 0.25" } };
  const { flow, scalars } = channel();
  const withScalar = (keys) => ({
    flow: undefined,
    scalars: { c: { velocity: [0.3, 0], diffusivity: 0.03, ...keys } },
  });
  const fed = { xmin: { value: 1 }, xmax: "outflow" };
  test.each(
    Object.entries({
      "a curved wall's rate": withScalar({ boundaries: { pillar: { robin: { rate: "p", value: "p" } } } }),
      "a curved wall's diffusivity": withScalar({ diffusivity: "0.03 * p", boundaries: { pillar: { value: 1 } } }),
      "a material's diffusivity": withScalar({ diffusivity: "gel ? 0.01 * p : 0.03", source: "gel" }),
      "a contact resistance": withScalar({ contactResistance: { gel: "p" }, source: "gel" }),
      "a partition": withScalar({ velocity: undefined, partition: "gel ? 2 * p : 1", source: "gel" }),
      "a dispersivity": withScalar({ dispersivity: { longitudinal: "0.02 * p" }, boundaries: fed }),
      "a limiter's velocity": withScalar({
        velocity: ["p * y", 0],
        diffusivity: 0.003,
        bounds: [0, 1],
        boundaries: fed,
      }),
      "a latent heat": withScalar({
        velocity: undefined,
        melting: { temperature: 0, latentHeat: "p" },
        boundaries: fed,
      }),
      "a region's size": {
        ...withScalar({ source: "x" }),
        regions: { post: { inside: "hypot(x - 1, y - 0.5) < 0.2 * p", solid: true } },
      },
      "a carried capacity": { scalars: { c: { ...scalars.c, capacity: "p" } } },
      "a viscosity and a buoyancy": { flow: { ...flow, viscosity: "0.05 * p", force: [0, "p * c"] } },
    }),
  )("%s", async (_, keys) => {
    // With the step and the weights given, both runs have the same scheme.
    const definition = (p) => ({
      ...channel(regions, { p }),
      scheme: { soundSpeedSquared: 1 / 3 },
      time: { end: 0.2, step: 0.004 },
      ...keys,
    });
    const simulation = await start(definition(1));
    await simulation.setParameters({ p: 1.15 });
    await simulation.run();
    const [stale, fresh] = [(await solve(definition(1))).fields.c, (await solve(definition(1.15))).fields.c];
    const gap = (data) => Math.max(...finite(data.map((value, cell) => Math.abs(value - fresh[cell]))));
    // A flow starts with the stress of the old viscosity.
    expect(gap(await values(simulation))).toBeLessThan((keys.flow ? 1e-2 : 1e-9) * gap(stale));
  });
});

test("a term that was zero comes to life, and so do the parameters made of another", async () => {
  const simulation = await start(wave(64, { a: 0, U: "a", D: "a / 50", k: "a" }));
  await simulation.setParameters({ a: 1 });
  await simulation.run();
  expect(largestDifference(await values(simulation), exactWave(64, 1, 0.02, 1))).toBeLessThan(1e-3);
});

test("a field that is replaced goes on as if it were the initial one", async () => {
  const simulation = await start(wave(64, { k: 0 }));
  await simulation.step(11);
  const { time } = simulation;
  await simulation.setField(
    "c",
    centres(64).map((x) => 500 * (2 + Math.sin(2 * Math.PI * x))),
  );
  const summary = await simulation.run();
  const exact = exactWave(64, 0.5 * (1 - time), 0.02 * (1 - time), 0).map((value) => 500 * value);
  const fresh = (await solve(wave(64, { k: 0 }), { steps: summary.steps - 11 })).fields.c.map((value) => 500 * value);
  expect(largestDifference(await values(simulation), fresh)).toBeLessThan(0.05 * largestDifference(fresh, exact));
  expect(summary).toMatchObject({ status: "finished", warnings: [] });
  expect(summary.scalars.c.added).toBeCloseTo(998, 9);
});

test.each([0.51, 1, 2, 5, 40])("a patch that is held in every step is stable at tau = %d", async (tau) => {
  const scalars = { c: { initial: "sin(1e4 * sin(9 * x + 70 * y))", diffusivity: 1, scheme: { tau } } };
  const simulation = await start({ domain: unitBox(16, 2, true), scalars, time: { end: 100 } });
  for (let step = 0; step < 200; step++) {
    await simulation.step();
    await simulation.setField("c", (await values(simulation)).fill(0, 16));
  }
  await simulation.step();
  expect(Math.max(...(await values(simulation)).map(Math.abs))).toBeLessThan(1);
});

test.each([1.3, 0.7, 50, 0.02])("a constant capacity may change by a factor of %d, and back", async (factor) => {
  const heat = (k) => ({
    ...wave(64),
    scalars: { c: { ...wave(64).scalars.c, source: 0, capacity: k, diffusivity: 0.02 * k } },
  });
  const simulation = await start(heat(1));
  const { dt } = simulation.plan;
  for (const [until, k] of [
    [0.3, factor],
    [0.6, 1],
  ]) {
    await simulation.run({ until });
    await simulation.setCase(heat(k));
    expect((await simulation.summary()).scalars.c.total).toBeCloseTo(2 * k, 10);
  }
  await simulation.run();
  expect(largestDifference(await values(simulation), exactWave(64, 0.5, 0.02, 0))).toBeLessThan(1e-3);
  expect(simulation.plan.dt).toBeGreaterThan(0.49 * dt);
});

test("a change of capacity keeps the field, and books the amount", async () => {
  const scalars = { c: { initial: "300 + x", capacity: "k", diffusivity: 0.1 } };
  for (const precision of ["f64", "f32"]) {
    const simulation = await start(box(scalars), { precision });
    await simulation.step(3);
    const before = await values(simulation);
    await simulation.setParameters({ k: 0.5 });
    expect(largestDifference(await values(simulation), before)).toBeLessThan(1e-4);
    const { total, added, balanceError } = (await simulation.run()).scalars.c;
    expect([total / 300.5, added / 300.5]).toEqual([expect.closeTo(0.5, 6), expect.closeTo(-1.5, 6)]);
    expect(Math.abs(balanceError)).toBeLessThan(1e-6);
  }
});

test("a steady run that has converged finds the new steady state", async () => {
  const scalars = { c: { diffusivity: 1, boundaries: { xmin: { value: "k" }, xmax: { value: 0 } } } };
  const simulation = await start(box(scalars, { time: { steady: true } }));
  await simulation.run();
  await simulation.setParameters({ k: 5 });
  expect((await simulation.run()).scalars.c.boundaryFlux.xmin).toBeCloseTo(5, 6);
  await simulation.setField("c", new Float64Array(400));
  expect((await simulation.run()).scalars.c.total).toBeCloseTo(2.5, 6);
});

test.each([false, true])("a flow settles to the new parameters' Poiseuille profile (frozen: %s)", async (steady) => {
  const { flow, ...rest } = channel();
  const simulation = await start({ ...rest, flow: { ...flow, steady }, time: { end: 8 } });
  await simulation.step(50);
  await simulation.setParameters({ U: 2, nu: 0.1 });
  const summary = await simulation.run();
  expect(summary.flow.flowRate.xmax).toBeCloseTo(-4 / 3, 1);
  const pressure = await values(simulation, "pressure");
  expect((pressure[615] - pressure[635]) / (8 * 0.1 * 2)).toBeCloseTo(1, 1);
});

test("a solid that is added to a running flow, and one that is taken away, lead to that case's own state", async () => {
  const time = { end: 6 };
  for (const [from, to] of [
    [{}, pillar],
    [pillar, {}],
  ]) {
    const simulation = await start({ ...channel(from), time });
    await simulation.step(150);
    const before = (await simulation.summary()).scalars.c.total;
    await simulation.setCase({ ...channel(to), time });
    const { total, added } = (await simulation.summary()).scalars.c;
    expect(added).toBeCloseTo(total - before, 12);
    expect(Math.sign(added)).toBe(to === pillar ? -1 : 1);
    const summary = await simulation.run();
    const direct = await solve({ ...channel(to), time });
    expect(distance(await values(simulation), direct.fields.c)).toBeLessThan(5e-3);
    expect(distance(await values(simulation, "velocity"), direct.fields.velocity)).toBeLessThan(2e-2);
    expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-11);
  }
});

test("a flow goes round a new solid at once, with little sound", async () => {
  const simulation = await start(channel());
  await simulation.step(40);
  await simulation.setCase(channel(pillar));
  for (let round = 0; round < 12; round++) {
    await simulation.step(10);
    const velocity = await values(simulation, "velocity");
    const across = (column) => centres(20).reduce((sum, _, row) => sum + velocity[2 * (60 * row + column)] / 20, 0);
    // It takes some compression to build up the new drag. Left to the lattice alone, the rate swings by 45%.
    for (const column of [10, 40]) expect(Math.abs(across(column) / (2 / 3) - 1)).toBeLessThan(0.2);
  }
});

test("setCase takes new coefficient arrays and a later end, and the caller may reuse the arrays", async () => {
  const velocity = new Float64Array(64).fill(0.5);
  const withArray = (end) => ({
    ...wave(64, {}, { end }),
    scalars: { c: { ...wave(64).scalars.c, velocity: [velocity] } },
  });
  const simulation = await start(withArray(0.5));
  await simulation.run();
  velocity.fill(-0.25);
  await simulation.setCase(withArray(0.83));
  velocity.fill(9);
  await simulation.setParameters({ k: 2 });
  expect((await simulation.run()).time).toBe(0.83);
  const exact = exactWave(64, 0.25 - 0.25 * 0.33, 0.02 * 0.83, 0.5 + 2 * 0.33);
  expect(largestDifference(await values(simulation), exact)).toBeLessThan(1e-3);
});

test("a change that is refused names its key and leaves the run as it was", async () => {
  const definition = { ...channel(), domain: { size: ["L", 1], cells: [60, 20] } };
  definition.parameters.L = 3;
  const simulation = await start(definition);
  await simulation.step(5);
  const refusals = [
    [() => simulation.setParameters({ fed: 1 }), /parameters.fed: unknown.*"feed"/],
    [() => simulation.setParameters({ nu: -1 }), /flow.viscosity/],
    [() => simulation.setParameters({ nu: Number.NaN }), /parameters.nu/],
    [() => simulation.setParameters({ k: "2 *" }), /parameters.k/],
    [() => simulation.setParameters({ feed: -1 }), /scalars.c.boundaries.xmin.value/],
    [() => simulation.setParameters({ L: 4 }), /domain: .*new simulation/],
    [() => simulation.setParameters(null), /parameters: /],
    [() => simulation.setField("C", []), /unknown field.*"c"/],
    [() => simulation.setField("velocity", []), /only a scalar/],
    [() => simulation.setField("c", [1, 2]), /2 values.*1200 cells/],
    [() => simulation.setField("c"), /no array/],
    [() => simulation.setField("c", new Float32Array(1200).fill(Number.NaN, 61)), /x = 0.075, y = 0.075 is NaN/],
    [() => simulation.setField("c", new Float32Array(1200).fill(-1)), /within the bounds/],
    [() => simulation.setCase({ ...definition, scalars: { b: {} } }), /scalars: .*new simulation/],
    [() => simulation.setCase(channel({ plug: { inside: "x > 1.9 && x < 2.1", solid: true } })), /probes.middle/],
  ];
  for (const [change, message] of refusals) await expect(change(), `${message}`).rejects.toThrow(message);
  await simulation.step(5);
  expect(await values(simulation)).toEqual((await solve(definition, { steps: 10 })).fields.c);
});

test("run pauses at the step nearest to `until`, and goes on to the same bits and probes", async () => {
  const simulation = await start({ ...wave(32), probes: { middle: [0.5] } });
  for (const until of [0.013, 0.013, 0.4]) {
    expect((await simulation.run({ until })).status).toBe("interrupted");
    expect(Math.abs(simulation.time - until)).toBeLessThanOrEqual(simulation.plan.dt / 2);
  }
  expect((await simulation.run({ until: 7 })).time).toBe(1);
  const unbroken = await solve({ ...wave(32), probes: { middle: [0.5] } });
  expect([await values(simulation), await simulation.probes()]).toEqual([unbroken.fields.c, unbroken.probes]);
});

test("a run that is resumed can be changed, and then refuses a checkpoint", async () => {
  const first = await start(wave(64));
  await first.run({ until: 0.5 });
  await first.setParameters({ k: 1 });
  const resumed = await start(wave(64), { resume: await first.checkpoint() });
  for (const simulation of [first, resumed]) {
    await simulation.setParameters({ k: 2 });
    await simulation.run();
    await expect(simulation.checkpoint()).rejects.toThrow(/has changed cannot be saved/);
  }
  expect(await values(resumed)).toEqual(await values(first));
});

test("a value that a given step cannot follow is warned of", async () => {
  const simulation = await start(wave(64, {}, { step: 0.004 }));
  await simulation.setParameters({ U: 8 });
  expect(simulation.plan.warnings[0]).toMatch(/time.step: .*unstable/);
  expect((await simulation.run()).status).toBe("diverged");
  await expect(simulation.setParameters({ U: 1 })).rejects.toThrow(/Diverged/);
});

test("a gas refuses changes and runs on, and no other case can become one", async () => {
  const initial = { temperature: 1, pressure: "1 + 0.01 * sin(2 * pi * x)" };
  const gas = box(undefined, {
    domain: unitBox(16, 2, true),
    gas: { gasConstant: 1, dynamicViscosity: 0.01, initial },
  });
  const simulation = await start(gas);
  await expect(simulation.setParameters({ k: 2 })).rejects.toThrow(/A gas cannot be changed/);
  await simulation.step(2);
  await expect((await start({ ...box({ c: bump }), domain: gas.domain })).setCase(gas)).rejects.toThrow(
    /gas: .*new simulation/,
  );
});

test("changed runs have the same bits on any number of threads and blocks", async () => {
  const results = [];
  for (const options of [{ threads: 1 }, { threads: 2 }, { blocks: 2 }]) {
    const scalars = { c: { ...channel().scalars.c, bounds: undefined } };
    const simulation = await start(
      { ...channel(pillar), scalars, domain: { size: [3, 1], cells: [168, 56] } },
      options,
    );
    expect(options.threads ? simulation.plan.threads : simulation.plan.blocks.length).toBe(options.threads ?? 2);
    for (let round = 1; round < 3; round++) {
      await simulation.step(5);
      await simulation.setParameters({ U: 1 + round / 50, k: 0.5 + round / 50 });
      await simulation.setField("c", (await values(simulation)).fill(round, 3000, 3400));
    }
    await simulation.step(20);
    results.push([await values(simulation), (await simulation.summary()).scalars]);
  }
  expect(results.slice(1)).toEqual([results[0], results[0]]);
});

test("after any series of changes, the total is the first one plus what was added", async () => {
  const change = fc.record({ steps: fc.nat(5), k: fc.double({ min: 0.5, max: 6, noNaN: true }), cell: fc.nat(399) });
  const scalars = { c: { initial: 1, capacity: "k", diffusivity: "0.1 * k", velocity: ["k * y * x * (1 - x)", 0] } };
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 5 }), async (changes) => {
    const simulation = await start(box(scalars));
    let [expected, capacity] = [2, 2];
    for (const { steps, k, cell } of changes) {
      await simulation.step(steps);
      await simulation.setParameters({ k });
      const data = await values(simulation);
      await simulation.setField("c", data.with(cell, data[cell] + 4));
      [expected, capacity] = [(expected * k) / capacity + k / 100, k];
    }
    const { total, added, balanceError } = (await simulation.summary()).scalars.c;
    expect([total, 2 + added, balanceError]).toEqual([expected, expected, 0].map((value) => expect.closeTo(value, 10)));
  });
  await fc.assert(property, { seed: 11, numRuns: 6, endOnFailure: true });
});
