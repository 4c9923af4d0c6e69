// The words that describe one scalar to the limiter. AssemblyScript and TypeScript both compile this file.

export enum LimiterWord {
  directions,
  dimensions,
  runs,
  runCount,
  /** One word per run, with a bit for each block that holds a cell out of bounds. */
  flags,
  /** One i32 per node: the open node that it stands for, or a `WALL` code. */
  topology,
  /** One u32 per node, and then one for the count of calls. */
  marks,
  nodeCount,
  stack,
  /** The number of cuts that wait to be settled, and then room for as many as there are nodes. */
  log,
  /** One record for each `Tally`, and then one for each boundary. */
  tallies,
  tallyCount,
  /** f64: the tolerances below and above, and then three for each direction: its velocity times its share of a flux. */
  numbers,
  /** Whether anything is carried. */
  isCarried,
  /** Each input is an address and the bytes from one node to the next. */
  lower,
  upper = lower + 2,
  /** The scalar's value; at address 0, it is the sum of the populations. */
  value = upper + 2,
  /** For three axes each: the flux over the value, and its derivative by the value. */
  velocity = value + 2,
  speed = velocity + 6,
  /** For each direction, the address at which its populations arrive, and its offset in nodes. */
  links = speed + 6,
}

export enum Tally {
  cells,
  /** The greatest violation in the step. */
  depth,
  /** What no link could mend, and was spread over the domain. */
  spread,
  count,
}

export const FLAG_BYTES = 4;
/** A cut is a node, a direction and an f64. */
export const LOG_BYTES = 16;

/** A link to this may not be changed. Boundary b has the code WALL - 1 - b. */
export const WALL = -1;
