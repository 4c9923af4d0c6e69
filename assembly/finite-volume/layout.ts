// The finite-volume kernels' data. AssemblyScript and TypeScript both compile this file.
//
// A line holds all the quantities of one line of cells along x, each in a row. Populations are deviations from a gas at
// rest, in units of the reference density and of sqrt(R T0). Opposite velocities are adjacent, and rest comes last.

export const MASS_ROWS = 27;
export const ENERGY_ROWS = 13;
export const POPULATION_ROWS = 40;
/** Periodic images on each side of a row. */
export const GHOSTS = 4;

/** The rows of the gas's state. Density and temperature are deviations. */
export enum State {
  density,
  velocity,
  temperature = 4,
  rows,
}

/** The rows of the gradients in Qi's source terms, times the time step. */
export enum Gradient {
  divergence,
  temperature,
  rows = 4,
}

export enum Kernel {
  combine,
  reconstruct,
  observe,
  relaxCells,
  relaxFaces,
}

/** Byte offsets in a call. A program is calls in a row, ended by one with no operands. The first operand is written. */
export enum Call {
  operandCount = 0,
  kernel = 4,
  table = 8,
  rows = 12,
  wraps = 16,
  operands = 20,
}

/** An operand is a plane of lines, read `shift` lines further on. */
export enum Plane {
  address = 0,
  lineBytes = 4,
  shift = 8,
  bytes = 12,
}

/** A combination's table has, for each row, a count of terms in a record of this size, and then those terms. */
export enum Term {
  operand = 0,
  offset = 4,
  weight = 8,
  bytes = 16,
}

/** Byte offsets in each thread's context. It starts with up to 14 operands' addresses in the present line. */
export enum Context {
  lines = 56,
  cells = 60,
  rowBytes = 64,
  /** Of a row's cells, in whole vectors. */
  cellBytes = 68,
  hasSources = 72,
  law = 76,
  constants = 80,
}

export enum Law {
  constant,
  sutherland,
  power,
}

/** Vectors in the context. V8 rebuilds a literal vector at each use, which costs more than loading it. */
export enum Constant {
  one,
  half,
  third,
  threeQuarters,
  /** -1 / xi^2 of the velocities along the axes, which are the last three pairs of g. */
  recoil,
  /** cv / R, and its inverse. */
  capacity,
  inverseCapacity,
  /** mu / (p0 dt) at the reference temperature; the law's exponent and Sutherland's constant. */
  viscosity,
  exponent,
  sutherland,
  /** Of the energy's relaxation time to the momentum's. */
  timeRatio,
  /** Qi's sources: the bulk viscosity that is taken away, as a ratio and as a value, and the added conductivity. */
  bulkRatio,
  bulkValue,
  conduction,
  /** TENO's epsilon, its cut-off, and the ratio of indicators below which no stencil is cut off. */
  epsilon,
  cutOff,
  smooth,
  /** Coefficients of the smoothness indicators, the ideal weights, and the stencils; see reconstruct.ts. */
  indicators,
  weights = 28,
  stencils = 32,
  linear = 41,
  velocities = 46,
}

/** Vectors for each pair of opposite velocities. */
export enum Pair {
  x,
  y,
  z,
  weight,
  /** (xi^2 - 3) / 2 */
  excess,
  size,
}
