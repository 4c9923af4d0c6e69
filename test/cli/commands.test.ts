import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { ROOT, scratch } from "../setup/programs.ts";
import { advecta, folderWith, readJson } from "./command.ts";

const CASE = `domain:
  size: [1, 1]
  cells: [8, 8]
scalars:
  c:
    initial: 1
    velocity: [1, 0]
    diffusivity: 0.1
time: { end: 1 }
`;
const EXAMPLES = readdirSync(join(ROOT, "examples"));
const CASES = EXAMPLES.filter((file) => file.endsWith(".yaml")).map((file) => file.replace(".yaml", ""));

describe("bad input", () => {
  test.each([
    ["a misspelt key", "diffusivity", "difusivity", "scalars.c.difusivity", 8, /diffusivity/],
    ["an unknown name", "initial: 1", "initial: 2 * q", "scalars.c.initial", 6, /q/],
    ["a negative diffusivity", "0.1", "-0.1", "scalars.c.diffusivity", 8, /negative/],
    ["a short vector", "[1, 0]", "[1]", "scalars.c.velocity", 7, /2/],
    ["an infinite initial value", "initial: 1", "initial: 1 / (x - x)", "scalars.c.initial", 6, /finite/],
    ["a missing key", "  cells: [8, 8]\n", "", "domain.cells", 1, /missing|required/],
    ["a case too large for memory", "[8, 8]", "[60000, 60000]", "domain.cells", 3, /bytes|iB/],
  ])("%s exits 2 with its key and line", (_, from, to, path, line, message) => {
    const folder = folderWith(CASE.replace(from, to));
    for (const command of ["run", "check"]) {
      const { status, stdout, stderr } = advecta(folder, command, "case.yaml", "--json");
      expect(status).toBe(2);
      expect(stderr).toMatch(new RegExp(`^error: case.yaml:${line}:\\d+: ${path}: `));
      expect(JSON.parse(stdout).error).toMatchObject({
        file: "case.yaml",
        path,
        line,
        message: expect.stringMatching(message),
      });
    }
    expect(readdirSync(folder)).toEqual(["case.yaml"]);
  });

  test.each([
    [["run"], /missing required argument/],
    [["run", "absent.yaml"], /absent.yaml: cannot be read: no such file/],
    [["run", "."], /cannot be read: .*directory/],
    [["run", "case.yaml", "--treads", "2"], /unknown option/],
    [["run", "case.yaml", "--threads", "0"], /--threads/],
    [["run", "case.yaml", "--precision", "f16"], /f32, f64/],
    [["run", "case.yaml", "--set", "scalars.c.diffusivity=-1"], /^--set scalars.c.diffusivity=-1: /],
    [["rnu"], /unknown command/],
  ])("%j exits 2, and --json still prints one object", (args, message) => {
    const { status, stdout } = advecta(folderWith(CASE), ...args, "--json");
    expect(status).toBe(2);
    expect(JSON.parse(stdout).error.message).toMatch(message);
    expect(JSON.parse(stdout).error.line).toBeUndefined();
  });

  test("terminal codes in a key are not passed on", () => {
    expect(advecta(folderWith(`${CASE}"\\e[2J": 1\n`), "check", "case.yaml").stderr).toContain("\uFFFD[2J");
  });
});

test("--version and --help succeed", () => {
  expect(advecta(ROOT, "--version")).toMatchObject({
    status: 0,
    stdout: `${readJson(ROOT, "package.json").version}\n`,
  });
  expect(advecta(ROOT, "--help")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/run[\s\S]*check[\s\S]*init/),
  });
});

test("check shows the plan that run follows, and writes nothing", () => {
  const folder = folderWith(CASE);
  const flags = [
    "case.yaml",
    "--set",
    "domain.cells=[128, 128]",
    "--set",
    "time.end=0.01",
    "--threads",
    "1",
    "--precision",
    "f32",
  ];
  const plan = JSON.parse(advecta(folder, "check", ...flags, "--json").stdout);
  expect(plan).toMatchObject({ cells: [128, 128], threads: 1, precision: "f32" });
  expect(advecta(folder, "check", ...flags).stdout).toMatch(
    new RegExp(`${plan.steps} steps[\\s\\S]*${plan.scalars.c.lattice}`),
  );
  expect(readdirSync(folder)).toEqual(["case.yaml"]);
  expect(JSON.parse(advecta(folder, "run", ...flags, "--json").stdout)).toMatchObject({
    dt: plan.dt,
    steps: plan.steps,
  });
});

describe("init", () => {
  test("never overwrites", () => {
    const folder = scratch();
    writeFileSync(join(folder, "vortex.yaml"), "mine");
    expect(advecta(folder, "init")).toMatchObject({ status: 2, stderr: expect.stringContaining("exists") });
    expect(readFileSync(join(folder, "vortex.yaml"), "utf8")).toBe("mine");
  });

  test("lists the examples for an unknown name", () => {
    const { status, stderr } = advecta(scratch(), "init", "../package");
    expect(status).toBe(2);
    for (const name of CASES) expect(stderr).toMatch(new RegExp(`^  ${name} +\\w`, "m"));
  });
});

describe("examples", () => {
  test.each(CASES)("%s is written by init, fits the schema that it names, and runs without warnings", (name) => {
    const folder = scratch();
    expect(advecta(folder, "init", name).status).toBe(0);
    const text = readFileSync(join(folder, `${name}.yaml`), "utf8");
    const schema = z.fromJSONSchema(readJson(folder, /^# yaml-language-server: \$schema=(.*)/.exec(text)[1]));
    expect(schema.safeParse(parse(text)).error).toBeUndefined();
    expect(schema.safeParse({ ...parse(text), tme: 1 }).success).toBe(false);

    const plan = JSON.parse(advecta(folder, "check", `${name}.yaml`, "--json").stdout);
    expect(plan.warnings).toEqual([]);
    const shorten = plan.end === null ? "time.maxSteps=40" : `time.end=${40 * plan.dt}`;
    const summary = JSON.parse(advecta(folder, "run", `${name}.yaml`, "--set", shorten, "--json").stdout);
    expect(summary.status).toMatch(plan.end === null ? /converged/ : /finished/);
    for (const scalar of Object.values(summary.scalars)) expect(Math.abs(scalar.balanceError)).toBeLessThan(1e-9);
  });

  test.each(EXAMPLES.filter((file) => file.endsWith(".mjs")))("%s runs", (file) => {
    const { status, stderr } = spawnSync(process.execPath, [join(ROOT, "examples", file)], {
      cwd: scratch(),
      encoding: "utf8",
    });
    expect([status, stderr]).toEqual([0, ""]);
  });
});
