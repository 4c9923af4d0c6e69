import type { Flow } from "../../case/flow.ts";
import { centresOf } from "../../geometry/grid.ts";
import type { Evaluator } from "../../symbolic/evaluation.ts";
import { Varies, variesWith } from "../../symbolic/expression.ts";
import { atStart } from "./initial.ts";

/**
 * Along each axis, the drag that the fluid cannot go round, times its thickness: the sum of each layer's least.
 * A drag that follows a scalar holds something still, and counts as none.
 */
export function resistancesOf({ grid, drag }: Flow, evaluator: Evaluator): number[] {
  const { cells, spacing, solid } = grid;
  if (typeof drag === "number") return cells.map((count, axis) => drag * count * spacing[axis]);
  if (variesWith(drag) & Varies.state) return cells.map(() => 0);
  const least = cells.map((count) => new Float64Array(count).fill(Infinity));
  evaluator.forEachBatch([atStart(drag)], centresOf(grid), ([values], first) => {
    for (let site = 0; site < values.length; site++) {
      if (solid?.[first + site]) continue;
      for (let axis = 0, rest = first + site; axis < cells.length; rest = Math.floor(rest / cells[axis++]))
        least[axis][rest % cells[axis]] = Math.min(least[axis][rest % cells[axis]], values[site]);
    }
  });
  return least.map(
    (layers, axis) => spacing[axis] * layers.reduce((sum, each) => sum + (each < Infinity ? each : 0), 0),
  );
}
