import { axesOf, cellAt, type Grid } from "./grid.ts";
import { invertMask } from "./labels.ts";
import type { PlacedMesh, SurfaceCut } from "./mesh.ts";
import { type Coordinates, type Hits, type Shape, wrapPoints } from "./shape.ts";

/** A plane that cuts a cell is met within this many cells along one of the axes. */
const NORMAL_REACH = 2;

/** The inside of a placed mesh as a shape, or with `invert` its outside. */
export function meshShape(mesh: PlacedMesh, grid: Grid, invert: boolean): Shape {
  const mask = invert ? invertMask(mesh.inside.slice()) : mesh.inside;
  const axes = axesOf(grid);
  const indicesAt = (points: Coordinates, point: number): number[] =>
    axes.map((axis) => Math.round((points[axis][point] - grid.origin[axis]) / grid.spacing[axis] - 0.5));
  const collect = (points: Coordinates, cutAt: (indices: number[]) => SurfaceCut | undefined): Hits => {
    const fractions = new Float64Array(points[0].length);
    const normals = axes.map(() => new Float64Array(fractions.length));
    for (let point = 0; point < fractions.length; point++) {
      const cut = cutAt(indicesAt(points, point));
      fractions[point] = cut?.fraction ?? 0.5;
      for (const axis of axes) normals[axis][point] = cut?.normal[axis] ?? 0;
    }
    return { fractions, normals };
  };

  /** A link that wraps round has a half at each end of the box, and sees the mesh only within the box. */
  const cutAlong = (from: number[], step: number[]): SurfaceCut | undefined => {
    const wrapped = from.map((index, axis) => {
      return index - grid.cells[axis] * Math.floor((index + step[axis]) / grid.cells[axis]);
    });
    const near = mesh.cut(from, step);
    if (wrapped.every((index, axis) => index === from[axis]) || (near && near.fraction <= 0.5)) return near;
    const far = mesh.cut(wrapped, step);
    return far && far.fraction >= 0.5 ? far : undefined;
  };
  const nearestCut = (from: number[]): SurfaceCut | undefined => {
    const steps = axes.flatMap((axis) =>
      [NORMAL_REACH, -NORMAL_REACH].map((reach) => axes.map((other) => (other === axis ? reach : 0))),
    );
    const [cut] = steps.flatMap((step) => mesh.cut(from, step) ?? []).sort((a, b) => a.fraction - b.fraction);
    return cut && mask[cellAt(grid, from)] ? { ...cut, normal: cut.normal.map((component) => -component) } : cut;
  };
  return {
    mask,
    surface: {
      contains(points): Uint8Array {
        const inBox = wrapPoints(grid, points);
        return Uint8Array.from(inBox[0], (_, point) =>
          Number(mesh.contains(inBox.map((values) => values[point])) !== invert),
        );
      },
      hit(starts, link): Hits {
        const step = link.map((length, axis) => Math.round(length / grid.spacing[axis]));
        return collect(starts, (from) => cutAlong(from, step));
      },
      normalsNear: (points) => collect(points, nearestCut).normals,
      markThinParts: (cells) => mesh.markSurface(cells),
    },
  };
}
