import { cellAt, type Face, facesOf, type Grid, indicesOf } from "../../geometry/grid.ts";
import { cellsOnFace, nodesOf } from "../../geometry/sites.ts";
import { remember } from "../../symbolic/transform.ts";

/** Cells that touch the same walls. */
export interface Rim {
  faces: Face[];
  cells: Int32Array;
  nodes: Int32Array;
}

/** The cells at the walls, each in one group. */
export function rimsOf(grid: Grid): Rim[] {
  const touched = new Map<number, Face[]>();
  for (const face of facesOf(grid))
    for (const cell of cellsOnFace(grid, face.axis, face.inward).cells) remember(touched, cell, () => []).push(face);
  const groups = new Map<string, { faces: Face[]; cells: number[] }>();
  for (const [cell, faces] of touched)
    remember(groups, faces.map(({ name }) => name).join(), () => ({ faces, cells: [] })).cells.push(cell);
  return [...groups.values()].map(({ faces, cells }) => {
    const list = Int32Array.from(cells);
    return { faces, cells: list, nodes: nodesOf(grid, list) };
  });
}

/** Whether a link comes into a rim's cells through a wall. */
export const entersThrough = ({ faces }: Rim, link: readonly number[]): boolean =>
  faces.some(({ axis, inward }) => link[axis] === inward);

/** A point outside the box: the walls that it lies behind, how many cells deep, and the cell that mirrors it. */
export function mirrorOf(
  grid: Grid,
  cell: number,
  step: readonly number[],
): { behind: [Face, number][]; cell: number } {
  const behind: [Face, number][] = [];
  const indices = indicesOf(grid.cells, cell).map((start, axis) => {
    const [index, count] = [start + step[axis], grid.cells[axis]];
    if (grid.periodic[axis] || (index >= 0 && index < count)) return (index + 2 * count) % count;
    const face = facesOf(grid).find((other) => other.axis === axis && other.inward === -Math.sign(index)) as Face;
    behind.push([face, index < 0 ? -1 - index : index - count]);
    return index < 0 ? -1 - index : 2 * count - 1 - index;
  });
  return { behind, cell: cellAt(grid, indices) };
}
