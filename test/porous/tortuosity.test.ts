import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSimulation, tortuosity } from "../../src/index.ts";
import { EDGE_TOUCHING, grains, image, rotated, sphereCell } from "./samples.ts";

async function measure(sample, options = {}) {
  let steps = 0;
  const onProgress = (progress) => (steps = progress.steps);
  const { porosity, axes } = await tortuosity(sample, { pore: 0, threads: 1, onProgress, ...options });
  return { porosity, steps, ...Object.values(axes)[0] };
}

const errorOf = (value, exact) => Math.abs(value / exact - 1);

describe("exact answers", () => {
  test("a straight channel has 1, and pores that lead nowhere count in the porosity alone", async () => {
    const channel = (x, y) => x < 3 && y < 4;
    const straight = image([10, 8, 12], (x, y) => Number(!channel(x, y)));
    expect((await measure(straight)).tortuosity).toBeCloseTo(1, 12);
    // A closed pore, one open to the inlet only, and a dead end.
    const extra = (x, y, z) => (x > 8 && y > 6 && (z < 3 || z === 6.5)) || (y < 1 && z === 5.5);
    const result = await measure(image([10, 8, 12], (x, y, z) => Number(!(channel(x, y) || extra(x, y, z)))));
    expect(errorOf(result.relativeDiffusivity, 12 / 80)).toBeLessThan(1e-3);
    expect(result.porosity).toBe((144 + 16 + 7) / 960);
  });

  test("a winding path of single voxels is a chain of resistors", async () => {
    const path = image([9, 7], (x, y) => Number(!(y === 3.5 || (y < 3 && x < 1) || (y > 4 && x > 8))));
    expect((await measure(path, { tolerance: 1e-8 })).tortuosity).toBeCloseTo((15 / 7) ** 2, 7);
  });

  test("channels at 45 degrees tend to 2 at first order", async () => {
    const errors = [];
    for (const width of [4, 8]) {
      // The ends of a channel add a length in proportion to its width, which two lengths remove.
      const resistances = [];
      for (const length of [4 * width, 8 * width]) {
        const sample = image([length + width, length], (x, y) => Number(x < y || x >= y + width));
        const { relativeDiffusivity } = await measure(sample, { tolerance: 1e-7 });
        resistances.push(length / (length + width) / relativeDiffusivity);
      }
      errors.push((resistances[1] - resistances[0]) / 4 / 2 - 1);
    }
    expect(errors[0]).toBeCloseTo(1 / 3, 4);
    expect(errors[1]).toBeCloseTo(1 / 7, 4);
  });

  test.each([0.1, 1e-3, 50])("layers with a ratio of %f have the harmonic and the arithmetic mean", async (ratio) => {
    const layers = image([3, 3, 12], (_x, _y, z) => Number(z > 3 && z < 7));
    const options = { diffusivity: { 1: ratio }, tolerance: 1e-6 };
    const [series, parallel] = [await measure(layers, options), await measure(layers, { ...options, axis: "x" })];
    expect(errorOf(series.relativeDiffusivity, 3 / (2 + 1 / ratio))).toBeLessThan(1e-6);
    expect(errorOf(parallel.relativeDiffusivity, (2 + ratio) / 3)).toBeLessThan(1e-6);
    expect(parallel.tortuosity).toBeCloseTo(1, 6);
  });

  test("a cubic array of spheres tends to Rayleigh's conductivity", async () => {
    const errors = [];
    for (const side of [12, 36]) {
      const { porosity, relativeDiffusivity } = await measure(sphereCell(side, 0.2));
      const share = 1 - porosity;
      errors.push(errorOf(relativeDiffusivity, 1 - (3 * share) / (2 + share - 0.392 * share ** (10 / 3))));
    }
    expect(errors[1]).toBeLessThan(0.02);
    expect(errors[0] / errors[1]).toBeGreaterThan(2);
  });
});

