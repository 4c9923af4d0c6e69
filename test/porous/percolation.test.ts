import fc from "fast-check";
import { expect, test } from "vitest";
import { spanningVoxels } from "../../src/porous/percolation.ts";

/** A flood fill from each voxel in turn, which unrolls a periodic image along the axis. */
function flood(voxels, shape, axis, periodic) {
  const strides = [1, shape[0], shape[0] * shape[1]];
  return voxels.map((label, seed) => {
    if (!label) return 0;
    const heights = new Map([[seed, Math.floor(seed / strides[axis]) % shape[axis]]]);
    for (const [voxel, height] of heights) {
      for (const [along, count] of shape.entries()) {
        for (const step of [-1, 1]) {
          const index = Math.floor(voxel / strides[along]) % count;
          if (!periodic && (index + step < 0 || index + step >= count)) continue;
          const next = voxel + (((index + step + count) % count) - index) * strides[along];
          const reached = height + (along === axis ? step : 0);
          if (!voxels[next]) continue;
          if ((heights.get(next) ?? reached) !== reached) return label;
          heights.set(next, reached);
        }
      }
    }
    const layers = new Set(heights.values());
    return !periodic && layers.size === shape[axis] ? label : 0;
  });
}

test("agrees with a flood fill on any image", () => {
  const images = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 2, maxLength: 3 }).chain((shape) => {
    const size = shape.reduce((product, count) => product * count);
    const voxels = fc.array(fc.constantFrom(0, 0, 1, 2), { minLength: size, maxLength: size });
    return fc.tuple(voxels, fc.constant(shape), fc.nat(shape.length - 1), fc.boolean());
  });
  const property = fc.property(images, ([voxels, ...rest]) => {
    const expected = flood(voxels, ...rest);
    const { kept, count } = spanningVoxels(Uint8Array.from(voxels), ...rest);
    expect([...kept]).toEqual(expected);
    expect(count).toBe(expected.filter(Boolean).length);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});
