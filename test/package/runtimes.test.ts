import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { need, onPath, ROOT } from "../setup/programs.ts";

const RUN =
  'const { fingerprints } = await import("./fingerprint.mjs"); const runs = await fingerprints(await import("./advecta.mjs"));';
let folder: string;
let inNode = [];

const runIn = (program, ...args) =>
  JSON.parse(
    execFileSync(program, [...args, "main.mjs"], {
      cwd: folder,
      encoding: "utf8",
      timeout: 100_000,
      env: { ...process.env, DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" },
    }),
  );

// The bundle is copied away from the package, so it can lean on no other file.
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "advecta-"));
  copyFileSync(join(ROOT, "dist/index.js"), join(folder, "advecta.mjs"));
  copyFileSync(join(ROOT, "test/package/fingerprint.mjs"), join(folder, "fingerprint.mjs"));
  writeFileSync(join(folder, "main.mjs"), `${RUN} console.log(runs);`);
  inNode = runIn(process.execPath);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function runInChromium(context, headers) {
  const executablePath = need(context, onPath("chromium", "chromium-browser", "google-chrome"), "Chromium");
  const server = createServer(({ url }, response) => {
    const isScript = url === "/advecta.mjs" || url === "/fingerprint.mjs";
    response.writeHead(200, { ...headers, "Content-Type": isScript ? "text/javascript" : "text/html" });
    response.end(isScript ? readFileSync(join(folder, url)) : "<!doctype html>");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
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
  expect(runIn(join(ROOT, "node_modules/.bin/deno"), "run", "--no-prompt")).toEqual(inNode);
});

test("Bun gives Node's bits", () => {
  expect(runIn(join(ROOT, "node_modules/.bin/bun"), "run", "--no-install")).toEqual(inNode);
});

test("an isolated page in Chromium gives Node's bits", async (context) => {
  const isolation = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
  expect(await runInChromium(context, isolation)).toEqual(inNode);
});

test("a page without isolation gives Node's bits on one thread, and says why", async (context) => {
  const runs = await runInChromium(context, {});
  expect(runs.map(({ result }) => result)).toEqual(inNode.map(({ result }) => result));
  expect(runs.map(({ threads }) => threads)).toEqual([1, 1, 1, 1, 1, 1]);
  expect(runs[1].warnings.join()).toMatch(/one thread.*Cross-Origin-Opener-Policy/);
});
