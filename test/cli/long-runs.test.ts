import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { advecta, folderWith, readJson, startUntil } from "./command.ts";

// It would run for hours. Each test ends it soon after the step at which it was stopped.
const ENDLESS = `domain: { size: [1, 1], cells: [512, 256], periodic: [y] }
scalars: { c: { velocity: [8, 1], diffusivity: 0.01, boundaries: { xmin: { value: "sin(2 * pi * y)" }, xmax: outflow } } }
time: { end: 1024, step: 2^-15 }
`;

/** Resumes the run in `o`, and compares it with an unbroken one. */
function expectToGoOn(folder, savedSteps) {
  const flags = ["--set", `time.end=${savedSteps + 7} * 2^-15`, "--checkpoint-every", "off", "--json"];
  const resumed = advecta(folder, "run", "case.yaml", "--out", "o", "--resume", "--threads", "1", ...flags);
  expect([resumed.status, resumed.stderr]).toEqual([0, expect.stringContaining(`(step ${savedSteps})`)]);
  const unbroken = advecta(folder, "run", "case.yaml", "--out", "u", "--threads", "1", ...flags);
  expect({ ...JSON.parse(resumed.stdout), mlups: 0 }).toEqual({ ...JSON.parse(unbroken.stdout), mlups: 0 });
  expect(readFileSync(join(folder, "o/c.npy")).equals(readFileSync(join(folder, "u/c.npy")))).toBe(true);
}

test("SIGTERM leaves a checkpoint, from which another number of threads goes on", async () => {
  const folder = folderWith(ENDLESS);
  const { child, ended } = await startUntil("% ", folder, "run", "case.yaml", "--out", "o", "--threads", "2");
  child.kill("SIGTERM");
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining("--resume") });
  const refused = advecta(folder, "run", "case.yaml", "--out", "o", "--resume", "--set", "domain.cells[0]=64");
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringMatching(/cells\[0\]: this is 64, but .* 512/)]);
  expectToGoOn(folder, readJson(folder, "o/summary.json").steps);
});

test.skipIf(process.platform === "win32")("a kill in the middle of a write leaves the checkpoint before", async () => {
  const folder = folderWith(ENDLESS);
  const flags = ["--out", "o", "--threads", "1", "--checkpoint-every", "0s"];
  const { child, ended } = await startUntil("cells", folder, "run", "case.yaml", ...flags);
  const files = () =>
    existsSync(join(folder, "o/checkpoints")) ? readdirSync(join(folder, "o/checkpoints")).sort() : [];
  const isWriting = () => files().length === 2 && files()[0].startsWith(".partial");
  // The process is frozen first, so that it is known to be writing when it dies.
  for (let isCaught = false; !isCaught; await setImmediate()) {
    if (!isWriting()) continue;
    child.kill("SIGSTOP");
    await setTimeout(100);
    isCaught = isWriting();
    child.kill(isCaught ? "SIGKILL" : "SIGCONT");
  }
  await ended;
  expectToGoOn(folder, Number(/\d+/.exec(files().at(-1))[0]));
});
