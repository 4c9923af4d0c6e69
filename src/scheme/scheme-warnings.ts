import type { Problem } from "../case/problem.ts";
import { formatPath } from "../errors.ts";
import { formOf } from "./options.ts";
import { chooseSettings, restingMoments } from "./settings.ts";
import type { ScalarSurvey } from "./survey/survey.ts";
import { FALSE_DIFFUSION, FIRST_ORDER_RATE, hasFalseDiffusion } from "./time-step.ts";
import { wallWarnings } from "./walls/wall-warnings.ts";

/** A given step may let an error grow to this many times what the chosen step allows. */
const MARGIN = 4;

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** The errors of first order in the step that some options bring. The chosen step keeps them small. */
export function schemeWarnings(scalar: ScalarSurvey, problem: Problem, dt: number): string[] {
  const { equation, demands } = scalar;
  const { name, schemeKeys } = equation.scalar;
  const warnings: string[] = [];
  if (hasFalseDiffusion(scalar, problem)) {
    const speed = demands.speed * demands.mobility * dt;
    const moments = restingMoments(scalar, chooseSettings(scalar, problem, dt, "f64"), dt).filter(Boolean);
    const lost = (speed * speed) / Math.min(...moments);
    if (lost > MARGIN * FALSE_DIFFUSION) {
      warnings.push(
        `${formatPath(schemeKeys("equilibrium"))}: with these terms in the velocity, the diffusivity of ${name} is off by up to ${percent(lost)}. Shorten the step, or use the default scheme.`,
      );
    }
  }
  if (formOf(equation, problem).source === "explicit" && demands.rate * dt > MARGIN * FIRST_ORDER_RATE) {
    warnings.push(
      `${formatPath(schemeKeys("source"))}: the explicit rule gets the reaction rate of ${name} wrong by up to ${percent((demands.rate * dt) / 2)}. Shorten the step, or use source: adaptive.`,
    );
  }
  return [...warnings, ...wallWarnings(equation, problem)];
}
