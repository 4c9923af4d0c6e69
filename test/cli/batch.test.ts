import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { advecta, folderWith, readJson, startUntil } from "./command.ts";

// With k = 0, the wave decays as exp(-D pi^2 t). With k = 9, c grows without bound before t = 1.
const WAVE = `parameters: { D: 0.05, k: 0 }
domain: { size: [1], cells: [16] }
scalars: { c: { initial: "1 + cos(pi * x)", diffusivity: D, source: k * c^2 } }
time: { end: 1 }
probes: { p: [0.25] }
`;
const atProbe = (D) => 1 + Math.SQRT1_2 * Math.exp(-D * Math.PI ** 2);
const readCsv = (...path) =>
  Papa.parse(readFileSync(join(...path), "utf8"), { header: true, skipEmptyLines: true, dynamicTyping: true }).data;
const statuses = (folder) => readJson(folder, "o/results.json").cases.map(({ status }) => status);

test("failures stop no other run, and show in the tables and the exit status", () => {
  const folder = folderWith(WAVE);
  const sweeps = ["--sweep", "parameters.D=-1,0.1", "--sweep", "parameters.k=0,9"];
  const { status, stdout } = advecta(folder, "batch", "missing.yaml", "case.yaml", ...sweeps, "--out", "o", "--json");
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toEqual(readJson(folder, "o/results.json"));
  expect(readCsv(folder, "o/results.csv").slice(3)).toMatchObject([
    { case: "missing.yaml", status: "failed", message: expect.stringContaining("cannot be read") },
    {
      name: "case_D=-1_k=0",
      status: "failed",
      message: expect.stringMatching(/^case.yaml:3:\d+: scalars.c.diffusivity/),
    },
    { status: "failed" },
    { "parameters.D": 0.1, "parameters.k": 0, status: "finished", "c@p": expect.closeTo(atProbe(0.1), 2) },
    { status: "diverged", message: expect.stringMatching(/^Diverged/), "scalars.c.max": null },
  ]);
  expect(JSON.parse(stdout).cases[6].summary).toEqual(readJson(folder, "o/case_D=0.1_k=0/summary.json"));
  const again = advecta(folder, "batch", "case.yaml", ...sweeps.with(1, "parameters.D=0.1"), "--out", "o");
  expect([again.status, again.stderr]).toEqual([3, expect.stringContaining("2 up to date, 0 to do")]);
});

test("a second batch does only what is missing or has changed", () => {
  const text = WAVE.replace("source: k * c^2", "source: { file: feed.csv }");
  const folder = folderWith(text);
  writeFileSync(join(folder, "feed.csv"), "t,s\n0,0\n1,2\n");
  const repeated = (values) => {
    const stamps = () =>
      values.map((D) => statSync(join(folder, `o/case_D=${D}/summary.json`), { throwIfNoEntry: false })?.mtimeMs);
    const before = stamps();
    const flags = ["--sweep", `parameters.D=${values}`, "--out", "o", "--jobs", "1"];
    expect(advecta(folder, "batch", "case.yaml", ...flags).status).toBe(0);
    return values.filter((_, index) => stamps()[index] !== before[index]);
  };
  expect(repeated([0.1, 0.2])).toEqual([0.1, 0.2]);
  writeFileSync(join(folder, "case.yaml"), `\uFEFF# A comment\r\n${text}`);
  writeFileSync(join(folder, "feed.csv"), "t;s\r\n0;0\r\n1;2\r\n");
  rmSync(join(folder, "o/case_D=0.2/c.npy"));
  expect(repeated([0.05, 0.1, 0.2])).toEqual([0.05, 0.2]);
  writeFileSync(join(folder, "feed.csv"), "t,s\n0,0\n1,4\n");
  expect(repeated([0.1])).toEqual([0.1]);
  expect(readCsv(folder, "o/results.csv")[0]["scalars.c.total"]).toBeCloseTo(3, 9);
  expect(readJson(folder, "o/case_D=0.1/earlier/1/summary.json").scalars.c.total).toBeCloseTo(2, 9);
});

