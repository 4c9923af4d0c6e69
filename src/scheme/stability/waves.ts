import { reduceToEigenvalues } from "./eigenvalues.ts";

/** One step near a uniform state: the Jacobian of the collision, and then each value's move along its link. */
export interface LinearStep {
  jacobian: number[][];
  links: number[][];
}

/** A Fourier mode, by its turns per cell along each axis, and the greatest factor by which a step multiplies it. */
export interface Wave {
  turns: number[];
  radius: number;
}

/** Two equal eigenvalues are found only to the root of the round-off. */
export const NEUTRAL_RADIUS: number = 1 + 1e-7;

/** Stands for the growth where a rate is infinite or undefined. */
const SINGULAR_RADIUS = 1e6;
const FINEST_DIVISION = 32768;

/** Multiples of these fill a line, a square and a cube most evenly: powers of the roots of x^(d+1) = x + 1. */
export const EVEN_STRIDES: readonly number[][] = [
  [0.6180339887],
  [0.7548776662, 0.569840291],
  [0.8191725134, 0.6710436067, 0.5497004779],
];

/** The cosine and the sine of some turns, by their series: the runtimes' own differ in the last bit. */
function phaseOf(turns: number): [number, number] {
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  let cosine = 1;
  let sine = 1;
  for (let n = 28; n > 0; n -= 2) {
    cosine = 1 - (cosine * angle * angle) / (n * (n - 1));
    sine = 1 - (sine * angle * angle) / (n * (n + 1));
  }
  return [cosine, sine * angle];
}

/** The complex factors by which a step multiplies the modes of one wave vector. */
export function factorsOf({ jacobian, links }: LinearStep, turns: readonly number[]): { re: number[]; im: number[] } {
  const size = links.length;
  const re = new Float64Array(size * size);
  const im = new Float64Array(size * size);
  const phases = turns.map(phaseOf);
  for (let row = 0; row < size; row++) {
    let cosine = 1;
    let sine = 0;
    for (let axis = 0; axis < turns.length; axis++) {
      if (links[row][axis] === 0) continue;
      const turned = -links[row][axis] * phases[axis][1];
      const next = cosine * phases[axis][0] - sine * turned;
      sine = sine * phases[axis][0] + cosine * turned;
      cosine = next;
    }
    for (let column = 0; column < size; column++) {
      re[row * size + column] = cosine * jacobian[row][column];
      im[row * size + column] = sine * jacobian[row][column];
    }
  }
  reduceToEigenvalues(re, im, size);
  return { re: links.map((_, at) => re[at * (size + 1)]), im: links.map((_, at) => im[at * (size + 1)]) };
}

export function radiusOf(step: LinearStep, turns: readonly number[]): number {
  const { re, im } = factorsOf(step, turns);
  const radius = Math.sqrt(re.reduce((most, part, at) => Math.max(most, part * part + im[at] * im[at]), 0));
  return Number.isFinite(radius) ? radius : SINGULAR_RADIUS;
}

export interface Search {
  /** For each axis, the cells after which every wave repeats: 1 admits none along it, and Infinity all. */
  periods: number[];
  /** About half of the number of wave vectors to try. */
  samples: number;
  /** A direction in which to look for long waves, besides the axes: the velocity's. */
  direction: number[];
  /** The search ends at the first radius above this. */
  enough?: number;
}

/** The wave that grows fastest: the best of an even sample, from which the search then climbs. */
export function fastestWave(step: LinearStep, { periods, samples, direction, enough = Infinity }: Search): Wave {
  const tried = new Map<number, Wave & { promise: number }>();
  const divisions = periods.map((period) => Math.min(period, FINEST_DIVISION));
  let fastest: Wave = { turns: periods.map(() => 0), radius: 1 };
  const waveAt = (wanted: number[]): Wave & { promise: number } => {
    const turns = wanted.map((part, axis) => Math.round((part - Math.round(part)) * divisions[axis]) / divisions[axis]);
    const key = Math.abs(turns.reduce((sum, part, axis) => 2 * FINEST_DIVISION * sum + part * divisions[axis], 0));
    const known = tried.get(key);
    if (known) return known;
    const radius = fastest.radius > enough ? 0 : radiusOf(step, turns);
    if (radius > Math.max(fastest.radius, NEUTRAL_RADIUS)) fastest = { turns, radius };
    // What is conserved is neutral at the zone's centre and corners. Those peaks are cut away, or all climbs end there.
    const away = turns.reduce((sum, part) => sum + Math.abs(part) * (0.5 - Math.abs(part)), 1e-9);
    const wave = {
      turns,
      radius,
      promise: radius > NEUTRAL_RADIUS ? radius : (radius - NEUTRAL_RADIUS) / (away * away),
    };
    tried.set(key, wave);
    return wave;
  };

  const longest = Math.max(...direction.map(Math.abs)) || 1;
  const lines = [
    direction.map((part) => part / longest),
    periods.map(() => 1),
    ...periods.map((_, axis) => periods.map((_, other) => Number(other === axis))),
  ];
  const perLine = Math.ceil(samples / (3 * lines.length));
  for (const line of lines) {
    // Closer together among the long waves, where a negative diffusivity shows first.
    for (let at = perLine; at > 0; at--) waveAt(line.map((part) => (part * at * at) / (2 * perLine * perLine)));
  }
  for (let at = 1; at <= (2 * samples) / 3; at++) waveAt(EVEN_STRIDES[periods.length - 1].map((stride) => at * stride));

  const starts = [...tried.values()].sort((a, b) => b.promise - a.promise);
  const budget = tried.size + samples;
  for (let wave of starts.slice(0, 1 + samples / 30)) {
    for (let reach = 1 / 16; reach > 1 / (16 * samples) && tried.size < budget; ) {
      const from = wave;
      for (const axis of periods.keys()) {
        for (const side of [reach, -reach]) {
          const next = waveAt(wave.turns.with(axis, wave.turns[axis] + side));
          if (next.promise > wave.promise) wave = next;
        }
      }
      if (wave === from) reach /= 2;
    }
  }
  return fastest;
}
