import { mapFlow } from "../../case/flow.ts";
import { mapScalar, type Problem } from "../../case/problem.ts";
import { facesOf } from "../../geometry/grid.ts";
import { COORDINATES, Varies, variesWith } from "../../symbolic/expression.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import { COARSEST_PECLET } from "../time-step.ts";
import { cellSpeed, type LocalState } from "./states.ts";
import type { Subject } from "./subjects.ts";
import { linearStep } from "./update.ts";
import { fastestWave, type Wave } from "./waves.ts";

/** The fastest wave of a state, and by how many factors of e it can grow in the run. */
export interface Growth extends Wave {
  state: LocalState;
  folds: number;
}

/** Over the cube of the state's size, this is the number of wave vectors that take a few milliseconds. */
const SEARCH_WORK = 40_000;
const FEWEST_SAMPLES = 15;
const MOST_SAMPLES = 40;
const ROUTINE_SAMPLES = 9;
/** A flow whose median speed is this much of its greatest is a uniform stream with a disturbance. */
const UNIFORM_SHARE = 0.95;

/**
 * The cells after which a run's waves repeat, along each axis. Where nothing in a case varies along an axis, its rows
 * of cells hold the same bits for ever, and not even round-off starts a wave along it.
 */
export function periodsOf({ grid, scalars, flow }: Problem): number[] {
  let varies = 0;
  const note: Rewrite = (expr) => {
    varies |= variesWith(expr);
    return expr;
  };
  for (const scalar of scalars) mapScalar(scalar, note);
  if (flow) mapFlow(flow, note);
  const isMirror = ({ name, axis }: { name: string; axis: number }): boolean =>
    !flow &&
    scalars.every(({ boundaries, velocity, flux }) => {
      const condition = boundaries.get(name);
      const isSealed = condition?.kind === "outflow" || (condition?.kind === "flux" && condition.flux === 0);
      return isSealed && velocity[axis] === 0 && flux[axis] === 0;
    });
  return grid.cells.map((count, axis) => {
    const isUniform = !(flow?.grid ?? grid).solid && (varies & (COORDINATES[axis].varies | Varies.samples)) === 0;
    if (isUniform && facesOf(grid).every((face) => face.axis !== axis || isMirror(face))) return 1;
    return grid.periodic[axis] ? count : 2 * count;
  });
}

/** `enough` is a number of folds beyond which the caller needs no more than that they are reached. */
export function growthOf(problem: Problem, subject: Subject, state: LocalState, dt: number, enough = Infinity): Growth {
  const { grid } = problem;
  const step = linearStep(subject.update(state, dt));
  const size = step.links.length;
  const steps = exposure(problem, subject, state, dt);
  const wave = fastestWave(step, {
    periods: periodsOf(problem),
    samples: isRoutine(problem, subject)
      ? ROUTINE_SAMPLES
      : Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, SEARCH_WORK / (size * size * size))),
    direction: state.carrier.map((component, axis) => component / grid.spacing[axis]),
    enough: enough < steps ? (2 * steps + enough) / (2 * steps - enough) : Infinity,
  });
  // A little less than the logarithm, whose bits differ between runtimes.
  return { ...wave, state, folds: (steps * 2 * (wave.radius - 1)) / (wave.radius + 1) };
}

/** The planner's own step and scheme, on a grid that resolves the case, lie far inside the limits: a glance will do. */
function isRoutine({ time, scalars, flow }: Problem, { scalar }: Subject): boolean {
  const schemes = [flow?.scheme ?? {}, ...scalars.map(({ scheme }) => scheme)];
  const isOwn = time.step === undefined && schemes.every((scheme) => Object.keys(scheme).length === 0);
  return isOwn && (!scalar || scalar.demands.peclet <= COARSEST_PECLET);
}

/** Whether the field's step is exactly that of the unbounded uniform medium. */
function isIdeal(problem: Problem, { extremes, median, scalar }: Subject): boolean {
  const { grid } = problem;
  const { equation } = scalar ?? {};
  const isUniform = equation
    ? [equation.storageSlope, ...equation.carrier, ...equation.diffusivity.flat()].every((term) => !variesWith(term))
    : extremes.length === 1 && cellSpeed(median, grid) > UNIFORM_SHARE * cellSpeed(extremes[0], grid);
  return isUniform && !grid.solid && periodsOf(problem).every((period, axis) => period <= grid.cells[axis]);
}

/** The steps for which a wave stays in a state: all, or until it has been carried across the domain. */
function exposure(problem: Problem, subject: Subject, state: LocalState, dt: number): number {
  const { grid, time } = problem;
  const steps = time.steady ? time.maxSteps : time.end / dt;
  return isIdeal(problem, subject) ? steps : Math.min(steps, Math.max(...grid.cells) / (cellSpeed(state, grid) * dt));
}
