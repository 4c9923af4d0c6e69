import type { Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import { add } from "../symbolic/arithmetic.ts";
import { TIME } from "../symbolic/expression.ts";
import { substituting } from "../symbolic/transform.ts";
import { assemble, type Start } from "./assemble.ts";
import { Assembly } from "./assembly.ts";
import { lagsBySource } from "./changes.ts";
import { baseValue, lessBase, withBaseOffset } from "./flow/carried.ts";
import { type Fluid, fluidOf } from "./flow/fluid.ts";
import { frozenMedium } from "./flow/frozen.ts";
import { FlowMedium } from "./flow/medium.ts";
import { chooseFlowSettings } from "./flow/settings.ts";
import { cellReynolds } from "./flow/survey.ts";
import { planGas } from "./gas/plan.ts";
import type { LatticeGas } from "./gas/units.ts";
import type { Medium } from "./medium.ts";
import { Mixture } from "./mixture.ts";
import { refuse, sourceRuleOf } from "./options.ts";
import { epsilonOf, type Precision, type Schedule } from "./schedule.ts";
import { chooseSettings } from "./settings.ts";
import type { ReactionRule } from "./sources/reaction.ts";
import { stabilised } from "./stability/stabilise.ts";
import { LEAST_STRETCH } from "./steady-step.ts";
import type { Survey } from "./survey/survey.ts";
import {
  chooseStep,
  fastestReaction,
  RESOLVED_RATE,
  type StepChoice,
  stepLength,
  TRAPEZOID_RATE,
} from "./time-step.ts";
import { type Transport, transportOf } from "./transport.ts";
import { brief, planWarnings } from "./warnings.ts";

/** The implicit solve loses rate * step of its precision, and must keep three digits. */
const DIGITS_KEPT = 1e-3;
/** The step may outgrow the one that would be chosen by this much before the run is planned anew. */
export const STEP_MARGIN = 1.5;
/** More than any machine would finish. */
const MOST_STEPS = 1e12;

/** Everything that is decided before a run allocates memory. */
export interface Plan {
  problem: Problem;
  survey: Survey;
  step: StepChoice;
  dt: number;
  transports: Transport[];
  /** The flow, unless it is frozen. */
  fluid?: Fluid;
  gas?: LatticeGas;
  /** The scalars' fields that users can read, each with what is added to its routine's output. */
  fields: Map<string, number>;
  start: Start;
  schedule: Schedule;
  warnings: string[];
}

export function createPlan(problem: Problem, surveyed: Survey, precision: Precision): Plan {
  const { time } = problem;
  const survey = stabilised(problem, surveyed);
  const step = chooseStep(problem, survey);
  const dt = stepLength(problem, step);
  if (!time.steady && !(time.end / dt <= MOST_STEPS)) {
    const problem = `this takes ${brief(time.end / dt)} steps, whose length is set by ${step.reason}`;
    throw new CaseError(
      ["time", "end"],
      problem,
      "Check the units, or use a shorter run, a coarser grid or time.steady",
    );
  }
  return planFrom(problem, survey, precision, step, dt, initialStart(problem));
}

export function initialStart({ scalars }: Problem): Start {
  return { time: 0, values: scalars.map(({ initial }) => substituting([TIME], [0])(initial)) };
}

/**
 * Whether a plan still serves now that more is known of the demands. If not, gives the function that plans the rest of
 * the run. The new step divides the old one, so that the end and the frames stay on whole steps.
 */
export function revisePlan(plan: Plan, survey: Survey): ((start: Start) => Plan) | undefined {
  const { problem, schedule, transports } = plan;
  const step = chooseStep(problem, survey);
  if (survey.steadyStep !== plan.survey.steadyStep && step.dt > LEAST_STRETCH * plan.dt)
    return (start) => planFrom(problem, survey, schedule.precision, step, step.dt, start);
  const parts = !step.given && plan.dt > STEP_MARGIN * step.dt ? Math.ceil(plan.dt / step.dt) : 1;
  const isOutgrown = survey.scalars.some((scalar, k) => {
    const [before, after] = [transports[k].settings, chooseSettings(scalar, problem, plan.dt, schedule.precision)];
    const isWider = after.secondMoments.some((moment, axis) => moment > STEP_MARGIN * before.secondMoments[axis]);
    const isSlower = (after.tau ?? 1) - 0.5 > 1.2 * ((before.tau ?? 1) - 0.5);
    return (
      isWider ||
      isSlower ||
      JSON.stringify(before.even) !== JSON.stringify(after.even) ||
      before.reference > 1.2 * after.reference
    );
  });
  const { fluid } = plan;
  const isCoarser =
    fluid &&
    survey.flow &&
    chooseFlowSettings(fluid.flow, cellReynolds(survey.flow, fluid.grid) / STEP_MARGIN, problem.time.steady)
      .collision === "central" &&
    fluid.settings.collision !== "central";
  if (parts === 1 && !isOutgrown && !isCoarser && (plan.step.stiff || !step.stiff)) return undefined;
  return (start) => planFrom(problem, survey, schedule.precision, step, plan.dt / parts, start);
}

export function planFrom(
  problem: Problem,
  survey: Survey,
  precision: Precision,
  step: StepChoice,
  dt: number,
  start: Start,
): Plan {
  if (survey.gas) {
    const planned = planGas(problem, survey.gas, precision, dt, start);
    return { problem, survey, step, dt, transports: [], fields: new Map(), start, ...planned };
  }
  const { flow, grid, time } = problem;
  const bases = survey.scalars.map((scalar) => baseValue(scalar, flow, precision));
  const settings = survey.scalars.map((scalar, k) =>
    withBaseOffset(chooseSettings(scalar, problem, dt, precision), scalar, bases[k]),
  );
  const variables = problem.scalars.map(({ variable }) => variable);
  const shift = substituting(
    variables,
    variables.map((variable, k) => add(variable, settings[k].offset)),
  );
  const transports = survey.scalars.map((scalar, k) =>
    lessBase(transportOf(scalar, settings[k], k, shift, grid, dt), bases[k], flow),
  );
  const fluid = flow && survey.flow && fluidOf(flow, survey.flow, shift, dt, time.steady);
  const mediumOf = (assembly: Assembly): Medium | undefined =>
    fluid
      ? new FlowMedium(fluid, assembly, start.flow ?? fluid.survey.start)
      : flow && survey.frozenVelocity && frozenMedium(flow, survey.frozenVelocity);
  const rule = reactionRule(problem, survey, step, dt, precision);
  const schedule = assemble(new Assembly(problem, new Mixture(transports, precision), rule, shift, mediumOf), start);
  const fields = new Map(
    transports.flatMap(({ name, settings: { offset }, equation: { phases } }): [string, number][] => [
      [name, offset],
      ...(phases ? [[phases.fraction.name, 0] as [string, number]] : []),
    ]),
  );
  return {
    problem,
    survey,
    step,
    dt,
    transports,
    fluid,
    fields,
    start,
    schedule,
    warnings: planWarnings(problem, survey, step, dt),
  };
}

function reactionRule(
  problem: Problem,
  survey: Survey,
  step: StepChoice,
  dt: number,
  precision: Precision,
): ReactionRule {
  const resolvedRate = step.given ? TRAPEZOID_RATE : 2 * RESOLVED_RATE;
  const asked = sourceRuleOf(problem);
  const melter = problem.scalars.find(({ melting }) => melting);
  if (melter && asked === "trapezoid")
    refuse(melter, "source", "trapezoid cannot serve a case with melting", "Use adaptive");
  const common = { resolvedRate, dt, lags: lagsBySource(problem) };
  if (asked !== "adaptive") return { method: asked === "trapezoid" ? asked : "explicit", ...common };
  const stiffness = fastestReaction(survey) * dt;
  if (stiffness * epsilonOf(precision) > DIGITS_KEPT) {
    const fastest = survey.scalars.find(({ demands }) => demands.rate === fastestReaction(survey)) ?? survey.scalars[0];
    const remedy =
      precision === "f32"
        ? "Use f64 precision"
        : "Lower the fastest rate, which is in equilibrium either way, or give a shorter time.step";
    throw new CaseError(
      [...fastest.equation.scalar.keys, "source"],
      `the reaction is ${brief(stiffness)} times faster than the step, which ${precision} cannot resolve`,
      remedy,
    );
  }
  // Only the converged trapezoid rule has a steady state that does not depend on the step.
  return {
    method: step.stiff ? "substeps" : problem.time.steady && !melter ? "trapezoid" : "adaptive",
    ...common,
  };
}
