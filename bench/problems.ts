// Every problem is a plane wave on a periodic cube of unit cells, so its solution depends on one phase and on time.

/** Cells per wavelength along x. A cube's side is a multiple of it. */
export const PERIOD = 64;
/** Wavelengths per period along each axis. The phase is 2 pi / PERIOD times their dot product with a position. */
export const WAVE: readonly number[] = [1, -1, 2];
const WAVE_VECTOR: readonly number[] = WAVE.map((count) => (2 * Math.PI * count) / PERIOD);
const VELOCITY: readonly number[] = [0.04, 0.01, 0.02];
const DIFFUSIVITY = 0.02;

/** Perpendicular to the wave vector: transport along it costs work, and leaves the solution as it was. */
const ALONG_CRESTS = [1, -1, -1];
const PHASE = `(${WAVE_VECTOR[0]} * x + ${WAVE_VECTOR[1]} * y + ${WAVE_VECTOR[2]} * z)`;
const FREQUENCY = dot(WAVE_VECTOR, VELOCITY);
const WAVE_NUMBER_SQUARED = dot(WAVE_VECTOR, WAVE_VECTOR);

export type Profile = (phase: number) => number;

export interface Problem {
  scalars: Record<string, object>;
  /** Each scalar's solution at a time. */
  solution(time: number): Record<string, Profile>;
  /** In place of `WAVE`. */
  wave?: readonly number[];
  /** Solid spheres, as fractions of the cube's side. */
  spheres?: { name: string; centre: number[]; radius: number }[];
  /** Whether the final field must, or must not, dip below zero. */
  negative?: boolean;
}

export function caseOf(problem: Problem, side: number, end: number): object {
  const regions = problem.spheres?.map(({ name, centre, radius }) => {
    const [x, y, z] = centre.map((fraction) => fraction * side);
    return [name, { inside: `(x - ${x})^2 + (y - ${y})^2 + (z - ${z})^2 < ${(radius * side) ** 2}`, solid: true }];
  });
  return {
    domain: { size: [side, side, side], cells: [side, side, side], periodic: ["x", "y", "z"] },
    ...(regions && { regions: Object.fromEntries(regions) }),
    scalars: problem.scalars,
    time: { end },
  };
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, axis) => sum + value * b[axis], 0);
}

function scalar(initial: string, settings: object = {}): object {
  return { initial, velocity: VELOCITY, diffusivity: DIFFUSIVITY, ...settings };
}

const SINE_DECAY = DIFFUSIVITY * WAVE_NUMBER_SQUARED;
const SINE_EXACT = `1 + exp(-${SINE_DECAY} * t) * sin(${PHASE} - ${FREQUENCY} * t) / 2`;

function sine(settings: object = {}, decay = SINE_DECAY, names = ["c"]): Problem {
  const each = <Value>(value: Value): Record<string, Value> => Object.fromEntries(names.map((name) => [name, value]));
  return {
    scalars: each(scalar(`1 + sin${PHASE} / 2`, settings)),
    solution: (time) => each((phase: number) => 1 + (Math.exp(-decay * time) * Math.sin(phase - FREQUENCY * time)) / 2),
  };
}

export const twoPassive: Problem = sine({}, SINE_DECAY, ["u", "v"]);
export const idleBounds: Problem = sine({ bounds: [0, 2] });

/** These two carry `exact`, for runs that report their own error. */
export const selfChecked: Problem = sine({ exact: SINE_EXACT });
export const storedVelocity: Problem = sine({
  exact: SINE_EXACT,
  velocity: VELOCITY.map((speed, axis) => `${speed} + ${0.005 * ALONG_CRESTS[axis]} * cos${PHASE}`),
});

const TENSOR = [
  [0.03, 0.008, 0.005],
  [0.008, 0.02, -0.004],
  [0.005, -0.004, 0.015],
];
const TENSOR_DECAY = dot(
  WAVE_VECTOR,
  TENSOR.map((row) => dot(row, WAVE_VECTOR)),
);

export const constantTensor: Problem = sine({ diffusivity: TENSOR }, TENSOR_DECAY);

const TENSOR_SWELL = `(1 + sin(2 * pi * (x + 2 * y + z) / ${PERIOD}))`;
export const varyingTensor: Problem = sine(
  {
    diffusivity: TENSOR.map((row, i) =>
      row.map((value, j) => `${value} + ${0.003 * ALONG_CRESTS[i] * ALONG_CRESTS[j]} * ${TENSOR_SWELL}`),
    ),
  },
  TENSOR_DECAY,
);

