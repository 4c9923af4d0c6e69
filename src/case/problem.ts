import type { Grid } from "../geometry/grid.ts";
import type { Expr, Variable } from "../symbolic/expression.ts";
import type { Matrix } from "../symbolic/matrix.ts";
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

export interface Scalar {
  name: string;
  keys: Keys;
  variable: Variable;
  /** The components of its gradient, as other expressions may name them. */
  gradient: Variable[];
  initial: Expr;
  velocity: Expr[];
  /** Dispersion included. */
  diffusivity: Matrix;
  flux: Expr[];
  source: Expr;
  capacity: Expr;
  retardation: Expr;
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
  scalars: Scalar[];
  time: Duration;
  outputEvery?: number;
  probes: Map<string, number[]>;
}
