import { spawn, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { encodeNpy } from "../../src/io/npy.ts";
import { need, onPath, pythonWith, ROOT, runPython, scratch } from "../setup/programs.ts";
import { advecta, folderWith, readJson, readNpy } from "./command.ts";

const CLI = [process.execPath, join(ROOT, "dist/cli.js")];
const OPEN_MPI = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--host", "localhost"];
const LAUNCHERS = {
  "shared memory": ["mpirun.openmpi", "openmpi-bin", ...OPEN_MPI, "--mca", "pml", "ob1", "--mca", "btl", "self,vader"],
  "loopback TCP": [
    "mpirun.openmpi",
    "openmpi-bin",
    ...OPEN_MPI,
    "--mca",
    "pml",
    "ob1",
    "--mca",
    "btl",
    "self,tcp",
    "--mca",
    "btl_tcp_if_include",
    "lo",
  ],
  MPICH: ["mpirun.mpich", "mpich", "-hosts", "localhost"],
};

const COUPLED = `
domain: { size: [1.5, 1], cells: [48, 48] }
regions: { step: { inside: "x < 0.4 && y < 0.5", solid: true } }
flow:
  viscosity: 0.02
  force: [0, c]
  outputs: [vorticity]
  boundaries: { xmin: { velocity: [1, 0] }, xmax: outflow }
scalars: { c: { velocity: flow, diffusivity: 0.02, exact: y, boundaries: { xmax: outflow, ymin: { value: 1 } } } }
probes: { middle: [1, 0.5] }
time: { end: 0.02 }
output: { every: 0.01, formats: [vti, npy, png] }
`;
const SCALAR = `
domain: { size: [1, 1, 4], cells: [10, 10, 40], periodic: [z] }
scalars:
  c: { initial: "x * sin(pi * z / 2)", velocity: [0, 0, 1], diffusivity: 0.02, source: "-c^3", boundaries: { xmin: { value: z } } }
probes: { seam: [0.5, 0.5, 0] }
time: { end: 0.41, step: 0.01 }
`;

function commandLine(context, launcher, ranks, args) {
  const [program, debian, ...flags] = LAUNCHERS[launcher];
  return [need(context, onPath(program), debian), [...flags, "-np", String(ranks), ...CLI, ...args, "--mpi"]];
}

function launch(context, launcher, ranks, cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(...commandLine(context, launcher, ranks, args), {
    cwd,
    encoding: "utf8",
    timeout: 100_000,
  });
  expect(stderr).not.toMatch(/^\s+at |not expected/m);
  return { status, stdout, stderr };
}

/** Of the files that one process wrote, those named must be the same, byte for byte. */
function expectSameResults(folder, [one, other], names) {
  for (const name of names)
    expect(readFileSync(join(folder, other, name)).equals(readFileSync(join(folder, one, name))), name).toBe(true);
  expect({ ...readJson(folder, other, "summary.json"), mlups: 0 }).toEqual({
    ...readJson(folder, one, "summary.json"),
    mlups: 0,
  });
}

test("three ranks give a coupled flow the files of one process, and VTK joins their pieces", (context) => {
  const folder = folderWith(COUPLED);
  advecta(folder, "run", "case.yaml", "--out", "one");
  const { status, stdout, stderr } = launch(
    context,
    "shared memory",
    3,
    folder,
    "run",
    "case.yaml",
    "--out",
    "many",
    "--json",
  );
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).status).toBe("finished");
  expect(stderr.match(/3 blocks on 3 ranks/g)).toHaveLength(1);
  const fields = ["c", "velocity", "pressure", "vorticity"];
  const files = fields.flatMap((name) => [`${name}.npy`, `${name}.png`, `frames/${name}_000001.npy`]);
  expectSameResults(folder, ["one", "many"], [...files, "final.vti", "probes.csv"]);
  expect(readFileSync(join(folder, "many/series.pvd"), "utf8").match(/fields_00000\d\.pvti/g)).toHaveLength(3);
  expect(
    readdirSync(join(folder, "many"))
      .filter((name) => /^final|partial/.test(name))
      .sort(),
  ).toEqual(["final.pvti", "final.vti", "final_0.vti", "final_1.vti", "final_2.vti"]);

  const joined = runPython(
    need(context, pythonWith("vtkmodules.vtkIOXML"), "VTK for Python (python3-vtk9)"),
    `
import json, sys
from vtkmodules.vtkIOXML import vtkXMLPImageDataReader
reader = vtkXMLPImageDataReader()
reader.SetFileName(sys.argv[1])
reader.Update()
image = reader.GetOutput()
velocity = image.GetCellData().GetArray("velocity")
values = [velocity.GetComponent(cell, axis) for cell in range(image.GetNumberOfCells()) for axis in (0, 1)]
print(json.dumps({"bounds": image.GetBounds(), "values": [None if value != value else value for value in values]}))`,
    join(folder, "many/frames/fields_000001.pvti"),
  );
  expect(joined.bounds).toEqual([0, 1.5, 0, 1, 0, 0]);
  expect(joined.values.map((value) => value ?? Number.NaN)).toEqual(readNpy(folder, "one/frames/velocity_000001.npy"));
});

