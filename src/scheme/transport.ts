import { type Condition, mapCondition } from "../case/problem.ts";
import type { Grid } from "../geometry/grid.ts";
import { add, max, mul, sub } from "../symbolic/arithmetic.ts";
import { type Expr, isUniform, TIME, type Variable } from "../symbolic/expression.ts";
import { isDiagonal, type Matrix, matrix } from "../symbolic/matrix.ts";
import { mentions, type Rewrite, substituting } from "../symbolic/transform.ts";
import { dependsOnState, type Equation } from "./equation.ts";
import { isIsotropic } from "./options.ts";
import { type Settings, weightsOf } from "./settings.ts";
import type { Range, ScalarSurvey } from "./survey/survey.ts";

/**
 * One scalar in lattice units, where the cells and the step are 1. Its variable stands for the scalar less the offset.
 * The equilibrium's moments are `storage`, `flux`, and the weights' second moment times the variable.
 */
export interface Transport {
  name: string;
  /** Index of its populations in the schedule's arrays. */
  array: number;
  equation: Equation;
  settings: Settings;
  weights: number[];
  variable: Variable;
  /** Of the variable's initial and boundary values. */
  range: Range;
  /** A typical magnitude of the variable; zero if the data do not give one. */
  scale: number;
  /** A flow carries the scalar less this value. */
  base?: number;
  storage: Expr;
  storageSlope: Expr;
  flux: Expr[];
  carrier: Expr[];
  /** Whether the storage is the variable itself, and the flux is the variable times the carrier. */
  isPlain: boolean;
  diffusivity: Matrix;
  isotropic: boolean;
  source: Expr;
  /** Values are those of the variable. Fluxes and rates are in the user's units. */
  boundaries: Map<string, Condition>;
  /** For each axis, what turns a flux in the user's units into lattice units. */
  fluxScales: number[];
}

/** `shift` replaces each scalar by its variable plus its offset. */
export function transportOf(
  { equation, range }: ScalarSurvey,
  settings: Settings,
  array: number,
  shift: Rewrite,
  grid: Grid,
  dt: number,
): Transport {
  const { name, variable } = equation.scalar;
  const { reference, offset } = settings;
  const perReference = (expr: Expr): Expr =>
    typeof expr === "number" ? expr / reference : mul(1 / reference, shift(expr));
  const isotropic = isIsotropic(equation, grid);
  const spacing = grid.spacing.map((length) => (isotropic ? grid.spacing[0] : length));
  const fluxScales = spacing.map((length) => dt / (length * reference));
  // A constant holding may differ from the reference by round-off.
  const holding = typeof equation.holding === "number" && !equation.phases ? 1 : perReference(equation.holding);
  const entries = new Map<Expr, Expr>();
  const diffusivity = matrix(grid.dimensions, (row, column) => {
    const entry = equation.diffusivity[Math.min(row, column)][Math.max(row, column)];
    const scaled = mul(fluxScales[row] / spacing[column], shift(entry));
    // An undershoot must not turn a diffusivity such as c^3 negative.
    const floored = row === column && dependsOnState(entry) ? max(scaled, 0) : scaled;
    if (isotropic && !entries.has(entry)) entries.set(entry, floored);
    return entries.get(entry) ?? floored;
  });
  const toLattice = (component: Expr, axis: number): Expr =>
    mul(fluxScales[axis], leading(shift(component), diffusivity, settings, axis, dt));
  const isLinearFlux =
    equation.scalar.flux.every((component) => component === 0) && !mentions(equation.carrier, [variable]);
  return {
    name,
    array,
    equation,
    settings,
    weights: weightsOf(settings),
    variable,
    range: { low: range.low - offset, high: range.high - offset },
    scale: Math.max(Math.abs(range.low - offset), Math.abs(range.high - offset)),
    storage: add(mul(holding, variable), perReference(equation.latent)),
    storageSlope: typeof equation.storageSlope === "number" ? 1 : perReference(equation.storageSlope),
    flux: equation.flux.map(toLattice),
    carrier: equation.carrier.map(toLattice),
    isPlain:
      holding === 1 &&
      !equation.phases &&
      isLinearFlux &&
      (offset === 0 || equation.flux.every((component) => component === 0)),
    diffusivity,
    isotropic,
    source: mul(dt / reference, shift(equation.source)),
    boundaries: new Map(
      [...equation.boundaries].map(([boundary, given]) => {
        const condition = mapCondition(given, shift);
        return [boundary, "value" in condition ? { ...condition, value: sub(condition.value, offset) } : condition];
      }),
    ),
    fluxScales,
  };
}

/** What the collision reads, besides the scalar's own value and its source. */
export function coefficientsOf({ storageSlope, carrier, diffusivity, flux, isPlain }: Transport): Expr[] {
  return [storageSlope, ...carrier, ...diffusivity.flat(), ...(isPlain ? [] : flux)];
}

/** The flux follows its equilibrium tau - 1/2 steps late, so a velocity that varies in time is read that much ahead. */
function leading(expr: Expr, diffusivity: Matrix, settings: Settings, axis: number, dt: number): Expr {
  const entry = diffusivity[axis][axis];
  if (settings.correction !== "relaxation" || !isDiagonal(diffusivity) || !isUniform(entry)) return expr;
  return substituting([TIME], [add(TIME, mul(dt / (settings.beta * settings.secondMoments[axis]), entry))])(expr);
}
