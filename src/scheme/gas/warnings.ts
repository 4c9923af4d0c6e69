import { CaseError } from "../../errors.ts";
import type { Precision } from "../schedule.ts";
import type { Range } from "../survey/survey.ts";
import { brief } from "../warnings.ts";
import { compressingMach, isBrief } from "./choice.ts";
import { chosenStep, publishedLimit, shearTimes } from "./settings.ts";
import { contrastOf, isPublished } from "./traits.ts";
import { LATTICE_SPEED, type LatticeGas } from "./units.ts";

/** Beyond these, a model errs by several percent or may blow up. */
const LIMITS = {
  contrast: 0.1,
  silentMach: 0.3,
  mach: 0.5,
  stratification: 0.05,
  knudsen: 0.01,
  reynolds: 30,
  relaxation: 2,
  reach: 1,
};
/** The fastest that a gas should move where sound is slowed, in cells per step. */
const FASTEST = 2 * LATTICE_SPEED;
/** By the least shear relaxation time less 1/2: the least R T at which `multispeed` is linearly stable. */
const MULTISPEED_COLDEST = [
  [0.1, 0.5],
  [0.05, 0.7],
  [0.025, 0.9],
];
const MULTISPEED_HOTTEST = 1.1;

/** The temperatures and the speed that a gas is expected to reach, or has reached. */
export interface Extent {
  temperature: Range;
  speed: number;
}

export function cellReynolds({ survey, spacing }: LatticeGas, speed: number): number {
  return (speed * spacing * survey.mean.density) / survey.viscosity.low;
}

/** The values of R T on the lattice between which a model with real sound is stable. */
function stableRange(units: LatticeGas): Range {
  const { model, gas } = units;
  if (model === "multispeed") {
    const coldest = MULTISPEED_COLDEST.find(([time]) => shearTimes(units)[0] >= time * (1 - 1e-6))?.[1];
    return { low: coldest ?? Infinity, high: MULTISPEED_HOTTEST };
  }
  if (!isPublished(gas)) return { low: 0.03, high: 0.2 };
  if (model === "low-mach") return { low: 0.4 / 3, high: 1.6 / 3 };
  return { low: 0.5 / 3, high: publishedLimit(gas) };
}

/** Refuses a run that can only blow up. */
export function requireStable(units: LatticeGas): void {
  if (units.model !== "multispeed" || stableRange(units).low < Infinity) return;
  const [least] = MULTISPEED_COLDEST[MULTISPEED_COLDEST.length - 1];
  throw new CaseError(
    ["gas", "model"],
    `multispeed is unstable at so low a viscosity, unless the grid is ${brief(least / shearTimes(units)[0])} times finer`,
    "Use coupled, or auto",
  );
}

/** Where a gas leaves its model's range. Each warning starts with the key that it is about. */
export function rangeWarnings(units: LatticeGas, { temperature, speed }: Extent): Map<string, string> {
  const { model, survey, gas, problem } = units;
  const warnings = new Map<string, string>();
  const mach = compressingMach({ ...survey, speed });
  const span = `from ${brief(temperature.low)} to ${brief(temperature.high)}`;
  const isSilent = model === "decoupled" || model === "low-mach";
  if (model === "decoupled" && contrastOf(temperature) > LIMITS.contrast) {
    warnings.set(
      "contrast",
      `gas.model: the temperature goes ${span}, but decoupled keeps the density constant, which holds for differences up to 10%. low-mach would serve.`,
    );
  }
  if (mach > (isSilent || model === "multispeed" ? LIMITS.silentMach : LIMITS.mach)) {
    const better =
      model === "coupled" ? "finite-volume would serve in a periodic box" : "coupled would serve up to 0.5";
    warnings.set("mach", `gas.model: a Mach number of ${brief(mach)} is beyond ${model}. ${better}.`);
  }
  const step = problem.time.step === undefined ? undefined : brief(chosenStep(problem, gas, survey).dt);
  if (units.isSlowed) {
    if (speed > FASTEST * units.speedUnit) {
      warnings.set(
        "speed",
        `time.step: the gas moves ${brief(speed / units.speedUnit)} cells in a step, which is inaccurate and may be unstable. A step of ${brief((units.spacing * LATTICE_SPEED) / speed)} would do.`,
      );
    }
    return warnings;
  }
  const stable = stableRange(units);
  const [low, high] = [temperature.low, temperature.high].map((value) => (units.resting * value) / units.reference);
  if (low < stable.low * (1 - 1e-6) || high > stable.high * (1 + 1e-6)) {
    const fits = high / low <= stable.high / stable.low;
    const other =
      model === "coupled" && !isPublished(gas)
        ? "low-mach would serve, if sound does not matter"
        : "auto would choose a model that serves";
    warnings.set(
      "temperature",
      `${fits && step ? "time.step" : "gas.model"}: the temperature goes ${span}, so R T on the lattice is ${brief(low)} to ${brief(high)}, and ${model} is stable from ${brief(stable.low)} to ${brief(stable.high)}. ${fits && step ? `A step of ${step} would do` : other}.`,
    );
  }
  return warnings;
}

