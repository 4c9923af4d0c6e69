import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { checkCase } from "../../src/index.ts";
import { encodeNpy } from "../../src/io/npy.ts";
import { convergenceOf } from "../../src/node/batch/convergence.ts";
import { fieldChanges } from "../../src/node/batch/field-changes.ts";
import { listStudies, parseSweep, shardOf } from "../../src/node/batch/items.ts";
import { refineCase, refinedRun } from "../../src/node/batch/refine.ts";
import { countJobs, nextShare } from "../../src/node/batch/shares.ts";
import { encodeResults, rowOf } from "../../src/node/batch/table.ts";
import { scratch } from "../setup/programs.ts";

const SEED = { seed: 10, numRuns: 200 };
const GIB = 2 ** 30;

describe("sweeps", () => {
  test.each([
    ["parameters.k=1, 2,5e-3", "parameters.k", ["1", "2", "5e-3"]],
    ["domain.cells=[8, 8],[16,16]", "domain.cells", ["[8, 8]", "[16,16]"]],
    ["scalars.c.source=min(c, 1),x == 1 ? 2 : 0", "scalars.c.source", ["min(c, 1)", "x == 1 ? 2 : 0"]],
    ['probes["a=b, ("]={ x: "]," },null', 'probes["a=b, ("]', ['{ x: "]," }', "null"]],
  ])("%s is cut outside brackets and quotes", (text, path, values) => {
    expect(parseSweep(text)).toEqual({ path, values });
  });

  test.each([
    ["k", /not PATH=V1/],
    ["k=1,,2", /not PATH=V1/],
    ["k=[1,2", /not closed/],
    ["k=0,1,0,2", /0 is listed twice.*point/],
  ])("%s is refused", (text, message) => {
    expect(() => parseSweep(text)).toThrow(message);
  });

  test("too many runs are refused before they are listed", () => {
    const values = Array.from({ length: 1000 }, (_, index) => String(index));
    expect(() =>
      listStudies(
        ["a"],
        ["a", "b", "c"].map((path) => ({ path, values })),
        [1],
      ),
    ).toThrow(/1000000000 runs/);
  });

  test("every run gets a folder of its own that any file system can hold", () => {
    const text = fc.oneof(
      fc.constantFrom("a", "A", "..", "con", "a_k=1", "results.csv"),
      fc.string({ unit: "binary", minLength: 1, size: "medium" }),
    );
    const files = fc.uniqueArray(fc.tuple(fc.constantFrom("p", "q"), text), { minLength: 1, selector: String });
    const property = fc.property(files, fc.uniqueArray(text), (paths, values) => {
      const sweeps = values.length > 0 ? [{ path: "parameters.k", values }] : [];
      const names = listStudies(
        paths.map(([folder, stem]) => `${folder}/${stem}.yaml`),
        sweeps,
        [1, 2],
      )
        .flat()
        .map(({ name }) => name.toLowerCase());
      expect(new Set(names).size).toBe(names.length);
      for (const name of names) expect(name).toMatch(/^(?!con$|results\.csv$|[.-])[\w.=+~-]{1,110}(?<!\.)$/);
    });
    fc.assert(property, { ...SEED, numRuns: 60 });
  });

  test("the shards cover each run once, whether they count from 0 or from 1", () => {
    const property = fc.property(fc.nat(30), fc.integer({ min: 1, max: 9 }), fc.nat(1), (length, count, first) => {
      const list = [...Array(length).keys()];
      const shards = [...Array(count).keys()].map((index) => shardOf(list, { index: index + first, count }));
      expect(shards.flat().sort((a, b) => a - b)).toEqual(list);
    });
    fc.assert(property, SEED);
  });
});

describe("the machine's shares", () => {
  /** Starts as many runs as can start. */
  function fill(given, needs) {
    const machine = { ...given, jobs: countJobs(given, needs.length) };
    const running = [];
    for (const need of needs) {
      const share = nextShare(machine, running, needs.length - running.length, need);
      if (share) running.push(share);
    }
    return running;
  }
  const threadsOf = (needs) => fill({ cores: 8, memory: 16 * GIB, jobs: 8 }, needs).map(({ threads }) => threads);

  test("many small runs take a core each, and few or large ones take threads", () => {
    expect(threadsOf(Array(20).fill(0))).toEqual(Array(8).fill(1));
    expect(threadsOf([0, 0, 0])).toEqual([2, 3, 3]);
    expect(threadsOf(Array(20).fill(7 * GIB))).toEqual([4, 4]);
    expect(threadsOf([Infinity, 0])).toEqual([8]);
  });

  test("never exceed the cores or the memory, and always let one run start", () => {
    const count = fc.integer({ min: 1, max: 64 });
    const machines = fc.record({ cores: count, jobs: count, memory: fc.integer({ min: 1e6, max: 1e12 }) });
    const property = fc.property(
      machines,
      fc.array(fc.integer({ min: 0, max: 1e11 }), { minLength: 1 }),
      (machine, needs) => {
        const running = fill(machine, needs);
        expect(running.length).toBeGreaterThan(0);
        expect(running.length).toBeLessThanOrEqual(machine.jobs);
        expect(running.reduce((sum, { threads }) => sum + threads, 0)).toBeLessThanOrEqual(machine.cores);
        expect(running.reduce((sum, { memory }) => sum + memory, 0)).toBeLessThanOrEqual(machine.memory);
      },
    );
    fc.assert(property, SEED);
  });
});

