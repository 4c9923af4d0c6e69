import type { Problem } from "../case/problem.ts";
import { periodsOf } from "../scheme/stability/growth.ts";
import type { Coefficients, Lookout } from "../scheme/stability/states.ts";
import { linearStep } from "../scheme/stability/update.ts";
import { factorsOf } from "../scheme/stability/waves.ts";
import { add, sqrt, square } from "../symbolic/arithmetic.ts";
import { derivative } from "../symbolic/derivative.ts";
import { COORDINATES, type Expr } from "../symbolic/expression.ts";
import type { Trial } from "./limits.ts";

/** In cells: the wave that stands for data without a slope of their own, and the shortest that rates are tuned for. */
const USUAL_WAVELENGTH = 16;
const SHORTEST_WAVELENGTH = 8;

const dot = (a: number[], b: number[]): number => a.reduce((sum, entry, axis) => sum + entry * b[axis], 0);
const diffusionAlong = ({ diffusivity, storageSlope }: Coefficients, k: number[]): number =>
  dot(
    k,
    diffusivity.map((row) => dot(row, k)),
  ) / storageSlope;

/** That of a sine wave with the initial data's range and steepest slope. */
function initialWavelength({ grid }: Problem, initial: Expr[], { sampler }: Lookout): number | undefined {
  const lengths = initial.map((field) => {
    const { low, high } = sampler.overGrid(field);
    const slopes = grid.cells.map((_, axis) => square(derivative(field, COORDINATES[axis])));
    return (Math.PI * (high.value - low.value)) / sampler.overGrid(sqrt(add(...slopes))).high.value;
  });
  const shortest = Math.min(...lengths.filter((length) => length > 0));
  return shortest < Infinity ? shortest : undefined;
}

/** The waves whose error counts: of the `given` length, or the shortest of the initial data that outlive the run. */
export function waveVectorsOf(
  problem: Problem,
  initial: Expr[],
  state: Coefficients,
  lookout: Lookout,
  given?: number,
): number[][] {
  const { grid, time } = problem;
  const coarsest = Math.max(...grid.spacing);
  const side = Math.max(...grid.cells.map((count, axis) => count * grid.spacing[axis]));
  const own = given === undefined ? initialWavelength(problem, initial, lookout) : undefined;
  return directionsOf(problem).map((unit) => {
    const lasting = time.steady ? 0 : 2 * Math.PI * Math.sqrt(diffusionAlong(state, unit) * time.end);
    const length = own
      ? Math.max(own, Math.min(lasting, side), SHORTEST_WAVELENGTH * coarsest)
      : (given ?? USUAL_WAVELENGTH * coarsest);
    return unit.map((part) => (2 * Math.PI * part) / length);
  });
}

/** Unit vectors spread over a half of all directions, among the axes along which the case varies. */
function directionsOf(problem: Problem): number[][] {
  const periods = periodsOf(problem);
  const varying = [...periods.keys()].filter((axis) => periods[axis] > 1);
  const axes = varying.length > 0 ? varying : [...periods.keys()];
  const count = [1, 8, 16][axes.length - 1];
  return Array.from({ length: count }, (_, at) => {
    // In space, a spiral of golden angles over a hemisphere.
    const height = axes.length === 3 ? (at + 0.5) / count : 0;
    const angle = axes.length === 3 ? at * Math.PI * (3 - Math.sqrt(5)) : (at * Math.PI) / count;
    const ring = Math.sqrt(1 - height * height);
    return periods.map((_, axis) => [ring * Math.cos(angle), ring * Math.sin(angle), height][axes.indexOf(axis)] ?? 0);
  });
}

/**
 * The relative error that waves gain in a unit of time, from the step's exact factors, so with all orders of the
 * equivalent equation. A flow has a shear wave for each axis but one; its sound is no part of the solution.
 */
export function errorRateOf(
  { subject, grid, dt }: Trial,
  state: Coefficients,
  waveVectors: number[][],
  isStill: boolean,
): number {
  const step = linearStep(subject.update(state, dt));
  const squares = waveVectors.flatMap((k) => {
    const size = Math.exp(-dt * diffusionAlong(state, k));
    const phase = isStill ? 0 : (-dt * dot(k, state.carrier)) / state.storageSlope;
    const turns = k.map((component, axis) => (component * grid.spacing[axis]) / (2 * Math.PI));
    const { re, im } = factorsOf(step, turns);
    return re
      .map((part, at) => (part / size - Math.cos(phase)) ** 2 + (im[at] / size - Math.sin(phase)) ** 2)
      .sort((a, b) => a - b)
      .slice(0, subject.scalar ? 1 : grid.dimensions - 1);
  });
  return Math.sqrt(squares.reduce((sum, entry) => sum + entry) / squares.length) / dt;
}
