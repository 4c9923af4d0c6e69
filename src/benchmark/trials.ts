// The standard workloads. Each has an exact solution, on a box of unit cells with unit time steps. Their fields are sums
// and products of functions of one coordinate, which are quick to set up.
import type { Case } from "../case/schema.ts";

/** A field's components at a place and time; NaN in a solid. */
export type Exact = (position: readonly number[], time: number) => number[];

export interface Trial {
  definition: Case;
  exact: Record<string, Exact>;
  /** Where some are solid. */
  openCells?: number;
}

/** `steps` is the length of the whole run. */
export type TrialMaker = (cells: number[], steps: number) => Trial;

/** A pattern of sines that drifts and diffuses. */
export interface Wave {
  number: number;
  amplitude: number;
  diffusivity: number;
  drift: number[];
}

export const AXES = ["x", "y", "z"] as const;
const WAVELENGTH = 48;
const PORE_PITCH = 16;

/** It is slower in a long run, where it would fade away. */
export function waveOf(cells: number[], steps: number, amplitude = 0.5): Wave {
  const number = (2 * Math.PI * Math.max(1, Math.round(cells[0] / WAVELENGTH))) / cells[0];
  const speed = Math.min(0.04, 2 / (number * steps));
  return { number, amplitude, diffusivity: speed / 2, drift: cells.map((_, axis) => speed * [1, 0.25, 0.5][axis]) };
}

export function flowWaveOf(cells: number[], steps: number): Wave {
  const wave = waveOf(cells, steps);
  return { ...wave, amplitude: wave.drift[0] / 4 };
}

/** The wave's sines along some axes, multiplied: as an expression at the start, and exactly at any time. */
export function sines(
  { number, amplitude, diffusivity, drift }: Wave,
  axes: number[],
): { initial: string; at(position: readonly number[], time: number): number } {
  return {
    initial: [amplitude, ...axes.map((axis) => `sin(${number} * ${AXES[axis]})`)].join(" * "),
    at: (position, time) =>
      axes.reduce(
        (product, axis) => product * Math.sin(number * (position[axis] - drift[axis] * time)),
        amplitude * Math.exp(-axes.length * diffusivity * number ** 2 * time),
      ),
  };
}

export function box(cells: number[], steps: number): Pick<Case, "domain" | "time"> {
  return { domain: { size: cells, cells, periodic: AXES.slice(0, cells.length) }, time: { end: steps, step: 1 } };
}

/** A viscosity equal to the wave's diffusivity. The relaxation time keeps the step at 1. */
function flowBox(cells: number[], steps: number, { diffusivity }: Wave, flow: object): Case {
  return {
    ...box(cells, steps),
    time: { end: steps },
    flow: { viscosity: diffusivity, scheme: { tau: 0.5 + 3 * diffusivity }, ...flow },
  };
}

function scalar(cells: number[], steps: number): Trial {
  const wave = waveOf(cells, steps);
  const { initial, at } = sines(wave, [...cells.keys()]);
  const c = { initial: `1 + ${initial}`, velocity: wave.drift, diffusivity: wave.diffusivity };
  return {
    definition: { ...box(cells, steps), scalars: { c } },
    exact: { c: (position, time) => [1 + at(position, time)] },
  };
}

/** b stays uniform at 1 / (1 + rate t), and scales the passive wave by as much. */
function reacting(cells: number[], steps: number): Trial {
  const { definition, exact } = scalar(cells, steps);
  const { c } = definition.scalars ?? {};
  const rate = 0.2 / steps;
  const scalars = { a: { ...c, source: `-${rate} * a * b` }, b: { ...c, initial: 1, source: `-${rate} * b^2` } };
  return {
    definition: { ...definition, scalars },
    exact: { a: (position, time) => [exact.c(position, time)[0] / (1 + rate * time)] },
  };
}

/** A drifting Arnold-Beltrami-Childress flow. Its vorticity is parallel to its velocity, so it only decays. */
function flow(cells: number[], steps: number): Trial {
  const wave = flowWaveOf(cells, steps);
  const { number, amplitude, diffusivity, drift } = wave;
  const swirl = AXES.map(
    (_, axis) => `${amplitude} * (sin(${number} * ${AXES[(axis + 2) % 3]}) + cos(${number} * ${AXES[(axis + 1) % 3]}))`,
  );
  const velocity: Exact = (position, time) => {
    const phase = (axis: number): number => number * (position[axis % 3] - drift[axis % 3] * time);
    const size = amplitude * Math.exp(-diffusivity * number ** 2 * time);
    return drift.map((speed, axis) => speed + size * (Math.sin(phase(axis + 2)) + Math.cos(phase(axis + 1))));
  };
  return {
    definition: flowBox(cells, steps, wave, {
      initial: swirl.map((component, axis) => `${drift[axis]} + ${component}`),
      initialPressure: `-(${swirl.map((component) => `(${component})^2`).join(" + ")}) / 2`,
    }),
    exact: { velocity },
  };
}

/** Warm and cold columns, which buoyancy drives along their own length. The Prandtl number is 1. */
function coupled(cells: number[], steps: number): Trial {
  const wave = waveOf(cells, steps);
  const { initial, at } = sines(wave, [0, 1]);
  const [u, v, w] = wave.drift;
  const buoyancy = w / steps;
  return {
    definition: {
      ...flowBox(cells, steps, wave, { initial: wave.drift, initialPressure: 0, force: [0, 0, `${buoyancy} * T`] }),
      scalars: { T: { initial, velocity: "flow", diffusivity: wave.diffusivity } },
    },
    exact: {
      T: (position, time) => [at(position, time)],
      velocity: (position, time) => [u, v, w + buoyancy * time * at(position, time)],
    },
  };
}

/** Voxels with round pores along z, a third of the volume. They cut the rows of cells short, as a scan's pores do. */
function porous(cells: number[], steps: number): Trial {
  const { drift, ...rest } = waveOf(cells, steps);
  const wave = { ...rest, drift: [0, 0, drift[0]] };
  const { initial, at } = sines(wave, [2]);
  const fromAxis = (coordinate: number): number => (coordinate % PORE_PITCH) - PORE_PITCH / 2;
  const isSolid = (x: number, y: number): boolean => Math.hypot(fromAxis(x), fromAxis(y)) > PORE_PITCH / 3;
  const layer = Uint8Array.from({ length: cells[0] * cells[1] }, (_, cell) =>
    Number(isSolid((cell % cells[0]) + 0.5, Math.floor(cell / cells[0]) + 0.5)),
  );
  const inside = new Uint8Array(layer.length * cells[2]);
  for (let z = 0; z < cells[2]; z++) inside.set(layer, z * layer.length);
  return {
    definition: {
      ...box(cells, steps),
      regions: { grains: { inside, solid: true } },
      scalars: { c: { initial: `1 + ${initial}`, velocity: wave.drift, diffusivity: wave.diffusivity } },
    },
    exact: { c: (position, time) => [isSolid(position[0], position[1]) ? Number.NaN : 1 + at(position, time)] },
    openCells: layer.filter((solid) => !solid).length * cells[2],
  };
}

export const STANDARD_TRIALS = { scalar, reacting, flow, coupled, porous } satisfies Record<string, TrialMaker>;
