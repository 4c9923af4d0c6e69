import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, type TestContext } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "advecta-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Skips the test with a notice if a system program is missing. In CI that is a failure. */
export function need(context: TestContext, found: string | undefined, what: string) {
  if (found) return found;
  if (process.env.CI === "true") throw new Error(`${what} is not installed`);
  console.warn(`Skipped "${context.task.name}": ${what} is not installed.`);
  return context.skip(`${what} is not installed`);
}

export function onPath(...names: string[]) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Debian installs its modules for /usr/bin/python3, which need not be the first on the PATH. */
export function pythonWith(module: string) {
  return ["python3", "/usr/bin/python3"].find((python) => spawnSync(python, ["-c", `import ${module}`]).status === 0);
}

/** Runs a script that prints JSON. */
export function runPython(python: string, script: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(python, ["-c", script, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0 || stderr.includes("ERR")) throw new Error(stderr);
  return JSON.parse(stdout);
}
