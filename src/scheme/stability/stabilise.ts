import type { Problem } from "../../case/problem.ts";
import { CaseError } from "../../errors.ts";
import { describePosition } from "../../geometry/grid.ts";
import { formatPath } from "../../key-path.ts";
import { dependsOnState } from "../equation.ts";
import type { Survey } from "../survey/survey.ts";
import { chooseStep, stepLength } from "../time-step.ts";
import { brief } from "../warnings.ts";
import { EVEN_RULES, hasFreeRate, sharpened } from "./even-rate.ts";
import { type Growth, growthOf } from "./growth.ts";
import { type Subject, scalarSubject, subjectsOf } from "./subjects.ts";

/** What the test has found, once the step and the rates are chosen. */
export interface Stability {
  /** The greatest factor by which a step multiplies a wave that the case can excite. */
  spectralRadius: number;
  /** The longest step found stable, if the usual one is not. */
  step?: number;
  warnings: string[];
}

/** Growth by this many factors of e shows beside the grid's own ripples. */
const HARMFUL_FOLDS = 3;
/** By this many, round-off alone outgrows the solution. */
const FATAL_FOLDS = 45;
const SHORTER_STEPS = [0.7, 0.5, 0.35, 0.25, 0.125];

/**
 * Tests the linear stability of each field at its extreme states. Where waves would grow, it changes what the case
 * leaves free: first the even rate, then the step. What stays unstable is warned of, or refused if it must diverge.
 */
export function stabilised(problem: Problem, surveyed: Survey): Survey {
  if (problem.stability === "off" || problem.gas) return surveyed;
  const { survey, subjects } = sharpened(problem, surveyed, subjectsOf(problem, surveyed, true));
  const choice = chooseStep(problem, survey);
  const worstOf = (subject: Subject, dt: number, enough?: number): Growth =>
    subject.extremes
      .map((state) => growthOf(problem, subject, state, dt, enough))
      .reduce((worst, growth) => (growth.folds > worst.folds ? growth : worst));
  const isCalm = (subject: Subject, dt: number): boolean =>
    subject.extremes.every((state) => growthOf(problem, subject, state, dt, HARMFUL_FOLDS).folds <= HARMFUL_FOLDS);

  const usual = stepLength(problem, choice);
  const scalars = [...survey.scalars];
  const tested = subjects.map((subject) => {
    const growth = worstOf(subject, usual);
    const { scalar } = subject;
    if (growth.folds <= HARMFUL_FOLDS || !scalar || !hasFreeRate(scalar, problem)) return { subject, growth };
    const others = EVEN_RULES.map((even) => scalarSubject(problem, survey, { ...scalar, even }, subject));
    const cured = others.find((other) => isCalm(other, usual));
    if (!cured?.scalar) return { subject, growth };
    scalars[scalars.indexOf(scalar)] = cured.scalar;
    return { subject: cured, growth: worstOf(cured, usual) };
  });

  const unstable = tested.filter(({ growth }) => growth.folds > HARMFUL_FOLDS);
  const step =
    unstable.length === 0
      ? undefined
      : SHORTER_STEPS.map((share) => stepLength(problem, { ...choice, dt: share * usual })).find((dt) =>
          unstable.every(({ subject }) => isCalm(subject, dt)),
        );
  const isShortened = step !== undefined && !choice.given;
  const radii = tested.map(({ subject, growth }) => (isShortened ? worstOf(subject, step) : growth).radius);
  const warnings = (isShortened ? [] : unstable).map(({ subject, growth }) => {
    const key = choice.given && step ? choice.reason : formatPath(subject.keys);
    const fault = describeGrowth(subject, growth);
    const remedy = step
      ? `A step of ${brief(step)} would be stable`
      : "An eighth of the step is unstable too: refine the grid, or change the scheme. `advecta analyze` shows the limits";
    if (problem.stability === "warn" || !mustDiverge(problem, subject, usual)) return `${key}: ${fault}. ${remedy}.`;
    const keys = key === "time.step" ? ["time", "step"] : subject.keys;
    throw new CaseError(keys, fault, `${remedy}. To run it as it is, set stability: warn`);
  });
  const stability = {
    spectralRadius: Math.max(1, ...radii),
    step: isShortened ? step : survey.stability?.step,
    warnings,
  };
  return { ...survey, scalars, stability };
}

/** Only if most of the domain is unstable, its coefficients are known beforehand, and nothing else holds the growth. */
function mustDiverge(problem: Problem, subject: Subject, dt: number): boolean {
  const { scalar, median } = subject;
  const { flow } = problem;
  if (scalar) {
    const { storageSlope, carrier, diffusivity, phases } = scalar.equation;
    const { bounds, laminated } = scalar.equation.scalar;
    if (bounds || phases || laminated !== 0 || dependsOnState(storageSlope, ...carrier, ...diffusivity.flat()))
      return false;
  } else if (flow?.drag !== 0 || dependsOnState(flow.viscosity)) return false;
  const { radius, folds } = growthOf(problem, subject, median, dt);
  const decay = 2 * dt * (scalar?.demands.rate ?? 0);
  return folds * (1 - decay / (radius - 1)) > FATAL_FOLDS;
}

function describeGrowth({ name, scalar, extremes }: Subject, { radius, turns, state }: Growth): string {
  const wavelength = 1 / Math.sqrt(turns.reduce((sum, part) => sum + part * part, 0));
  const where = scalar && extremes.length > 1 ? ` at ${describePosition(state.position)}` : "";
  return `the scheme of ${scalar ? name : "the flow"} is unstable${where}: waves of ${brief(wavelength)} cells grow by ${brief(100 * (radius - 1))}% in each step`;
}
