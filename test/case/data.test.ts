import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { createEvaluator } from "../../src/engine/evaluator.ts";
import { checkCase, createSimulation } from "../../src/index.ts";
import { loadCase } from "../../src/node/index.ts";
import { evaluateAll } from "../../src/symbolic/evaluation.ts";
import { samples, TIME } from "../../src/symbolic/expression.ts";
import { timeSeries } from "../../src/symbolic/series.ts";
import { substituting } from "../../src/symbolic/transform.ts";
import { image } from "../porous/samples.ts";

async function solve(definition, options = {}) {
  const simulation = await createSimulation(definition, { threads: 1, ...options });
  const summary = await simulation.run();
  const { data } = await simulation.field("c");
  await simulation.dispose();
  return { ...summary, ...summary.scalars.c, data };
}

const box = (cells) => ({ size: cells.map(() => 1), cells });
const base = { domain: box([4, 3]), scalars: { c: { diffusivity: 1 } }, time: { end: 0.01 } };

/** The surface |x| + |y| + |z| = 1. */
const OCTAHEDRON = Float32Array.from(
  [1, -1].flatMap((x) =>
    [1, -1].flatMap((y) =>
      [1, -1].flatMap((z) => (x * y * z > 0 ? [x, 0, 0, 0, y, 0, 0, 0, z] : [0, y, 0, x, 0, 0, 0, 0, z])),
    ),
  ),
);

describe("meshes", () => {
  const placed = { mesh: OCTAHEDRON, scale: 0.41, offset: [0.503, 0.491, 0.507] };
  const inside = "abs(x - 0.503) + abs(y - 0.491) + abs(z - 0.507) < 0.41";
  const heated = (part) => ({
    domain: box([14, 14, 14]),
    regions: { part: { ...part, solid: true } },
    scalars: { c: { diffusivity: 1, boundaries: { part: { robin: { rate: 20, value: "1 + x" } } } } },
    time: { end: 0.01 },
  });

  test.each([false, true])("a solid mesh is the same wall as its inequality (invert: %s)", async (invert) => {
    const meshed = await solve(heated({ ...placed, invert }));
    const exact = await solve(heated({ inside: invert ? `!(${inside})` : inside }));
    expect(meshed.total / exact.total).toBeCloseTo(1, 5);
    expect(meshed.boundaryFlux.part / exact.boundaryFlux.part).toBeCloseTo(1, 5);
  });

  test("a material has the mesh's volume, and not that of its cells", async () => {
    const { total } = await solve({
      domain: box([8, 8, 8]),
      regions: { part: placed },
      scalars: { c: { initial: "part", diffusivity: "part ? 2 : 1" } },
      time: { end: 1e-3 },
    });
    expect(total / ((4 / 3) * 0.41 ** 3)).toBeCloseTo(1, 2);
  });

  test("a hole, or a mesh that misses the domain, is named with its key", async () => {
    const { warnings } = await checkCase(heated({ ...placed, mesh: OCTAHEDRON.subarray(9) }));
    expect(warnings.join()).toMatch(/regions\.part\.mesh: the mesh is open/);
    await expect(checkCase(heated({ ...placed, offset: [5, 5, 5] }))).rejects.toThrow(/mesh: no cell.*spans x = 4.59/);
  });
});

describe("images", () => {
  test("a voxel sphere has 1.5 times its area, and its own when smoothed", async () => {
    const ball = image([28, 28, 28], (x, y, z) => Number(Math.hypot(x - 14.2, y - 13.9, z - 14.3) < 10));
    const areaOf = async (smooth) => {
      const { boundaryFlux } = await solve({
        domain: { size: ball.shape, cells: ball.shape },
        regions: { ball: { image: ball.data, values: 1, solid: true, smooth } },
        scalars: { c: { diffusivity: 1, boundaries: { ball: { flux: 1 } } } },
        time: { end: 0.1 },
      });
      return boundaryFlux.ball / (400 * Math.PI);
    };
    expect(await areaOf(false)).toBeCloseTo(1.5, 1);
    expect(Math.abs((await areaOf(true)) - 1)).toBeLessThan(0.02);
  });

  const scan = image([3, 4], (x) => Number(x < 1));
  test.each([
    [{ image: scan, values: 1 }, /rock\.image: .*3 x 4 voxels.*Set domain.cells to \[3, 4\]/],
    [{ image: scan.data, values: 7 }, /rock\.values: label 7 does not occur.*0 \(66.7%\), 1/],
    [{ image: scan.data }, /rock\.values: missing/],
    [{ image: "scan.tif", values: 1 }, /rock\.image: "scan.tif" names a file.*loadCase/],
    [{ mesh: "part.stl" }, /rock\.mesh: "part.stl" names a file/],
    [{ inside: "x < 0.5", scale: 2 }, /rock\.scale: this does not go with inside/],
    [{ inside: "x < 0.5", mesh: OCTAHEDRON }, /both inside and mesh/],
    [{}, /no shape/],
  ])("faulty region %#", (rock, message) => expect(checkCase({ ...base, regions: { rock } })).rejects.toThrow(message));
});