test("shards fill one table between them, and refinement finds the order and the error", () => {
  const folder = folderWith(WAVE);
  const flags = [
    "case.yaml",
    "--sweep",
    "parameters.D=0.05,0.1",
    "--set",
    "time.step=0.01",
    "--refine",
    "--out",
    "o",
    "--jobs",
    "1",
  ];
  expect(advecta(folder, "batch", ...flags, "--shard", "2/2").status).toBe(0);
  expect(statuses(folder)).toEqual([...Array(3).fill("pending"), ...Array(3).fill("finished")]);
  expect(advecta(folder, "batch", ...flags, "--shard", "1/2").status).toBe(0);
  expect(statuses(folder)).toEqual(Array(6).fill("finished"));

  const findings = readCsv(folder, "o/refinement.csv");
  expect(findings).toEqual(readJson(folder, "o/results.json").refinement);
  for (const D of [0.05, 0.1]) {
    const find = (quantity) => findings.find((row) => row.name === `case_D=${D}` && row.quantity === quantity);
    const { value, order, error, extrapolated } = find("c@p");
    const miss = Math.abs(value - atProbe(D));
    expect([order, find("field c").order]).toEqual([expect.closeTo(2, 0.5), expect.closeTo(2, 0.5)]);
    expect(error).toBeGreaterThan(miss);
    expect(error).toBeLessThan(1.5 * miss);
    expect(Math.abs(extrapolated - atProbe(D))).toBeLessThan(miss / 5);
    expect(find("scalars.c.total").trend).toBe("settled");
  }
});

test("a run that needs more than its share of the memory waits for it, and one that can never fit fails", () => {
  const folder = folderWith(
    WAVE.replace("size: [1]", "size: [1, 1]").replace(/time: .*\n.*/, "time: { end: 1e-7, step: 1e-7 }"),
  );
  const sweep = ["--sweep", "domain.cells=[1600, 1600],[8, 8],[9000, 9000]", "--checkpoint-every", "off"];
  const { status, stdout } = advecta(
    folder,
    "batch",
    "case.yaml",
    ...sweep,
    "--memory",
    "512M",
    "--jobs",
    "2",
    "--out",
    "o",
  );
  expect([status, statuses(folder)]).toEqual([2, ["finished", "finished", "failed"]]);
  expect(stdout).toContain("512 MiB are available");
});

test.skipIf(process.platform === "win32")(
  "a killed process fails one run, and an interrupted batch goes on",
  async () => {
    const folder = folderWith(WAVE);
    const flags = [
      "batch",
      "case.yaml",
      "--sweep",
      "time.end=1,1e9,2e9,2",
      "--jobs",
      "1",
      "--out",
      "o",
      "--checkpoint-every",
      "0s",
    ];
    const untilSaved = async (name) => {
      const path = join(folder, "o", name, "checkpoints");
      while (!existsSync(path) || !readdirSync(path).some((file) => file.endsWith(".ckpt"))) await setTimeout(10);
    };
    const first = await startUntil("4 to do", folder, ...flags);
    await untilSaved("case_time.end=1e9");
    process.kill(
      Number.parseInt(readFileSync(join(folder, "o/case_time.end=1e9/.advecta-lock"), "utf8"), 10),
      "SIGKILL",
    );
    await untilSaved("case_time.end=2e9");
    first.child.kill("SIGTERM");
    expect((await first.ended).status).toBe(130);
    expect(statuses(folder)).toEqual(["finished", "failed", "interrupted", "pending"]);

    const second = await startUntil("Resuming from", folder, ...flags);
    // Its worker holds the pipe, so the end also shows that no process is left behind.
    second.child.kill("SIGKILL");
    expect((await second.ended).stderr).toMatch(/1 up to date, 3 to do\nResuming from .*end=1e9/);
  },
);
