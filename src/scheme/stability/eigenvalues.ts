// The libraries for eigenvalues take only real matrices, which doubles the size, or use functions whose bits differ
// between runtimes. This is the shifted QR algorithm (Golub and Van Loan, section 7.5) in plain arithmetic.
// It mostly runs before the compiler has warmed up, when even destructuring an array costs more than the sums.

const MOST_SWEEPS = 60;
/** Beside a step's entries, which are about 1. */
const NEGLIGIBLE = 1e-15;

/** Overwrites a complex matrix, given by rows, so that its diagonal holds the eigenvalues. */
export function reduceToEigenvalues(re: Float64Array, im: Float64Array, size: number): void {
  const magnitude = (at: number): number => Math.abs(re[at]) + Math.abs(im[at]);
  for (let column = 0; column < size - 2; column++) {
    for (let row = size - 1; row > column + 1; row--) {
      const lower = row * size + column;
      const upper = lower - size;
      rotate(re, im, size, row - 1, column, size - 1, 0, size - 1, re[upper], im[upper], re[lower], im[lower]);
    }
  }
  for (let last = size - 1, sweeps = 0; last > 0; sweeps++) {
    let first = last;
    while (first > 0 && magnitude(first * size + first - 1) > NEGLIGIBLE) first--;
    if (first === last || sweeps > MOST_SWEEPS) {
      last--;
      sweeps = 0;
      continue;
    }
    const shift = cornerEigenvalue(re, im, size, last);
    // A permutation matrix is a fixed point of the usual shift.
    if (sweeps % 10 === 9) shift[0] += 0.7 * magnitude(last * size + last - 1);
    for (let row = first; row < last; row++) {
      const column = Math.max(row - 1, first);
      const upper = row * size + column;
      const ar = row === first ? re[upper] - shift[0] : re[upper];
      const ai = row === first ? im[upper] - shift[1] : im[upper];
      const lowest = Math.min(row + 2, last);
      rotate(re, im, size, row, column, last, first, lowest, ar, ai, re[upper + size], im[upper + size]);
    }
  }
}

/** Wilkinson's shift: the eigenvalue of the last two rows [a b; c d] that is nearer to d. */
function cornerEigenvalue(re: Float64Array, im: Float64Array, size: number, last: number): number[] {
  const d = last * size + last;
  const b = d - size;
  const c = d - 1;
  const gapRe = (re[b - 1] - re[d]) / 2;
  const gapIm = (im[b - 1] - im[d]) / 2;
  const x = gapRe * gapRe - gapIm * gapIm + re[b] * re[c] - im[b] * im[c];
  const y = 2 * gapRe * gapIm + re[b] * im[c] + im[b] * re[c];
  const larger = Math.sqrt((Math.sqrt(x * x + y * y) + Math.abs(x)) / 2);
  const smaller = larger > 0 ? y / (2 * larger) : 0;
  const rootRe = x >= 0 ? larger : smaller;
  const rootIm = x >= 0 ? smaller : larger;
  const sign = gapRe * rootRe + gapIm * rootIm > 0 ? -1 : 1;
  return [re[d] + gapRe + sign * rootRe, im[d] + gapIm + sign * rootIm];
}

/**
 * The similarity by the rotation of `index` and the next that turns (a, b) into (r, 0). It acts on the columns from
 * `left` to `right` of those rows, and on the rows from `top` to `bottom` of those columns.
 */
function rotate(
  re: Float64Array,
  im: Float64Array,
  size: number,
  index: number,
  left: number,
  right: number,
  top: number,
  bottom: number,
  ar: number,
  ai: number,
  br: number,
  bi: number,
): void {
  const scale = 1 / Math.sqrt(ar * ar + ai * ai + br * br + bi * bi);
  if (!(scale < 1e140)) return;
  mix(re, im, index * size + left, size, 1, right - left + 1, ar * scale, -ai * scale, br * scale, -bi * scale);
  mix(re, im, top * size + index, 1, size, bottom - top + 1, ar * scale, ai * scale, br * scale, bi * scale);
}

/** Replaces `count` pairs (x, y), `gap` apart, by (c x + s y, conj(c) y - conj(s) x). */
function mix(
  re: Float64Array,
  im: Float64Array,
  start: number,
  gap: number,
  stride: number,
  count: number,
  cr: number,
  ci: number,
  sr: number,
  si: number,
): void {
  for (let x = start, end = start + count * stride; x < end; x += stride) {
    const xr = re[x];
    const xi = im[x];
    const yr = re[x + gap];
    const yi = im[x + gap];
    re[x] = cr * xr - ci * xi + sr * yr - si * yi;
    im[x] = cr * xi + ci * xr + sr * yi + si * yr;
    re[x + gap] = cr * yr + ci * yi - sr * xr - si * xi;
    im[x + gap] = cr * yi - ci * yr - sr * xi + si * xr;
  }
}
