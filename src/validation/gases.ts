import type { Case, GasSummary } from "../index.ts";
import { type Solution, sum, type Values } from "./solve.ts";

export type GasInput = NonNullable<Case["gas"]>;

/** One column of cells of side 1 between walls at the bottom and the top, for so many steps of length 1. */
export function channel(height: number, steps: number, gas: GasInput): Case {
  return { domain: { size: [1, height], cells: [1, height], periodic: ["x"] }, gas, time: { end: steps, step: 1 } };
}

/** The heights of a channel's values, from 0 at the bottom to 1 at the top. */
export function heightsOf({ plan }: Solution, height: number): number[] {
  return Array.from({ length: plan.cells[1] }, (_, row) => (plan.origin[1] + (row + 0.5) * plan.spacing[1]) / height);
}

export function relativeL2(found: readonly number[], wanted: readonly number[]): number {
  const squares = (values: readonly number[]): number => sum(values.map((value) => value * value));
  return Math.sqrt(squares(found.map((value, index) => value - wanted[index])) / squares(wanted));
}

/** In the middle of a profile; between two values, by the cubic through four. */
export function midway(values: readonly number[]): number {
  const half = values.length >> 1;
  if (values.length % 2 === 1) return values[half];
  return (9 * (values[half - 1] + values[half]) - values[half - 2] - values[half + 1]) / 16;
}

export const componentOf = (vectors: Values, axis: number): number[] => [...vectors].filter((_, at) => at % 2 === axis);

/** A run that has diverged, or has not settled, meets no check. */
export function gasOf({ summary }: Solution): GasSummary {
  if (!summary.gas || !["finished", "converged"].includes(summary.status))
    throw new Error(`The run is ${summary.status}`);
  return summary.gas;
}

export interface Cavity {
  rayleigh: number;
  cells: number;
  hot: number;
  cold: number;
  /** Everything but the gravity, the walls and the initial state. The density is 1. */
  gas: Omit<GasInput, "initial"> & { dynamicViscosity: number; prandtl: number };
  /** Without them, the run goes on until it is steady. */
  steps?: number;
}

/** A square box of cells of side 1, hot on the left and cold on the right, which starts from a linear temperature. */
export function latticeCavity({ rayleigh, cells, hot, cold, gas, steps }: Cavity): Case {
  const contrast = (2 * (hot - cold)) / (hot + cold);
  return {
    domain: { size: [cells, cells], cells: [cells, cells] },
    gas: {
      ...gas,
      gravity: [0, (-rayleigh * gas.dynamicViscosity ** 2) / (gas.prandtl * contrast * cells ** 3)],
      initial: {
        temperature: `${hot} - ${hot - cold} * x / ${cells}`,
        pressure: (Number(gas.gasConstant) * (hot - cold)) / Math.log(hot / cold),
      },
      boundaries: { xmin: { temperature: hot }, xmax: { temperature: cold } },
    },
    time: steps ? { end: steps, step: 1 } : { steady: true, tolerance: 1e-3, step: 1 },
  };
}

/** The greatest speeds across the two mid-lines of a cavity with nodes on its walls, over diffusivity / side. */
export function midlineSpeeds({ fields }: Solution, { cells, gas }: Cavity): [number, number] {
  const greatest = (at: (along: number) => number): number =>
    (Math.max(...Array.from({ length: cells + 1 }, (_, along) => fields.velocity[at(along)])) * cells * gas.prandtl) /
    gas.dynamicViscosity;
  const [width, middle] = [cells + 1, cells / 2];
  return [greatest((row) => 2 * (row * width + middle)), greatest((column) => 2 * (middle * width + column) + 1)];
}

/** The sine and cosine parts of one wave, as its amplitude and its phase. */
export function waveIn(values: readonly number[]): { amplitude: number; phase: number } {
  const [sine, cosine] = [Math.sin, Math.cos].map(
    (wave) => (2 * sum(values.map((value, at) => value * wave((2 * Math.PI * at) / values.length)))) / values.length,
  );
  return { amplitude: Math.hypot(sine, cosine), phase: Math.atan2(cosine, sine) };
}

export const AIR = { gasConstant: 287, heatCapacityRatio: 1.4, prandtl: 0.71, dynamicViscosity: 1.8e-5 };
export const ATMOSPHERE = 101325;

/** Air in SI units with no scheme, in the square box that has the given Rayleigh number under the Earth's gravity. */
export function airCavity(
  rayleigh: number,
  cells: number,
  hot: number,
  cold: number,
  law?: GasInput["dynamicViscosity"],
  viscosity = AIR.dynamicViscosity,
): Case {
  const temperature = (hot + cold) / 2;
  const kinematic = (viscosity * AIR.gasConstant * temperature) / ATMOSPHERE;
  const side = Math.cbrt((rayleigh * kinematic ** 2 * temperature) / (AIR.prandtl * 9.81 * (hot - cold)));
  return {
    domain: { size: [side, side], cells: [cells, cells] },
    gas: {
      ...AIR,
      dynamicViscosity: law ?? viscosity,
      gravity: [0, -9.81],
      initial: { temperature, pressure: ATMOSPHERE },
      boundaries: { xmin: { temperature: hot }, xmax: { temperature: cold } },
    },
    time: { steady: true, tolerance: 1e-3 },
  };
}
