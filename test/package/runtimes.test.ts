import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT } from "../setup/programs.ts";
import { ISOLATION, openPage, serveFolder } from "./browser.ts";
import { RUNTIMES, run } from "./support.ts";

const RUN =
  'const { fingerprints } = await import("./fingerprint.mjs"); const runs = await fingerprints(await import("./advecta.mjs"));';
let folder: string;
let inNode = [];

const runIn = (name) => JSON.parse(run(folder, ...RUNTIMES[name], "main.mjs"));

// The bundle is copied away from the package, so it can lean on no other file.
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "advecta-"));
  copyFileSync(join(ROOT, "dist/index.js"), join(folder, "advecta.mjs"));
  copyFileSync(join(ROOT, "test/package/fingerprint.mjs"), join(folder, "fingerprint.mjs"));
  writeFileSync(join(folder, "main.mjs"), `${RUN} console.log(runs);`);
  writeFileSync(join(folder, "index.html"), "<!doctype html>");
  inNode = runIn("Node");
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function runInChromium(context, headers) {
  const { page } = await openPage(context, await serveFolder(folder, headers));
  return JSON.parse(await page.evaluate(`(async () => { ${RUN} return runs; })()`));
}

test("Node gives the same bits on 1, 2 and 3 threads", () => {
  expect(inNode.map(({ threads }) => threads)).toEqual([1, 2, 3, 1, 2, 3]);
  const [double, single] = [inNode[0].result, inNode[3].result];
  expect(inNode.map(({ result }) => result)).toEqual([double, double, double, single, single, single]);
  expect(double.status).toBe("finished");
  expect(single.fields).not.toEqual(double.fields);
  expect(single.scalars.a.total).toBeCloseTo(double.scalars.a.total, 4);
});

test("Deno gives Node's bits, with no permissions", () => {
  expect(runIn("Deno")).toEqual(inNode);
});

test("Bun gives Node's bits", () => {
  expect(runIn("Bun")).toEqual(inNode);
});

test("an isolated page in Chromium gives Node's bits", async (context) => {
  expect(await runInChromium(context, ISOLATION)).toEqual(inNode);
});

test("a page without isolation gives Node's bits on one thread, and says why", async (context) => {
  const runs = await runInChromium(context, {});
  expect(runs.map(({ result }) => result)).toEqual(inNode.map(({ result }) => result));
  expect(runs.map(({ threads }) => threads)).toEqual([1, 1, 1, 1, 1, 1]);
  expect(runs[1].warnings.join()).toMatch(/one thread.*Cross-Origin-Opener-Policy/);
});
