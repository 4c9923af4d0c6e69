import { cellAt, type Grid } from "./grid.ts";
import { normalise } from "./inequality.ts";
import type { Coordinates, Surface } from "./shape.ts";

/** Normals are averaged over this many cells. */
const RADIUS = 3;

/**
 * A scan's surface with the normals of its blurred image, from which walls get their true area. It stays half-way
 * between the centres, so that the volume is that of the voxels.
 */
export function smoothedSurface(mask: Uint8Array, grid: Grid): Surface {
  const { cells, origin, spacing, periodic } = grid;
  // Beyond a face the image is mirrored.
  const [columns, rows, pages] = [0, 1, 2].map((axis) => {
    const count = cells[axis] ?? 1;
    const period = periodic[axis] ? count : 2 * count;
    return Int32Array.from({ length: count + 4 * RADIUS }, (_, at) => {
      const index = (((at - 2 * RADIUS) % period) + period) % period;
      return index < count ? index : period - 1 - index;
    });
  });
  const indicesAt = (points: Coordinates, point: number): number[] =>
    points.map((values, axis) => (values[point] - origin[axis]) / spacing[axis] - 0.5);

  /** Minus the gradient of the mask blurred with (1 - r^2 / R^2)^3, at a multiple of half a cell. */
  const outward = (indices: number[]): number[] => {
    const [x, y = 0, z = 0] = indices.map((index) => Math.round(2 * index) / 2);
    const [reachY, reachZ] = [1, 2].map((axis) => (axis < cells.length ? RADIUS : 0));
    const sum = [0, 0, 0];
    for (let k = Math.ceil(z - reachZ); k <= z + reachZ; k++) {
      for (let j = Math.ceil(y - reachY); j <= y + reachY; j++) {
        const row = cells[0] * (rows[j + 2 * RADIUS] + (cells[1] ?? 1) * pages[k + 2 * RADIUS]);
        const left = RADIUS * RADIUS - (y - j) * (y - j) - (z - k) * (z - k);
        for (let i = Math.ceil(x - RADIUS); left > 0 && i <= x + RADIUS; i++) {
          const room = left - (x - i) * (x - i);
          if (room <= 0 || !mask[row + columns[i + 2 * RADIUS]]) continue;
          sum[0] += room * room * (x - i);
          sum[1] += room * room * (y - j);
          sum[2] += room * room * (z - k);
        }
      }
    }
    return sum;
  };
  const normalsNear = (points: Coordinates): Coordinates => {
    const normals = points.map(({ length }) => new Float64Array(length));
    for (let point = 0; point < points[0].length; point++) {
      const direction = outward(indicesAt(points, point));
      for (const [axis, values] of normals.entries()) values[point] = direction[axis] / spacing[axis];
    }
    return normalise(normals);
  };
  const nearestCell = (indices: number[]): number =>
    cellAt(
      grid,
      indices.map((index, axis) => [columns, rows, pages][axis][Math.round(index) + 2 * RADIUS]),
    );
  return {
    isStepped: true,
    contains: (points) => Uint8Array.from(points[0], (_, point) => mask[nearestCell(indicesAt(points, point))]),
    hit: (starts, link) => ({
      fractions: new Float64Array(starts[0].length).fill(0.5),
      normals: normalsNear(starts.map((values, axis) => values.map((value) => value + link[axis] / 2))),
    }),
    normalsNear,
    markThinParts: () => {},
  };
}
