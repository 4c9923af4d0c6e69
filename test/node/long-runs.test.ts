import { existsSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { runToDirectory } from "../../src/node/index.ts";
import { CASES } from "../checkpoint/cases.ts";
import { scratch } from "../setup/programs.ts";

// A disk with room for so many more bytes of checkpoints.
const disk = vi.hoisted(() => ({ room: Infinity, checkpoints: new Set() }));
vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  return {
    ...fs,
    openSync(path, ...rest) {
      const descriptor = fs.openSync(path, ...rest);
      disk.checkpoints[String(path).includes("checkpoints") ? "add" : "delete"](descriptor);
      return descriptor;
    },
    writeSync(descriptor, bytes, ...rest) {
      if (disk.checkpoints.has(descriptor)) disk.room -= bytes.length;
      if (disk.room < 0 && disk.checkpoints.has(descriptor)) throw new Error("no space left on device");
      return fs.writeSync(descriptor, bytes, ...rest);
    },
    writeFileSync(target, bytes, ...rest) {
      if (disk.checkpoints.has(target)) disk.room -= bytes.length;
      if (disk.room < 0 && disk.checkpoints.has(target)) throw new Error("no space left on device");
      return fs.writeFileSync(target, bytes, ...rest);
    },
  };
});

const until = (end, diffusivity = 0.02) => ({
  domain: { size: [1, 1], cells: [16, 12] },
  scalars: { c: { velocity: [0.3, 0], diffusivity, boundaries: { xmin: { value: "y" }, xmax: "outflow" } } },
  time: { end, step: 1 / 64 },
  output: { every: 0.25, formats: ["vti", "npy"] },
  probes: { p: [0.3, 0.6] },
});

async function run(definition, folder, options = {}) {
  const notices = [];
  const summary = await runToDirectory(definition, folder, {
    threads: 1,
    onNotice: (text) => notices.push(text),
    ...options,
  });
  return { summary, notices: notices.join("\n") };
}

/** The visible outputs, without the checkpoints and the speed. */
function contentsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => !/^(\.|checkpoints|earlier)/.test(name) && statSync(join(folder, name)).isFile(),
  );
  const read = (name) => readFileSync(join(folder, name), "latin1").replace(/"mlups": .*/, "");
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

async function unbroken(end) {
  const folder = scratch();
  await run(until(end), folder);
  return contentsOf(folder);
}

const checkpointsIn = (folder) => readdirSync(join(folder, "checkpoints")).sort();

test("an interrupted run, resumed, leaves the files of an unbroken one", async () => {
  const folder = scratch();
  const controller = new AbortController();
  // The first report comes before the first step, and the run notices the signal after it.
  const first = await run(until(1), folder, { signal: controller.signal, onProgress: () => controller.abort() });
  expect(first.summary).toMatchObject({ status: "interrupted", steps: 1 });
  expect(checkpointsIn(folder)).toEqual(["step-000000001.ckpt"]);
  const { notices } = await run(until(1), folder, { resume: true });
  expect(notices).toMatch(/^Resuming from .*step-000000001.ckpt/);
  const expected = await unbroken(1);
  expect(Object.keys(expected)).toHaveLength(15);
  expect(contentsOf(folder)).toEqual(expected);
  await run(until(1), folder, { resume: true });
  expect(contentsOf(folder)).toEqual(expected);
});

