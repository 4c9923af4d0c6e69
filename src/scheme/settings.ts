import { EVEN_OPTIONS } from "../case/presets.ts";
import type { Problem, SchemeOptions } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { isUniform, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import { mentions } from "../symbolic/transform.ts";
import { allowsOffset, boundaryTerms, type Equation, hasMaterials, isCarried, isMobile, isSkew } from "./equation.ts";
import { LATTICES, type Lattice, REST_ONLY, rectangularWeights, weightsFor } from "./lattices.ts";
import {
  diffusionOf,
  equilibriumOf,
  type Form,
  formOf,
  hasEqualSpacing,
  isIsotropic,
  isShifted,
  refuse,
} from "./options.ts";
import type { Precision } from "./schedule.ts";
import { DIFFUSION_DEMANDS, diffusionRates } from "./survey/demands.ts";
import type { ScalarSurvey } from "./survey/survey.ts";

/** Even moments at rate 1 are four times as accurate as at a magic parameter of 1/4, but stable only to here. */
export const STABLE_PECLET = 12;
const SKEW_PECLET = 4;
/** Up to this Peclet number of the whole domain, a slow scalar gets narrow weights. */
const DIFFUSIVE_PECLET = 30;
/** In f32, data this many times further from zero than it is wide is stored as a deviation. */
const OFFSET_RATIO = 4;
/** With any of these, the weights keep their usual width. */
const WIDTH_OPTIONS = ["soundSpeedSquared", "tau", "beta", "weights"] as const;

/**
 * The rate of the even moments: a value, equal to the rate of the flux, or tied to it by a magic parameter of
 * `magic + growth * (tau - 1/2)`.
 */
export type EvenRule = { rate: number } | { magic: number; growth?: number } | "equal";

/** Every choice that shapes one scalar's update, as plain data. */
export interface Settings extends Form {
  lattice: Lattice;
  /** Of the weights, along each axis. */
  secondMoments: number[];
  even: EvenRule;
  /** The flux's one relaxation time, where the equilibrium holds the diffusivity. */
  tau?: number;
  /** The populations sum to the storage over this, the least slope of the storage. */
  reference: number;
  /** The populations hold the scalar less this. */
  offset: number;
}

export function latticeFor(equation: Equation, grid: Grid): Lattice {
  const { scheme, schemeKeys, name } = equation.scalar;
  if (!isMobile(equation)) {
    if (
      boundaryTerms(equation).every((term) => term === 0) &&
      [...equation.boundaries.values()].every(({ kind }) => kind !== "value")
    )
      return REST_ONLY;
    const remedy = "Give it a diffusivity or a velocity, or remove its boundaries";
    throw new CaseError(
      [...equation.scalar.keys, "boundaries"],
      `${name} does not move, so no boundary can reach it`,
      remedy,
    );
  }
  const candidates = Object.values(LATTICES).filter(({ dimensions }) => dimensions === grid.dimensions);
  if (scheme.lattice === undefined) {
    const needsDiagonals = holdsFullTensor(equation) || (equilibriumOf(scheme) !== "linear" && isOblique(equation));
    const inSpace = equilibriumOf(scheme) === "full" ? "D3Q27" : "D3Q19";
    return needsDiagonals ? LATTICES[grid.dimensions === 2 ? "D2Q9" : inSpace] : candidates[0];
  }
  if (candidates.includes(LATTICES[scheme.lattice])) return LATTICES[scheme.lattice];
  throw new CaseError(
    schemeKeys("lattice"),
    `${scheme.lattice} does not fit a domain with ${grid.dimensions} ${grid.dimensions === 1 ? "axis" : "axes"}`,
    `Choose from ${candidates.map((lattice) => lattice.name).join(", ")}`,
  );
}

/** Whether a quadratic equilibrium has mixed terms, which need diagonal links. */
export function isOblique({ flux }: Equation): boolean {
  return flux.filter((component) => component !== 0).length > 1;
}

function holdsFullTensor(equation: Equation): boolean {
  return diffusionOf(equation) === "equilibrium" && !isDiagonal(equation.diffusivity);
}

export function usualSecondMoment(equation: Equation, grid: Grid): number {
  return equation.scalar.scheme.soundSpeedSquared ?? (latticeFor(equation, grid) === LATTICES.D3Q7 ? 1 / 4 : 1 / 3);
}

export function weightsOf({ lattice, secondMoments, weights }: Settings): number[] {
  return weights === "rectangular" ? rectangularWeights(lattice, secondMoments) : weightsFor(lattice, secondMoments);
}

export function chooseSettings(survey: ScalarSurvey, problem: Problem, dt: number, precision: Precision): Settings {
  const { equation, demands } = survey;
  const { grid, time } = problem;
  const form = formOf(equation, problem);
  const lattice = latticeFor(equation, grid);
  const secondMoments = chooseSecondMoments(survey, form, lattice, grid, time.steady ? undefined : dt);
  const settings: Settings = {
    ...form,
    lattice,
    secondMoments,
    even:
      givenEvenRule(equation.scalar.scheme, form, Math.max(...secondMoments)) ??
      survey.even ??
      usualEvenRule(survey, form, time.steady),
    reference: 1 / demands.mobility,
    offset: precision === "f32" && !grid.hasFaceNodes ? offsetFor(survey) : 0,
  };
  if (form.diffusion === "equilibrium") {
    const greatest = Math.max(...diffusionRates(demands, grid.dimensions)) * dt;
    settings.tau = equation.scalar.scheme.tau ?? (greatest > 0 ? 0.5 + greatest / Math.max(...secondMoments) : 1);
  }
  if (lattice !== REST_ONLY) requireValidLattice(survey, settings, dt);
  return settings;
}

function usualEvenRule(
  { equation, demands: { peclet } }: ScalarSurvey,
  { collision }: Form,
  steady: boolean,
): EvenRule {
  if (collision !== "mrt") return collision === "bgk" ? "equal" : { magic: 1 / 4 };
  // A magic parameter of 1/4 is stable at any Peclet number, but not with a full tensor. Equal rates are.
  if (isSkew(equation) && peclet > SKEW_PECLET) return peclet > STABLE_PECLET ? "equal" : { rate: 1 };
  // The flow's velocity is made free of divergence for a magic parameter of 1/4.
  return steady || peclet > STABLE_PECLET || hasMaterials(equation) || equation.scalar.carried
    ? { magic: 1 / 4 }
    : { rate: 1 };
}

/** The greatest second moment of the equilibrium at rest, over the scalar, along each axis. */
export function restingMoments(
  { demands }: ScalarSurvey,
  { secondMoments, beta, tau }: Settings,
  dt: number,
): number[] {
  if (tau === undefined) return secondMoments.map((moment) => beta * moment);
  return diffusionRates(demands, secondMoments.length).map((rate) => (rate * dt) / (tau - 0.5));
}

function requireValidLattice(survey: ScalarSurvey, settings: Settings, dt: number): void {
  const { scalar } = survey.equation;
  const { lattice, secondMoments, weights, equilibrium } = settings;
  if (weights === "rectangular" && lattice === LATTICES.D3Q15) {
    const problem = "D3Q15 has no rectangular weights, which one rate needs on unequal spacings";
    refuse(scalar, "lattice", problem, "Use lattice: D3Q19 or D3Q27");
  }
  if (equilibrium === "full" && (lattice === LATTICES.D3Q15 || lattice === LATTICES.D3Q19)) {
    refuse(scalar, "equilibrium", `${lattice.name} lacks the moments of a full equilibrium`, "Use lattice: D3Q27");
  }
  if (settings.basis === "central" && lattice === LATTICES.D3Q15) {
    refuse(scalar, "basis", "D3Q15 has no central moments that follow the axes", "Use lattice: D3Q19 or D3Q27");
  }
  if (lattice.axial && holdsFullTensor(survey.equation)) {
    const problem = `${lattice.name} has no diagonal links, so its equilibrium cannot hold a full tensor`;
    refuse(scalar, "lattice", problem, "Use D2Q9 or D3Q19, or collision: mrt with diffusion: relaxation");
  }
  const [rest, ...moving] = weightsOf(settings);
  if (rest < -1e-12 || moving.some((weight) => weight <= 0) || secondMoments.some((moment) => moment >= 1)) {
    const greatest = weights === "scaled" ? 1 / (3 * (1 - lattice.weights[0])) : 1 / 3;
    const remedy = `Give a value above 0 and below ${greatest.toPrecision(3)}`;
    refuse(scalar, "soundSpeedSquared", "this leaves a weight that is not positive", remedy);
  }
  // The shortest wave grows once the moving populations hold more than the whole.
  const moments = restingMoments(survey, settings, dt);
  const load = lattice.axial ? moments.reduce((sum, moment) => sum + moment) : Math.max(...moments);
  if (load <= 1 + 1e-9) return;
  const problem = `the equilibrium's second moment reaches ${load.toPrecision(3)}, and is unstable above 1`;
  if (settings.tau === undefined)
    refuse(scalar, "beta", problem, `Give at most ${(settings.beta / load).toPrecision(3)}`);
  refuse(
    scalar,
    "tau",
    problem,
    `Give more than ${(0.5 + load * (settings.tau - 0.5)).toPrecision(3)}, or a shorter step`,
  );
}

function givenEvenRule(scheme: SchemeOptions, { source, beta }: Form, secondMoment: number): EvenRule | undefined {
  if (scheme.magic !== undefined) return { magic: scheme.magic };
  if (scheme.evenRate !== undefined) return { rate: scheme.evenRate };
  if (scheme.evenRule === undefined) return undefined;
  // Chai et al. (2016), eq. 84. Without the half-step shift the field lacks half the source: Zhao et al., eq. 61.
  const moving = beta * secondMoment;
  return { magic: 1 / (8 * (1 - moving)), growth: isShifted(source) ? 0 : moving / (2 * (1 - moving)) };
}

/**
 * Where diffusion rules, weights as narrow as the diffusivity keep tau at 1 for any step. The update is then monotone,
 * also for a scalar much slower than the one that sets the step. Advection needs the usual, wide weights.
 */
function chooseSecondMoments(
  { equation, demands }: ScalarSurvey,
  form: Form,
  lattice: Lattice,
  grid: Grid,
  dt?: number,
): number[] {
  const usual = usualSecondMoment(equation, grid);
  if (form.weights === "rectangular") {
    const finest = Math.min(...grid.spacing);
    return grid.spacing.map((length) =>
      hasEqualSpacing(grid) ? usual : (usual * finest * finest) / (length * length),
    );
  }
  const isFree =
    form.collision === "mrt" &&
    form.diffusion === "relaxation" &&
    lattice.axial &&
    [...EVEN_OPTIONS, ...WIDTH_OPTIONS].every((option) => equation.scalar.scheme[option] === undefined);
  const speedIsKnown = equation.carrier.every((component) => (variesWith(component) & Varies.state) === 0);
  const isDiffusive =
    !isCarried(equation) ||
    (speedIsKnown && demands.peclet * Math.max(...grid.cells) <= DIFFUSIVE_PECLET && demands.peclet <= 1);
  if (dt === undefined || !isFree || !isDiffusive || !isUniform(equation.storageSlope))
    return grid.cells.map(() => usual);

  const wanted = grid.cells.map((_, axis) => 2 * dt * demands[DIFFUSION_DEMANDS[axis]] * Math.sqrt(demands.mobility));
  const fit = Math.min(1, 1 / (3 * Math.max(...wanted)), 3 / (4 * wanted.reduce((sum, moment) => sum + moment)));
  const moments = wanted.map((moment) => (moment > 0 ? moment * fit : Math.min(usual, 1 / 8)));
  return isIsotropic(equation, grid) ? moments.map(() => moments[0]) : moments;
}

/** A scalar that acts on itself may well leave its range, and would then lose the digits that the offset was to save. */
function offsetFor({ equation, range }: ScalarSurvey): number {
  const middle = (range.low + range.high) / 2;
  const isFar = Math.abs(middle) > OFFSET_RATIO * (range.high - range.low);
  return isFar &&
    allowsOffset(equation) &&
    !mentions([equation.source, ...boundaryTerms(equation)], [equation.scalar.variable])
    ? Math.fround(middle)
    : 0;
}
