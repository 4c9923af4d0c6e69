import { spawn, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { ROOT, scratch } from "../setup/programs.ts";

const CLI = join(ROOT, "dist/cli.js");

/** Every call also checks that no stack trace or terminal code was printed. */
export function advecta(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd,
    encoding: "utf8",
    timeout: 100_000,
  });
  expect(stderr).not.toMatch(/^\s+at |not expected/m);
  expect(stderr).not.toContain("\x1b");
  return { status, stdout, stderr };
}

/** Starts the command, and resolves once it has printed `text` on standard error. */
export async function startUntil(text, cwd, ...args) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  const ended = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...output })));
  child.stdout.on("data", (data) => {
    output.stdout += data;
  });
  await new Promise((resolve, reject) => {
    ended.then(() => reject(new Error(output.stderr)));
    child.stderr.on("data", (data) => {
      output.stderr += data;
      if (output.stderr.includes(text)) resolve(undefined);
    });
  });
  return { child, ended, output };
}

/** Starts the playground's server for the length of a test, and resolves to its address. */
export async function serve(cwd, ...args) {
  const { output } = await startUntil("Ctrl-C", cwd, "serve", "--port", "0", ...args);
  return vi.waitUntil(() => output.stdout.trim(), 10_000);
}

export function folderWith(text) {
  const folder = scratch();
  writeFileSync(join(folder, "case.yaml"), text);
  return folder;
}

export function readJson(...path) {
  return JSON.parse(readFileSync(join(...path), "utf8"));
}

export function readNpy(...path) {
  const bytes = readFileSync(join(...path));
  const { buffer } = new Uint8Array(bytes.subarray(10 + bytes.readUInt16LE(8)));
  return [...(bytes.subarray(0, 30).includes("<f4") ? new Float32Array(buffer) : new Float64Array(buffer))];
}
