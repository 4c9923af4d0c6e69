import { type Gas, type GasOptions, viscosityAt } from "../case/gas.ts";
import type { Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import { axesOf } from "../geometry/grid.ts";
import type { Precision } from "../scheme/schedule.ts";
import { countSteps } from "../scheme/time-step.ts";
import { brief } from "../scheme/warnings.ts";
import { type Evaluator, evaluateConstant } from "../symbolic/evaluation.ts";
import { expectedKick, type Ranges, requireSupported, surveyStart, type Units } from "./limits.ts";
import { GREATEST_SPEED } from "./velocities.ts";

const COURANT = 0.5;
const GREATEST_COURANT = 1;
/** Where particles cross a cell between collisions, the diagonal ones need this. */
const FREE_FLIGHT_COURANT = 0.4;
/** The expected speed of sound plus the gas's own, over sqrt(R T0); see `STABLE_SIGNAL` in limits.ts. */
const SIGNAL = 1.8;
/** Qi's sources are explicit differences. Their diffusivity times dt times the sum of 1/dx^2 stays below this. */
const SOURCE_NUMBER = 0.25;

/** A finite-volume run, as plain data. Its gas always has three dimensions, whatever the grid has. */
export interface Scheme extends Required<Pick<GasOptions, "reconstruction" | "faceValue">> {
  problem: Problem;
  gas: Gas;
  precision: Precision;
  units: Units;
  ranges: Ranges;
  /** The speed that differences in pressure are expected to add. */
  kick: number;
  dt: number;
  dtLimit: string;
  end: number;
  /** Along three axes. */
  cells: number[];
  /** Those with more than one cell. */
  axes: number[];
  /** The cells that the reference speed crosses in a step. */
  reach: number[];
  /** cv / R */
  capacity: number;
  /** At the mean temperature. */
  viscosity: number;
  /** mu / p of the reference state, in steps. */
  collisionTime: number;
  /** Of the energy's relaxation time to the momentum's. */
  timeRatio: number;
  bulkViscosity: NonNullable<Gas["bulkViscosity"]>;
  /** Qi's source terms (B8): see `Constant` in assembly/finite-volume/layout.ts. Guo's model has none. */
  sources?: { bulkRatio: number; bulkValue: number; conduction: number };
  warnings: string[];
}

/** A resumed run gives what it has `kept`. */
export function planScheme(
  problem: Problem,
  gas: Gas,
  evaluator: Evaluator,
  precision: Precision,
  kept?: Pick<Scheme, "dt" | "units">,
): Scheme {
  const { grid, outputEvery } = problem;
  const { end, step } = requireSupported(problem, gas);
  const { reconstruction = "teno", faceValue = "reconstructed" } = gas.scheme;
  const ranges = surveyStart(grid, gas, evaluator);
  const kick = expectedKick(gas, ranges, evaluator);
  const units = kept?.units ?? referenceState(gas, ranges, kick);
  const { mean, min, max } = ranges.temperature;
  const [reference, viscosity, ...extremes] = [units.temperature, mean, min, max].map((at) =>
    evaluateConstant(evaluator, viscosityAt(gas.viscosity, at)),
  );
  const axes = axesOf(grid).filter((axis) => grid.cells[axis] > 1);

  const capacity = 1 / (gas.heatCapacityRatio - 1);
  // A single relaxation of the stress gives this ratio of bulk to shear viscosity.
  const ownRatio = 5 / 3 - gas.heatCapacityRatio;
  const { bulkViscosity = { value: 0, ratio: ownRatio } } = gas;
  const hasSources = (gas.scheme.kinetic ?? (gas.bulkViscosity ? "qi" : "guo")) === "qi";
  const timeRatio = hasSources ? 1 : 1 / gas.prandtl;
  const [bulkRatio, conduction] = [ownRatio - bulkViscosity.ratio, (1 - 1 / gas.prandtl) * (capacity + 1)];

  const spacings = (axes.length > 0 ? axes : [0]).map((axis) => grid.spacing[axis]);
  const crossing = Math.min(...spacings) / (ranges.speed.max + GREATEST_SPEED * units.speed);
  const greatest = Math.max(...extremes);
  const flight = (Math.max(1, timeRatio) * greatest) / (gas.gasConstant * ranges.density.min * ranges.temperature.min);
  const stable = flight > crossing ? FREE_FLIGHT_COURANT : GREATEST_COURANT;
  const added = Math.max(
    Math.abs(bulkRatio * greatest - bulkViscosity.value),
    Math.abs(conduction / capacity) * greatest,
  );
  const curvature = spacings.reduce((sum, spacing) => sum + 1 / (spacing * spacing), 0);
  const diffusion = hasSources ? (SOURCE_NUMBER * ranges.density.min) / (added * curvature) : Infinity;
  requireStable(["gas", "scheme", "courant"], gas.scheme.courant, stable);
  requireStable(["time", "step"], step, Math.min(stable * crossing, diffusion));
  const transport = (gas.scheme.courant ?? Math.min(COURANT, stable)) * crossing;
  const limit = diffusion < transport ? "the sources of heat and bulk stress" : "the fastest particles";
  const [given, reason] = step === undefined ? [false, limit] : [true, "time.step"];
  const dt =
    kept?.dt ??
    end / countSteps(end, outputEvery, { dt: step ?? Math.min(transport, diffusion), reason, given, stiff: false });

  const bulkValue = -bulkViscosity.value / (units.pressure * dt);
  return {
    ...{ problem, gas, precision, units, ranges, kick, dt, end, axes },
    ...{ capacity, viscosity, timeRatio, bulkViscosity, reconstruction, faceValue },
    dtLimit: reason,
    cells: [0, 1, 2].map((axis) => grid.cells[axis] ?? 1),
    reach: grid.spacing.map((spacing) => (units.speed * dt) / spacing),
    collisionTime: reference / (units.pressure * dt),
    sources: hasSources ? { bulkRatio, bulkValue, conduction } : undefined,
    warnings: [...problem.warnings],
  };
}

/** The mean state, made hotter if its particles would be too slow for the fastest sound. */
function referenceState({ gasConstant, scheme }: Gas, ranges: Ranges, kick: number): Units {
  const needed = (ranges.signal.max + kick) / SIGNAL;
  const temperature = scheme.referenceTemperature ?? Math.max(ranges.temperature.mean, (needed * needed) / gasConstant);
  const density = ranges.density.mean;
  return {
    density,
    temperature,
    speed: Math.sqrt(gasConstant * temperature),
    pressure: density * gasConstant * temperature,
  };
}

function requireStable(keys: string[], value: number | undefined, limit: number): void {
  if (value === undefined || value <= limit) return;
  throw new CaseError(keys, `this is ${value}, which is not stable`, `Give at most ${brief(limit)}, or leave it out`);
}
