import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { need, pythonWith, runPython } from "../setup/programs.ts";
import { advecta, folderWith, readJson, readNpy, startUntil } from "./command.ts";

const WAVE = `domain: { size: [2, 1], cells: [32, 16], origin: [-1, 3], periodic: [x] }
scalars:
  c:
    initial: "sin(pi * x) * cos(pi * (y - 3))"
    diffusivity: 0.05
time: { end: 1 }
`;
const FRAMES = `${WAVE}output: { every: 0.25, formats: [vti, png, npy] }\nprobes: { "left, low": [-0.5, 3.25] }\n`;
const wave = (x, y, t) => Math.sin(Math.PI * x) * Math.cos(Math.PI * (y - 3)) * Math.exp(-0.1 * Math.PI ** 2 * t);
const visible = (...path) =>
  readdirSync(join(...path))
    .filter((name) => !name.startsWith("."))
    .sort();

describe("outputs", () => {
  test("a plain run leaves the final field and the summary that --json prints", () => {
    const folder = folderWith(WAVE);
    const { status, stdout, stderr } = advecta(folder, "run", "case.yaml", "--json");
    expect(status).toBe(0);
    expect(stderr).toContain(join("out", "case"));
    expect(visible(folder, "out/case")).toEqual(["c.npy", "checkpoints", "final.vti", "summary.json"]);
    expect(JSON.parse(stdout)).toEqual(readJson(folder, "out/case/summary.json"));
    expect(JSON.parse(stdout)).toMatchObject({ status: "finished", time: 1, warnings: [] });
    const values = readNpy(folder, "out/case/c.npy");
    expect(values).toHaveLength(32 * 16);
    values.forEach((value, i) => {
      expect(value).toBeCloseTo(wave(-1 + ((i % 32) + 0.5) / 16, 3 + (Math.floor(i / 32) + 0.5) / 16, 1), 2);
    });
  });

  test("VTK and NumPy read a series, whose frames hold the solution at their times", (context) => {
    const python = need(context, pythonWith("vtkmodules.vtkIOXML, numpy"), "VTK and NumPy for Python");
    const folder = folderWith(FRAMES);
    expect(advecta(folder, "run", "case.yaml", "--out", "a b", "--precision", "f32").status).toBe(0);
    const script = `import json, os, sys, numpy, xml.etree.ElementTree as xml
from vtkmodules.vtkIOXML import vtkXMLImageDataReader
from vtkmodules.util.numpy_support import vtk_to_numpy
os.chdir(sys.argv[1])
frames = []
for i, entry in enumerate(xml.parse("series.pvd").iter("DataSet")):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(entry.get("file"))
    reader.Update()
    image, array = reader.GetOutput(), numpy.load(f"frames/c_{i:06}.npy")
    assert array.dtype == numpy.float32
    assert (vtk_to_numpy(image.GetCellData().GetArray("c")) == array.ravel()).all()
    frames.append([float(entry.get("timestep")), image.GetBounds(), float(array[2, 5])])
assert (numpy.load("c.npy") == array).all()
print(json.dumps(frames))`;
    const frames = runPython(python, script, join(folder, "a b"));
    expect(frames).toHaveLength(5);
    frames.forEach(([time, bounds, value], i) => {
      expect(time).toBeCloseTo(i / 4, 1);
      expect(bounds).toEqual([-1, 1, 3, 4, 0, 0]);
      expect(value).toBeCloseTo(wave(-1 + 5.5 / 16, 3 + 2.5 / 16, time), 2);
    });
    const lines = readFileSync(join(folder, "a b/probes.csv"), "utf8").trim().split("\n");
    expect(lines[0]).toBe('time,"c@left, low"');
    expect(lines.at(-1).split(",").map(Number)).toEqual([1, expect.closeTo(wave(-0.5, 3.25, 1), 2)]);
  });

  test("a second run removes the first one's files, and keeps the user's", () => {
    const folder = folderWith(FRAMES);
    advecta(folder, "run", "case.yaml", "--out", "o");
    for (const name of ["o/notes.png", "o/frames/fields_000099.vti"]) writeFileSync(join(folder, name), "mine");
    const before = visible(folder, "o/frames");
    expect(before).toHaveLength(16);
    expect(advecta(folder, "run", "case.yaml", "--out", "o", "--set", "time.end=-1").status).toBe(2);
    expect(visible(folder, "o/frames")).toEqual(before);
    advecta(
      folder,
      "run",
      "case.yaml",
      "--out",
      "o",
      "--set",
      "output={every: 1}",
      "--set",
      "probes=null",
      "--overwrite",
    );
    expect(visible(folder, "o")).toEqual([
      "c.npy",
      "checkpoints",
      "final.vti",
      "frames",
      "notes.png",
      "series.pvd",
      "summary.json",
    ]);
    expect(visible(folder, "o/frames")).toEqual(["fields_000000.vti", "fields_000001.vti", "fields_000099.vti"]);
  });

  test("fields with awkward names each get their own file", () => {
    const names = ["final", "summary", "fields", "θ", "n", "constructor", "C", "c"];
    const scalars = Object.fromEntries(names.map((name, i) => [name, { initial: i, diffusivity: 1 }]));
    const output = { every: 1, formats: ["vti", "png", "npy"] };
    const folder = folderWith(JSON.stringify({ domain: { size: [8], cells: [8] }, scalars, time: { end: 1 }, output }));
    expect(advecta(folder, "run", "case.yaml", "--out", ".").status).toBe(0);
    expect(Object.keys(readJson(folder, "summary.json").scalars)).toEqual(names);
    names.forEach((name, i) => {
      const file = existsSync(join(folder, `${name}~2.npy`)) ? `${name}~2.npy` : `${name}.npy`;
      expect(readNpy(folder, file)[0]).toBeCloseTo(i, 10);
    });
  });
});

