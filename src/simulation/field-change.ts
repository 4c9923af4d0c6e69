import { suggest } from "../case/suggest.ts";
import { CaseError } from "../errors.ts";
import { centresOf, describePosition, indicesOf, positionOf } from "../geometry/grid.ts";
import { div } from "../symbolic/arithmetic.ts";
import { evaluateAll } from "../symbolic/evaluation.ts";
import { samples } from "../symbolic/expression.ts";
import { readField } from "./observation.ts";
import type { Solver } from "./solver.ts";

/** A value may miss a bound by this share of the field's size, as the field that the host read may have. */
const ROUND_OFF = 1e-6;

export interface FieldChange {
  /** Of the scalar. */
  index: number;
  /** What its variable gains in each cell, and the greatest magnitude of that. */
  amounts: Float64Array;
  size: number;
}

/** Checks the values that a host gives a scalar. Undefined if they are the present ones. */
export function fieldChange(solver: Solver, name: string, values: ArrayLike<number>): FieldChange | undefined {
  const { grid, scalars } = solver.plan.problem;
  const refuse = (problem: string, remedy: string): never => {
    throw new CaseError([String(name)], problem, remedy);
  };
  const names = scalars.map((scalar) => scalar.name);
  const index = names.indexOf(name);
  if (index < 0 && solver.fields.has(name))
    refuse("only a scalar can be set", "Change what drives this field, with setParameters or setCase");
  if (index < 0) refuse("unknown field", suggest(String(name), names, "scalars"));
  if (values?.length !== grid.cellCount) {
    const given = values?.length === undefined ? "this is no array" : `there are ${values.length} values`;
    refuse(`${given}, but the grid has ${grid.cellCount} cells`, "Give one value per cell, as in the field's data");
  }

  // Against the very numbers that `field` gives, so that a cell which the host leaves alone gains nothing.
  const present = readField(
    solver,
    name,
    new (solver.precision === "f32" ? Float32Array : Float64Array)(grid.cellCount),
  );
  const { partition, bounds: [lower, upper] = [-Infinity, Infinity] } = scalars[index];
  let slack: number | undefined;
  let amounts: Float64Array = new Float64Array(grid.cellCount);
  let size = 0;
  for (let cell = 0; cell < amounts.length; cell++) {
    const value = values[cell];
    if (grid.solid?.[cell] || value === present[cell]) continue;
    const isNumber = Number.isFinite(value);
    if (!isNumber || value < lower || value > upper) {
      slack ??= ROUND_OFF * [...present].reduce((most, other) => Math.max(most, Math.abs(other) || 0), 0);
      if (!isNumber || value < lower - slack || value > upper + slack) {
        const where = describePosition(positionOf(grid, indicesOf(grid.cells, cell)));
        refuse(
          `the value at ${where} is ${value}`,
          isNumber ? `Keep within the bounds, ${lower} to ${upper}` : "Give finite numbers",
        );
      }
    }
    amounts[cell] = value - present[cell];
    size = Math.max(size, Math.abs(amounts[cell]));
  }
  if (size === 0) return undefined;
  if (partition !== 1) [amounts] = evaluateAll(solver.evaluator, [div(samples(amounts), partition)], centresOf(grid));
  return { index, amounts, size };
}
