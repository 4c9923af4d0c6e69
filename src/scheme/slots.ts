import { type Grid, nodeOffset } from "../geometry/grid.ts";
import { shifted } from "../geometry/sites.ts";
import { add, sumInPairs } from "../symbolic/arithmetic.ts";
import { type Expr, read, type Slot } from "../symbolic/expression.ts";
import type { Lattice } from "./lattices.ts";

export interface PopulationSet {
  array: number;
  settings: { lattice: Lattice };
}

/** A population as it waits for this step's collision, or a stored value. */
export function arrived(array: number, direction = 0, node: Slot["node"] = 0): Slot {
  return { array, direction, node, next: false };
}

/** A population as the next step will find it. */
export function arriving(array: number, direction: Slot["direction"], node: Slot["node"]): Slot {
  return { array, direction, node, next: true };
}

/** A population after this step's collision at `node`: it arrives one link further on. */
export function departed(
  { array, settings }: PopulationSet,
  grid: Grid,
  direction: number,
  node: Slot["node"] = 0,
): Slot {
  const link = nodeOffset(grid, settings.lattice.velocities[direction]);
  return arriving(array, direction, typeof node === "number" ? node + link : shifted(node, link));
}

export function populationsOf({ array, settings }: PopulationSet): Expr[] {
  return settings.lattice.velocities.map((_, direction) => read(arrived(array, direction)));
}

/** The sum of the populations, in the order of the collisions, which can thus share it. */
export function sumOf(set: PopulationSet): Expr {
  const f = populationsOf(set);
  return sumInPairs([f[0], ...f.flatMap((population, at) => (at % 2 === 1 ? [add(population, f[at + 1])] : []))]);
}