/** What the user should know before trusting the run. */
export function gasWarnings(units: LatticeGas, precision: Precision): string[] {
  const { model, survey, gas, problem, spacing } = units;
  const warnings = [...problem.warnings, ...rangeWarnings(units, survey).values()];
  const warn = (applies: boolean, text: string): unknown => applies && warnings.push(text);
  const isSilent = model === "decoupled" || model === "low-mach";
  warn(
    units.isSlowed && survey.stratification > LIMITS.stratification,
    `gas.gravity: it changes the pressure by ${brief(100 * survey.stratification)}% over the height, which ${model} leaves out of the density. coupled would serve.`,
  );
  warn(
    isSilent && isBrief(problem, survey),
    `time.end: the run is too short for sound to even out the pressure, as ${model} assumes. coupled would serve.`,
  );
  warn(
    isSilent && gas.bulkViscosity !== undefined,
    "gas.bulkViscosity: this case makes no sound, so it has no effect.",
  );
  warn(
    isPublished(gas) && isSilent && survey.isSealed && gas.boundaries.size > 0,
    "gas.scheme.form: the published form leaves out the warming by a closed box's rising pressure. A steady state does not depend on that; the standard form has it.",
  );
  warn(
    isPublished(gas) &&
      model === "low-mach" &&
      gas.prandtl * survey.speed * survey.speed >
        0.02 * units.enthalpy * units.speedUnit * units.speedUnit * contrastOf(survey.given),
    "gas.scheme.form: the published low-mach has no viscous heating, which matters here. The standard form has it.",
  );
  warn(
    isPublished(gas) &&
      model === "coupled" &&
      (gas.prandtl > 1 || shearTimes(units)[0] < (gas.heatCapacityRatio > 1.45 ? 0.5 : 0.08)),
    "gas.scheme.form: the published coupled may be unstable at this viscosity or a Prandtl number above 1, unless the flow stays one-dimensional. The standard form would serve.",
  );
  const slides = [...gas.boundaries.values()].some(({ velocity }) => velocity.some((part) => part !== 0));
  warn(
    model === "multispeed" && slides && gas.boundaries.size > 2,
    "gas.model: where a sliding wall meets another, multispeed ripples the temperature by more than friction raises it. coupled would serve.",
  );
  warn(
    precision === "f32" && (isPublished(gas) || model === "multispeed"),
    "precision: this model stores whole populations, so f32 keeps few digits of small differences. Use f64.",
  );
  const knudsen =
    (survey.viscosity.high * Math.sqrt(gas.heatCapacityRatio)) /
    (survey.mean.density * survey.soundSpeed * survey.lengths.low);
  warn(
    !units.isSlowed && knudsen > LIMITS.knudsen,
    `gas.dynamicViscosity: the Knudsen number is ${brief(knudsen)}, so ${model} departs from the Navier-Stokes equations, as a rarefied gas does. low-mach keeps to them, if sound does not matter.`,
  );
  const diffusivity = survey.viscosity.high / (survey.mean.density * Math.min(1, gas.prandtl));
  const relaxation = (3 * diffusivity * units.dt) / (spacing * spacing);
  warn(
    units.isSlowed && problem.time.step !== undefined && relaxation > LIMITS.relaxation,
    `time.step: this is too long to diffuse heat and momentum accurately. A step of ${brief(units.dt / (2 * relaxation))} would do.`,
  );
  const isStirred = [...gas.boundaries.values()].some(
    ({ temperature, heatFlux }) =>
      heatFlux !== 0 || (temperature !== undefined && survey.given.high > survey.given.low),
  );
  const reach = problem.time.steady ? Infinity : Math.sqrt(diffusivity * problem.time.end) / spacing;
  warn(
    (isStirred || slides) && !survey.sound && reach < LIMITS.reach,
    `domain.cells: by the end, what diffuses from the walls has gone only ${brief(reach)} cells, so their heat flows and the cells beside them are wrong. Refine the grid, or shrink the box.`,
  );
  // A wall's layer is about 1.6 Ra^(-1/4) of the box thick, and needs two cells.
  const layers = (1.25 * Math.sqrt(Math.sqrt(survey.rayleigh)) * spacing) / survey.lengths.low;
  const shears = !survey.isParallel && (!survey.sound || survey.varies.filter(Boolean).length > 1);
  const coarseness = Math.max(
    layers,
    shears ? (cellReynolds(units, survey.flowSpeed) * Math.max(1, gas.prandtl)) / LIMITS.reynolds : 0,
  );
  warn(
    coarseness > 1,
    `domain.cells: the grid is too coarse for the thin layers of this flow, so expect errors of several percent or a blow-up. About ${brief(Math.ceil(10 * coarseness) / 10)} times as many cells along each axis would do.`,
  );
  return warnings;
}
