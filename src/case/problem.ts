import type { Grid } from "../geometry/grid.ts";
import type { Region } from "../geometry/shape.ts";
import type { Expr, Variable } from "../symbolic/expression.ts";
import type { Matrix } from "../symbolic/matrix.ts";
import type { Rewrite } from "../symbolic/transform.ts";
import type { Dial } from "./dials.ts";
import type { Flow } from "./flow.ts";
import type { Gas } from "./gas.ts";
import type { SchemeInput } from "./scheme-schema.ts";
import type { Keys } from "./validate.ts";

// A case with its names resolved and its expressions parsed. All is in the user's units.

export type Condition =
  | { kind: "value"; value: Expr }
  | { kind: "flux"; flux: Expr }
  | { kind: "robin"; rate: Expr; value: Expr }
  | { kind: "outflow" };

/** Every constant evaluated. */
type Evaluated<Value> = Value extends string
  ? string extends Value
    ? number
    : Value
  : Value extends object
    ? { [Key in keyof Value]: Evaluated<Value[Key]> }
    : Value;

export type SchemeOptions = Evaluated<SchemeInput>;

export interface Melting {
  temperature: Expr;
  range: Expr;
  latentHeat: Expr;
  fraction: Variable;
}

/** With a partition, the variable and all that is given in its terms stand for the scalar over the partition. */
export interface Scalar {
  name: string;
  keys: Keys;
  variable: Variable;
  /** The components of its gradient, as other expressions may name them. */
  gradient: Variable[];
  initial: Expr;
  velocity: Expr[];
  /** Set if the flow carries it: its capacity in the fluid, if that is uniform. */
  carried?: { capacity?: number };
  /** Dispersion included. */
  diffusivity: Matrix;
  /** 1 in the cells that an interface cuts, whose diffusivity is a laminate's. */
  laminated: Expr;
  flux: Expr[];
  source: Expr;
  capacity: Expr;
  retardation: Expr;
  partition: Expr;
  /** By the name of a material region. */
  contactResistance: Map<string, Expr>;
  melting?: Melting;
  /** Of the scalar itself; infinite where there is none. */
  bounds?: [number, number];
  /** One for every boundary. */
  boundaries: Map<string, Condition>;
  exact?: Expr;
  scheme: SchemeOptions;
  /** Where the case sets one of the scheme's options. */
  schemeKeys(option: keyof SchemeOptions): Keys;
}

export type Duration =
  { steady: false; end: number; step?: number } | { steady: true; tolerance?: number; maxSteps: number; step?: number };

export interface Problem {
  grid: Grid;
  regions: Region[];
  scalars: Scalar[];
  flow?: Flow;
  /** With a gas there are no scalars and no flow. */
  gas?: Gas;
  time: Duration;
  stability?: "enforce" | "warn" | "off";
  /** About the data that the case was given. */
  warnings: string[];
  outputEvery?: number;
  probes: Map<string, number[]>;
  /** The time of a host's latest change, in a run that can be changed; see scheme/changes.ts. */
  changedAt?: Dial;
}

export function mapCondition(condition: Condition, rewrite: Rewrite): Condition {
  return Object.fromEntries(
    Object.entries(condition).map(([key, entry]) => [key, key === "kind" ? entry : rewrite(entry as Expr)]),
  ) as Condition;
}

export function mapMelting({ temperature, range, latentHeat, fraction }: Melting, rewrite: Rewrite): Melting {
  return { temperature: rewrite(temperature), range: rewrite(range), latentHeat: rewrite(latentHeat), fraction };
}

/** Rewrites every expression of a scalar but its exact solution. */
export function mapScalar(scalar: Scalar, rewrite: Rewrite): Scalar {
  return {
    ...scalar,
    initial: rewrite(scalar.initial),
    velocity: scalar.velocity.map(rewrite),
    diffusivity: scalar.diffusivity.map((row) => row.map(rewrite)),
    flux: scalar.flux.map(rewrite),
    source: rewrite(scalar.source),
    capacity: rewrite(scalar.capacity),
    retardation: rewrite(scalar.retardation),
    partition: rewrite(scalar.partition),
    contactResistance: new Map([...scalar.contactResistance].map(([name, value]) => [name, rewrite(value)])),
    melting: scalar.melting && mapMelting(scalar.melting, rewrite),
    boundaries: new Map([...scalar.boundaries].map(([name, condition]) => [name, mapCondition(condition, rewrite)])),
  };
}
