import { decode } from "fast-png";
import { expect, test } from "vitest";
import { ticksOf } from "../../src/io/picture/axis.ts";
import { plotField } from "../../src/io/picture/plot.ts";

const [LOWEST, HIGHEST, MIDDLE, GREY, CURVE] = [0x440154, 0xfde725, 0x21918c, 0xa0a0a0, 0x31688e];

function plot(cells, size, values, name = "c") {
  const grid = { cells, spacing: size.map((length, i) => length / cells[i]), origin: cells.map(() => 0) };
  return decode(plotField(name, { shape: cells.toReversed(), data: Float64Array.from(values) }, grid, 1));
}

/** The first solid rectangle of a colour, in reading order, that is wider than the colour bar. */
function patch({ data, width }, colour) {
  const is = (at) => ((data[3 * at] << 16) | (data[3 * at + 1] << 8) | data[3 * at + 2]) === colour;
  const run = (at, stride) => {
    let length = 0;
    while (is(at + length * stride)) length++;
    return length;
  };
  for (let at = 0; at < data.length / 3; at++) {
    if (run(at, 1) > 20) return { x: at % width, y: Math.floor(at / width), width: run(at, 1), height: run(at, width) };
  }
  return undefined;
}

test("a map has x to the right, y upwards, enlarged cells of true shape, and grey for NaN", () => {
  const image = plot([2, 2], [4, 1], [0, 0.5, Number.NaN, 1]);
  const low = patch(image, LOWEST);
  expect(low).toMatchObject({ width: 512, height: 128 });
  expect(patch(image, MIDDLE)).toEqual({ ...low, x: low.x + 512 });
  expect(patch(image, GREY)).toEqual({ ...low, y: low.y - 128 });
  expect(patch(image, HIGHEST)).toEqual({ ...low, x: low.x + 512, y: low.y - 128 });
});

test("a 3D field shows its middle slice", () => {
  const image = plot([2, 1, 3], [1, 1, 1], [9, 9, 1, 0, -9, -9]);
  expect(patch(image, LOWEST).x).toBe(patch(image, HIGHEST).x + 256);
});

test("a 1D field is a curve", () => {
  const step = (values) => patch(plot([4], [1], values), CURVE);
  // The upper level comes first in reading order.
  expect(step([0, 0, 1, 1]).x - step([1, 1, 0, 0]).x).toBeCloseTo(320, -1);
});

test("rounding noise is not stretched over the colour map", () => {
  const image = plot([2, 1], [1, 1], [1, 1 + 2e-16]);
  expect([patch(image, LOWEST), patch(image, HIGHEST)]).toEqual([undefined, undefined]);
});

test("extreme values, shapes and names give a picture of bounded size", () => {
  for (const values of [
    [0, 0],
    [Number.NaN, Number.NaN],
    [-1.7e308, 1.7e308],
    [0, 5e-324],
  ]) {
    for (const image of [plot([2, 1], [1e9, 1e-9], values, "温".repeat(500)), plot([2], [1], values)]) {
      expect(Math.max(image.width, image.height)).toBeLessThan(1600);
      expect(Math.min(image.width, image.height)).toBeGreaterThan(200);
    }
  }
});

test("axis labels give both ends, and enough digits to tell them apart", () => {
  const labels = (range) => ticksOf(range, 512, "vertical").map(({ label }) => label);
  expect(labels([0, 2.2])).toEqual(["0", "0.5", "1", "1.5", "2", "2.2"]);
  expect(labels([300, 300.0001])).toEqual(["300", "300.00002", "300.00004", "300.00006", "300.00008", "300.0001"]);
});
