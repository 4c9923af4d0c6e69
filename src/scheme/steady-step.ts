import type { Problem } from "../case/problem.ts";
import { facesOf, type Grid } from "../geometry/grid.ts";
import { isUniform } from "../symbolic/expression.ts";
import { isAffine } from "../symbolic/transform.ts";
import { dependsOnState, partsOf } from "./equation.ts";
import { latticeFor, usualSecondMoment } from "./settings.ts";
import { diffusionRates } from "./survey/demands.ts";
import type { ScalarSurvey, Survey } from "./survey/survey.ts";

/** A steady run does not wait for a phase that is slower than this. */
const GREATEST_CONTRAST = 1000;
/** One measurement lengthens the step by no more than this, and by no less than is worth a new plan. */
const GREATEST_STRETCH = 6;
export const LEAST_STRETCH = 1.4;
/** A step that is a fifth too short halves the decay, whereas one a fifth too long loses only a fifth. */
const MARGIN = 1.25;

/**
 * With a fixed magic parameter the steady state does not depend on the step, and the way there is a damped wave.
 * This step damps the slowest mode critically, so the number of steps grows with N in place of N^2.
 * That mode is taken from the empty box, until the run has `measured` it.
 */
export function criticalStep({ equation, demands }: ScalarSurvey, grid: Grid, measured?: number): number {
  const rates = diffusionRates(demands, grid.dimensions);
  const fastest = Math.max(...rates);
  // Mirrored diagonal links have an error that grows with tau.
  if (fastest === 0 || !latticeFor(equation, grid).axial) return 0;
  if (measured !== undefined) return measured;
  const modes = rates.map((rate, axis) => (rate * Math.PI * Math.PI) / (grid.cells[axis] * grid.cells[axis]));
  const held = modes.map(
    (_, axis) =>
      facesOf(grid).filter((face) => face.axis === axis && equation.boundaries.get(face.name)?.kind === "value").length,
  );
  const slowest =
    modes.reduce((sum, mode, axis) => sum + (mode * held[axis] * held[axis]) / 4, 0) ||
    Math.min(...modes.filter(Boolean)) / 4;
  // Where diffusivities differ, the step is the one for their geometric mean.
  const contrast = Math.min(demands.conductance / Math.max(-demands.negativeConductance, 0), GREATEST_CONTRAST);
  const spread = equation.diffusivity.flat().every(isUniform) ? 1 : contrast;
  return Math.sqrt((usualSecondMoment(equation, grid) * spread) / (4 * slowest * fastest));
}

/** A wave overshoots, which a nonlinear problem may not survive: its step grows only as its field becomes smooth. */
export function isLinear({ scalars }: Survey): boolean {
  const variables = scalars.flatMap(({ equation: { scalar } }) => [scalar.variable, ...scalar.gradient]);
  return scalars.every(({ equation: { source, storage, flux, diffusivity, boundaries, scalar, phases } }) => {
    if (scalar.bounds || phases) return false;
    const parts = [...boundaries.values()].flatMap(partsOf);
    const factors = [
      ...diffusivity.flat(),
      ...parts.filter(([path]) => path.at(-1) === "rate").map(([, expr]) => expr),
    ];
    return (
      !dependsOnState(...factors) && isAffine([source, storage, ...flux, ...parts.map(([, expr]) => expr)], variables)
    );
  });
}

/** The greatest tau - 1/2: for so many steps a flux remembers its past. No wave decays faster than in twice as many. */
export function fluxMemory({ grid }: Problem, { scalars }: Survey, dt: number): number {
  const memories = scalars.map(
    ({ equation, demands }) =>
      (dt * Math.max(...diffusionRates(demands, grid.dimensions))) / usualSecondMoment(equation, grid),
  );
  return Math.max(0, ...memories);
}

/**
 * The step that damps critically the mode that now decays by `decay` in each step, if that is much longer. With a
 * damping g, a mode of frequency w decays at the rate s for which s (g - s) = w^2, and fastest at g = 2 w. This is how
 * Hageman and Young (1981) adapt over-relaxation.
 */
export function stretchedStep(problem: Problem, survey: Survey, dt: number, decay: number): number | undefined {
  const { scalars } = survey;
  if (problem.flow || scalars.some(({ equation }) => equation.scalar.bounds || equation.phases)) return undefined;
  const memory = fluxMemory(problem, survey, dt);
  const slowness = Math.min(decay * memory, 1 / 2);
  // Reactions must stay overdamped everywhere, or the run might settle in another of their steady states.
  const reaction = memory * dt * Math.max(...scalars.map(({ demands }) => demands.rate));
  const stretch = Math.min(
    GREATEST_STRETCH,
    MARGIN / Math.sqrt(4 * slowness * (1 - slowness)),
    1 / Math.sqrt(4 * reaction),
  );
  return memory > 0 && stretch > LEAST_STRETCH ? stretch * dt : undefined;
}
