import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { BlockEngine } from "../../src/blocks/block-engine.ts";
import { EngineError } from "../../src/index.ts";
import { prepare } from "../../src/simulation/prepare.ts";
import { solve } from "../support.ts";

const reacting = {
  a: {
    initial: "1 + sin(7*x + 5*y) / 2",
    velocity: ["sin(3*y + t)", "0.3 * b"],
    diffusivity: "0.01 * (1 + x*y)",
    source: "-3 * a * b + exp(-t) * ddx(b)",
    boundaries: { xmin: { value: "1 + t*y" }, xmax: "outflow", disc: { robin: { rate: "1 + b", value: 0 } } },
  },
  b: { initial: "x * y", diffusivity: 0.02, source: "a - b", boundaries: { disc: { flux: "0.1 * a" } } },
};
const disc = { inside: "hypot(x - 0.5, y - 0.9) < 0.2", solid: true };
const inSpace = (lattice, periodic, more = {}) => ({
  domain: { size: [1, 1, 2], cells: [131, 126, 36], periodic },
  regions: { disc: { inside: "hypot(x - 0.5, y - 0.9, z - 1.9) < 0.3", solid: true } },
  scalars: {
    c: {
      initial: "sin(7*x + 5*y + 3*z) > 0",
      velocity: [0.3, "0.2 * cos(t)", 1],
      diffusivity: 0.01,
      scheme: { lattice },
      ...more,
    },
  },
  time: { end: 1 },
});
const CASES = {
  "reactions, gradients and walls in 2D": {
    domain: { size: [1, 1], cells: [517, 520], periodic: ["y"] },
    regions: { disc },
    scalars: reacting,
    time: { end: 1 },
  },
  "a periodic box": inSpace("D3Q7", ["x", "y", "z"]),
  "diagonal links and faces": inSpace("D3Q19", ["y"], {
    boundaries: { zmin: { value: "t" }, zmax: "outflow", disc: { value: 1 } },
  }),
  "an interpolated wall": inSpace("D3Q7", ["z"], {
    scheme: { wall: "extrapolated" },
    boundaries: { disc: { value: 1 } },
  }),
  bounds: inSpace("D3Q7", ["x", "y", "z"], { bounds: [0, null] }),
};

/** The fields and the records after 19 steps, with the threads' passes over the grid or one stage at a time. */
async function stateOf(definition, threads, precision, inPasses) {
  const { image: images, evaluator, plan } = await prepare(definition, { threads, precision });
  const [{ image }] = images.blocks;
  const jobs = image.jobs.bind(image);
  if (inPasses) expect(jobs(threads)[0].wave).toBeDefined();
  else image.jobs = (parts) => jobs(parts).map((job) => ({ ...job, wave: undefined }));
  const engine = await BlockEngine.start(images, evaluator);
  for (const count of [3, 16]) await engine.advance(count);
  const hash = createHash("sha256");
  for (const name of plan.fields.keys()) engine.output(`field ${name}`, (values) => hash.update(values.slice()));
  const records = image.compilation.records.map(({ name }) => engine.record(name, "overall"));
  await engine.stop();
  return { fields: hash.digest("hex"), records };
}

test.each(Object.keys(CASES))("%s has the same bits however the steps are shared out", async (name) => {
  const precision = name === "a periodic box" ? "f64" : "f32";
  const plain = await stateOf(CASES[name], 1, precision, false);
  expect(plain.records.some(Number.isNaN)).toBe(false);
  for (const [threads, inPasses] of [
    [1, true],
    [2, true],
    [3, false],
  ])
    expect(await stateOf(CASES[name], threads, precision, inPasses)).toEqual(plain);
});

test("a run that plans itself anew has the same bits on any number of threads", async () => {
  const definition = {
    domain: { size: [1, 1], cells: [128, 100], periodic: ["x", "y"] },
    scalars: { c: { initial: "0.01 * sin(2*pi*(x + y))", flux: ["c^2 / 2", 0], diffusivity: 0.004, source: 6 } },
    time: { end: 0.2 },
  };
  const [one, three] = [await solve(definition), await solve(definition, { threads: 3 })];
  expect(three.plan.threads).toBe(3);
  expect(one.summary.dt).toBeLessThan((await solve(definition, { steps: 0 })).plan.dt);
  expect(three.fields).toEqual(one.fields);
  expect({ ...three.summary, mlups: 0 }).toEqual({ ...one.summary, mlups: 0 });
});

test.each([1, 2])("a kernel that traps fails the run on %d threads, and does not hang it", async (threads) => {
  const { image: images, evaluator } = await prepare(CASES["a periodic box"], { threads });
  const [{ image }] = images.blocks;
  const jobs = image.jobs.bind(image);
  image.jobs = (parts) => {
    const all = jobs(parts);
    // Only the last thread reads its program from beyond the memory; the others are left waiting for it.
    all.at(-1).routines.step[0][0].programs = [image.bytes + 2 ** 20, image.bytes + 2 ** 20];
    return all;
  };
  const engine = await BlockEngine.start(images, evaluator);
  await expect(engine.advance(100)).rejects.toThrow(EngineError);
  await expect(engine.advance(1)).rejects.toThrow(/out of bounds/);
  await engine.stop();
});
