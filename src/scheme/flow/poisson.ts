import type { Grid } from "../../geometry/grid.ts";
import type { Portion } from "../../geometry/portion.ts";
import { Multigrid } from "./multigrid.ts";

/** The solve stops when the residual has fallen by this factor, or after this many rounds. */
const REDUCTION = 1e-5;
const MOST_ROUNDS = 300;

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

/** `count` sums over all cells, in their order. `add` adds to them those from one cell up to another. */
function sumUp(
  count: number,
  length: number,
  portion: Portion | undefined,
  add: (sums: Float64Array, from: number, to: number) => void,
): Float64Array {
  const sums = new Float64Array(count);
  if (portion) portion.accumulate(sums, () => add(sums, ...portion.own(length)));
  else add(sums, 0, length);
  return sums;
}

/**
 * The potential that drives `residual` out of each cell, through the open faces and the `anchors`, by conjugate
 * gradients with a multigrid cycle. `residual` is used up. Round-off may leave in it a little that nothing can match, so
 * growth ends the solve.
 */
export function solvePoisson(
  grid: Grid,
  anchors: Float64Array,
  residual: Float64Array,
  portion?: Portion,
): Float64Array {
  const inner = (a: Float64Array, b: Float64Array): number =>
    sumUp(1, a.length, portion, (sums, from, to) => {
      let [sum] = sums;
      for (let cell = from; cell < to; cell++) sum += a[cell] * b[cell];
      sums[0] = sum;
    })[0];
  const blank = (): Float64Array => new Float64Array(residual.length);
  const links = [0, 1, 2].map(blank);
  for (const [axis, spacing] of grid.spacing.entries()) {
    forEachInnerFace(grid, axis, (lower, upper) => {
      if (lower !== upper) links[axis][lower] = 1 / (spacing * spacing);
    });
  }
  const share = portion && { portion, axis: grid.dimensions - 1 };
  const multigrid = new Multigrid({ cells: links.map((_, axis) => grid.cells[axis] ?? 1), links, anchors, share });
  const [solution, image, direction, guess] = [0, 1, 2, 3].map(blank);
  const removeMeans = floatingMeans(grid, anchors, portion);
  removeMeans(residual);
  let size = inner(residual, residual);
  let [least, weight] = [size, Infinity];
  const target = size * REDUCTION * REDUCTION;
  for (let round = 0; size > target && size < 1e4 * least && round < MOST_ROUNDS; round++) {
    multigrid.cycle(residual, guess, image);
    const previous = weight;
    weight = inner(residual, guess);
    for (let cell = 0; cell < residual.length; cell++)
      direction[cell] = guess[cell] + (weight / previous) * direction[cell];
    multigrid.apply(direction, image);
    const step = weight / inner(direction, image);
    if (!(step > 0 && step < Infinity)) break;
    for (let cell = 0; cell < residual.length; cell++) {
      solution[cell] += step * direction[cell];
      residual[cell] -= step * image[cell];
    }
    size = inner(residual, residual);
    least = Math.min(least, size);
  }
  removeMeans(solution);
  return solution;
}

/** For each cell, the number of the connected body of fluid that it belongs to; 0 in the solids. */
function bodiesOf(grid: Grid): { bodies: Int32Array; count: number } {
  const { solid, cellCount } = grid;
  const parents = new Int32Array(cellCount).map((_, cell) => cell);
  const rootOf = (cell: number): number => {
    let at = cell;
    for (; parents[at] !== at; at = parents[at]) parents[at] = parents[parents[at]];
    return at;
  };
  for (const axis of grid.cells.keys()) {
    forEachInnerFace(grid, axis, (lower, upper) => {
      const a = rootOf(lower);
      const b = rootOf(upper);
      parents[Math.max(a, b)] = Math.min(a, b);
    });
  }
  // A parent comes before its cell, and so has its body's number by then.
  let count = 1;
  for (let cell = 0; cell < cellCount; cell++)
    parents[cell] = solid?.[cell] ? 0 : parents[cell] === cell ? count++ : parents[parents[cell]];
  return { bodies: parents, count };
}

/** Takes the mean out of each connected body of fluid that no anchor reaches, as only then has the equation a solution. */
function floatingMeans(grid: Grid, anchors: Float64Array, portion?: Portion): (values: Float64Array) => void {
  const { length } = anchors;
  const all = grid.solid && bodiesOf(grid.window?.whole ?? grid);
  const bodies = all
    ? (portion?.placesOf(length).map((cell) => all.bodies[cell]) ?? all.bodies)
    : new Int32Array(length).fill(1);
  const count = all?.count ?? 2;
  const totals = (of: (cell: number) => number): Float64Array =>
    sumUp(count, length, portion, (sums, from, to) => {
      for (let cell = from; cell < to; cell++) sums[bodies[cell]] += of(cell);
    });
  const [sizes, anchored] = [totals(() => 1), totals((cell) => anchors[cell])];
  return (values) => {
    const sums = totals((cell) => values[cell]);
    for (let cell = 0; cell < length; cell++) {
      const body = bodies[cell];
      if (body === 0) values[cell] = 0;
      else if (anchored[body] === 0) values[cell] -= sums[body] / sizes[body];
    }
  };
}
