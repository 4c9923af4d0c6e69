import { CaseError } from "../errors.ts";
import { type Face, type Grid, indicesOf } from "../geometry/grid.ts";
import type { Region } from "../geometry/shape.ts";
import { type Expr, type NumericArray, samples, Varies, variesWith } from "../symbolic/expression.ts";
import type { CoefficientInput } from "./schema.ts";
import type { Scope } from "./scope.ts";
import type { Keys } from "./validate.ts";

export function requireLength(list: readonly unknown[], length: number, keys: Keys): void {
  if (list.length === length) return;
  throw new CaseError(
    keys,
    `this has ${list.length} ${list.length === 1 ? "entry" : "entries"}, but the domain has ${length} ${length === 1 ? "axis" : "axes"}`,
    "Give one entry per axis",
  );
}

/** Turns what a case gives for a field into an expression. */
export class FieldReader {
  constructor(
    readonly scope: Scope,
    readonly grid: Grid,
    readonly regions: readonly Region[],
    private readonly steady: boolean,
  ) {}

  /** On a face, an array may hold one value for each of the face's cells. */
  field(input: CoefficientInput, keys: Keys, face?: Face): Expr {
    if (typeof input === "object") return samples(this.cellValues(input, keys, face));
    const expr = this.scope.expression(input, keys);
    if (this.steady && variesWith(expr) & Varies.time) {
      throw new CaseError(
        keys,
        "this depends on t, but the run is steady",
        "Remove t, or give time.end in place of time.steady",
      );
    }
    return expr;
  }

  /** A field that is known before the scalars are. */
  prescribed(input: CoefficientInput, keys: Keys): Expr {
    const expr = this.field(input, keys);
    if (variesWith(expr) & Varies.state) {
      throw new CaseError(keys, "this cannot depend on a scalar", "Use position, time and parameters");
    }
    return expr;
  }

  /** A field that never changes. */
  fixed(input: CoefficientInput, keys: Keys): Expr {
    const expr = this.prescribed(input, keys);
    if (variesWith(expr) & Varies.time)
      throw new CaseError(keys, "this cannot depend on time", "Use position, regions and parameters");
    return expr;
  }

  vector(input: CoefficientInput[] | undefined, keys: Keys): Expr[] {
    if (!input) return this.grid.cells.map(() => 0);
    requireLength(input, this.grid.dimensions, keys);
    return input.map((component, axis) => this.field(component, [...keys, axis]));
  }

  private cellValues(values: NumericArray, keys: Keys, face?: Face): NumericArray {
    const { cells, cellCount } = this.grid;
    // The copy keeps a later change to the caller's array from reaching half of the run.
    if (values.length === cellCount) return values.slice();
    if (!face || values.length !== cellCount / cells[face.axis]) {
      throw new CaseError(
        keys,
        `the array has ${values.length} values, but the grid has ${cellCount} cells`,
        `Give one value per cell${face ? " of the grid or of this face" : ""}, with x varying fastest`,
      );
    }
    const shape = [
      cells.slice(0, face.axis).reduce((product, count) => product * count, 1),
      cells[face.axis],
      cellCount,
    ];
    return Float64Array.from({ length: cellCount }, (_, cell) => {
      const [inner, , outer] = indicesOf(shape, cell);
      return values[inner + shape[0] * outer];
    });
  }
}
