import { EVEN_OPTIONS } from "../../case/presets.ts";
import type { Problem } from "../../case/problem.ts";
import { variesWith } from "../../symbolic/expression.ts";
import { dependsOnState, hasMaterials } from "../equation.ts";
import { formOf } from "../options.ts";
import { type EvenRule, STABLE_PECLET } from "../settings.ts";
import type { ScalarSurvey, Survey } from "../survey/survey.ts";
import { chooseStep, stepLength } from "../time-step.ts";
import { growthOf } from "./growth.ts";
import { cellSpeed, type LocalState } from "./states.ts";
import { type Subject, scalarSubject } from "./subjects.ts";

/** From the most accurate to the least. */
export const EVEN_RULES: readonly EvenRule[] = [{ rate: 1 }, { magic: 1 / 4 }, "equal"];

/** A rate of 1 has about an eighth of the error, which is worth up to twice the steps. */
const WORTHWHILE_STEPS = [1, 0.7, 0.5];
/** No step that is worth it makes a rate of 1 stable beyond this cell Peclet number. */
const HOPELESS_PECLET = 100;
const SPEED_MARGIN = 1.1;

/** A steady state, an interface and a computed flow's divergence all rely on the usual magic parameter. */
export function hasFreeRate({ equation }: ScalarSurvey, problem: Problem): boolean {
  const { scheme, carried } = equation.scalar;
  const isGiven = formOf(equation, problem).collision !== "mrt" || EVEN_OPTIONS.some((option) => option in scheme);
  return !isGiven && !problem.time.steady && !hasMaterials(equation) && !carried;
}

/** The rule of thumb gives up the even rate of 1 at a fixed Peclet number. This keeps it as long as no wave grows. */
export function sharpened(
  problem: Problem,
  survey: Survey,
  subjects: Subject[],
): { survey: Survey; subjects: Subject[] } {
  const hopefuls = subjects.map((subject) => {
    const { scalar } = subject;
    if (!scalar || !hasFreeRate(scalar, problem)) return undefined;
    const { carrier, diffusivity } = scalar.equation;
    const { peclet } = scalar.demands;
    if (peclet <= STABLE_PECLET || peclet > HOPELESS_PECLET || dependsOnState(...carrier, ...diffusivity.flat()))
      return undefined;
    return scalarSubject(problem, survey, { ...scalar, even: EVEN_RULES[0] }, subject);
  });
  if (!hopefuls.some(Boolean)) return { survey, subjects };

  const choice = chooseStep(problem, survey);
  const usual = stepLength(problem, choice);
  const steps = (choice.given ? [1] : WORTHWHILE_STEPS).map((share) =>
    share === 1 ? usual : stepLength(problem, { ...choice, dt: share * usual }),
  );
  const needs = hopefuls.map(
    (subject) =>
      subject &&
      steps.find((dt) =>
        hardestStates(problem, subject).every((state) => growthOf(problem, subject, state, dt, 0).folds === 0),
      ),
  );
  const chosen = subjects.map((subject, at) => (needs[at] ? (hopefuls[at] as Subject) : subject));
  const step = Math.min(usual, ...needs.map((dt) => dt ?? usual));
  return {
    subjects: chosen,
    survey: {
      ...survey,
      scalars: survey.scalars.map(
        (old) => chosen.find(({ scalar }) => scalar?.equation === old.equation)?.scalar ?? old,
      ),
      stability: { spectralRadius: 1, step: step < usual ? step : undefined, warnings: [] },
    },
  };
}

/** The extremes, a little faster. A velocity that varies is also turned along each axis, where the limit is lowest. */
function hardestStates({ grid }: Problem, { extremes, scalar }: Subject): LocalState[] {
  const turns = scalar?.equation.carrier.some(variesWith);
  return extremes.flatMap((state) => {
    const speed = cellSpeed(state, grid) * state.storageSlope;
    const aligned = grid.spacing.map((length, axis) =>
      state.carrier.map((_, other) => (other === axis ? speed * length : 0)),
    );
    return [state.carrier, ...(turns ? aligned : [])].map((carrier) => ({
      ...state,
      carrier: carrier.map((component) => SPEED_MARGIN * component),
    }));
  });
}
