import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runToDirectory } from "../../src/node/index.ts";
import { need, pythonWith, runPython, scratch } from "../setup/programs.ts";

/** Couette flow, with u = y. */
async function couette() {
  const folder = scratch();
  const definition = {
    domain: { size: [0.75, 1], cells: [3, 4], periodic: ["x"] },
    flow: {
      viscosity: 1,
      creeping: true,
      density: 3,
      boundaries: { ymax: { velocity: [1, 0] } },
      outputs: ["stress", "vorticity"],
    },
    probes: { middle: [0.3, 0.4] },
    output: { formats: ["vti", "png"] },
    time: { steady: true, tolerance: 1e-12 },
  };
  await runToDirectory(definition, folder, { threads: 1 });
  return folder;
}

test("probes name each component, and the summary has the forces", async () => {
  const folder = await couette();
  const rows = readFileSync(join(folder, "probes.csv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const last = (name) => Number(rows.at(-1)[rows[0].indexOf(`${name}@middle`)]);
  const expected = { "velocity.x": 0.4, "velocity.y": 0, "stress.xy": 3, "stress.yy": 0, vorticity: -1 };
  for (const [name, value] of Object.entries(expected)) expect(last(name), name).toBeCloseTo(value, 9);
  expect(JSON.parse(readFileSync(join(folder, "summary.json"), "utf8")).flow.force.ymin[0]).toBeCloseTo(2.25, 9);
  expect(readFileSync(join(folder, "stress.png")).subarray(1, 4).toString()).toBe("PNG");
});

test("NumPy and VTK read the vectors and tensors", async (context) => {
  const python = need(context, pythonWith("vtk, numpy"), "Python with VTK and NumPy");
  const script = `
import json, sys, numpy, vtk
reader = vtk.vtkXMLImageDataReader()
reader.SetFileName(sys.argv[1] + "/final.vti")
reader.Update()
cell = lambda name: [round(v, 6) + 0 for v in reader.GetOutput().GetCellData().GetArray(name).GetTuple(4)]
shape = lambda name: numpy.load(f"{sys.argv[1]}/{name}.npy").shape
print(json.dumps([cell("velocity"), cell("stress"), shape("velocity"), shape("stress"), shape("pressure")]))`;
  expect(runPython(python, script, await couette())).toEqual([
    [0.375, 0, 0],
    [0, 3, 0, 3, 0, 0, 0, 0, 0],
    [4, 3, 2],
    [4, 3, 2, 2],
    [4, 3],
  ]);
});
