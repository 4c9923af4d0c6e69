import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { bytesOf } from "../../io/binary.ts";
import type { ItemRecord } from "./records.ts";

type Grid = NonNullable<ItemRecord["grid"]>;

/** The first of the cells that a value is interpolated from along one axis, and their weights. */
interface Stencil {
  first: number;
  weights: number[];
}

/** Averaging would add an error of second order, as large as the one that is sought. A cubic's is of fourth. */
const WIDTHS = [4, 2];

/** Lagrange's weights for each of a coarse grid's centres along an axis. */
function stencilsAlong(axis: number, coarse: Grid, fine: Grid, width: number): Stencil[] {
  const count = Math.min(width, fine.cells[axis]);
  return Array.from({ length: coarse.cells[axis] }, (_, index) => {
    const position = coarse.origin[axis] + (index + 0.5) * coarse.spacing[axis];
    const place = (position - fine.origin[axis]) / fine.spacing[axis] - 0.5;
    if (Math.abs(place - Math.round(place)) < 1e-6) return { first: Math.round(place), weights: [1] };
    const first = Math.max(0, Math.min(Math.ceil(place - count / 2), fine.cells[axis] - count));
    const nodes = Array.from({ length: count }, (_, node) => node);
    const weightOf = (node: number): number =>
      nodes.reduce(
        (product, other) => (other === node ? product : (product * (place - first - other)) / (node - other)),
        1,
      );
    return { first, weights: nodes.map(weightOf) };
  });
}

/** Reads a run's final field at a coarser grid's centres, a layer at a time. Cells next to solids may give NaN. */
class Resampler {
  private readonly stencils: Stencil[][][];
  private readonly layerSize: number;
  private readonly components: number;
  private readonly start: number;

  constructor(
    private readonly descriptor: number,
    private readonly grid: Grid,
    coarse: Grid,
  ) {
    this.stencils = WIDTHS.map((width) => grid.cells.map((_, axis) => stencilsAlong(axis, coarse, grid, width)));
    const prefix = Buffer.alloc(10);
    readSync(descriptor, prefix, 0, prefix.length, 0);
    this.start = prefix.length + prefix.readUInt16LE(8);
    const values = (fstatSync(descriptor).size - this.start) / (grid.precision === "f32" ? 4 : 8);
    this.components = values / grid.cells.reduce((a, b) => a * b);
    this.layerSize = values / grid.cells[grid.cells.length - 1];
  }

  layer(index: number): Float64Array {
    const [cubic, linear] = this.stencils.map((byAxis) => {
      const { first, weights } = byAxis[byAxis.length - 1][index];
      const layers = new (this.grid.precision === "f32" ? Float32Array : Float64Array)(weights.length * this.layerSize);
      const offset = this.start + first * this.layerSize * layers.BYTES_PER_ELEMENT;
      readSync(this.descriptor, bytesOf(layers), 0, layers.byteLength, offset);
      let values = interpolate(layers, [{ first: 0, weights }], this.layerSize, weights.length);
      for (let axis = 0, inner = this.components; axis < byAxis.length - 1; inner *= byAxis[axis++].length)
        values = interpolate(values, byAxis[axis], inner, this.grid.cells[axis]);
      return values;
    });
    return cubic.map((value, at) => (Number.isNaN(value) ? linear[at] : value));
  }
}

/** Along an axis of `count` entries that lie `inner` values apart. */
function interpolate(values: ArrayLike<number>, stencils: Stencil[], inner: number, count: number): Float64Array {
  const result = new Float64Array((values.length / count) * stencils.length);
  for (let outer = 0, at = 0; outer < values.length; outer += inner * count) {
    for (const { first, weights } of stencils) {
      for (let node = 0; node < weights.length; node++) {
        const source = outer + (first + node) * inner;
        for (let index = 0; index < inner; index++) result[at + index] += weights[node] * values[source + index];
      }
      at += inner;
    }
  }
  return result;
}

/**
 * The root mean squares of a field's changes from the first of three grids to the second and from that to the third,
 * and of the field itself, over the first grid's cells that are open in all.
 */
export function fieldChanges(files: string[], grids: Grid[]): { earlier: number; later: number; size: number } {
  const descriptors: number[] = [];
  try {
    for (const file of files) descriptors.push(openSync(file, "r"));
    const readers = descriptors.map((descriptor, level) => new Resampler(descriptor, grids[level], grids[0]));
    let [earlier, later, size, count] = [0, 0, 0, 0];
    for (let layer = 0; layer < (grids[0].cells.at(-1) as number); layer++) {
      const [a, b, c] = readers.map((reader) => reader.layer(layer));
      for (let at = 0; at < a.length; at++) {
        if (Number.isNaN(a[at] + b[at] + c[at])) continue;
        earlier += (b[at] - a[at]) ** 2;
        later += (c[at] - b[at]) ** 2;
        size += c[at] ** 2;
        count++;
      }
    }
    return { earlier: Math.sqrt(earlier / count), later: Math.sqrt(later / count), size: Math.sqrt(size / count) };
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