test("a run passes from four ranks over TCP to two of MPICH to one process, and keeps its bits", (context) => {
  const folder = folderWith(SCALAR);
  advecta(folder, "run", "case.yaml", "--out", "one");
  const until = (end) => ["run", "case.yaml", "--out", "many", "--resume", "--set", `time.end=${end}`];
  expect(launch(context, "loopback TCP", 4, folder, ...until(0.13)).stderr).toMatch(/4 blocks on 4 ranks/);
  expect(launch(context, "MPICH", 2, folder, ...until(0.28)).stderr).toMatch(/\(step 13\).*2 blocks on 2 ranks/s);
  expect(advecta(folder, ...until(0.41)).stderr).toMatch(/\(step 28\)/);
  expectSameResults(folder, ["one", "many"], ["c.npy", "final.vti", "probes.csv"]);
  expect(existsSync(join(folder, "many/final_3.vti"))).toBe(false);
});

test("ranks with threads compute while their halos travel, and plan anew, to the same bits", (context) => {
  const folder = folderWith(`
domain: { size: [1, 1, 2], cells: [64, 64, 128], periodic: [z] }
scalars: { c: { initial: "0.01 * x * sin(pi * z)", flux: [0, 0, c^2 / 2], diffusivity: 0.002, source: 12 } }
time: { end: 0.15 }
`);
  const args = ["run", "case.yaml", "--checkpoint-every", "off", "--threads"];
  const [, planned] = /(\d+) steps/.exec(advecta(folder, ...args, "1", "--out", "one").stderr);
  launch(context, "shared memory", 2, folder, ...args, "2", "--out", "many");
  expectSameResults(folder, ["one", "many"], ["c.npy"]);
  expect(readJson(folder, "many/summary.json").steps).toBeGreaterThan(Number(planned));
});

test("two ranks find the permeability of one process", (context) => {
  const folder = scratch();
  const data = Float32Array.from({ length: 26 ** 3 }, (_, cell) =>
    Number(Math.abs(Math.sin(0.37 * cell * cell)) < 0.6),
  );
  writeFileSync(join(folder, "scan.npy"), Buffer.concat([...encodeNpy({ data, shape: [26, 26, 26] })]));
  const args = ["permeability", "scan.npy", "--pore", "0", "--voxel", "1um", "--tolerance", "0.1", "--json"];
  const { stdout } = launch(context, "shared memory", 2, folder, ...args);
  expect(JSON.parse(stdout).axes.z.permeability).toBeGreaterThan(0);
  expect(stdout).toBe(advecta(folder, ...args).stdout);
});

/** The processes that a launcher has started. */
function childrenOf(pid) {
  return readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").split(" ").filter(Boolean).map(Number),
  );
}