describe("tables", () => {
  const fed = (flux) => ({
    domain: box([8]),
    scalars: { c: { diffusivity: 1e-3, boundaries: { xmin: { flux } } } },
    time: { end: 1 },
  });

  test("a series is its rows joined by lines", async () => {
    const evaluator = await createEvaluator();
    const rows = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 40 });
    const property = fc.property(rows, fc.integer({ min: -20, max: 200 }), (values, time) => {
      const times = values.map((_, row) => 4 * row);
      const series = timeSeries(times, values);
      const place = Math.min(Math.max(time / 4, 0), values.length - 1);
      const exact = values[Math.floor(place)] * (1 - (place % 1)) + values[Math.ceil(place)] * (place % 1);
      const variants = [time, samples(Float64Array.of(time))].map((now) => substituting([TIME], [now])(series));
      for (const [value] of evaluateAll(evaluator, variants, { count: 1 })) expect(value).toBeCloseTo(exact, 12);
    });
    fc.assert(property, { seed: 1 });
  });

  test.each(["f32", "f64"])("a smooth table acts as its formula in %s", async (precision) => {
    const times = Float64Array.from({ length: 5001 }, (_, row) => row / 5000);
    const tabled = await solve(fed({ times, values: times.map((t) => Math.sin(20 * t)) }), { precision });
    const exact = await solve(fed("sin(20 * t)"), { precision });
    expect(tabled.steps).toBe(exact.steps);
    expect(tabled.total / exact.total).toBeCloseTo(1, 4);
    expect(tabled.warnings).toEqual([]);
  });

  test("the step resolves a pulse that sampling would miss", async () => {
    const { total } = await solve(fed({ times: [0, 0.50007, 0.50012, 0.50017, 1], values: [0, 0, 2e4, 0, 0] }));
    expect(total).toBeCloseTo(1, 1);
  });

  test("a short table is warned of, and faulty ones are refused", async () => {
    const { warnings } = await checkCase(fed({ times: [0, 0.5], values: [0, 1] }));
    expect(warnings.join()).toMatch(/xmin\.flux: the table covers t = 0 to 0.5/);
    await expect(checkCase(fed({ times: [0, 0], values: [0, 1] }))).rejects.toThrow(/times that increase/);
    await expect(checkCase(fed({ file: "in.csv" }))).rejects.toThrow(/xmin\.flux: "in.csv" names a file/);
  });
});

describe("loadCase", () => {
  const folder = mkdtempSync(join(tmpdir(), "advecta-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "data/scan.raw"), Uint8Array.of(9, 0, 0, 0, 9, 0, 0, 0, 9, 0, 0, 0));
  writeFileSync(
    join(folder, "data/start.raw"),
    Float32Array.from({ length: 12 }, (_, cell) => cell),
  );
  writeFileSync(join(folder, "data/in.csv"), "time,a,b\n0,5,0\n1,5,600\n");
  const load = (flux, start = { shape: [4, 3], type: "float32" }) => {
    const regions = { rock: { image: "data/scan.raw", shape: [4, 3], type: "uint8", values: "5..20", solid: true } };
    const c = { diffusivity: 1, initial: { file: "data/start.raw", ...start }, boundaries: { xmax: { flux } } };
    writeFileSync(join(folder, "case.json"), JSON.stringify({ ...base, regions, scalars: { c } }));
    return loadCase(join(folder, "case.json"));
  };

  test("reads files beside the case, and says what they hold", async () => {
    const { definition, notes } = await load({ file: "data/in.csv", column: "b" });
    expect(notes.join("\n")).toMatch(/4 x 3 voxels \(x = fastest.*\nLabels: 0 \(75%\), 9.*\n.*porosity of 0.75/);
    expect((await solve(definition)).total).toBeCloseTo(54 / 12 + 300 * 0.01 ** 2, 10);
  });

  test("names what is missing", async () => {
    await expect(load({ file: "data/in.csv" })).rejects.toThrow(/several columns.*"a", "b"/);
    await expect(load({ file: "none.csv" })).rejects.toThrow(/none\.csv: it cannot be read/);
    await expect(load(0, { shape: [4, 3] })).rejects.toThrow(/case\.json:1:\d+: scalars\.c\.initial\.type: missing/);
    await expect(load({ file: "data/in.csv", colum: "a" })).rejects.toThrow(/colum: unknown key/);
  });
});
