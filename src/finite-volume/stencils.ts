/** TENO's candidates, from the upwind cell to the face, on the five differences between six cells. */
const CANDIDATES = [
  [0, 1 / 6, 1 / 3, 0, 0],
  [0, 0, 2 / 3, -1 / 6, 0],
  [-1 / 3, 5 / 6, 0, 0, 0],
  [0, 0, 3 / 4, -1 / 3, 1 / 12],
];
const IDEAL_WEIGHTS = [0.462, 0.3, 0.054, 0.184];

/** The candidates with their ideal weights. */
const SMOOTH = CANDIDATES[0].map((_, difference) =>
  CANDIDATES.reduce((sum, candidate, index) => sum + IDEAL_WEIGHTS[index] * candidate[difference], 0),
);

/** The same on the six cells, from the farthest upwind. */
export const LINEAR_STENCIL: readonly number[] = [...SMOOTH, 0].map(
  (after, cell) => Number(cell === 2) + (SMOOTH[cell - 1] ?? 0) - after,
);

/**
 * The constants of assembly/finite-volume/reconstruct.ts, from the cut-off on. The indicators (C2) of Qi et al. are
 * written in differences and scaled by 3/4; the last is printed 240 times too large.
 */
export const TENO_CONSTANTS: readonly number[] = [
  1e-7,
  // Merits lie between 1 and (1 + 10)^6, so none is below 1e-7 of the sum of four.
  10,
  ...[-1.25, 2.5, -2.75],
  ...[2107, -5188, 1854, 3708, -2788, 547].map((coefficient) => coefficient / 320),
  ...[1 / 6, 4 / 6],
  ...IDEAL_WEIGHTS,
  ...CANDIDATES.flat().filter(Boolean),
  ...SMOOTH,
];

/** Fourth-order central differences, as offsets and weights. */
export const SLOPE_STENCIL: readonly [offset: number, weight: number][] = [
  [-2, 1 / 12],
  [-1, -8 / 12],
  [1, 8 / 12],
  [2, -1 / 12],
];

/** Fourth-order interpolation to the face after a cell. */
export const FACE_STENCIL: readonly [offset: number, weight: number][] = [
  [-1, -1 / 16],
  [0, 9 / 16],
  [1, 9 / 16],
  [2, -1 / 16],
];

/**
 * On the four cells around a face. With the upwind cell's drift alone, sound of Courant number c would grow in each step
 * by c^2 (k dx)^4 / 12, which TENO does not damp. The third-order (-1, 5, 2) / 6 leaves the midpoint rule's growth of
 * c^4 (k dx)^4 / 8. These weights add a damping of c^2 (k dx)^4 / 30, which is more for every c below 0.5.
 */
export const DRIFT_STENCIL: readonly number[] = [-0.2, 0.9, 0.3, 0];
