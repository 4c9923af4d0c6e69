import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, inject, test } from "vitest";
import { need, onPath, ROOT, scratch } from "../setup/programs.ts";
import { install, run, TSC } from "./support.ts";

/** The build skips compiling them when their sources have not changed. CI's own build starts without them. */
const COMPILED_KERNELS = "src/engine/generated/module.ts";

const CONSUMER = `import { type Case, CaseError, createSimulation, type Summary } from "advecta";
import { FileError, loadCase, runToDirectory } from "advecta/node";

const { definition, locate } = await loadCase("pulse.yaml", { set: ["time.end=0.5"] });
const summary: Summary = await runToDirectory(definition, "from-library", { precision: "f32" });
const wrong: Case = { ...definition, scalars: { c: { diffusivity: -1 } } };
const error = await createSimulation(wrong).catch(locate);
// @ts-expect-error: the case's type knows its keys
export const misspelt: Case = { ...definition, scalars: { c: { diffusivity: 1, sorce: 1 } } };
console.log(summary.time, error instanceof CaseError, error instanceof FileError && error.file);
`;

const installedIn = (project) => readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."));

function useCommand(project, folder) {
  const command = join(project, "node_modules/.bin/advecta");
  run(folder, command, "init", "pulse");
  expect(JSON.parse(run(folder, command, "run", "pulse.yaml", "--json")).scalars.c.error.max).toBeLessThan(0.01);
  expect(existsSync(join(folder, "out/pulse/c.png"))).toBe(true);
}

/** A repository of the working tree as it stands, with nothing built or installed but the kernels. */
function freshRepository(context) {
  const git = need(context, existsSync(join(ROOT, ".git")) ? onPath("git") : undefined, "git, with a checkout,");
  const folder = scratch();
  for (const file of run(ROOT, git, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, git, "init", "--quiet");
  run(folder, git, "add", "--all");
  cpSync(join(ROOT, COMPILED_KERNELS), join(folder, COMPILED_KERNELS));
  run(folder, git, "add", "--force", COMPILED_KERNELS);
  run(
    folder,
    git,
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "-m",
    "Test",
  );
  return folder;
}

test("the packed archive gives the command, the imports and the types outside the checkout", () => {
  const { project } = inject("packed");
  // The bridge to MPI is optional, and brings a package for its platform.
  expect(installedIn(project).filter((name) => !["koffi", "@koromix"].includes(name))).toEqual(["advecta"]);
  const folder = mkdtempSync(join(project, "consumer-"));
  useCommand(project, folder);
  writeFileSync(join(folder, "consumer.ts"), CONSUMER);
  run(folder, TSC, "--strict", "--module", "nodenext", "--target", "es2022", "consumer.ts");
  expect(run(folder, process.execPath, "consumer.js")).toBe("0.5 true pulse.yaml\n");
});

test("a git URL installs, and works without the optional packages", (context) => {
  const project = scratch();
  install(project, `git+${pathToFileURL(freshRepository(context))}`);
  for (const name of installedIn(project).filter((other) => other !== "advecta"))
    rmSync(join(project, "node_modules", name), { recursive: true });
  useCommand(project, project);
});

test("npm start sets a fresh clone up, runs the vortex and says where the picture is", (context) => {
  const clone = freshRepository(context);
  // The git URL's test bundles from scratch. Here the build finds its outputs up to date.
  for (const built of ["dist", "build/dist.stamp"]) cpSync(join(ROOT, built), join(clone, built), { recursive: true });
  expect(run(clone, "sh", "-c", "npm start 2>&1")).toMatch(/out.vortex: a.png/);
  expect(JSON.parse(readFileSync(join(clone, "out/vortex/summary.json"), "utf8"))).toMatchObject({
    status: "finished",
    warnings: [],
  });
  expect(readdirSync(join(clone, "out/vortex"))).toEqual(
    expect.arrayContaining(["a.png", "a.npy", "final.vti", "series.pvd"]),
  );
});
