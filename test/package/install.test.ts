import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { need, onPath, ROOT, scratch } from "../setup/programs.ts";

const SLOW = { timeout: 400_000 };
/** Without what an enclosing `npm test` sets, which would point a nested npm at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_ENV|GIT_)/.test(name),
  ),
);

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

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

/** Installs the package into a new project, and uses the command, the imports and the types there. */
function installAndUse(source) {
  const project = scratch();
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
  expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["advecta"]);

  const command = join(project, "node_modules/.bin/advecta");
  run(project, command, "init", "pulse");
  expect(JSON.parse(run(project, command, "run", "pulse.yaml", "--json")).scalars.c.error.max).toBeLessThan(0.01);
  expect(existsSync(join(project, "out/pulse/c.png"))).toBe(true);

  copyFileSync(join(project, "node_modules/advecta/examples/embed.mjs"), join(project, "embed.mjs"));
  expect(Number(/largest error (.*)/.exec(run(project, process.execPath, "embed.mjs"))[1])).toBeLessThan(1e-3);

  writeFileSync(join(project, "consumer.ts"), CONSUMER);
  run(
    project,
    join(ROOT, "node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "consumer.ts",
  );
  expect(run(project, process.execPath, "consumer.js").replace(/\p{Cc}\[\d+m/gu, "")).toBe("0.5 true pulse.yaml\n");
}

/** A repository of the working tree as it stands, without anything that is built or installed. */
function freshRepository(context) {
  const git = need(context, existsSync(join(ROOT, ".git")) ? onPath("git") : undefined, "git, with a checkout,");
  const folder = scratch();
  for (const file of run(ROOT, git, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, git, "init", "--quiet");
  run(folder, git, "add", "--all");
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

test("the packed archive works outside the checkout", SLOW, () => {
  const folder = scratch();
  run(ROOT, "npm", "pack", "--pack-destination", folder);
  installAndUse(join(folder, readdirSync(folder)[0]));
});

test("a git URL installs", SLOW, (context) => {
  installAndUse(`git+${pathToFileURL(freshRepository(context))}`);
});

test("npm start sets a fresh clone up, runs the vortex and says where the picture is", SLOW, (context) => {
  const clone = freshRepository(context);
  expect(run(clone, "sh", "-c", "npm start 2>&1")).toMatch(/out.vortex: a.png/);
  expect(JSON.parse(readFileSync(join(clone, "out/vortex/summary.json"), "utf8"))).toMatchObject({
    status: "finished",
    warnings: [],
  });
  expect(readdirSync(join(clone, "out/vortex"))).toEqual(
    expect.arrayContaining(["a.png", "a.npy", "final.vti", "series.pvd"]),
  );
});
