import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));

export interface BuildStep {
  name: string;
  /** Files and folders, relative to the project's root. */
  inputs: string[];
  outputs: string[];
}

/** Runs `build`, unless the step's inputs and outputs are as its last run left them. */
export async function unlessUpToDate(step: BuildStep, build: () => Promise<void>): Promise<void> {
  const stamp = join(ROOT, "build", `${step.name}.stamp`);
  const inputs = digest(step.inputs);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === inputs + digest(step.outputs)) return;
  rmSync(stamp, { force: true });
  await build();
  mkdirSync(join(ROOT, "build"), { recursive: true });
  writeFileSync(stamp, inputs + digest(step.outputs));
}

function digest(paths: string[]): string {
  const hash = createHash("sha256");
  const add = (path: string): void => {
    const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
    if (stats?.isFile()) hash.update(`${path}\0`).update(readFileSync(join(ROOT, path)));
    if (stats?.isDirectory()) for (const name of readdirSync(join(ROOT, path)).sort()) add(`${path}/${name}`);
  };
  paths.forEach(add);
  return hash.digest("hex");
}
