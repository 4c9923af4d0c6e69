import { axesOf, type Face, facesOf, type Grid, nodeOffset } from "./grid.ts";
import { type CellList, cellsInBox, joined, shifted } from "./sites.ts";

/** Cells into which a link brings its population from outside the box, all through the same sides. */
export interface Crossing extends CellList {
  /** The faces crossed. There are none if the link only wraps round periodic axes. */
  faces: Face[];
  /** What to add to the node behind the link to bring it back into the box along the periodic axes. */
  wrap: number[];
}

/** Every way in which links with this velocity enter the box. */
export function crossingsOf(grid: Grid, velocity: readonly number[]): Crossing[] {
  const axes = axesOf(grid);
  let subsets: number[][] = [[]];
  for (const axis of axes) {
    if (velocity[axis] !== 0) subsets = subsets.flatMap((subset) => [subset, [...subset, axis]]);
  }
  return subsets
    .slice(1)
    .map((crossed): Crossing => {
      const ranges = grid.cells.map((count, axis) => {
        if (velocity[axis] === 0) return [0, count];
        const cut = velocity[axis] > 0 ? 1 : count - 1;
        return crossed.includes(axis) === velocity[axis] > 0 ? [0, cut] : [cut, count];
      });
      return {
        ...cellsInBox(
          grid,
          ranges.map(([low]) => low),
          ranges.map(([, high]) => high),
        ),
        faces: facesOf(grid).filter(({ axis, inward }) => crossed.includes(axis) && inward === velocity[axis]),
        wrap: axes.map((axis) =>
          crossed.includes(axis) && grid.periodic[axis] ? velocity[axis] * grid.cells[axis] : 0,
        ),
      };
    })
    .filter(({ cells }) => cells.length > 0);
}

/** The ghost nodes beyond the periodic sides, and the nodes whose values they stand for. */
export function periodicImages(grid: Grid): { ghosts: Int32Array; originals: Int32Array } {
  const sides = axesOf(grid)
    .filter((axis) => grid.periodic[axis])
    .flatMap((along) => [1, -1].map((sign) => axesOf(grid).map((axis) => (axis === along ? sign : 0))))
    .flatMap((velocity) =>
      crossingsOf(grid, velocity).map((crossing) => ({ ...crossing, back: -nodeOffset(grid, velocity) })),
    );
  return {
    ghosts: joined(sides.map(({ nodes, back }) => shifted(nodes, back))),
    originals: joined(sides.map(({ nodes, back, wrap }) => shifted(nodes, back + nodeOffset(grid, wrap)))),
  };
}