describe("runs that give no answer", () => {
  // c = 1 / (1 - t) ends at t = 1.
  const BLOW_UP = `domain: { size: [1], cells: [16] }
scalars: { c: { initial: 1, diffusivity: 0.1, source: c^2 } }
time: { end: 3 }
probes: { p: [0.5] }
`;

  test.each([
    [[], 0, /initial state, at t = 0 /],
    [["--set", "output.every=0.4"], 0.8, /last good output, at t = 0\.[78]/],
  ])("divergence keeps the last good output (%j)", (flags, time, warning) => {
    const folder = folderWith(BLOW_UP);
    const { status, stderr } = advecta(folder, "run", "case.yaml", "--out", "o", ...flags);
    const summary = readJson(folder, "o/summary.json");
    expect([status, summary.status]).toEqual([3, "diverged"]);
    expect(stderr).toMatch(new RegExp(`error: .*step ${summary.divergence.step}`));
    expect(summary.warnings.at(-1)).toMatch(warning);
    for (const value of readNpy(folder, "o/c.npy")) expect(1 / value).toBeCloseTo(1 - time, 1);
    expect(readFileSync(join(folder, "o/probes.csv"), "utf8")).not.toMatch(/NaN|Infinity/);
  });

  test("a steady run that reaches its step limit exits 3", () => {
    const { status, stdout } = advecta(
      folderWith(WAVE),
      "run",
      "case.yaml",
      "--json",
      "--set",
      "time={steady: true, maxSteps: 5}",
    );
    expect([status, JSON.parse(stdout).status]).toEqual([3, "not-converged"]);
  });

  test.each([
    ["SIGINT", "1"],
    ["SIGTERM", "2"],
  ])("%s on %s thread(s) leaves the present state and exits 130", async (signal, threads) => {
    const folder = folderWith(WAVE);
    const long = ["--set", "time.end=1e4", "--set", "domain.cells=[256, 128]", "--threads", threads];
    const { child, ended } = await startUntil("% ", folder, "run", "case.yaml", "--json", ...long);
    const rival = advecta(folder, "run", "case.yaml");
    expect([rival.status, rival.stderr]).toEqual([2, expect.stringContaining("another run")]);
    child.kill(signal);
    const { status, stdout, stderr } = await ended;
    const summary = JSON.parse(stdout);
    expect([status, summary.status]).toEqual([130, "interrupted"]);
    expect(stderr).toMatch(/^\d+% .* left$/m);
    expect(summary.steps).toBeGreaterThan(0);
    expect(readJson(folder, "out/case/summary.json")).toEqual(summary);
    expect(Math.max(...readNpy(folder, "out/case/c.npy"))).toBe(summary.scalars.c.max);
  });

  test("a killed run leaves no summary, and does not block the next", async () => {
    const folder = folderWith(WAVE);
    advecta(folder, "run", "case.yaml");
    const { child, ended } = await startUntil("cells", folder, "run", "case.yaml", "--set", "time.end=1e6");
    child.kill("SIGKILL");
    await ended;
    expect(existsSync(join(folder, "out/case/summary.json"))).toBe(false);
    expect(advecta(folder, "run", "case.yaml").status).toBe(0);
  });

  test("an unusable --out is refused before the run", () => {
    const { status, stderr } = advecta(
      folderWith(WAVE),
      "run",
      "case.yaml",
      "--out",
      "case.yaml/o",
      "--set",
      "time.end=1e6",
    );
    expect(status).toBe(2);
    expect(stderr).toMatch(/^error: case.yaml\/o: cannot be used for the outputs: not a directory/);
  });

  test("a file that cannot be written exits 1", () => {
    const folder = folderWith(WAVE);
    mkdirSync(join(folder, "o/final.vti"), { recursive: true });
    const { status, stdout } = advecta(folder, "run", "case.yaml", "--out", "o", "--json");
    expect([status, JSON.parse(stdout).error.message]).toEqual([
      1,
      expect.stringContaining("final.vti: cannot be written"),
    ]);
  });

  test("warnings come before the first step", async () => {
    const coarse = ["--set", "scalars.c.velocity=[100, 0]", "--set", "time.end=1e4"];
    const { child, ended } = await startUntil("% ", folderWith(WAVE), "run", "case.yaml", ...coarse);
    child.kill("SIGKILL");
    expect((await ended).stderr).toMatch(/^warning: .*Peclet[\s\S]*^\d+% /m);
  });
});
