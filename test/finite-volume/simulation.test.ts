import { describe, expect, test } from "vitest";
import { CaseError, checkCase, createSimulation, DivergenceError } from "../../src/index.ts";
import { expectResumable } from "../checkpoint/support.ts";
import { largestDifference, solve } from "../support.ts";
import { gasBox, roughState } from "./support.ts";

const AT_REST = { density: 1, temperature: 1 };

test.each([
  ["f32", [31, 13, 17], {}],
  ["f64", [30, 13, 5], { kinetic: "qi", faceValue: "extrapolated" }],
  ["f32", [65, 7], { kinetic: "qi", reconstruction: "linear" }],
])("%s on %j cells has the same bits on any number of threads", async (precision, cells, scheme) => {
  const input = gasBox(cells, roughState(cells), { scheme });
  const alone = await solve(input, { precision, steps: 4 });
  for (const threads of [2, 3]) {
    const { plan, fields, summary } = await solve(input, { precision, threads, steps: 4 });
    expect(plan.threads).toBe(threads);
    for (const name of plan.fields) expect(largestDifference(fields[name], alone.fields[name])).toBe(0);
    expect(summary.gas).toEqual(alone.summary.gas);
  }
});

test.each([0, 1, 2])("a gas that varies along axis %i alone moves as on a line", async (axis) => {
  const line = roughState([21]);
  const expected = await solve(gasBox([21], line, { bulkViscosity: 0 }), { steps: 10 });
  const cells = [2, 2, 2].with(axis, 21);
  const spread = (values) => Float64Array.from({ length: 84 }, (_, cell) => values[Math.floor(cell / 2 ** axis) % 21]);
  const initial = {
    density: spread(line.density),
    temperature: spread(line.temperature),
    velocity: [0, 0, 0].with(axis, spread(line.velocity[0])),
  };
  const { fields } = await solve(gasBox(cells, initial, { bulkViscosity: 0 }), { steps: 10 });
  expect(largestDifference(fields.temperature, spread(expected.fields.temperature))).toBeLessThan(1e-12);
});

test.each([
  ["f32", [13, 11, 3], { threads: 1 }],
  ["f64", [33, 9], { threads: 2 }],
  ["f32", [9], {}],
])("%s on %j cells resumes from a checkpoint with the same bits", async (precision, cells, resumedWith) => {
  const input = gasBox(cells, roughState(cells), { bulkViscosity: 0 });
  await expectResumable(
    { ...input, time: { end: 3 }, probes: { a: cells.map(() => 1.2) } },
    [3, 36],
    { precision },
    resumedWith,
  );
});

test("fields, probes, means and the summary agree with a known state", async () => {
  const initial = { velocity: ["0.1 * sin(x)", "0.2 * sin(x)"], temperature: "2 + 0.1 * cos(y)", density: 3 };
  const input = gasBox([32, 32], initial, { bulkViscosity: 0.02, prandtl: 0.5 }, [2 * Math.PI, 2 * Math.PI]);
  const [y, area] = [(8.5 * Math.PI) / 16, 4 * Math.PI ** 2];
  const timed = { ...input, time: { end: 0.02 }, probes: { a: [Math.PI / 32, y] } };
  const { gas } = (await solve(timed, { steps: 0 })).summary;
  const { probes, plan } = await solve(timed);
  const means = [0.0375, 0.01 * 0.02, (0.02 + 0.04 / 3) * 0.005];
  const ratios = [
    ...Object.values(probes.values.mean).map(([first], index) => first / means[index]),
    ...[gas.energy.kinetic, gas.dissipation.solenoidal, gas.dissipation.compressive].map(
      (total, index) => total / area / means[index],
    ),
    gas.mass / (3 * area),
    gas.energy.total / (15.0375 * area),
    probes.values.a["heatFlux.y"][0] / (0.07 * 0.1 * Math.sin(y)),
    probes.values.a.pressure[0] / (6 + 0.3 * Math.cos(y)),
  ];
  expect(largestDifference(ratios, Array(10).fill(1))).toBeLessThan(2e-4);
  expect(await checkCase(timed, { threads: 1 })).toEqual(plan);
});

