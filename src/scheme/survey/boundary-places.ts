import type { Problem } from "../../case/problem.ts";
import { solidCuts } from "../../geometry/cuts.ts";
import { axesOf, facesOf } from "../../geometry/grid.ts";
import { cellsOnFace } from "../../geometry/sites.ts";
import type { Places } from "./sampler.ts";

/** Where a boundary's coefficients are evaluated: the centres of a face's cells, or where links meet a solid. */
export function placesOn(boundary: string, { grid, regions }: Problem): Places {
  const face = facesOf(grid).find(({ name }) => name === boundary);
  if (face) {
    const { cells } = cellsOnFace(grid, face.axis, face.inward);
    return {
      cells,
      displacement: axesOf(grid).map((axis) =>
        new Float64Array(cells.length).fill(axis === face.axis && !grid.hasFaceNodes ? -face.inward / 2 : 0),
      ),
    };
  }
  const links = axesOf(grid)
    .flatMap((along) => [1, -1].map((sign) => axesOf(grid).map((axis) => (axis === along ? sign : 0))))
    .flatMap((velocity) => {
      const cuts = solidCuts(grid, regions, velocity);
      const own = [...cuts.cells.keys()].filter((link) => regions[cuts.regions[link]].name === boundary);
      return own.map((link) => ({ cell: cuts.cells[link], velocity, fraction: cuts.fractions[link] }));
    });
  return {
    cells: Int32Array.from(links, ({ cell }) => cell),
    displacement: axesOf(grid).map((axis) =>
      Float64Array.from(links, ({ velocity, fraction }) => velocity[axis] * fraction),
    ),
  };
}
