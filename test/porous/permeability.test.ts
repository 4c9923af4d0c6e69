import { describe, expect, test } from "vitest";
import { createSimulation, permeability } from "../../src/index.ts";
import { EDGE_TOUCHING, grains, image, rotated, sphereCell } from "./samples.ts";

async function measure(sample, options = {}) {
  let steps = 0;
  const onProgress = (progress) => (steps = progress.steps);
  const { porosity, axes } = await permeability(sample, { pore: 0, voxel: 1, threads: 1, onProgress, ...options });
  return { porosity, steps, ...Object.values(axes)[0] };
}

const errorOf = (value, exact) => Math.abs(value / exact - 1);
const slit = (x) => Number(x < 54 || x > 74);

describe("exact answers", () => {
  test.each([
    [[128, 8], true],
    [[128, 8], false],
    [[128, 3, 8], true],
    [[128, 3, 8], false],
  ])("a slit of 20 voxels in %j (periodic: %s)", async (shape, periodic) => {
    const { permeability: value } = await measure(image(shape, slit), { periodic });
    expect(errorOf(value, 20 ** 3 / 12 / 128)).toBeLessThan(2e-3);
  });

  test("three times the voxel gives nine times the permeability", async () => {
    const sample = image([128, 4], slit);
    expect((await measure(sample, { voxel: 3 })).permeability).toBe(9 * (await measure(sample)).permeability);
  });

  test("a square duct, at second order", async () => {
    let series = 0;
    for (let n = 1; n < 99; n += 2) series += Math.tanh((n * Math.PI) / 2) / n ** 5;
    const errors = [];
    for (const side of [6, 12]) {
      const result = await measure(
        image([side, side, 4], () => 0),
        { sides: "wall", tolerance: 1e-6 },
      );
      errors.push(errorOf(result.permeability, (side ** 2 / 12) * (1 - (192 / Math.PI ** 5) * series)));
    }
    expect(errors[1]).toBeLessThan(0.01);
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 0);
  });

  test("slits at 45 degrees, at second order", async () => {
    const errors = [];
    for (const width of [8, 16]) {
      const sample = image([2 * width, 2 * width], (x, y) => Number((x - y + 2 * width) % (2 * width) >= width));
      errors.push(errorOf((await measure(sample, { periodic: true, tolerance: 1e-6 })).permeability, width ** 2 / 96));
    }
    expect(errors[1]).toBeLessThan(2e-3);
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(2, 0);
  });

  // Zick and Homsy (1982), table 2. A staircase errs at first order: a tenth of a voxel on the radius is 3% to 5% here.
  test.each([
    [0.125, 4.292],
    [0.343, 15.4],
  ])("a simple cubic array with a solid share of %f", async (share, drag) => {
    const cell = sphereCell(24, share);
    const [wrapped, held] = [await measure(cell, { periodic: true }), await measure(cell)];
    expect(errorOf(wrapped.permeability, 24 ** 3 / (6 * Math.PI * cell.radius * drag))).toBeLessThan(0.05);
    // The cell's faces are planes of symmetry.
    expect(errorOf(held.permeability, wrapped.permeability)).toBeLessThan(1e-3);
  });
});

test("pores that touch along an edge do not percolate, nor do those that miss their own copy", async () => {
  const blocked = { percolates: false, converged: true, permeability: 0, steps: 0 };
  expect(await measure(EDGE_TOUCHING)).toMatchObject(blocked);
  const slanted = image([12, 6], (x, y) => Number(x < y || x > y + 2));
  expect(await measure(slanted, { periodic: true })).toMatchObject(blocked);
  expect((await measure(slanted)).permeability).toBeGreaterThan(0);
});

test.each([0.6, 2])("the answer is that of a steady case with a fixed tau of %f", async (tau) => {
  const sample = image([16, 20], (x, y) => Number(Math.hypot(x - 5, y - 6) < 3.3 || Math.hypot(x - 12, y - 13) < 4));
  const simulation = await createSimulation({
    domain: { size: sample.shape, cells: sample.shape },
    regions: { grain: { image: sample, values: 1, solid: true } },
    flow: {
      viscosity: 1,
      creeping: true,
      boundaries: { xmin: "slip", xmax: "slip", ymin: { pressure: 20 }, ymax: { pressure: 0 } },
      scheme: { tau },
    },
    time: { steady: true },
  });
  await simulation.run();
  const { data } = await simulation.field("velocity");
  await simulation.dispose();
  const mean = data.reduce((sum, value, at) => sum + (at % 2 === 1 ? value || 0 : 0), 0) / 320;
  let fields = {};
  const result = await measure(sample, { tolerance: 1e-10, onFields: (_, given) => (fields = given) });
  expect(errorOf(result.permeability, mean)).toBeLessThan(1e-6);
  expect(errorOf(fields.velocity.data[1], data[1])).toBeLessThan(1e-4);
  expect(fields.pressure.data[0]).toBeCloseTo(19.5, 0);
});

describe("the stop", () => {
  const pinhole = image([48, 48], (x, y) => Number(y === 15.5 && x !== 3.5));
  test.each([
    ["a packing", grains([32, 48], 3.5, 14, 3), false],
    ["a periodic packing", grains([32, 48], 3.5, 14, 4), true],
    ["a pinhole", pinhole, false],
    ["a periodic pinhole", pinhole, true],
  ])("leaves less than the tolerance on %s", async (_, sample, periodic) => {
    const [quick, exact] = [await measure(sample, { periodic }), await measure(sample, { periodic, tolerance: 1e-7 })];
    expect(errorOf(quick.permeability, exact.permeability)).toBeLessThan(1e-3);
  });

  test("does not call converged what round-off spoils, or what is capped", async () => {
    const spoilt = await measure(pinhole, { periodic: true, precision: "f32", tolerance: 1e-5 });
    expect(spoilt.converged).toBe(false);
    expect(spoilt.steps).toBeLessThan(1e4);
    expect(await measure(pinhole, { maxSteps: 25 })).toMatchObject({ converged: false, steps: 25 });
  });
});

test("turning the sample turns the answer", async () => {
  const sample = grains([8, 9, 10], 2.5, 6);
  const [{ permeability: along }, turned] = [await measure(sample), await measure(rotated(sample), { axis: "x" })];
  expect(errorOf(turned.permeability, along)).toBeLessThan(1e-9);
});

test.each([
  [{ voxel: 0 }, /voxel: this is 0/],
  [{ pore: "0..1" }, /nothing resists/],
  [{ periodic: true, sides: "wall" }, /no sides/],
])("refuses %j", (options, message) => expect(measure(EDGE_TOUCHING, options)).rejects.toThrow(message));
