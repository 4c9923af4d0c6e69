import type { Grid } from "../geometry/grid.ts";
import { type Coefficients, cellSpeed } from "../scheme/stability/states.ts";
import type { Subject } from "../scheme/stability/subjects.ts";
import { linearStep } from "../scheme/stability/update.ts";
import { fastestWave, NEUTRAL_RADIUS, type Wave } from "../scheme/stability/waves.ts";
import type { StabilityReport } from "./types.ts";

/** The number of wave vectors is this over the cube of the state's size, within these bounds. */
const SEARCH_WORK = 500_000;
const [FEWEST_SAMPLES, MOST_SAMPLES] = [70, 400];
/** In cells per step. Speeds are tried in these strides, because a faster flow may be stable again. */
const SPEED_STRIDE = 0.125;
const FASTEST = 1.5;
const REGION_COLUMNS = 25;

/** A field with its step. */
export interface Trial {
  subject: Subject;
  grid: Grid;
  dt: number;
}

/** Over all wave vectors, whether or not the case excites them. */
function waveOf({ subject, grid, dt }: Trial, state: Coefficients, enough?: number, effort = 1): Wave {
  const step = linearStep(subject.update(state, dt));
  return fastestWave(step, {
    periods: grid.cells.map(() => Infinity),
    samples: effort * Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, SEARCH_WORK / step.links.length ** 3)),
    direction: state.carrier.map((component, axis) => component / grid.spacing[axis]),
    enough,
  });
}

export function isStable(trial: Trial, state: Coefficients, effort?: number): boolean {
  return waveOf(trial, state, NEUTRAL_RADIUS, effort).radius <= NEUTRAL_RADIUS;
}

/** The state with its velocity scaled to so many cells per step. One at rest moves along x. */
function movingAt({ grid, dt }: Trial, state: Coefficients, speed: number): Coefficients {
  const carrier = state.carrier.some(Boolean) ? state.carrier : state.carrier.with(0, 1);
  const scale = speed / (dt * cellSpeed({ ...state, carrier }, grid));
  return { ...state, carrier: carrier.map((component) => scale * component) };
}

/** In cells per step: where the first instability sets in as the speed rises. */
function speedLimit(trial: Trial, state: Coefficients, halvings: number, effort: number): number {
  const holds = (speed: number): boolean => isStable(trial, movingAt(trial, state, speed), effort);
  let speed = 0;
  while (speed < FASTEST && holds(speed + SPEED_STRIDE)) speed += SPEED_STRIDE;
  for (let halving = 1; halving <= halvings && speed < FASTEST; halving++) {
    if (holds(speed + SPEED_STRIDE / 2 ** halving)) speed += SPEED_STRIDE / 2 ** halving;
  }
  return speed;
}

/** `state` is that of the equation; the subject's extremes count too. */
export function stabilityOf(trial: Trial, state: Coefficients, capacity: number, withRegion: boolean): StabilityReport {
  const { subject, grid, dt } = trial;
  const keyOf = ({ storageSlope, carrier, diffusivity }: Coefficients): string =>
    String([storageSlope, carrier, diffusivity]);
  const states = [...new Map([state, ...subject.extremes].map((each) => [keyOf(each), each])).values()];
  const { radius, turns } = states
    .map((each) => waveOf(trial, each, Infinity, 2))
    .reduce((worst, wave) => (wave.radius > worst.radius ? wave : worst));
  const inCells = ({ diffusivity, storageSlope }: Coefficients): number =>
    Math.max(...diffusivity.map((row, axis) => (row[axis] * dt) / (storageSlope * grid.spacing[axis] ** 2)));
  const least = states.reduce((best, each) => (inCells(each) < inCells(best) ? each : best));
  const thinnest = { ...least, carrier: state.carrier };
  const { carrier } = movingAt(trial, thinnest, speedLimit(trial, thinnest, 7, 1));
  const report: StabilityReport = {
    stable: radius <= NEUTRAL_RADIUS,
    spectralRadius: radius,
    waveVector: radius > NEUTRAL_RADIUS ? turns.map((part, axis) => (2 * Math.PI * part) / grid.spacing[axis]) : null,
    largestSpeed: Math.hypot(...carrier) / capacity,
  };
  if (!withRegion) return report;

  const own = inCells(thinnest);
  const shape = own > 0 ? thinnest.diffusivity : grid.cells.map((_, a) => grid.cells.map((_, b) => Number(a === b)));
  const [low, high] = [Math.min(-4, Math.floor(Math.log10(own || 1))), Math.max(0, Math.ceil(Math.log10(own || 1)))];
  const diffusivity = Array.from(
    { length: REGION_COLUMNS },
    (_, column) => 10 ** (low + ((high - low) * column) / (REGION_COLUMNS - 1)),
  );
  const speed = diffusivity.map((wanted) => {
    const scale = wanted / inCells({ ...thinnest, diffusivity: shape });
    return speedLimit(
      trial,
      { ...thinnest, diffusivity: shape.map((row) => row.map((entry) => scale * entry)) },
      5,
      0.5,
    );
  });
  return {
    ...report,
    region: { diffusivity, speed, case: { diffusivity: own, speed: dt * cellSpeed(thinnest, grid) } },
  };
}
