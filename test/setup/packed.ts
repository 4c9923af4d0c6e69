import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { build } from "../../scripts/build.ts";
import { install, run } from "../package/support.ts";
import { ROOT } from "./programs.ts";

/** Packs the library and installs the archive into a project outside the checkout, once for all of test/package/. */
export async function setup(tests: TestProject) {
  await build();
  const project = mkdtempSync(join(tmpdir(), "advecta-"));
  run(ROOT, "npm", "pack", "--pack-destination", project);
  const archive = join(project, readdirSync(project)[0]);
  install(project, archive);
  tests.provide("packed", { project, archive });
  return () => rmSync(project, { recursive: true, force: true });
}