const SPHERES = [
  [0.25, 0.25, 0.25],
  [0.75, 0.75, 0.25],
  [0.75, 0.25, 0.75],
  [0.25, 0.75, 0.75],
].map((centre, index) => ({ name: `sphere${index}`, centre, radius: 0.1 }));

/** The spheres' surfaces follow the free wave, which therefore still solves the problem. */
export const obstacles: Problem = {
  ...sine({ boundaries: Object.fromEntries(SPHERES.map(({ name }) => [name, { value: SINE_EXACT }])) }),
  spheres: SPHERES,
};

/**
 * The square of a sine's upper half, with too little diffusion to stop a linear scheme undershooting at its feet.
 * It is a longer wave than the others, so that the grid resolves its harmonics.
 */
export function humps(bounded: boolean): Problem {
  const diffusivity = DIFFUSIVITY / 10;
  const waveNumber = (2 * Math.PI) / PERIOD;
  const solutionAt = (time: number, phase: number): number => {
    const damping = (mode: number): number => Math.exp(-diffusivity * (waveNumber * mode) ** 2 * time);
    let sum = (1 - damping(2) * Math.cos(2 * phase)) / 4;
    for (let mode = 1; mode < 1000; mode += 2) {
      sum -= (4 * damping(mode) * Math.sin(mode * phase)) / (Math.PI * mode * (mode ** 2 - 4));
    }
    return sum;
  };
  return {
    scalars: { c: scalar(`max(0, sin(${waveNumber} * x))^2`, { diffusivity, ...(bounded && { bounds: [0, 1] }) }) },
    solution: (time) => ({ c: (phase) => solutionAt(time, phase - waveNumber * VELOCITY[0] * time) }),
    wave: [1, 0, 0],
    negative: !bounded,
  };
}

const GRAY_SCOTT = { rate: 0.01, feed: 0.04, kill: 0.06 };

export const grayScott: Problem = {
  scalars: {
    u: scalar(`0.5 + 0.3 * sin${PHASE}`, { source: `${GRAY_SCOTT.rate} * (${GRAY_SCOTT.feed} * (1 - u) - u * v^2)` }),
    v: scalar(`0.4 + 0.2 * cos${PHASE}`, {
      diffusivity: DIFFUSIVITY / 2,
      source: `${GRAY_SCOTT.rate} * (u * v^2 - ${GRAY_SCOTT.feed + GRAY_SCOTT.kill} * v)`,
    }),
  },
  solution: grayScottSolution,
};

/** There is no closed form, so this integrates along the phase, in the moving frame, on a far finer grid. */
function grayScottSolution(time: number): Record<string, Profile> {
  const { rate, feed, kill } = GRAY_SCOTT;
  const points = 512;
  const spacing = (2 * Math.PI) / points;
  const diffusion = SINE_DECAY / spacing ** 2;
  const steps = Math.ceil(4 * diffusion * time);
  const dt = time / steps;
  const curvature = (c: number[], i: number): number => c[(i + 1) % points] - 2 * c[i] + c[(i + points - 1) % points];
  let u = Array.from({ length: points }, (_, i) => 0.5 + 0.3 * Math.sin(i * spacing));
  let v = Array.from({ length: points }, (_, i) => 0.4 + 0.2 * Math.cos(i * spacing));
  for (let step = 0; step < steps; step++) {
    [u, v] = [
      u.map((c, i) => c + dt * (diffusion * curvature(u, i) + rate * (feed * (1 - c) - c * v[i] ** 2))),
      v.map((c, i) => c + dt * ((diffusion / 2) * curvature(v, i) + rate * (u[i] * c ** 2 - (feed + kill) * c))),
    ];
  }
  const profile =
    (c: number[]): Profile =>
    (phase) => {
      const position = ((((phase - FREQUENCY * time) / spacing) % points) + points) % points;
      const left = Math.floor(position);
      return c[left] + (position - left) * (c[(left + 1) % points] - c[left]);
    };
  return { u: profile(u), v: profile(v) };
}

/** A whole case of 64 by 64 cells, as a first-time user would run. */
export const smallCase: object = {
  domain: { size: [1, 1], cells: [64, 64], periodic: ["x", "y"] },
  scalars: {
    c: {
      initial: "1 + sin(2 * pi * (x + y)) / 2",
      velocity: [1, 0.25],
      diffusivity: 0.01,
      exact: "1 + exp(-0.08 * pi^2 * t) * sin(2 * pi * (x + y - 1.25 * t)) / 2",
    },
  },
  time: { end: 1 },
};
