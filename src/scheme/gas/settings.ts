import type { Gas } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { StepChoice } from "../time-step.ts";
import type { StandardSettings } from "./standard.ts";
import type { GasSurvey } from "./survey.ts";
import {
  contrastOf,
  hasSlowSound,
  isOnlySheared,
  isPublished,
  type LatticeModel,
  middleOf,
  spacingOf,
} from "./traits.ts";
import { LATTICE_SPEED, type LatticeGas, THIRD } from "./units.ts";

/** The full lattice speed serves grids of up to so many cells along a side, or of this cell Reynolds number. */
const COARSEST_CELLS = 32;
const COARSEST_REYNOLDS = 10;
/** Slowed sound must cross the box this often in a run, for the gas to move as one. */
const CROSSINGS = 10;
/** R T on the lattice, in the hottest gas. These come from the linear stability of each collision. */
const HOTTEST = { coupled: 0.14, published: THIRD, multispeed: 1 };
/** The square of the speed of sound that `coupled` bears at the lowest viscosity. */
const GREATEST_SOUND = 0.196;
/** Below this relaxation time, less 1/2, `coupled` takes this share of its stress and heat flux from differences. */
const BLENDED_BELOW = 0.15;
const BLEND = 0.3;
/** A steady state does not depend on the lag. */
const STEADY_LAG = 0.02;

/** The greatest that leaves some of the energy at rest in the thinnest gas. */
function energyWidth({ grid }: Problem, gas: Gas, { model, leastDensity, mean }: GasSurvey): number {
  const room =
    model === "decoupled" ? 1 : leastDensity / mean.density / (model === "coupled" ? gas.heatCapacityRatio : 1.03);
  return Math.min(
    model === "coupled" || grid.dimensions === 3 ? 1 / 4 : THIRD,
    ((model === "coupled" ? 0.65 : 0.95) * room) / grid.dimensions,
  );
}

/** The least and greatest relaxation time of the shear stress, less 1/2. */
export function shearTimes(units: LatticeGas): [number, number] {
  const { viscosity, mean } = units.survey;
  const pressure = units.thermalAt(units.heatOf(mean.harmonicTemperature)) as number;
  const timeOf = (value: number): number => (units.viscosityOf(value) as number) / pressure;
  return [timeOf(viscosity.low), timeOf(viscosity.high)];
}

/** What feeds the alternating momentum falls with the square of the spacing, and so may the error of damping it. */
function lagOf({ problem, model, survey, spacing, weight }: LatticeGas): number {
  const { temperature, lengths, speed, soundSpeed, stratification } = survey;
  if (problem.time.steady) return STEADY_LAG;
  const unevenness = model === "decoupled" ? 0 : contrastOf(temperature) + speed / soundSpeed + stratification;
  const isBuoyant = model !== "coupled" && weight.some((component) => component !== 0);
  const cells = lengths.low / spacing;
  return Math.min(STEADY_LAG, (isBuoyant ? 1 : Math.min(1, 10 * unevenness)) / (cells * cells));
}

export function standardSettings(units: LatticeGas, background: Expr): StandardSettings {
  const { problem, gas, survey, model } = units;
  const isBlended = model === "coupled" && (gas.bulkViscosity !== undefined || shearTimes(units)[0] < BLENDED_BELOW);
  return {
    width: energyWidth(problem, gas, survey),
    blend: isBlended ? BLEND : 0,
    lag: lagOf(units),
    remembers: !problem.time.steady,
    background,
  };
}

/** The longest step that is accurate and stable, unless the case gives one. */
export function gasStep(problem: Problem, gas: Gas, survey: GasSurvey): StepChoice {
  const { step } = problem.time;
  const limit = step === undefined ? chosenStep(problem, gas, survey) : { dt: step, reason: "time.step" };
  return { ...limit, given: step !== undefined, stiff: false };
}

/** The greatest R T at which Li's total-energy form is linearly stable at rest: theta = 1.1 at b = 3, and 1.3 at b = 5. */
export const publishedLimit = ({ heatCapacityRatio }: Gas): number =>
  THIRD * Math.min(1.3, 0.8 + 0.2 / (heatCapacityRatio - 1));

function latticeTemperature(gas: Gas, model: LatticeModel): number {
  if (model === "multispeed") return HOTTEST.multispeed;
  if (!isPublished(gas)) return Math.min(HOTTEST.coupled, GREATEST_SOUND / gas.heatCapacityRatio);
  return model === "coupled" ? Math.min(HOTTEST.published, publishedLimit(gas) - THIRD / 10) : HOTTEST.published;
}

export function chosenStep(problem: Problem, gas: Gas, survey: GasSurvey): Pick<StepChoice, "dt" | "reason"> {
  const { time } = problem;
  const { model, temperature, speed, mean, viscosity, lengths } = survey;
  const spacing = spacingOf(problem, survey);
  if (!hasSlowSound(model, gas)) {
    const thermal = latticeTemperature(gas, model);
    const hottest = model === "low-mach" ? middleOf(temperature) : temperature.high;
    return { dt: spacing * Math.sqrt(thermal / (gas.gasConstant * hottest)), reason: "the speed of sound" };
  }
  const coldest = model === "decoupled" ? 1 : temperature.low / temperature.high;
  const pressure = model === "decoupled" ? THIRD : (THIRD * mean.harmonicTemperature) / temperature.high;
  const width = isPublished(gas) ? THIRD : energyWidth(problem, gas, survey);
  const diffusive = (spacing * spacing * mean.density) / viscosity.high;
  // On finer grids the step falls with the square of the spacing, so that the slowed sound's error is of second order.
  const reynolds = (speed * spacing * mean.density) / viscosity.low;
  const isExact = time.steady && model === "decoupled" && !isPublished(gas);
  const coarsest = time.steady ? 2 * COARSEST_CELLS : COARSEST_CELLS;
  const refinement = isExact
    ? 1
    : Math.max(1, Math.min(lengths.high / spacing / coarsest, COARSEST_REYNOLDS / reynolds));
  const moving = isOnlySheared(gas, survey) ? 0 : speed;
  const limits = [
    { dt: (diffusive * pressure) / 2, reason: "the gas's viscosity" },
    {
      dt: (diffusive * gas.prandtl * Math.max(width, Math.min(2 * width, THIRD))) / 2,
      reason: "the conduction of heat",
    },
    { dt: (LATTICE_SPEED * Math.sqrt(coldest) * spacing) / (moving * refinement), reason: "the gas's speed" },
    {
      dt: time.steady ? Infinity : (time.end * spacing) / (2 * CROSSINGS * lengths.high),
      reason: "the length of the run",
    },
  ];
  return limits.reduce((least, limit) => (limit.dt < least.dt ? limit : least));
}
