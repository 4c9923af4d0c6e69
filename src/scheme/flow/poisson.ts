import type { Grid } from "../../geometry/grid.ts";

/** The solve stops when the residual has fallen by this factor, or after this many visits to cells. */
const REDUCTION = 1e-5;
const MOST_VISITS = 2e9;

/**
 * Visits each pair of open cells that share a face, the lower along `axis` first. Periodic axes wrap round.
 * Set-up work is done here, outside the kernels, since it needs a sum over the grid in every iteration.
 */
export function forEachInnerFace(grid: Grid, axis: number, visit: (lower: number, upper: number) => void): void {
  const { cells, cellCount, solid, periodic } = grid;
  const stride = cells.slice(0, axis).reduce((product, count) => product * count, 1);
  const span = stride * cells[axis];
  for (let block = 0; block < cellCount; block += span) {
    const end = block + span - (periodic[axis] ? 0 : stride);
    for (let lower = block; lower < end; lower++) {
      const upper = lower + stride < block + span ? lower + stride : lower + stride - span;
      if (!solid || (solid[lower] | solid[upper]) === 0) visit(lower, upper);
    }
  }
}

function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let cell = 0; cell < a.length; cell++) sum += a[cell] * b[cell];
  return sum;
}

/**
 * Conjugate gradients for a symmetric operator, which adds its result to `into`. `residual` starts as the right side
 * and is used up. A singular operator's right side may hold a little that nothing can match, so growth ends it.
 */
export function solveSymmetric(
  apply: (values: Float64Array, into: Float64Array) => void,
  residual: Float64Array,
): Float64Array {
  const [solution, image] = [0, 1].map(() => new Float64Array(residual.length));
  const direction = residual.slice();
  let size = inner(residual, residual);
  let least = size;
  const target = size * REDUCTION * REDUCTION;
  for (
    let visits = 0;
    size > target && size < 1e4 * least && visits < MOST_VISITS;
    visits += Math.max(residual.length, 1e5)
  ) {
    apply(direction, image.fill(0));
    const step = size / inner(direction, image);
    if (!Number.isFinite(step)) break;
    for (let cell = 0; cell < residual.length; cell++) {
      solution[cell] += step * direction[cell];
      residual[cell] -= step * image[cell];
    }
    const previous = size;
    size = inner(residual, residual);
    least = Math.min(least, size);
    for (let cell = 0; cell < residual.length; cell++)
      direction[cell] = residual[cell] + (size / previous) * direction[cell];
  }
  return solution;
}

/** Takes the mean out of each connected body of fluid that no anchor reaches, as only then has the equation a solution. */
export function removeFloatingMeans(grid: Grid, values: Float64Array, anchors: Float64Array): void {
  const parents = Int32Array.from(values.keys());
  const rootOf = (cell: number): number => {
    let at = cell;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  for (const axis of grid.cells.keys()) {
    forEachInnerFace(grid, axis, (lower, upper) => {
      const [a, b] = [rootOf(lower), rootOf(upper)];
      parents[Math.max(a, b)] = Math.min(a, b);
    });
  }
  const [sums, anchored] = [new Float64Array(values.length), new Uint8Array(values.length)];
  const sizes = new Int32Array(values.length);
  for (let cell = 0; cell < values.length; cell++) {
    const root = rootOf(cell);
    sums[root] += values[cell];
    sizes[root]++;
    if (anchors[cell] > 0) anchored[root] = 1;
  }
  for (let cell = 0; cell < values.length; cell++) {
    const root = rootOf(cell);
    if (anchored[root] === 0) values[cell] -= sums[root] / sizes[root];
  }
}
