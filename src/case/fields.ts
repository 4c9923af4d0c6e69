import { CaseError, formatPath } from "../errors.ts";
import { type Face, type Grid, indicesOf } from "../geometry/grid.ts";
import type { Voxels } from "../geometry/labels.ts";
import type { Region } from "../geometry/shape.ts";
import { type Expr, type NumericArray, samples, Varies, variesWith } from "../symbolic/expression.ts";
import { timeSeries } from "../symbolic/series.ts";
import { hasShape, perCell, unreadFile } from "./bind-data.ts";
import type { Duration } from "./problem.ts";
import type { CoefficientInput } from "./schema.ts";
import { isNumericArray, type Series } from "./schema-parts.ts";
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
  readonly warnings: string[] = [];

  constructor(
    readonly scope: Scope,
    readonly grid: Grid,
    readonly regions: readonly Region[],
    readonly time: Duration,
  ) {}

  /** On a face, an array may hold one value for each of the face's cells. */
  field(input: CoefficientInput, keys: Keys, face?: Face): Expr {
    const expr = this.expressionOf(input, keys, face);
    if (this.time.steady && variesWith(expr) & Varies.time) {
      throw new CaseError(
        keys,
        "this depends on t, but the run is steady",
        "Remove t, or give time.end in place of time.steady",
      );
    }
    return expr;
  }

  /** A field that is known before the scalars are. */
  prescribed(input: CoefficientInput, keys: Keys, face?: Face): Expr {
    const expr = this.field(input, keys, face);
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

  private expressionOf(input: CoefficientInput, keys: Keys, face?: Face): Expr {
    if (typeof input !== "object") return this.scope.expression(input, keys);
    if ("file" in input) throw unreadFile(input.file, keys);
    return "times" in input ? this.series(input, keys) : samples(this.cellValues(input, keys, face));
  }

  private series({ times, values }: Series, keys: Keys): Expr {
    if (times.length === 0 || times.length !== values.length) {
      const problem = `there are ${times.length} times and ${values.length} values`;
      throw new CaseError(keys, problem, "Give one value for each time");
    }
    for (let row = 0; row < times.length; row++) {
      if (Number.isFinite(times[row]) && Number.isFinite(values[row]) && !(times[row] <= times[row - 1])) continue;
      const problem = `entry ${row} is ${values[row]} at t = ${times[row]}`;
      throw new CaseError(keys, problem, "Give finite numbers, with times that increase");
    }
    const [first, last] = [times[0], times[times.length - 1]];
    if (!this.time.steady && (first > 0 || last < this.time.end)) {
      this.warnings.push(
        `${formatPath(keys)}: the table covers t = ${first} to ${last}, but the run goes from 0 to ${this.time.end}. Its first and last values are held beyond it.`,
      );
    }
    return timeSeries(times, values);
  }

  private cellValues(input: NumericArray | Voxels, keys: Keys, face?: Face): NumericArray {
    const { cells, cellCount } = this.grid;
    const values = isNumericArray(input) ? input : input.data;
    const isOnFace =
      face !== undefined &&
      values.length === cellCount / cells[face.axis] &&
      (isNumericArray(input) || hasShape(input, cells.toSpliced(face.axis, 1)));
    // The copy keeps a later change to the caller's array from reaching half of the run.
    if (!isOnFace) return perCell(input, this.grid, keys).slice();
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
