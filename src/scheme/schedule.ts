import type { Grid } from "../geometry/grid.ts";
import type { Expr, Slot } from "../symbolic/expression.ts";
import type { FusedKernel } from "./collision/fused-kernels.ts";
import type { Lattice } from "./lattices.ts";

// What the engine is asked to do, as data: arrays, and sweeps of expressions over them. No addresses appear here.

export type Precision = "f32" | "f64";
export type Reduction = "sum" | "minimum" | "maximum";

/** What the limiter needs to keep the sum of one array's populations in bounds. Inputs are uniform, or stored values. */
export interface Limiter {
  array: number;
  lattice: Lattice;
  /** Each direction's velocity, times its share of a flux. */
  linkVectors: number[][];
  lower: Expr;
  upper: Expr;
  tolerances: number[];
  /** The scalar, unless it is the sum; the flux over it; and the flux's derivative by it. */
  transport?: { value?: Expr; velocity: Expr[]; speed: Expr[] };
  /** For each node, the open node that it stands for, or else -2 minus its boundary's number; -1 if that is inert. */
  topology(): Int32Array;
  /** For the cells limited, the deepest violation, the amount spread, and what it lets in through each boundary. */
  records: string[];
}

export type Effect =
  | { kind: "store"; slot: Slot; value: Expr }
  /** Collides an array's populations and streams them. */
  | { kind: "collide"; array: number; kernel: FusedKernel; input: (name: string) => Expr }
  /** Reduces a value over the sites into the named record. */
  | { kind: Reduction; record: string; value: Expr }
  /** Stops stepping when a slot, as the sweep leaves it at the end of a pass, exceeds its array's limit or is not a number. */
  | { kind: "watch"; slot: Slot }
  /** Over the cells, notes those where the value is not zero; then, at one site, mends those that are out of bounds. */
  | { kind: "flag"; limiter: Limiter; value: Expr }
  | { kind: "limit"; limiter: Limiter }
  /** Hands a value to the host. */
  | { kind: "output"; value: Expr };

/** One pass over sites. At each site all values are computed first, and then the effects happen in order. */
export interface Sweep {
  /** The length of the list of sites; without it, the sweep covers the open cells. */
  sites?: number;
  /** In a block, each site's number in the whole domain's list. */
  origins?: Int32Array;
  effects: Effect[];
}

/** Stages that follow one another. The sweeps of one stage do not read what the others write. */
export type Routine = Sweep[][];

/** Stands for an array, which only lists read: it holds what a block has fetched from afar. */
export const MAILBOX = -1;

export interface Schedule {
  grid: Grid;
  /** Whether only the open cells are stored; see storage.ts. */
  sparse: boolean;
  precision: Precision;
  dt: number;
  startTime: number;
  /** Each array has one value per node and direction of its lattice. */
  arrays: Lattice[];
  /** In a block, the number of places in `MAILBOX`. */
  mailbox?: number;
  /** In a block, the first stage of a step before which that is filled. */
  firstFetch?: number;
  /** In a block whose halo takes time to come: the layers, from one up to another, whose sweeps touch none of it. */
  interior?: [number, number];
  /** Values that direction 0 of an array holds in the open cells before `start`. Its other nodes hold NaN. */
  preloads: { array: number; value: Expr }[];
  /** `step` advances time and `start` runs once; the others observe. */
  routines: { step: Routine; start: Routine } & Record<string, Routine>;
}

export function bytesPerValue(precision: Precision): number {
  return precision === "f32" ? 4 : 8;
}

/** The gap between 1 and the next number. */
export function epsilonOf(precision: Precision): number {
  return precision === "f32" ? 1 / 8388608 : Number.EPSILON;
}
