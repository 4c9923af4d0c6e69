import { requireAccurate } from "../src/benchmark/check.ts";
import { PERIOD, type Problem, type Profile, WAVE } from "./problems.ts";

/** A workload cannot be run here, which is no fault of the run. */
export class NotRun extends Error {}

/** Checks every cell of a field, and returns its relative error. */
export function verifyField(
  problem: Problem,
  name: string,
  data: ArrayLike<number>,
  side: number,
  time: number,
): number {
  const wave = problem.wave ?? WAVE;
  const expected = tabulate(problem.solution(time)[name], wave);
  const initial = tabulate(problem.solution(0)[name], wave);
  const mean = expected.reduce((sum, value) => sum + value) / PERIOD;
  // Measured against the smaller of these, neither a field that stood still nor one that went flat can pass.
  const signal = Math.min(
    rootMeanSquare(expected.map((value, index) => value - initial[index])),
    rootMeanSquare(expected.map((value) => value - mean)),
  );

  let squares = 0;
  let fluidCells = 0;
  let lowest = Number.POSITIVE_INFINITY;
  for (let z = 0, cell = 0; z < side; z++) {
    for (let y = 0; y < side; y++) {
      for (let x = 0; x < side; x++, cell++) {
        if (Number.isNaN(data[cell]) && isSolid(problem, [x, y, z], side)) continue;
        const phase = (wave[0] * x + wave[1] * y + wave[2] * z) & (PERIOD - 1);
        squares += (data[cell] - expected[phase]) ** 2;
        lowest = Math.min(lowest, data[cell]);
        fluidCells++;
      }
    }
  }
  if (problem.spheres && fluidCells === side ** 3) throw new Error(`wrong answer: ${name} has no solid cells`);
  if (problem.negative !== undefined && problem.negative !== lowest < -1e-5) {
    const fault = problem.negative ? "the problem leaves the limiter idle" : "wrong answer";
    throw new Error(`${fault}: the least value of ${name} is ${lowest}`);
  }
  return requireAccurate(name, Math.sqrt(squares / fluidCells) / signal);
}

/** Cell centres meet only these phases. */
function tabulate(profile: Profile, wave: readonly number[]): number[] {
  const firstCentre = (wave[0] + wave[1] + wave[2]) / 2;
  return Array.from({ length: PERIOD }, (_, index) => profile((2 * Math.PI * (index + firstCentre)) / PERIOD));
}

function rootMeanSquare(values: number[]): number {
  return Math.hypot(...values) / Math.sqrt(values.length);
}

function isSolid({ spheres = [] }: Problem, cell: number[], side: number): boolean {
  return spheres.some(
    ({ centre, radius }) => Math.hypot(...cell.map((index, axis) => (index + 0.5) / side - centre[axis])) < radius,
  );
}
