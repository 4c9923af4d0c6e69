import type { Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import { isCarried } from "./equation.ts";
import { flowLimits, givenFlowStep } from "./flow/time-step.ts";
import { gasStep } from "./gas/settings.ts";
import { formOf, isShifted, sourceRuleOf } from "./options.ts";
import { isOblique, latticeFor, usualSecondMoment } from "./settings.ts";
import { criticalStep, isLinear } from "./steady-step.ts";
import { diffusionRates } from "./survey/demands.ts";
import type { ScalarSurvey, Survey } from "./survey/survey.ts";

/** Cells per step. The linear equilibrium stays positive up to the weights' second moment, 1/4 or 1/3. */
export const LATTICE_SPEED = 0.2;
/** The coarsest grid that the product is meant for has this cell Peclet number, and this many cells along a side. */
export const COARSEST_PECLET = 10;
const COARSEST_CELLS = 16;
/** Rate times the step: the trapezoid rule then errs by 0.02% in each e-fold. */
export const RESOLVED_RATE = 0.05;
/** For the explicit rule, which errs by 0.1% in each e-fold at this rate or frequency. */
export const FIRST_ORDER_RATE = 0.002;
/** The share of the diffusivity that an equilibrium may lose for want of its velocity terms. */
export const FALSE_DIFFUSION = 0.005;
/** Frequency times the step. The error of a prescribed term does not add up over the run, so this can be longer. */
const RESOLVED_FREQUENCY = 0.15;
/** Rate times a given step, beyond which the trapezoid rule gives way to sub-steps. */
export const TRAPEZOID_RATE = 0.5;
/** Sub-steps cost less than shortening the step by more than this. */
const GREATEST_SHORTENING = 20;
const FEWEST_STEPS = 10;
/** A term that jumps in time does so up to half a step off. */
const FEWEST_STEPS_WITH_SWITCHES = 1000;
/** A prescribed term with an infinite slope must not stall the run. */
const MOST_STEPS_FOR_FREQUENCY = 1e5;

export interface StepChoice {
  dt: number;
  reason: string;
  /** Whether the case fixes the step. */
  given: boolean;
  /** Whether the reactions are too fast for the step, and take sub-steps everywhere. */
  stiff: boolean;
}

type Limit = Pick<StepChoice, "dt" | "reason">;

const shortest = (limits: Limit[]): Limit => limits.reduce((least, limit) => (limit.dt < least.dt ? limit : least));

export function fastestReaction({ scalars }: Survey): number {
  return Math.max(0, ...scalars.map(({ demands }) => demands.rate));
}

/** The longest step that is accurate and stable, before it is shortened to land on the end. */
export function chooseStep(problem: Problem, survey: Survey): StepChoice {
  if (problem.gas && survey.gas) return gasStep(problem, problem.gas, survey.gas);
  const rate = fastestReaction(survey);
  const given = givenStep(problem, survey);
  const rule = sourceRuleOf(problem);
  // A node on a face is given its value through the trapezoid rule, so it cannot take sub-steps.
  const hasSubsteps = rule === "adaptive" && !problem.grid.hasFaceNodes;
  if (given) return { ...given, given: true, stiff: hasSubsteps && rate * given.dt > TRAPEZOID_RATE };

  const { time } = problem;
  const resolved =
    rule === "explicit" ? FIRST_ORDER_RATE : time.steady && isShifted(rule) ? TRAPEZOID_RATE : RESOLVED_RATE;
  const reaction = { dt: resolved / rate, reason: "the fastest reaction" };
  const plain = shortest([...transportLimits(problem, survey, false), ...durationLimits(problem, survey)]);
  const stiff = hasSubsteps && reaction.dt < plain.dt / GREATEST_SHORTENING && Number.isFinite(plain.dt);
  const accelerate = time.steady && (isLinear(survey) || survey.steadyStep !== undefined);
  const stable = { dt: survey.stability?.step ?? Infinity, reason: "stability" };
  const limit = shortest([
    ...(accelerate && !stiff ? transportLimits(problem, survey, true) : [plain]),
    ...(stiff ? [] : [reaction]),
    stable,
  ]);
  return { dt: Number.isFinite(limit.dt) ? limit.dt : 1, reason: limit.reason, given: false, stiff };
}

function givenStep(problem: Problem, { scalars, flow }: Survey): Limit | undefined {
  const { time, grid } = problem;
  const limits = time.step === undefined ? [] : [{ dt: time.step, reason: "time.step" }];
  if (problem.flow && flow) limits.push(...givenFlowStep(problem.flow, flow, time));
  for (const { equation, demands } of scalars) {
    const { scheme, schemeKeys } = equation.scalar;
    if (scheme.tau === undefined || demands.conductance <= 0) continue;
    const { diffusion, beta } = formOf(equation, problem);
    // An equilibrium that holds the diffusivity leaves tau and the step free of each other.
    if (time.step !== undefined && diffusion === "equilibrium") continue;
    if (time.step !== undefined)
      throw new CaseError(schemeKeys("tau"), "both this and time.step set the time step", "Remove one of them");
    const secondMoment = beta * usualSecondMoment(equation, grid);
    limits.push({
      dt: ((scheme.tau - 0.5) * secondMoment) / (demands.conductance * demands.mobility),
      reason: "scheme.tau",
    });
  }
  return limits.length > 0 ? shortest(limits) : undefined;
}

function transportLimits(problem: Problem, { scalars, flow, steadyStep }: Survey, accelerate: boolean): Limit[] {
  const { grid } = problem;
  const limits = scalars.flatMap((scalar) => {
    const { demands, equation } = scalar;
    const rates = diffusionRates(demands, grid.dimensions);
    // Weights with a second moment of twice the diffusivity give tau = 1, and leave a quarter or more at rest.
    const diffusion = Math.min(1 / (6 * Math.max(...rates)), 3 / (8 * rates.reduce((sum, rate) => sum + rate)));
    // On grids finer than the coarsest, the step falls with the square of the spacing. The relaxation rates then stay
    // the same, and the error falls at second order.
    const isStepFree = hasStepFreeSteadyState(scalar, problem);
    const refinement = isStepFree
      ? 1
      : Math.max(1, Math.min(Math.max(...grid.cells) / COARSEST_CELLS, COARSEST_PECLET / demands.peclet));
    return [
      {
        dt: Math.max(diffusion, accelerate && isStepFree ? criticalStep(scalar, grid, steadyStep) : 0),
        reason: `the diffusion of ${equation.scalar.name}`,
      },
      {
        dt: Math.min(
          LATTICE_SPEED / (demands.speed * demands.mobility * refinement),
          narrowSpeed(scalar, problem) / (demands.speed * demands.mobility),
        ),
        reason: `the advection of ${equation.scalar.name}`,
      },
    ];
  });
  return problem.flow && flow ? [...limits, ...flowLimits(problem.flow, flow, problem.time)] : limits;
}

/** True of two relaxation times with a fixed magic parameter, a linear equilibrium and half-way faces. */
function hasStepFreeSteadyState({ equation }: ScalarSurvey, problem: Problem): boolean {
  const { collision, diffusion, equilibrium, higherRate, source, sourceShape } = formOf(equation, problem);
  const hasFixedMagic = collision !== "bgk" && (equation.scalar.scheme.evenRate ?? higherRate) === undefined;
  const isLinear =
    !isCarried(equation) || (equilibrium === "linear" && (sourceShape === "weights" || equation.source === 0));
  const isCentred = !problem.grid.hasFaceNodes && isShifted(source);
  return problem.time.steady && hasFixedMagic && diffusion === "relaxation" && isLinear && isCentred;
}

/** Whether the diffusivity is off by speed^2 / second moment: the velocity terms are missing, or made up for twice. */
export function hasFalseDiffusion({ equation }: ScalarSurvey, problem: Problem): boolean {
  const { equilibrium, correction } = formOf(equation, problem);
  if (equilibrium !== "linear")
    return correction === "history" || (latticeFor(equation, problem.grid).axial && isOblique(equation));
  return correction === "none" && !problem.time.steady;
}

/** The cells per step that a scheme allows if its weights are narrower than usual, or it has false diffusion. */
function narrowSpeed(scalar: ScalarSurvey, problem: Problem): number {
  const { grid } = problem;
  const { weights, diffusion, beta } = formOf(scalar.equation, problem);
  const widths =
    diffusion === "equilibrium"
      ? diffusionRates(scalar.demands, grid.dimensions).filter((rate) => rate > 0)
      : grid.spacing.map((length) => (weights === "rectangular" ? 1 / (length * length) : 1));
  const evenness = widths.length > 0 ? Math.min(...widths) / Math.max(...widths) : 1;
  const narrowest = beta * evenness * usualSecondMoment(scalar.equation, grid);
  if (hasFalseDiffusion(scalar, problem)) return Math.sqrt(FALSE_DIFFUSION * narrowest);
  return 2 * LATTICE_SPEED * Math.sqrt(narrowest);
}

function durationLimits(problem: Problem, { frequency, switches, scalars }: Survey): Limit[] {
  const { time } = problem;
  if (time.steady) return [];
  const isFirstOrder = sourceRuleOf(problem) === "explicit" && scalars.some(({ equation }) => equation.source !== 0);
  return [
    { dt: time.end / (switches ? FEWEST_STEPS_WITH_SWITCHES : FEWEST_STEPS), reason: "the length of the run" },
    {
      dt: Math.max(
        (isFirstOrder ? FIRST_ORDER_RATE : RESOLVED_FREQUENCY) / frequency,
        time.end / MOST_STEPS_FOR_FREQUENCY,
      ),
      reason: "terms that vary in time",
    },
  ];
}

/** The step, shortened to land on the end. A given one that fits keeps its bits, so that runs to different ends agree. */
export function stepLength({ time, outputEvery }: Problem, step: StepChoice): number {
  if (time.steady) return step.dt;
  const dt = time.end / countSteps(time.end, outputEvery, step);
  return step.given && Math.abs(dt - step.dt) <= 4 * Number.EPSILON * dt ? step.dt : dt;
}

/** The number of steps to the end: enough for the chosen step and, if it is free, a whole number for each frame. */
export function countSteps(end: number, every: number | undefined, { dt, given }: StepChoice): number {
  // The slack keeps round-off, such as a change of units brings, from adding a step.
  const cover = (span: number): number => Math.max(1, Math.ceil((span / dt) * (1 - 1e-9)));
  if (given || every === undefined) return cover(end);
  const frames = end / every;
  const isWhole = Math.abs(frames - Math.round(frames)) < 1e-9 * frames;
  return isWhole ? Math.round(frames) * cover(every) : Math.max(cover(end), Math.ceil(frames));
}
