import type { Field } from "../../src/index.ts";
import { colourTable, LEVELS, SOLID } from "../colours.ts";
import { AXIS_NAMES } from "../format.ts";
import type { Grid, Palette, Picture, Slice, View } from "../protocol.ts";
import { arrows, streamlines } from "./paths.ts";

/** A field is shown as signed if it reaches this share of its size on both sides of zero. */
const SIGNED_SHARE = 0.1;
/** Of a signed field's values, this share lies within the colours. The rest, as at walls, would leave all else pale. */
const COLOURED_SHARE = 0.98;
const SAMPLES = 4000;

export type Data = { data: ArrayLike<number>; shape: Field["shape"] };

function axesOf({ cells, spacing, origin }: Grid, slice: Slice): Picture["axes"] {
  return [...cells.keys()]
    .filter((axis) => cells.length < 3 || axis !== slice.axis)
    .map((axis) => ({ axis, count: cells[axis], low: origin[axis], high: origin[axis] + cells[axis] * spacing[axis] }));
}

/** One component on the plane, or the magnitude for -1. */
function cut({ data }: Data, grid: Grid, slice: Slice, component: number): Float64Array {
  const { cells } = grid;
  const count = data.length / cells.reduce((product, size) => product * size);
  const strides = [count, count * cells[0], count * cells[0] * cells[1]];
  const [across, up = { axis: 0, count: 1 }] = axesOf(grid, slice);
  const first = cells.length < 3 ? 0 : Math.min(slice.index, cells[slice.axis] - 1) * strides[slice.axis];
  const values = new Float64Array(across.count * up.count);
  const [width, stride] = [across.count, strides[across.axis]];
  for (let row = 0; row < up.count; row++) {
    const [start, end] = [row * width, (row + 1) * width];
    let at = first + row * strides[up.axis];
    if (component >= 0)
      for (let pixel = start; pixel < end; pixel++, at += stride) values[pixel] = data[at + component];
    for (let pixel = start; component < 0 && pixel < end; pixel++, at += stride) {
      let square = 0;
      for (let part = at; part < at + count; part++) square += data[part] * data[part];
      values[pixel] = Math.sqrt(square);
    }
  }
  return values;
}

export function extremes(values: ArrayLike<number>): number[] {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return Number.isFinite(high - low) ? [low, high] : [0, 1];
}

const isSigned = ([low, high]: number[]): boolean => Math.min(-low, high) > SIGNED_SHARE * Math.max(-low, high);

function rangeOf(values: Float64Array, [low, high]: number[]): number[] {
  if (!isSigned([low, high])) {
    // A uniform field's round-off is no pattern.
    const size = Math.max(-low, high);
    return high - low > 1e-9 * size ? [low, high] : [low, low + (size || 1)];
  }
  const stride = Math.ceil(values.length / SAMPLES) | 1;
  const sizes = new Float64Array(Math.floor(values.length / stride)).map((_, at) => Math.abs(values[at * stride]));
  const sorted = sizes.filter(Number.isFinite).sort();
  const [usual, greatest] = [sorted[Math.floor(COLOURED_SHARE * sorted.length)], Math.max(-low, high)];
  const size = usual > greatest / 2 ? greatest : Math.max(usual || 0, greatest / 50);
  return [-size, size];
}

export function pathsOf(grid: Grid, velocity: Data, { slice, overlay }: View): Picture["paths"] {
  const axes = axesOf(grid, slice);
  const components = axes.map(({ axis }) => cut(velocity, grid, slice, axis));
  return (overlay === "arrows" ? arrows : streamlines)(axes, components);
}

export function pictureOf(grid: Grid, field: Data, view: View, chosen?: Palette): Picture {
  const components = field.shape
    .slice(grid.cells.length)
    .reduce(
      (names, count) => names.flatMap((name) => [...AXIS_NAMES.slice(0, count)].map((axis) => name + axis)),
      [""],
    );
  const isPlain = components.length === 1;
  const component = isPlain ? 0 : Math.min(view.component, components.length - 1);
  const values = cut(field, grid, view.slice, component);
  // A scalar's colours mean the same in every slice.
  const [low, high] = extremes(isPlain ? field.data : values);
  const range = view.range ?? rangeOf(values, [low, high]);
  const palette = chosen ?? (isSigned(range) ? "diverging" : "sequential");

  const table = colourTable(palette);
  const words = new Uint32Array(values.length);
  const [least, scale] = [range[0], LEVELS / (range[1] - range[0])];
  for (let pixel = 0; pixel < values.length; pixel++) {
    const level = (values[pixel] - least) * scale;
    words[pixel] = level >= LEVELS ? table[LEVELS - 1] : level >= 0 ? table[level | 0] : level < 0 ? table[0] : SOLID;
  }
  const axes = axesOf(grid, view.slice);
  return {
    label: isPlain ? view.field : component < 0 ? `|${view.field}|` : `${view.field}.${components[component]}`,
    components: isPlain ? [] : components,
    axes,
    values,
    pixels: new Uint8ClampedArray(words.buffer),
    palette,
    range,
    exceeds: [low < range[0], high > range[1]],
    paths: [],
  };
}