test("the table keeps text as text, and gives no result for a run that diverged", () => {
  const item = (value) => ({ name: "a", file: "=cmd(), b.yaml", sweep: { k: value }, refinement: 1 });
  const summary = { time: 1, steps: 2, dt: 0.5, mlups: 1, warnings: [], scalars: { c: { min: -3 } } };
  const rows = [
    rowOf(item("-k * c"), { failure: { message: 'two "lines"\nhere' } }),
    rowOf(item("-1e-3"), { summary: { ...summary, status: "finished" } }),
    rowOf(item("2"), { summary: { ...summary, status: "diverged" } }),
  ];
  expect(Papa.parse(encodeResults(rows), { header: true, skipEmptyLines: true }).data).toMatchObject([
    { case: "'=cmd(), b.yaml", k: "'-k * c", status: "failed", message: 'two "lines"\nhere', steps: "" },
    { k: "-0.001", status: "finished", "scalars.c.min": "-3" },
    { status: "diverged", steps: "2", "scalars.c.min": "" },
  ]);
});

describe("refinement", () => {
  test("an error of one order gives that order, the limit, and a bound on itself", () => {
    const range = (min, max) => fc.double({ min, max, noNaN: true });
    const property = fc.property(range(0.6, 4), range(1.2, 3), fc.constantFrom(-2, 0.1), (order, ratio, size) => {
      const [a, b, c] = [0, 1, 2].map((level) => 5 + size * ratio ** (-order * level));
      const found = convergenceOf(b - a, c - b, ratio, 1e-14, c);
      expect(found).toMatchObject({
        trend: "converging",
        order: expect.closeTo(order, 6),
        extrapolated: expect.closeTo(5, 6),
      });
      expect(found.error).toBeGreaterThan(1.24 * Math.abs(c - 5));
    });
    fc.assert(property, SEED);
  });

  test.each([
    [1e-13, -1e-13, { trend: "settled", order: null }],
    [1, -0.5, { trend: "oscillating", order: null, error: 1 }],
    [1, 2, { trend: "diverging", order: -1, error: null }],
    [1, 0.001, { trend: "irregular", error: expect.closeTo(1.25 / 12, 12) }],
  ])("changes of %d and %d promise no limit", (earlier, later, expected) => {
    expect(convergenceOf(earlier, later, 2, 1e-12, 1)).toMatchObject({ ...expected, extrapolated: null });
  });

  test.each([2, 1.5])("fields are compared with no error of their own, at a ratio of %d", (ratio) => {
    const folder = scratch();
    const grids = [1, ratio, ratio * ratio].map((factor) => ({
      cells: [8, 4, 12].map((count) => count * factor),
      spacing: [1, 2, 0.5].map((length) => length / factor),
      origin: [-1, 0, 3],
      precision: "f64",
    }));
    const files = grids.map(({ cells: [nx, ny, nz], spacing, origin }, level) => {
      const data = Float64Array.from({ length: 2 * nx * ny * nz }, (_, at) => {
        const indices = [(at >> 1) % nx, Math.floor(at / 2 / nx) % ny, Math.floor(at / 2 / nx / ny)];
        const [x, y, z] = indices.map((index, axis) => origin[axis] + (index + 0.5) * spacing[axis]);
        return (at % 2 ? x ** 3 * y : y * y * z ** 3) + [1, 0.25, 0.125][level];
      });
      writeFileSync(join(folder, `${level}.npy`), Buffer.concat([...encodeNpy({ data, shape: [nz, ny, nx, 2] })]));
      return join(folder, `${level}.npy`);
    });
    expect(fieldChanges(files, grids)).toMatchObject({
      earlier: expect.closeTo(0.75, 9),
      later: expect.closeTo(0.125, 9),
    });
  });

  test("a step that the grid does not set is made to fall with the spacing", async () => {
    const limitedBy = (c) => ({ domain: { size: [1], cells: [8] }, scalars: { c }, time: { end: 1 } });
    const [reaction, diffusion] = [limitedBy({ initial: 1, source: "-5 * c" }), limitedBy({ diffusivity: 1 })];
    expect((await refinedRun(reaction, 4, {})).time.step).toBe((await checkCase(reaction)).dt / 4);
    expect((await refinedRun(diffusion, 4, {})).time.step).toBeUndefined();
  });

  test("a finer case has smaller voxels of the same shape, and a step that keeps the rates", () => {
    const image = { data: Uint8Array.of(1, 0, 0, 2), shape: [2, 2] };
    const given = {
      domain: { size: [1, 1], cells: ["N", 2] },
      regions: { rock: { image } },
      time: { end: 1, step: 0.4 },
    };
    expect(refineCase(given, 2)).toMatchObject({
      domain: { cells: ["(N) * 2", 4] },
      regions: {
        rock: { image: { shape: [4, 4], data: Uint8Array.of(1, 1, 0, 0, 1, 1, 0, 0, 0, 0, 2, 2, 0, 0, 2, 2) } },
      },
      time: { end: 1, step: 0.1 },
    });
    expect(() => refineCase(given, 1.5)).toThrow(/^regions.rock.image: voxels cannot be cut/);
  });
});
