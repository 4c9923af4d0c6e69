// What the finite-volume model cannot do, and where it is out of its range.
import type { Gas } from "../case/gas.ts";
import type { Duration, Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES, centresOf, describePosition, type Grid, indicesOf, positionOf } from "../geometry/grid.ts";
import { brief, RESOLVED_REYNOLDS } from "../scheme/warnings.ts";
import { add, apply, div, mul, sqrt } from "../symbolic/arithmetic.ts";
import { type Evaluator, evaluateConstant } from "../symbolic/evaluation.ts";
import type { Expr } from "../symbolic/expression.ts";
import { dot } from "../symbolic/matrix.ts";
import type { Scheme } from "./scheme.ts";
import { gather, type Statistics } from "./statistics.ts";

const MODEL = "the finite-volume model";
const SURVEYED = ["temperature", "density", "pressure", "speed", "mach", "signal"] as const;
const OPTIONS = ["kinetic", "reconstruction", "faceValue", "courant", "referenceTemperature", "start"];
/**
 * The speed of sound plus the gas's own, over sqrt(R T0), above which waves grow. Along an axis, no particle carries
 * energy faster than the first. Where the free path is below `HIDDEN_PATH` cells, upwinding holds out until the second.
 */
const STABLE_SIGNAL = { resolved: 1.9, hidden: 2.8 };
const HIDDEN_PATH = 0.02;
/** Above this Mach number, waves grow at any reference temperature. */
const STABLE_MACH = 1.5;
/** mu sqrt(R T) / p over the box's longest side. */
const CONTINUUM_KNUDSEN = 0.005;

/** The reference state, in the user's units. `speed` is sqrt(R T0). */
export interface Units {
  density: number;
  temperature: number;
  speed: number;
  pressure: number;
}

/** Of the initial state. */
export type Ranges = Record<(typeof SURVEYED)[number], Statistics>;

/** The greatest Mach number, and the greatest speed of sound plus the gas's own. */
export interface Peaks {
  mach: number;
  signal: number;
}

export function requireSupported({ grid, time }: Problem, gas: Gas): Extract<Duration, { steady: false }> {
  const another = "or choose another gas.model";
  for (const key of Object.keys(gas.scheme).filter((name) => !OPTIONS.includes(name)))
    throw new CaseError(["gas", "scheme", key], `${MODEL} has no such option`, `Remove it, ${another}`);
  if (!grid.periodic.every(Boolean)) {
    const axes = AXIS_NAMES.slice(0, grid.dimensions).join(", ");
    throw new CaseError(["domain", "periodic"], `${MODEL} has no walls`, `Give [${axes}], ${another}`);
  }
  if (gas.gravity.some(Boolean))
    throw new CaseError(["gas", "gravity"], `${MODEL} has no gravity`, `Remove it, ${another}`);
  if (time.steady) throw new CaseError(["time", "steady"], `${MODEL} only follows a flow in time`, "Give time.end");
  if (gas.bulkViscosity && gas.scheme.kinetic === "guo")
    throw new CaseError(["gas", "bulkViscosity"], "Guo's kinetic model has its own", "Remove it, or use kinetic: qi");
  if (!gas.bulkViscosity && gas.heatCapacityRatio > 5 / 3 + 0.01) {
    const problem = "above 5/3, the model's own bulk viscosity is negative";
    throw new CaseError(["gas", "heatCapacityRatio"], problem, "Give gas.bulkViscosity");
  }
  return time;
}

/** The formulas of the speed and of `Peaks`. */
export function speeds(gas: Gas, { velocity, temperature }: { velocity: Expr[]; temperature: Expr }): Expr[] {
  const speed = sqrt(dot(velocity, velocity));
  const sound = sqrt(mul(gas.heatCapacityRatio * gas.gasConstant, temperature));
  return [speed, div(speed, sound), add(speed, sound)];
}

export function surveyStart(grid: Grid, gas: Gas, evaluator: Evaluator): Ranges {
  const { temperature, density } = gas.initial;
  const formulas = [temperature, density, mul(gas.gasConstant, density, temperature), ...speeds(gas, gas.initial)];
  const found: Statistics[] = [];
  evaluator.forEachBatch(formulas, centresOf(grid), (rows, first) => {
    for (const name of ["temperature", "density", "speed"] as const) {
      const row = rows[SURVEYED.indexOf(name)];
      const at = row.findIndex((value) => !(value < Infinity && (value > 0 || name === "speed")));
      if (at < 0) continue;
      const where = describePosition(positionOf(grid, indicesOf(grid.cells, first + at)));
      // The density may have been given as a pressure.
      const keys = ["gas", "initial", ...{ temperature: [name], density: [], speed: ["velocity"] }[name]];
      const remedy = name === "speed" ? "Make it finite" : "Make it finite and above zero";
      throw new CaseError(keys, `the ${name} is ${brief(row[at])} at ${where}`, remedy);
    }
    gather(found, rows, grid.cellCount);
  });
  return Object.fromEntries(SURVEYED.map((name, index) => [name, found[index]])) as Ranges;
}

/** The speed that the initial differences in pressure will give, from a plane wave's c ln(p1/p2) / (2 gamma). */
export function expectedKick({ gasConstant, heatCapacityRatio }: Gas, ranges: Ranges, evaluator: Evaluator): number {
  const logarithm = evaluateConstant(evaluator, apply("log", ranges.pressure.max / ranges.pressure.min));
  return (Math.sqrt((gasConstant * ranges.temperature.max) / heatCapacityRatio) * logarithm) / 2;
}

export function rangeWarnings(scheme: Scheme, { mach, signal }: Peaks): string[] {
  const { problem, gas, ranges, units, axes, kick, viscosity } = scheme;
  const { cells, spacing } = problem.grid;
  const widths = axes.map((axis) => spacing[axis]);
  const kinematic = viscosity / units.density;
  const longestPath = (kinematic * Math.max(1, 1 / gas.prandtl)) / Math.sqrt(gas.gasConstant * ranges.temperature.mean);
  const isHidden = longestPath * units.density < HIDDEN_PATH * Math.min(...widths) * ranges.density.min;
  const excess = signal / (STABLE_SIGNAL[isHidden ? "hidden" : "resolved"] * units.speed);
  const knudsen = longestPath / Math.max(...cells.map((count, axis) => count * spacing[axis]));
  const reynolds = (Math.max(ranges.speed.max - ranges.speed.min, kick) * Math.max(0, ...widths)) / kinematic;
  return [
    mach > STABLE_MACH &&
      `gas: the Mach number reaches ${brief(mach)}, and above ${STABLE_MACH} ${MODEL} may make waves that are not real. Check the fields for ripples.`,
    excess > 1 &&
      `gas.scheme.referenceTemperature: sound outruns the particles, which makes waves that are not real. Give more than ${brief(units.temperature * excess * excess)}.`,
    knudsen > CONTINUUM_KNUDSEN &&
      `gas.dynamicViscosity: the Knudsen number is ${brief(knudsen)}, so the gas is rarefied, and the results depart from the Navier-Stokes equations. Check the viscosity, the pressure and the size.`,
    reynolds > RESOLVED_REYNOLDS &&
      `domain.cells: the Reynolds number of a cell is ${brief(reynolds)}, so shocks may ring, and the scheme damps the smallest eddies. Compare with a finer grid.`,
  ].filter((warning) => warning !== false);
}
