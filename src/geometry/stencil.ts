import { cellAt, type Grid, isOpen, wrap } from "./grid.ts";

export interface Stencil {
  cells: number[];
  weights: number[];
}

/** Multilinear interpolation between cell centres, continued to the faces. Solid cells are left out. */
export function stencilAt(grid: Grid, point: readonly number[]): Stencil {
  let corners: { indices: number[]; weight: number }[] = [{ indices: [], weight: 1 }];
  for (const [axis, count] of grid.cells.entries()) {
    const index = (point[axis] - grid.origin[axis]) / grid.spacing[axis] - 0.5;
    const low = grid.periodic[axis] ? Math.floor(index) : Math.max(0, Math.min(Math.floor(index), count - 2));
    const shares =
      count === 1
        ? [[0, 1]]
        : [
            [low, 1 - (index - low)],
            [low + 1, index - low],
          ];
    corners = corners.flatMap(({ indices, weight }) =>
      shares.map(([at, share]) => ({ indices: [...indices, at], weight: weight * share })),
    );
  }
  const open = corners
    .map(({ indices, weight }) => ({ indices: wrap(grid, indices), weight }))
    .filter(({ indices }) => isOpen(grid, indices));
  const total = open.reduce((sum, { weight }) => sum + weight, 0);
  if (!(total > 1e-9)) return { cells: [], weights: [] };
  return { cells: open.map(({ indices }) => cellAt(grid, indices)), weights: open.map(({ weight }) => weight / total) };
}
