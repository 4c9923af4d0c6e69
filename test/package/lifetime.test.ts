import { copyFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { ISOLATION, openPage, serveFolder } from "./browser.ts";
import { run } from "./support.ts";

const { project } = inject("packed");
const IMPORTS = `const library = await import("./advecta.mjs"); const { cycle, sideBySide } = await import("./lifetime.mjs");`;
let folder: string;

beforeAll(() => {
  folder = mkdtempSync(join(project, "lifetime-"));
  copyFileSync(join(project, "node_modules/advecta/dist/index.js"), join(folder, "advecta.mjs"));
  copyFileSync(new URL("lifetime.mjs", import.meta.url), join(folder, "lifetime.mjs"));
  writeFileSync(join(folder, "index.html"), "<!doctype html>");
});

function inNode(script) {
  writeFileSync(
    join(folder, "main.mjs"),
    `${IMPORTS} console.log(JSON.stringify(await (async () => { ${script} })()));`,
  );
  return JSON.parse(run(folder, process.execPath, "--expose-gc", "main.mjs"));
}

test("simulations side by side give the bits that each gives alone", () => {
  const { alone, together, interrupted } = inNode("return sideBySide(library);");
  expect(together).toEqual(alone);
  expect(new Set(alone).size).toBe(5);
  for (const result of alone) expect(result).toMatch(/^finished /);
  expect(interrupted).toBe("The simulation has been disposed of.");
});

test("200 cycles of creating and disposing leave no worker and no memory in Node", () => {
  const { workers, made, alive, threads, bytes, measures } = inNode(`
    const workers = { started: 0, ended: 0 };
    process.on("worker", (worker) => { workers.started++; worker.on("exit", () => workers.ended++); });
    return { workers, ...(await cycle(library, 200, process.memoryUsage)) };`);
  expect(threads).toBe(300);
  expect(workers.started).toBeGreaterThanOrEqual(100);
  expect(workers.ended).toBe(workers.started);
  expect(made).toBeGreaterThanOrEqual(200);
  // The optimising compiler may hold on to the latest.
  expect(alive).toBeLessThanOrEqual(2);
  const [early, late] = measures;
  expect(late.heapUsed - early.heapUsed).toBeLessThan(5e6);
  expect(late.rss - late.heapTotal - (early.rss - early.heapTotal)).toBeLessThan(bytes / 2);
});

test("nor in Chromium", async (context) => {
  const { page } = await openPage(context, await serveFolder(folder, ISOLATION));
  const { made, alive, threads } = await page.evaluate(`(async () => { ${IMPORTS} return cycle(library, 200); })()`);
  expect(threads).toBe(300);
  expect(made).toBeGreaterThanOrEqual(200);
  expect(alive).toBeLessThanOrEqual(2);
  await expect.poll(() => page.workers().length, { timeout: 20_000 }).toBe(0);
});

test("a program that forgets to dispose still ends", () => {
  const script = `
    const domain = { size: [1, 1], cells: [96, 96] };
    const simulation = await library.createSimulation({ domain, scalars: { c: { diffusivity: 1 } }, time: { end: 1 } }, { threads: 2 });
    await simulation.step(50);
    return simulation.plan.threads;`;
  expect(inNode(script)).toBe(2);
});
