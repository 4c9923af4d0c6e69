// Expressions over the sites of a grid. Users' formulas, collisions and wall rules are all written in these terms,
// and the engine compiles them to programs for the row evaluator.

/** Bits that say what an expression varies with. They decide how often the engine evaluates it. */
export const Varies = { x: 1, y: 2, z: 4, samples: 8, time: 16, state: 32 } as const;
export const VARIES_IN_SPACE: number = Varies.x | Varies.y | Varies.z | Varies.samples;

export type ElementaryOperator =
  | "sin"
  | "cos"
  | "tan"
  | "asin"
  | "acos"
  | "atan"
  | "sinh"
  | "cosh"
  | "tanh"
  | "exp"
  | "log"
  | "erf"
  | "erfc"
  | "erfcx"
  | "pow"
  | "hypot"
  | "atan2";

/** Operators whose result IEEE 754 fixes, so that JavaScript may fold them. */
export type ExactOperator =
  | "neg"
  | "abs"
  | "sqrt"
  | "floor"
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "min"
  | "max"
  | "lt"
  | "le"
  | "eq"
  | "ne"
  | "select"
  | "apart";

/** `lookup` takes a key and `Steps`. */
export type Operator = ExactOperator | ElementaryOperator | "lookup";

export type NumericArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

/** One population, or stored value, for each site of a sweep. */
export interface Slot {
  /** Index into the plan's arrays. */
  array: number;
  /** Lattice direction, or one per site. */
  direction: number | Uint8Array;
  /** In a sweep over cells, the node's offset from the cell; in a sweep over a list, the node of each site. */
  node: number | Int32Array;
  /** Whether this is the population as it will arrive for the next step. */
  next: boolean;
}

/** Repeats `state = next` at each site for as long as `active` is not zero there. */
export interface Loop {
  state: Variable[];
  initial: Expr[];
  active: Expr;
  next: Expr[];
}

export interface Operation {
  kind: "operation";
  varies: number;
  operator: Operator;
  args: Expr[];
}

export interface Variable {
  kind: "variable";
  varies: number;
  name: string;
}

/** Given data, with one value for each site. */
export interface Samples {
  kind: "samples";
  varies: number;
  values: NumericArray;
}

/** A step function: each level holds from its knot to the next, and the first level before them all. */
export interface Steps {
  kind: "steps";
  varies: 0;
  knots: Float64Array;
  levels: Float64Array;
}

export interface Read {
  kind: "read";
  varies: number;
  slot: Slot;
}

export interface LoopResult {
  kind: "loop";
  varies: number;
  loop: Loop;
  index: number;
}

export type Node = Operation | Variable | Samples | Steps | Read | LoopResult;
export type Expr = number | Node;

export function variable(name: string, varies: number = Varies.state): Variable {
  return { kind: "variable", varies, name };
}

export function samples(values: NumericArray): Samples {
  return { kind: "samples", varies: Varies.samples, values };
}

export function read(slot: Slot): Read {
  return { kind: "read", varies: Varies.state, slot };
}

export const COORDINATES: readonly Variable[] = [
  variable("x", Varies.x),
  variable("y", Varies.y),
  variable("z", Varies.z),
];
/** The time at which the present step begins. */
export const TIME: Variable = variable("t", Varies.time);
/** 0 until the first step has been taken, then 1. */
export const STARTED: Variable = variable("#started", Varies.time);

export function variesWith(expr: Expr): number {
  return typeof expr === "number" ? 0 : expr.varies;
}

/** Whether an expression has one value for all sites. */
export function isUniform(expr: Expr): boolean {
  return (variesWith(expr) & ~Varies.time) === 0;
}

let temporaries = 0;

/** A variable that no other expression names. */
export function temporary(): Variable {
  return variable(`#${temporaries++}`);
}

/** The final state of a loop. `active` must become zero at every site; results never depend on neighbouring sites. */
export function repeat(initial: Expr[], body: (state: Expr[]) => { active: Expr; next: Expr[] }): Expr[] {
  const state = initial.map(temporary);
  const { active, next } = body(state);
  if (active === 0) return initial;
  const loop: Loop = { state, initial, active, next };
  return state.map((_, index): LoopResult => ({ kind: "loop", varies: Varies.state, loop, index }));
}
