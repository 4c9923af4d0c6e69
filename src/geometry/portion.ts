import type { Rewrite } from "../symbolic/transform.ts";
import type { Grid } from "./grid.ts";

/**
 * A rank's part in work over all layers of a box, which has the bits of one process doing it in order. Its arrays hold
 * its own layers and a halo. Every call is collective.
 */
export interface Portion {
  /** Where the own layers begin and end in an array of this length. */
  own(length: number): [number, number];
  /** Has the ranks work one after another, upwards (1) or downwards (-1), each on the latest values next to its own. */
  inTurn(direction: number, values: Float64Array, work: () => void): void;
  /** Has the ranks add to the totals one after another, and gives the result to all. */
  accumulate(totals: Float64Array, add: () => void): void;
  /** The portion of the box whose layers are joined in twos, and whether that can be halved in turn. */
  halved(): Portion;
  isDivisible: boolean;
  /** The whole box's array, from each rank's own layers, and where in it each of this rank's values belongs. */
  joined(values: Float64Array): Float64Array;
  placesOf(length: number): Int32Array;
  /** The layers of the whole box. */
  depth: number;
}

/** A grid, as one rank holds it for such work. */
export interface Division {
  grid: Grid;
  portion?: Portion;
  /** Cuts an expression's samples to this grid. */
  cut: Rewrite;
  /** Gives an array for the whole grid, of which only the layers that this rank's blocks will hold are filled. */
  spread(values: Float64Array): Float64Array;
}

export function undivided(grid: Grid): Division {
  return { grid, cut: (expr) => expr, spread: (values) => values };
}