test.each([
  ["a plate", image([4, 4, 6], (_x, _y, z) => Number(z === 2.5))],
  ["pores that touch along an edge", EDGE_TOUCHING],
])("%s: no path, and no step", async (_, sample) => {
  const blocked = { percolates: false, converged: true, tortuosity: null, relativeDiffusivity: 0, steps: 0 };
  expect(await measure(sample)).toMatchObject(blocked);
  expect((await measure(sample, { axis: "x", pore: "0,1" })).tortuosity).toBeCloseTo(1, 12);
});

test.each([0.8, 6])("the answer is that of a steady case with a fixed tau of %f", async (tau) => {
  const sample = grains([16, 20], 2.5, 8, 5);
  const simulation = await createSimulation({
    domain: { size: sample.shape, cells: sample.shape },
    regions: { grain: { image: sample, values: 1, solid: true } },
    scalars: { c: { diffusivity: 1, boundaries: { ymin: { value: 1 }, ymax: { value: 0 } } } },
    scheme: { tau },
    time: { steady: true },
  });
  const { scalars } = await simulation.run();
  await simulation.dispose();
  const { relativeDiffusivity } = await measure(sample, { tolerance: 1e-8 });
  expect(errorOf(relativeDiffusivity, (scalars.c.boundaryFlux.ymin * 20) / 16)).toBeLessThan(1e-6);
});

describe("the stop", () => {
  test("leaves less than the tolerance, on packings and with two phases", async () => {
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 1e6 }),
      fc.constantFrom(0, 0.02),
      async (seed, ratio) => {
        const sample = grains([30, 40], 2.5, 40, seed);
        const options = { diffusivity: { 1: ratio } };
        const [quick, exact] = [await measure(sample, options), await measure(sample, { ...options, tolerance: 1e-7 })];
        fc.pre(exact.percolates);
        expect(errorOf(quick.tortuosity, exact.tortuosity)).toBeLessThan(1e-3);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });

  test("waits for a large pocket behind a narrow neck", async () => {
    const pocket = image([60, 60], (x, y) => Number((x > 4 && x < 20 && y !== 4.5) || (x > 20 && (y < 1 || y > 59))));
    expect(errorOf((await measure(pocket)).relativeDiffusivity, 4 / 60)).toBeLessThan(1e-3);
  });

  test("reports a capped run, and hears a signal", async () => {
    const sample = grains([30, 40], 2.5, 20);
    expect(await measure(sample, { maxSteps: 30 })).toMatchObject({ percolates: true, converged: false, steps: 30 });
    await expect(measure(sample, { signal: AbortSignal.abort(new Error("enough")) })).rejects.toThrow("enough");
  });
});

test("turning the sample turns the answers", async () => {
  const sample = grains([9, 11, 13], 2.5, 12);
  const options = { pore: 0, axis: "all", threads: 1 };
  const [{ axes }, turned] = [await tortuosity(sample, options), await tortuosity(rotated(sample), options)];
  for (const [from, to] of ["xy", "yz", "zx"])
    expect(turned.axes[to].tortuosity).toBeCloseTo(axes[from].tortuosity, 10);
  expect(axes.x.tortuosity).not.toBeCloseTo(axes.z.tortuosity, 3);
});

test.each([
  [{ pore: 3 }, /pore: label 3 does not occur.*0 \(50%\), 1 \(50%\)/],
  [{ axis: "w" }, /axis: the image has no w axis/],
  [{ tolerence: 1 }, /tolerence: unknown option.*tolerance/],
  [{ tolerance: 0 }, /tolerance: this is 0/],
  [{ diffusivity: { "0..1": 2 } }, /overlaps/],
  [{ diffusivity: { 1: -1 } }, /diffusivity: this is -1/],
  [{ memoryLimit: 100, axis: "y" }, /image: the case needs/],
])("refuses %j", (options, message) => expect(measure(EDGE_TOUCHING, options)).rejects.toThrow(message));
