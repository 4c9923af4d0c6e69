import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { encodeProbes } from "../../src/io/csv.ts";
import { encodeNpy } from "../../src/io/npy.ts";
import { encodePvd, encodeVti } from "../../src/io/vtk.ts";
import { need, pythonWith, runPython, scratch } from "../setup/programs.ts";

const NAME = 'θ<&">';
const GRIDS = [[5], [4, 3], [4, 3, 2], [300, 250]].map((cells) => ({
  cells,
  spacing: [0.5, 0.25, 2].slice(0, cells.length),
  origin: [-1, 3, 10].slice(0, cells.length),
}));

function centres({ cells, spacing, origin }) {
  const count = cells.reduce((a, b) => a * b);
  const strides = [1, cells[0], cells[0] * cells[1]];
  return Array.from({ length: count }, (_, cell) =>
    [0, 1, 2].map((i) =>
      i < cells.length ? origin[i] + ((Math.floor(cell / strides[i]) % cells[i]) + 0.5) * spacing[i] : 0,
    ),
  );
}

function save(folder, name, chunks) {
  writeFileSync(join(folder, name), Buffer.concat([...chunks]));
  return join(folder, name);
}

test("VTK finds every value at its cell's centre", (context) => {
  const python = need(context, pythonWith("vtkmodules.vtkIOXML"), "VTK for Python (python3-vtk9)");
  const folder = scratch();
  const files = GRIDS.map((grid, i) => {
    const shape = grid.cells.toReversed();
    const scalar = { shape, data: Float64Array.from(centres(grid), ([x, y, z]) => x / 3 + 10 * y + 100 * z) };
    const data = Float32Array.from(centres(grid).flatMap((centre) => centre.slice(0, shape.length)));
    const fields = new Map([
      [NAME, scalar],
      ["velocity", { shape: [...shape, shape.length], data }],
    ]);
    return save(folder, `${i}.vti`, encodeVti({ grid, time: 1e-7, fields }));
  });
  const images = runPython(
    python,
    `import json, sys
from vtkmodules.vtkIOXML import vtkXMLImageDataReader
def read(file):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(file)
    reader.Update()
    image = reader.GetOutput()
    data, cells = image.GetCellData(), []
    for i in range(image.GetNumberOfCells()):
        bounds = [0] * 6
        image.GetCellBounds(i, bounds)
        centre = [(bounds[2 * k] + bounds[2 * k + 1]) / 2 for k in range(3)]
        cells.append([centre, data.GetScalars().GetValue(i), data.GetArray("velocity").GetTuple(i)])
    return dict(name=data.GetScalars().GetName(), time=image.GetFieldData().GetArray("TimeValue").GetValue(0), cells=cells)
print(json.dumps([read(file) for file in sys.argv[1:]]))`,
    ...files,
  );
  GRIDS.forEach((grid, i) => {
    const cells = centres(grid).map(([x, y, z]) => [[x, y, z], x / 3 + 10 * y + 100 * z, [x, y, z]]);
    expect(images[i]).toEqual({ name: NAME, time: 1e-7, cells });
  });
});

test("NumPy reads each shape and precision", (context) => {
  const python = need(context, pythonWith("numpy"), "NumPy (python3-numpy)");
  const folder = scratch();
  const whole = Float64Array.from({ length: 14 }, (_, i) => i / 4);
  const files = [
    save(folder, "a.npy", encodeNpy({ shape: [3], data: Float32Array.of(1, 0.5, -2) })),
    save(folder, "b.npy", encodeNpy({ shape: [2, 2, 3], data: whole.subarray(2) })),
  ];
  const script = `import json, sys, numpy
print(json.dumps([[str(a.dtype), a.tolist()] for a in map(numpy.load, sys.argv[1:])]))`;
  expect(runPython(python, script, ...files)).toEqual([
    ["float32", [1, 0.5, -2]],
    [
      "float64",
      [
        [
          [0.5, 0.75, 1],
          [1.25, 1.5, 1.75],
        ],
        [
          [2, 2.25, 2.5],
          [2.75, 3, 3.25],
        ],
      ],
    ],
  ]);
});

test("a field is written from where it lies, without a copy", () => {
  const field = { shape: [4], data: new Float64Array(4) };
  const vti = encodeVti({ grid: { cells: [4], spacing: [1], origin: [0] }, time: 0, fields: new Map([["a", field]]) });
  for (const chunks of [encodeNpy(field), vti])
    expect([...chunks].some(({ buffer }) => buffer === field.data.buffer)).toBe(true);
});

test("names stay text in PVD and CSV", (context) => {
  const python = need(context, pythonWith("csv"), "Python");
  const folder = scratch();
  const time = Array.from({ length: 2500 }, (_, i) => i / 3);
  const values = { '=1+1,"x"\ny': { a: time.map((t) => -t) }, wake: { θ: time.map((t) => t * 1e-30) } };
  const script = `import csv, json, sys, xml.etree.ElementTree as xml
header, *rows = csv.reader(open(sys.argv[2], newline="", encoding="utf8"))
print(json.dumps([[e.attrib for e in xml.parse(sys.argv[1]).iter("DataSet")], header, [list(map(float, r)) for r in rows]]))`;
  const files = [
    save(folder, "a.pvd", encodePvd([{ time: 0.5, file: NAME }])),
    save(folder, "a.csv", encodeProbes({ time, values })),
  ];
  expect(runPython(python, script, ...files)).toEqual([
    [{ timestep: "0.5", file: NAME }],
    ["time", 'a@=1+1,"x"\ny', "θ@wake"],
    time.map((t) => [t, 0 - t, t * 1e-30]),
  ]);
});
