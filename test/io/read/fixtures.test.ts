import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readImage } from "../../../src/io/read/index.ts";
import { corrupt, FIXTURES, fixture, resultOrRefusal } from "./support.ts";

const KINDS = {
  bit: [Uint8Array, (n) => n % 2],
  nibble: [Uint8Array, (n) => n % 16],
  u8: [Uint8Array, (n) => n],
  u16: [Uint16Array, (n) => n * 251],
  i32: [Int32Array, (n) => n * 70001 - 9000000],
  f32: [Float32Array, (n) => n / 4 - 9],
};

function expected(name) {
  const shape = /png$|palette/.test(name) ? [19, 5] : [19, 5, 2];
  const [Type, formula] = KINDS[name.split("-")[0]];
  const data = (name.endsWith("64-bit.tif") ? Float64Array : Type).from({ length: 95 * (shape[2] ?? 1) }, (_, at) => {
    const [x, y, z] = [at % 19, Math.floor(at / 19) % 5, Math.floor(at / 95)];
    return formula((x * x * 7 + y * 31 + z * 101 + x * y) % 256);
  });
  return { shape, data };
}

describe.each(FIXTURES)("%s, from another program's encoder", (name) => {
  const bytes = fixture(name);

  it("is read by its content, at any alignment, and left unchanged", async () => {
    const shifted = Buffer.concat([Buffer.of(0), bytes]).subarray(1);
    for (const source of [bytes, shifted]) {
      const { shape, data } = await readImage(source, "scan.dat");
      expect({ shape, data }).toEqual(expected(name));
      expect([...source]).toEqual([...fixture(name)]);
    }
  });

  it("is refused when cut short anywhere, unless nothing was lost", async () => {
    for (let length = 0; length < bytes.length; length++) {
      const volume = await resultOrRefusal(() => readImage(bytes.subarray(0, length), name));
      if (volume) expect({ shape: volume.shape, data: volume.data }).toEqual(expected(name));
    }
  });

  it("gives a whole volume or a DataError when corrupted", async () => {
    const changes = fc.array(fc.tuple(fc.nat(bytes.length), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(changes, async (list) => {
      const volume = await resultOrRefusal(() => readImage(corrupt(bytes, list), name));
      if (volume) expect(volume.data.length).toBe(volume.shape.reduce((a, b) => a * b));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

it("reads the voxel size that ImageJ and VTK state, and no printing resolution", async () => {
  const imageJ = await readImage(fixture("u16-imagej-one-directory.tif"), "a");
  expect([imageJ.spacing, imageJ.spacingUnit]).toEqual([[2e-6, 4e-6, 3e-6], "m"]);
  const vtk = await readImage(fixture("u8-base64-cells.vti"), "a");
  expect([vtk.spacing, vtk.spacingUnit]).toEqual([[0.5, 2, 3], undefined]);
  expect((await readImage(fixture("u8-lzw.tif"), "a")).spacing).toBeUndefined();
});
