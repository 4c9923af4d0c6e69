// The instruction set of the row evaluator. AssemblyScript and TypeScript both compile this file.
export enum Opcode {
  end,

  // out = f(a, b, c), lane by lane. Comparisons give 1 or 0.
  copy,
  neg,
  abs,
  sqrt,
  floor,
  add,
  sub,
  mul,
  div,
  min,
  max,
  lt,
  le,
  eq,
  ne,
  select,
  apart,

  // Elementary functions, from sin to atan2.
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  exp,
  log,
  erf,
  erfc,
  erfcx,
  pow,
  hypot,
  atan2,

  // Moving values between scratch rows and arrays.
  store,
  gather,
  scatter,
  move,
  loadRow,
  narrow,
  lookup,

  // Reductions, each into a record per run.
  sum,
  minimum,
  maximum,
  watch,

  // Control.
  jump,
  jumpIfNone,

  // A stretch of lane-wise instructions, emitted as one loop.
  stretch,

  // Fused lattice kernels.
  kernel,

  // The limiter: finding the cells that are out of bounds, and mending them.
  flag,
  limit,
}

/** How an operand's address follows the run being evaluated. */
export enum Addressing {
  /** One block holding a single value. */
  constant,
  /** A per-thread row. */
  scratch,
  /** An array with one value per site. */
  site,
  /** An array with one value per position along x. */
  column,
}

/** Rows are processed in blocks of this many bytes, so reads may overrun a row by less than one block. */
export const BLOCK_BYTES = 64;
/** An instruction is eight words: opcode, packed addressings, the operands out, a, b and c, packed steps, and a jump or a loop's number. */
export const INSTRUCTION_BYTES = 32;
/** A run is four words: first site, number of sites, position along x, and row number. */
export const RUN_BYTES = 16;
/** A reduction's record is two f64: the value over all sweeps, and over the latest one. */
export const RECORD_BYTES = 16;
