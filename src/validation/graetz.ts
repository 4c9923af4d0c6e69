import { factorize } from "../symbolic/matrix.ts";

// The steady scalar in a half-infinite channel of unit width with a parabolic flow, axial diffusion included:
// c = sum of a_n phi_n(y) exp(-lambda_n x), where phi'' + (lambda^2 + 6 Pe y (1 - y) lambda) phi = 0.

const MODES = 20;
/** Intervals from the centre line to a wall. */
const INTERVALS = 800;
const SPACING = 0.5 / INTERVALS;

/** An even solution from the centre outwards, by Numerov's method, with one point beyond the wall. */
function shoot(lambda: number, peclet: number): Float64Array {
  const factor = (index: number): number =>
    1 + (SPACING ** 2 / 12) * lambda * (lambda + 6 * peclet * (0.25 - (index * SPACING) ** 2));
  const mode = new Float64Array(INTERVALS + 2);
  [mode[0], mode[1]] = [1, (6 - 5 * factor(0)) / factor(1)];
  for (let i = 1; i <= INTERVALS; i++)
    mode[i + 1] = ((12 - 10 * factor(i)) * mode[i] - factor(i - 1) * mode[i - 1]) / factor(i + 1);
  return mode;
}

function decayRates(peclet: number, damkohler: number): number[] {
  const isPositive = (lambda: number): boolean => {
    const mode = shoot(lambda, peclet);
    return (mode[INTERVALS + 1] - mode[INTERVALS - 1]) / (2 * SPACING * damkohler) + mode[INTERVALS] > 0;
  };
  const rates: number[] = [];
  for (let start = 0; rates.length < MODES; start += 0.1) {
    let [low, high] = [start, start + 0.1];
    const atLow = isPositive(low);
    if (atLow === isPositive(high)) continue;
    while (high - low > 1e-12) {
      if (isPositive((low + high) / 2) === atLow) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    rates.push(low);
  }
  return rates;
}

/** `inlet` is even about the centre line. An infinite Damkohler number makes the walls absorb. */
export function graetz(
  peclet: number,
  damkohler: number,
  inlet: (y: number) => number,
): (x: number, y: number) => number {
  const rates = decayRates(peclet, damkohler);
  const modes = rates.map((lambda) => shoot(lambda, peclet).subarray(0, INTERVALS + 1));
  const product = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, i) => sum + value * b[i] * (i % INTERVALS === 0 ? 0.5 : 1), 0);
  const profile = modes[0].map((_, i) => inlet(0.5 + i * SPACING));
  // The modes are not orthogonal, so the inlet is fitted by least squares.
  const solve = factorize(modes.map((a) => modes.map((b) => product(a, b))));
  const amplitudes = solve(modes.map((mode) => product(mode, profile))) as number[];
  return (x, y) => {
    const at = Math.abs(y - 0.5) / SPACING;
    const i = Math.min(Math.floor(at), INTERVALS - 1);
    return modes.reduce(
      (sum, mode, n) => sum + amplitudes[n] * Math.exp(-rates[n] * x) * (mode[i] + (at - i) * (mode[i + 1] - mode[i])),
      0,
    );
  };
}
