import { AXES, box, STANDARD_TRIALS, sines, type Trial, type TrialMaker, waveOf } from "../src/benchmark/trials.ts";

/**
 * A wave runs down a closed duct from an inlet, and reacts at second order. Vortices stir each cross-section, over which
 * it is uniform. The solution leaves out a product of the diffusion and the reaction, which is far below the tolerance.
 */
function duct(cells: number[], steps: number): Trial {
  const wave = waveOf(cells, steps);
  const { number, amplitude, diffusivity, drift } = wave;
  const { initial, at } = sines(wave, [0]);
  const rate = 0.1 / steps;
  // Arrays, which must be stored whatever the planner could make of a formula.
  const velocity = AXES.map(() => new Float32Array(cells[0] * cells[1] * cells[2]));
  velocity[0].fill(drift[0]);
  for (let row = 0; row < cells[1] * cells[2]; row++) {
    const [y, z] = [row % cells[1], Math.floor(row / cells[1])].map((index) => number * (index + 0.5));
    velocity[1].fill(drift[1] * Math.sin(y) * Math.cos(z), row * cells[0], (row + 1) * cells[0]);
    velocity[2].fill(-drift[1] * Math.cos(y) * Math.sin(z), row * cells[0], (row + 1) * cells[0]);
  }
  const inflow = `(1 - ${amplitude} * exp(-${diffusivity * number ** 2} * t) * sin(${number * drift[0]} * t))`;
  const boundaries = { xmin: { value: `1 / (1 / ${inflow} + ${rate} * t)` }, xmax: "outflow" as const };
  return {
    definition: {
      ...box(cells, steps),
      domain: { size: cells, cells },
      scalars: { c: { initial: `1 + ${initial}`, velocity, diffusivity, source: `-${rate} * c^2`, boundaries } },
    },
    exact: { c: (position, time) => [1 / (1 / (1 + at(position, time)) + rate * time)] },
  };
}

/** In f32 its tails are subnormal near the inscribed sphere, in about an eighth of the cells, and zero beyond. */
function gaussian(cells: number[], steps: number): Trial {
  const { diffusivity, drift } = waveOf(cells, steps);
  const [centre, variance] = [cells[0] / 2, (cells[0] / 28) ** 2];
  const initial = AXES.map((axis) => `exp(-(${axis} - ${centre})^2 / ${2 * variance})`).join(" * ");
  const c = (position: readonly number[], time: number): number[] => {
    const widened = variance + 2 * diffusivity * time;
    const distance = Math.hypot(...drift.map((speed, axis) => position[axis] - centre - speed * time));
    return [(variance / widened) ** 1.5 * Math.exp(-(distance ** 2) / (2 * widened))];
  };
  return {
    definition: { ...box(cells, steps), scalars: { c: { initial, velocity: drift, diffusivity } } },
    exact: { c },
  };
}

export const TRIALS: Readonly<Record<string, TrialMaker>> = { ...STANDARD_TRIALS, duct, gaussian };
