import { chromium } from "playwright-core";
import { preview } from "vite";
import { afterAll, onTestFinished } from "vitest";
import { need, onPath } from "../setup/programs.ts";

export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};
export const LOOPBACK = { host: "127.0.0.1", port: 0 };

let launched: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launched)?.close());

/** Serves a folder's files as they are until the test ends, and gives its address. */
export async function serveFolder(folder, headers = {}) {
  const server = await preview({
    root: folder,
    configFile: false,
    logLevel: "error",
    appType: "mpa",
    build: { outDir: "." },
    preview: { ...LOOPBACK, headers },
  });
  onTestFinished(() => server.close());
  return server.resolvedUrls.local[0];
}

/** Opens a page in the one Chromium of this file. `faults` collects what goes wrong in it. */
export async function openPage(context, address) {
  const executablePath = need(context, onPath("chromium", "chromium-browser", "google-chrome"), "Chromium");
  launched ??= chromium.launch({
    executablePath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--js-flags=--expose-gc",
    ],
  });
  const page = await (await launched).newPage();
  onTestFinished(() => page.close());
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  await page.goto(address);
  return { page, faults };
}