test("a frozen flow is saved and resumed while it is being solved", async () => {
  const definition = CASES["a frozen flow"];
  const [folder, reference] = [scratch(), scratch()];
  const controller = new AbortController();
  const { summary } = await run(definition, folder, {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  expect(summary).toMatchObject({ status: "interrupted", steps: 0, warnings: [expect.stringMatching(/^flow.steady/)] });
  expect(checkpointsIn(folder)).toEqual(["flow-step-000000001.ckpt"]);
  expect((await run(definition, folder, { resume: true })).notices).toMatch(/at step 1 of the flow/);
  await run(definition, reference);
  expect(contentsOf(folder)).toEqual(contentsOf(reference));
  expect((await run(definition, folder, { resume: true })).notices).toMatch(/checkpoints.step-.* at t = 0.5/);
});

test.each([
  ["cut short", (path) => truncateSync(path, statSync(path).size - 100)],
  ["cut short", (path) => truncateSync(path, 0)],
  [
    "damaged",
    (path) => writeFileSync(path, readFileSync(path).fill(7, statSync(path).size - 3000, statSync(path).size - 2990)),
  ],
])("a checkpoint that is %s gives way to the one before, and later frames are made anew", async (problem, spoil) => {
  const folder = scratch();
  for (const end of [0.25, 0.5, 1]) await run(until(end), folder, { resume: true });
  expect(checkpointsIn(folder)).toEqual(["step-000000032.ckpt", "step-000000064.ckpt"]);
  spoil(join(folder, "checkpoints/step-000000064.ckpt"));
  const { notices } = await run(until(1.25), folder, { resume: true });
  expect(notices).toMatch(new RegExp(`064.ckpt: the checkpoint is ${problem}.*\nResuming from .*032.ckpt`));
  expect(contentsOf(folder)).toEqual(await unbroken(1.25));
  expect(checkpointsIn(folder)).toEqual(["step-000000032.ckpt", "step-000000080.ckpt"]);
});

test("with no sound checkpoint, or another case, a resumption is refused and changes nothing", async () => {
  const folder = scratch();
  await run(until(0.5), folder);
  const before = contentsOf(folder);
  await expect(run(until(1, 0.03), folder, { resume: true })).rejects.toThrow(
    /^scalars.c.diffusivity: this is 0.03, but/,
  );
  truncateSync(join(folder, "checkpoints/step-000000032.ckpt"), 500);
  await expect(run(until(1), folder, { resume: true })).rejects.toThrow(/032.ckpt: the checkpoint is cut short/);
  expect(contentsOf(folder)).toEqual(before);

  await run(until(0.5), folder, { checkpointEvery: false });
  expect(existsSync(join(folder, "checkpoints"))).toBe(false);
  await expect(run(until(1, 0.03), folder, { resume: true })).rejects.toThrow(/^scalars.c.diffusivity/);
});

test("on a full disk the run goes on, warns, and keeps the checkpoint that it had", async () => {
  const folder = scratch();
  await run(until(0.5), folder);
  const saved = readFileSync(join(folder, "checkpoints/step-000000032.ckpt"));
  onTestFinished(() => void Object.assign(disk, { room: Infinity }));
  disk.room = saved.length / 2;
  const { summary, notices } = await run(until(0.75), folder, { resume: true, checkpointEvery: 0 });
  expect(summary).toMatchObject({ status: "finished", warnings: [expect.stringContaining("no space left on device")] });
  expect(notices).toContain("could not be written");
  expect(checkpointsIn(folder)).toEqual(["step-000000032.ckpt"]);
  expect(readFileSync(join(folder, "checkpoints/step-000000032.ckpt"))).toEqual(saved);
  disk.room = Infinity;
  await run(until(1), folder, { resume: true });
  expect(contentsOf(folder)).toEqual(await unbroken(1));
});

test("another case's results are set aside whole, unless they are to be overwritten", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "mine.csv"), "");
  await run(until(0.5), folder);
  expect((await run(until(0.5), folder)).notices).toBe("");
  const { "mine.csv": _, ...first } = contentsOf(folder);
  expect((await run(until(0.5, 0.03), folder)).notices).toMatch(/another scalars.c.diffusivity.*earlier.1/);
  expect(contentsOf(join(folder, "earlier/1"))).toEqual(first);
  expect((await run(until(0.25, 0.03), folder)).notices).toMatch(/another time.end.*earlier.2/);
  expect((await run(until(0.25, 0.04), folder, { overwrite: true })).notices).toBe("");
  expect(readdirSync(join(folder, "earlier"))).toEqual(["1", "2"]);
  expect(readdirSync(folder)).toContain("mine.csv");
  await run(until(1), join(folder, "earlier/1"), { resume: true });
  expect(contentsOf(join(folder, "earlier/1"))).toEqual(await unbroken(1));
});

test("a run that forgets to resume does not cost the unfinished one its checkpoint", async () => {
  const folder = scratch();
  const controller = new AbortController();
  await run(until(1), folder, { signal: controller.signal, onProgress: () => controller.abort() });
  expect((await run(until(1), folder)).notices).toMatch(/unfinished run/);
  expect(checkpointsIn(join(folder, "earlier/1"))).toHaveLength(1);
});
