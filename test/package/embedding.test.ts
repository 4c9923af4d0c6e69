import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, createLogger, createServer } from "vite";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { ISOLATION, LOOPBACK, openPage, serveFolder } from "./browser.ts";
import { RUNTIMES, run } from "./support.ts";

const { project } = inject("packed");
const PACKAGE = join(project, "node_modules/advecta");
/** Every example lets a sine wave of one period diffuse, with D = 0.01, until t = 1. */
const PEAK = Math.exp(-0.04 * Math.PI ** 2);

/** A copy of the installed examples, in the project. */
function copyOf(path) {
  const folder = mkdtempSync(join(project, "example-"));
  cpSync(join(PACKAGE, "examples", path), folder, { recursive: true });
  return folder;
}

function expectResult(text, threads) {
  const [, status, peak, used] = /^(\w+), peak ([\d.]+)(?:, threads (\d+))?$/.exec(text.trim()) ?? [null, text];
  expect([status, used]).toEqual(["finished", threads?.toString()]);
  expect(Math.abs(peak - PEAK)).toBeLessThan(2e-3);
}

async function expectPage(context, address, threads) {
  const { page, faults } = await openPage(context, address);
  const text = () => faults[0] ?? page.locator("output").textContent();
  await expect.poll(text, { timeout: 90_000 }).not.toBe("running");
  expectResult(await text(), threads);
}

describe.each(Object.entries(RUNTIMES))("%s", (name, command) => {
  test("imports the package by its name", () => {
    const output = run(copyOf("."), ...command, "embed.mjs");
    expect(Number(/largest error (.*)/.exec(output)[1])).toBeLessThan(1e-3);
  });

  test("runs it with threads in a worker of the user's", () => {
    // Deno reads a worker's file only with leave.
    const flags = name === "Deno" ? ["--allow-read"] : [];
    expectResult(run(copyOf("embedding"), ...command, ...flags, "node-worker.mjs"), 2);
  });
});

describe("a page with no build", () => {
  test("loads it from a script tag", async (context) => {
    await expectPage(context, `${await serveFolder(PACKAGE)}examples/embedding/script-tag.html`);
  });

  test.for([
    [1, {}],
    [2, ISOLATION],
  ])("runs it in a worker of its own, on %i threads", async ([threads, headers], context) => {
    await expectPage(context, `${await serveFolder(PACKAGE, headers)}examples/embedding/worker.html`, threads);
  });
});

describe("Vite, with no configuration file", () => {
  /** Settings that only place the app and catch its complaints. */
  function appIn(root) {
    const customLogger = createLogger("silent");
    const complaints = [];
    for (const level of ["warn", "warnOnce", "error"]) customLogger[level] = (message) => complaints.push(message);
    return { settings: { root, customLogger, logLevel: "warn", cacheDir: join(root, ".vite") }, complaints };
  }

  test.for([
    [1, {}],
    [2, ISOLATION],
  ])("serves it for development, on %i threads", async ([threads, headers], context) => {
    const { settings, complaints } = appIn(copyOf("embedding/vite"));
    const server = await (await createServer({ ...settings, server: { ...LOOPBACK, headers } })).listen();
    onTestFinished(() => server.close());
    await expectPage(context, server.resolvedUrls.local[0], threads);
    expect(complaints).toEqual([]);
  });

  test("builds it into one script", async (context) => {
    const { settings, complaints } = appIn(copyOf("embedding/vite"));
    await build(settings);
    expect(complaints.filter((message) => !/larger than 500 kB/.test(message))).toEqual([]);
    expect(readdirSync(join(settings.root, "dist/assets"))).toHaveLength(1);
    await expectPage(context, await serveFolder(join(settings.root, "dist"), ISOLATION), 2);
  });

  test("builds it into a worker", async (context) => {
    const root = copyOf("embedding");
    cpSync(join(root, "worker.html"), join(root, "index.html"));
    const script = join(root, "worker.js");
    writeFileSync(script, readFileSync(script, "utf8").replace("../../dist/index.js", "advecta"));
    await build(appIn(root).settings);
    await expectPage(context, await serveFolder(join(root, "dist"), ISOLATION), 2);
  });
});
