import { periodicImages } from "../geometry/crossings.ts";
import type { Grid } from "../geometry/grid.ts";
import { shifted } from "../geometry/sites.ts";
import { isNumber, mul, select, sub } from "../symbolic/arithmetic.ts";
import { type Expr, read, type Slot } from "../symbolic/expression.ts";
import type { Sweep } from "./schedule.ts";
import { arrived } from "./slots.ts";

/**
 * The gradient, per cell, of the values in direction 0 of an array. Nodes outside the domain hold NaN, and next to
 * them the difference is one-sided.
 */
export function latticeGradient(grid: Grid, array: number, node: Slot["node"] = 0): Expr[] {
  const at = (offset: number): Expr =>
    read(arrived(array, 0, typeof node === "number" ? node + offset : shifted(node, offset)));
  const here = at(0);
  return grid.nodeStrides.map((stride) => {
    const [behind, ahead] = [at(-stride), at(stride)];
    const forward = select(isNumber(ahead), sub(ahead, here), 0);
    return select(isNumber(behind), select(isNumber(ahead), mul(0.5, sub(ahead, behind)), sub(here, behind)), forward);
  });
}

/** Copies the values in direction 0 of some arrays to the ghosts beyond the periodic sides. */
export function wrapValues(grid: Grid, arrays: readonly number[]): Sweep {
  if (arrays.length === 0) return { effects: [] };
  const { ghosts, originals } = periodicImages(grid);
  return {
    sites: ghosts.length,
    effects: arrays.map((array) => ({
      kind: "store",
      slot: arrived(array, 0, ghosts),
      value: read(arrived(array, 0, originals)),
    })),
  };
}
