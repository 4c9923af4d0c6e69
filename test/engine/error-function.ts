// The error functions from their Taylor series in fixed point, with bits enough to survive the cancellation at 28.
const BITS = 2400n;
const ONE = 1n << BITS;
const SERIES_LIMIT = 28;

function inverseCotangent(n) {
  let sum = 0n;
  for (let k = 1n, term = ONE / n; term !== 0n; k += 2n, term /= -n * n) sum += term / k;
  return sum;
}

function squareRoot(value) {
  let root = value;
  for (let i = 0; i < 16; i++) root = (root + (value << BITS) / root) / 2n;
  return root;
}

const SQRT_PI = squareRoot(16n * inverseCotangent(5n) - 4n * inverseCotangent(239n));

function fraction(x) {
  let shift = 0n;
  for (; !Number.isInteger(x); x *= 2) shift++;
  return { numerator: BigInt(x), shift };
}

function toNumber(value) {
  const dropped = Math.max(0, value.toString(2).length - 80);
  const exponent = dropped - Number(BITS);
  return Number(value >> BigInt(dropped)) * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
}

/** The sum of weight(n) (sign x^2)^n / n!, where `weigh` applies the weight to a term. */
function gaussianSeries(x, sign, weigh) {
  const { numerator, shift } = fraction(x);
  let sum = 0n;
  for (let n = 0n, term = ONE; term !== 0n; n++) {
    sum += weigh(sign < 0 && n % 2n ? -term : term, n);
    term = ((term * numerator * numerator) >> (2n * shift)) / (n + 1n);
  }
  return sum;
}

function fixedErf(x) {
  if (Math.abs(x) > SERIES_LIMIT) return x > 0 ? ONE : -ONE;
  const { numerator, shift } = fraction(x);
  const sum = gaussianSeries(x, -1, (term, n) => term / (2n * n + 1n));
  return (((2n * sum * numerator) >> shift) << BITS) / SQRT_PI;
}

export const erf = (x) => (x === 0 || Number.isNaN(x) ? x : toNumber(fixedErf(x)));

export const erfc = (x) => (Number.isNaN(x) ? x : toNumber(ONE - fixedErf(x)));

export function erfcx(x) {
  if (Number.isNaN(x)) return x;
  if (x < -SERIES_LIMIT) return Infinity;
  if (x <= SERIES_LIMIT) return toNumber(((ONE - fixedErf(x)) * gaussianSeries(x, 1, (term) => term)) >> BITS);
  let asymptotic = 1;
  for (let n = 10; n >= 1; n--) asymptotic = 1 - (asymptotic * (2 * n - 1)) / (2 * x * x);
  return asymptotic / toNumber(SQRT_PI) / x;
}
