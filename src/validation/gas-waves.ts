// Small waves in a periodic unit box, and their exact solutions by the linearised Navier-Stokes-Fourier equations.
import type { Case } from "../index.ts";
import { periodic } from "./problems.ts";
import { type Solution, solve } from "./solve.ts";

const AMPLITUDE = 1e-7;
const ODE_STEPS = 20_000;

type GasInput = NonNullable<Case["gas"]>;

/** A gas with R = 1, at density and temperature 1. */
export interface Wave {
  /** What is disturbed at the start: the velocity along or across the wave, or the temperature at a fixed pressure. */
  kind: "sound" | "shear" | "heat";
  cells: number[];
  viscosity: number;
  bulkRatio?: number;
  prandtl: number;
  heatCapacityRatio: number;
  /** The speed of the whole gas along x. */
  drift?: number;
  end: number;
  scheme?: GasInput["scheme"];
}

/** Amplitudes of density and temperature, which go with cos(phase), and of the two velocities, with sin(phase). */
const STARTS = { sound: [0, 0, 1, 0], shear: [0, 0, 0, 1], heat: [-1, 1, 0, 0] };

/** The wave runs along the box's diagonal. A shear wave moves the gas along x - y. */
function waveCase({ kind, cells, bulkRatio, drift = 0, end, ...gas }: Wave): Case {
  const phase = `2 * pi * (${["x", "y", "z"].slice(0, cells.length).join(" + ")})`;
  const [density, temperature, along, across] = STARTS[kind].map((share) => AMPLITUDE * share);
  const speeds = cells.map((_, axis) => along / Math.sqrt(cells.length) + across * [1, -1, 0][axis] * Math.SQRT1_2);
  return {
    domain: periodic({ size: cells.map(() => 1), cells }),
    gas: {
      model: "finite-volume",
      gasConstant: 1,
      dynamicViscosity: gas.viscosity,
      bulkViscosity: bulkRatio === undefined ? undefined : { ratio: bulkRatio },
      prandtl: gas.prandtl,
      heatCapacityRatio: gas.heatCapacityRatio,
      initial: {
        density: `1 + ${density} * cos(${phase})`,
        temperature: `1 + ${temperature} * cos(${phase})`,
        velocity: speeds.map((speed, axis) => `${axis === 0 ? drift : 0} + ${speed} * sin(${phase})`),
      },
      scheme: gas.scheme,
    },
    time: { end },
  };
}

function exactAmplitudes({ kind, cells, viscosity, prandtl, heatCapacityRatio: gamma, end, ...wave }: Wave): number[] {
  const k = 2 * Math.PI * Math.sqrt(cells.length);
  const damping = viscosity * k * k;
  const longitudinal = 4 / 3 + (wave.bulkRatio ?? 5 / 3 - gamma);
  const rates = ([density, temperature, along, across]: number[]): number[] => [
    -k * along,
    -(gamma - 1) * k * along - (gamma / prandtl) * damping * temperature,
    k * (density + temperature) - longitudinal * damping * along,
    -damping * across,
  ];
  let state = STARTS[kind];
  // The exponential of each step, to fourth order.
  for (let step = 0; step < ODE_STEPS; step++) {
    const start = state;
    for (const order of [4, 3, 2, 1])
      state = rates(state).map((rate, at) => start[at] + (rate * end) / ODE_STEPS / order);
  }
  return state;
}

/** The four amplitudes' parts in phase with the exact wave, and then those a quarter of a period out. */
function measuredAmplitudes({ cells, drift = 0, end }: Wave, { fields }: Solution): number[] {
  const count = fields.density.length;
  const sums = new Array<number>(8).fill(0);
  for (let cell = 0; cell < count; cell++) {
    let [turns, rest] = [-drift * end, cell];
    for (const size of cells) [turns, rest] = [turns + ((rest % size) + 0.5) / size, Math.floor(rest / size)];
    const [cos, sin] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
    const velocity = cells.map((_, axis) => fields.velocity[cell * cells.length + axis] - (axis === 0 ? drift : 0));
    const along = velocity.reduce((sum, component) => sum + component) / Math.sqrt(cells.length);
    const across = cells.length > 1 ? (velocity[0] - velocity[1]) * Math.SQRT1_2 : 0;
    for (const [at, value] of [fields.density[cell] - 1, fields.temperature[cell] - 1, along, across].entries()) {
      sums[at] += value * (at < 2 ? cos : sin);
      sums[at + 4] += value * (at < 2 ? sin : cos);
    }
  }
  return sums.map((sum) => (2 * sum) / count / AMPLITUDE);
}

/** At the end: the distance from the exact amplitudes, and the rate at which the wave has decayed, with the exact one. */
export async function runWave(wave: Wave): Promise<{ error: number; decay: number; exactDecay: number }> {
  const [found, expected] = [measuredAmplitudes(wave, await solve(waveCase(wave))), exactAmplitudes(wave)];
  // The energy of a disturbance, which only viscosity and conduction change.
  const energy = (amplitudes: number[]): number =>
    amplitudes.reduce((sum, value, at) => sum + (value * value) / (at % 4 === 1 ? wave.heatCapacityRatio - 1 : 1), 0);
  const decayOf = (amplitudes: number[]): number =>
    Math.log(energy(STARTS[wave.kind]) / energy(amplitudes)) / wave.end / 2;
  return {
    error: Math.hypot(...found.map((value, at) => value - (expected[at] ?? 0))),
    decay: decayOf(found),
    exactDecay: decayOf(expected),
  };
}