test("a blow-up is placed, and is the same however the steps are taken", async () => {
  const initial = { ...AT_REST, velocity: ["x < 20 ? -9 : 9"] };
  const input = gasBox([40], initial, { scheme: { referenceTemperature: 1 } });
  const { summary } = await solve(input);
  expect(summary.status).toBe("diverged");
  expect(summary.divergence.message).toMatch(/(density|temperature) is -.* in cell \[\d+\]/);
  const simulation = await createSimulation(input);
  const error = await simulation.step(100).catch((thrown) => thrown);
  await simulation.dispose();
  expect(error).toBeInstanceOf(DivergenceError);
  expect(error.divergence).toEqual(summary.divergence);
});

describe("its limits", () => {
  const box = gasBox([8, 8], AT_REST);
  const withGas = (gas) => ({ ...box, gas: { ...box.gas, ...gas } });

  test.each([
    ["domain.periodic", /no walls/, { ...box, domain: { ...box.domain, periodic: ["x"] } }],
    ["gas.gravity", /no gravity/, withGas({ gravity: [0, -1] })],
    ["time.steady", /time\.end/, { ...box, time: { steady: true } }],
    ["time.step", /not stable/, { ...box, time: { end: 1, step: 0.2 } }],
    ["gas.scheme.courant", /at most 1/, withGas({ scheme: { courant: 1.5 } })],
    ["gas.scheme.courant", /at most 0.4/, withGas({ dynamicViscosity: 1, scheme: { courant: 0.75 } })],
    ["gas.scheme.workCorrection", /no such option/, withGas({ scheme: { workCorrection: false } })],
    ["gas.bulkViscosity", /kinetic: qi/, withGas({ bulkViscosity: 0, scheme: { kinetic: "guo" } })],
    ["gas.heatCapacityRatio", /negative/, withGas({ heatCapacityRatio: 2 })],
    ["gas.initial.temperature", /-0.5 at x = 1.5/, withGas({ initial: { density: 1, temperature: "1 - x" } })],
    ["gas.initial", /density is 0/, withGas({ initial: { pressure: 0, temperature: 1 } })],
    ["gas.initial.velocity", /finite/, withGas({ initial: { ...AT_REST, velocity: ["sqrt(1 - x)", 0] } })],
    ["domain.cells", /memory/, gasBox([2000, 2000, 2000], AT_REST)],
  ])("%s is refused: %s", async (path, message, input) => {
    for (const call of [checkCase, createSimulation]) {
      const error = await call(input).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(CaseError);
      expect(error).toMatchObject({ path, message: expect.stringMatching(message) });
    }
  });

  test("blocks are refused", async () => {
    await expect(createSimulation(box, { blocks: 2 })).rejects.toThrow(/^blocks: .*one block/);
  });

  test.each([
    [/Mach number reaches 2/, { initial: { ...AT_REST, velocity: [2.4, 0] } }],
    [/sound outruns/, { scheme: { referenceTemperature: 0.1 } }],
    [/Knudsen/, { dynamicViscosity: 0.1 }],
    [/Reynolds number of a cell/, { initial: { temperature: 1, pressure: "x < 4 ? 4 : 1" }, dynamicViscosity: 1e-4 }],
  ])("%s is warned of", async (message, gas) => {
    expect((await checkCase(box)).warnings).toEqual([]);
    expect((await checkCase(withGas(gas))).warnings).toEqual([expect.stringMatching(message)]);
  });

  test("a gas that outgrows its reference temperature is warned of afterwards", async () => {
    const initial = { density: "abs(x - 1) < 0.5 ? 1 : 0.125", temperature: 1 };
    const input = gasBox([200], initial, { dynamicViscosity: 4e-4, scheme: { referenceTemperature: 1 } }, [2]);
    const { plan, summary } = await solve({ ...input, time: { end: 0.1 } });
    expect(plan.warnings).toEqual([]);
    expect(summary.warnings).toEqual([expect.stringMatching(/sound outruns/)]);
  });
});

test("256^3 cells fit into one memory in f32", async () => {
  const plan = await checkCase(gasBox([256, 256, 256], AT_REST), { precision: "f32" });
  expect(plan.memoryBytes / 256 ** 3).toBeLessThan(220);
});