test.for([
  ["a dead rank", "SIGKILL", "0"],
  ["a signal to one rank", "SIGTERM", "1h"],
])("%s ends the job, and the run goes on from its last checkpoint", async ([, signal, every], context) => {
  need(context, existsSync("/proc/self/task") ? "/proc" : undefined, "Linux");
  const folder = folderWith(SCALAR.replace("end: 0.41", "end: 1e5").replace(/^probes.*$/m, "output: { every: 2 }"));
  const args = ["run", "case.yaml", "--out", "many", "--checkpoint-every", every];
  const job = spawn(...commandLine(context, "shared memory", 2, args), { cwd: folder, stdio: "ignore" });
  onTestFinished(() => void job.kill());
  const ended = new Promise((resolve) => job.on("close", resolve));
  const checkpoints = () =>
    readdirSync(join(folder, "many/checkpoints"))
      .filter((name) => name.endsWith(".ckpt"))
      .sort();
  const isUnderWay = () =>
    every === "0" ? checkpoints().length > 0 : existsSync(join(folder, "many/frames/fields_000001.pvti"));
  await expect.poll(isUnderWay, { timeout: 60_000, interval: 20 }).toBe(true);
  const ranks = childrenOf(job.pid);
  expect(ranks).toHaveLength(2);
  process.kill(ranks[1], signal);
  expect(await ended).not.toBe(0);
  const stat = `/proc/${ranks[0]}/stat`;
  await expect
    .poll(() => !existsSync(stat) || readFileSync(stat, "utf8").includes(") Z "), { timeout: 10_000 })
    .toBe(true);

  const steps = Number(/\d+/.exec(checkpoints().at(-1))[0]);
  const rest = ["run", "case.yaml", "--set", `time.end=${(steps + 9) / 100}`];
  expect(advecta(folder, ...rest, "--out", "many", "--resume").stderr).toContain(`(step ${steps})`);
  advecta(folder, ...rest, "--out", "one");
  expectSameResults(folder, ["one", "many"], ["c.npy"]);
});

test("all ranks pass over a checkpoint that is damaged in the part of one", (context) => {
  const folder = folderWith(SCALAR);
  const until = (end) => ["run", "case.yaml", "--out", "o", "--resume", "--set", `time.end=${end}`];
  advecta(folder, ...until(0.1));
  launch(context, "shared memory", 2, folder, ...until(0.2));
  const newest = join(folder, "o/checkpoints/step-000000020.ckpt");
  const bytes = readFileSync(newest);
  bytes[bytes.length - 100] ^= 1;
  writeFileSync(newest, bytes);
  const { status, stderr } = launch(context, "shared memory", 2, folder, ...until(0.3));
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/is damaged.*\(step 10\)/s);
});

test("a fault of the case is told once, and ranks that can have no block wait", (context) => {
  const folder = folderWith(SCALAR.replace("source:", "bounds: [-1, 4], source:"));
  const refused = launch(context, "shared memory", 2, folder, "run", "case.yaml", "--set", "scalars.c.diffusivity=-1");
  expect(refused.status).toBe(2);
  expect(refused.stderr.match(/error: .*diffusivity/g)).toHaveLength(1);
  const { status, stderr } = launch(context, "shared memory", 2, folder, "run", "case.yaml", "--out", "many");
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/bounds are enforced in one block, so 1 of the 2 ranks/);
  advecta(folder, "run", "case.yaml", "--out", "one");
  expect(readNpy(folder, "many/c.npy")).toEqual(readNpy(folder, "one/c.npy"));
});

test("a rank that fails alone ends the job, and ranks with different cases are refused", (context) => {
  const folder = folderWith(SCALAR);
  const beside = (...other) =>
    launch(context, "shared memory", 1, folder, "run", "case.yaml", "--mpi", ":", "-np", "1", ...CLI, "run", ...other);
  expect(beside("missing.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Rank 1 of 2 has failed.*missing\.yaml/s),
  });
  expect(beside("case.yaml", "--set", "scalars.c.source=0")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/rank 1 has another case/),
  });
});

test("without MPI, --mpi says what to install", () => {
  const folder = folderWith(SCALAR);
  const env = { ...process.env, ADVECTA_MPI_LIBRARY: join(folder, "libmpi.so") };
  const { status, stderr } = spawnSync(CLI[0], [CLI[1], "run", "case.yaml", "--mpi"], {
    cwd: folder,
    env,
    encoding: "utf8",
  });
  expect(status).toBe(1);
  expect(stderr).toMatch(/No MPI library was found.*apt install openmpi-bin/);
  expect(existsSync(join(folder, "out"))).toBe(false);
});
