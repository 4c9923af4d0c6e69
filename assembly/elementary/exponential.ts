import {
  add,
  addBits,
  below,
  clamp,
  div,
  either,
  equals,
  flipSign,
  integerShift,
  isSingle,
  leadingBits,
  mantissaBits,
  mul,
  oddSeries,
  shiftLeft,
  shiftRight,
  signMask,
  splat,
  splatBits,
  sub,
  subBits,
  sumError,
  where,
} from "./lanes";
import { Polynomial } from "./polynomials";

const LOG2_E: f64 = 1.4426950408889634;
const SQRT_HALF: f64 = 0.7071067811865476;

/** ln 2 in two parts. The first is short, so that its product with any exponent is exact. */
function ln2High<T>(): v128 {
  return either<T>(0.693145751953125, 0.6931471805601177);
}

function ln2Low<T>(): v128 {
  return either<T>(1.428606765330187e-6, -1.7239444525614835e-13);
}

export class Exponential {
  /** factor * exp(high + low), for a small `low`, with no overflow or underflow before the last product. */
  @inline static scaled<T>(factor: v128, high: v128, low: v128): v128 {
    const limit = either<T>(110, 760);
    const x = clamp<T>(high, limit);
    const rest = v128.and(low, v128.eq<T>(x, high));
    // The shift carries twice the exponent bias, which the two halves of 2^k share.
    const shift = add<T>(integerShift<T>(), either<T>(254, 2046));
    const shifted = add<T>(mul<T>(add<T>(x, rest), splat<T>(LOG2_E)), shift);
    const k = sub<T>(shifted, shift);
    const rHigh = sub<T>(x, mul<T>(k, ln2High<T>()));
    const rLow = sub<T>(rest, mul<T>(k, ln2Low<T>()));
    const r = add<T>(rHigh, rLow);
    const lead = add<T>(splat<T>(1), rHigh);
    const small = add<T>(rLow, sumError<T>(lead, splat<T>(1), rHigh));
    const mantissa = add<T>(lead, add<T>(small, mul<T>(mul<T>(r, r), Polynomial.exp<T>(r))));

    const half = shiftRight<T>(shifted, 1);
    const firstScale = shiftLeft<T>(half, mantissaBits<T>());
    const secondScale = shiftLeft<T>(subBits<T>(shifted, half), mantissaBits<T>());
    // A product that underflows is slow on many processors, and one by zero is not.
    const vanishes = v128.eq<T>(x, v128.neg<T>(limit));
    return mul<T>(mul<T>(mul<T>(mantissa, factor), firstScale), v128.andnot(secondScale, vanishes));
  }

  @inline static exp<T>(x: v128): v128 {
    return Exponential.scaled<T>(splat<T>(1), x, splat<T>(0));
  }

  @inline static log<T>(x: v128): v128 {
    const k = binaryExponent<T>(x);
    const f = mantissaExcess<T>(x);
    const s = div<T>(f, add<T>(f, splat<T>(2)));
    const z = mul<T>(s, s);
    // log(1 + f) = 2 atanh(s), and 2s = f - sf keeps the rounding of s out of the leading term.
    const series = mul<T>(add<T>(z, z), add<T>(splat<T>(1.0 / 3), mul<T>(z, Polynomial.atanh<T>(z))));
    const small = sub<T>(mul<T>(k, ln2Low<T>()), mul<T>(s, sub<T>(f, series)));
    const result = add<T>(mul<T>(k, ln2High<T>()), add<T>(f, small));
    const special = where(equals<T>(x, 0), splat<T>(-Infinity), where(below<T>(x, 0), splat<T>(NaN), x));
    return where(isPositiveFinite<T>(x), result, special);
  }
}

export function scaledExp<T>(factor: v128, high: v128, low: v128): v128 {
  return Exponential.scaled<T>(factor, high, low);
}

function isPositiveFinite<T>(x: v128): v128 {
  return v128.and(v128.gt<T>(x, splat<T>(0)), below<T>(x, Infinity));
}

function isSubnormal<T>(x: v128): v128 {
  return v128.lt<T>(x, either<T>(1.1754943508222875e-38, 2.2250738585072014e-308));
}

/** The bits of x, times 2^54 if subnormal, offset so that the exponent field steps at sqrt(1/2) and not at 1. */
function centredBits<T>(x: v128): v128 {
  const normal = mul<T>(x, where(isSubnormal<T>(x), splat<T>(18014398509481984), splat<T>(1)));
  return addBits<T>(normal, subBits<T>(splat<T>(1), splat<T>(SQRT_HALF)));
}

/** k in x = 2^k (1 + f), with sqrt(1/2) <= 1 + f < sqrt(2). */
function binaryExponent<T>(x: v128): v128 {
  const shifted = v128.or(shiftRight<T>(inline.always(centredBits<T>(x)), mantissaBits<T>()), integerShift<T>());
  const k = sub<T>(shifted, add<T>(integerShift<T>(), either<T>(127, 1023)));
  return sub<T>(k, v128.and(isSubnormal<T>(x), splat<T>(54)));
}

/** f in the same decomposition. */
function mantissaExcess<T>(x: v128): v128 {
  const fraction = v128.and(inline.always(centredBits<T>(x)), splatBits<T>(((1 as i64) << mantissaBits<T>()) - 1));
  return sub<T>(addBits<T>(fraction, splat<T>(SQRT_HALF)), splat<T>(1));
}

/** x^y in f64 for positive finite x. The logarithm is carried to about 64 bits, since y magnifies its error. */
function doublePower(x: v128, y: v128): v128 {
  const k = binaryExponent<f64>(x);
  const f = mantissaExcess<f64>(x);
  const denominator = add<f64>(f, splat<f64>(2));

  // log(1 + f) / 2 = atanh(s) + atanh(d), where s is f / (2 + f) cut short enough for an exact cube.
  const s = leadingBits<f64>(div<f64>(f, denominator), 17);
  const fHigh = leadingBits<f64>(f, 26);
  const residual = sub<f64>(sub<f64>(sub<f64>(f, add<f64>(s, s)), mul<f64>(s, fHigh)), mul<f64>(s, sub<f64>(f, fHigh)));
  const d = div<f64>(residual, sub<f64>(denominator, mul<f64>(f, s)));
  const z = mul<f64>(s, s);
  const cube = mul<f64>(z, s);
  const third = leadingBits<f64>(mul<f64>(cube, splat<f64>(1.0 / 3)), 26);
  const cubesLeft = add<f64>(sub<f64>(cube, mul<f64>(third, splat<f64>(3))), mul<f64>(mul<f64>(d, d), d));
  const lead = add<f64>(s, third);
  let tail = add<f64>(sumError<f64>(lead, s, third), mul<f64>(cubesLeft, splat<f64>(1.0 / 3)));
  tail = add<f64>(add<f64>(tail, d), mul<f64>(mul<f64>(cube, z), Polynomial.atanh<f64>(z)));

  const whole = mul<f64>(k, ln2High<f64>());
  const part = add<f64>(lead, lead);
  const sum = add<f64>(whole, part);
  const rest = add<f64>(add<f64>(sumError<f64>(sum, whole, part), mul<f64>(k, ln2Low<f64>())), add<f64>(tail, tail));
  const logHigh = leadingBits<f64>(add<f64>(sum, rest), 26);
  const logLow = sumError<f64>(logHigh, sum, rest);

  const yHigh = leadingBits<f64>(y, 26);
  const low = add<f64>(mul<f64>(sub<f64>(y, yHigh), logHigh), mul<f64>(y, logLow));
  return Exponential.scaled<f64>(splat<f64>(1), mul<f64>(yHigh, logHigh), low);
}

/** x^y for the two lower f32 lanes, where plain f64 has bits to spare. */
function singlePower(x: v128, y: v128): v128 {
  const logarithm = Exponential.log<f64>(f64x2.promote_low_f32x4(x));
  return f32x4.demote_f64x2_zero(Exponential.exp<f64>(mul<f64>(f64x2.promote_low_f32x4(y), logarithm)));
}

function positivePower<T>(x: v128, y: v128): v128 {
  if (!isSingle<T>()) return doublePower(x, y);
  const upper = singlePower(i64x2.shuffle(x, x, 1, 1), i64x2.shuffle(y, y, 1, 1));
  return i64x2.shuffle(singlePower(x, y), upper, 0, 2);
}

/** With the special cases of C's pow. */
export function pow<T>(x: v128, exponent: v128): v128 {
  // Past this, an exponent is even, and takes every base but 1 out of range.
  const y = clamp<T>(exponent, splat<T>(1e22));
  const base = v128.abs<T>(x);
  const regular = isPositiveFinite<T>(base);
  const extreme = v128.andnot(splat<T>(Infinity), v128.xor(equals<T>(base, 0), below<T>(y, 0)));
  const magnitude = where(regular, positivePower<T>(base, y), extreme);

  const integer = v128.eq<T>(y, v128.floor<T>(y));
  const half = mul<T>(y, splat<T>(0.5));
  const odd = v128.and(integer, v128.ne<T>(half, v128.floor<T>(half)));
  const complex = v128.andnot(v128.and(signMask<T>(x), regular), integer);
  const invalid = v128.or(complex, v128.or(v128.ne<T>(x, x), v128.ne<T>(y, y)));
  const result = where(invalid, splat<T>(NaN), flipSign<T>(magnitude, v128.and(x, odd)));
  return where(v128.or(equals<T>(x, 1), equals<T>(y, 0)), splat<T>(1), result);
}

export function cosh<T>(x: v128): v128 {
  const half = scaledExp<T>(splat<T>(0.5), v128.abs<T>(x), splat<T>(0));
  return add<T>(half, div<T>(splat<T>(0.25), half));
}

export function sinh<T>(x: v128): v128 {
  const r = v128.abs<T>(x);
  const half = scaledExp<T>(splat<T>(0.5), r, splat<T>(0));
  const z = mul<T>(r, r);
  const near = oddSeries<T>(r, z, Polynomial.sinh<T>(z));
  return flipSign<T>(where(below<T>(r, 1), near, sub<T>(half, div<T>(splat<T>(0.25), half))), x);
}

export function tanh<T>(x: v128): v128 {
  const r = v128.abs<T>(x);
  const far = sub<T>(splat<T>(1), div<T>(splat<T>(2), add<T>(Exponential.exp<T>(add<T>(r, r)), splat<T>(1))));
  const z = mul<T>(r, r);
  return flipSign<T>(where(below<T>(r, 0.625), oddSeries<T>(r, z, Polynomial.tanh<T>(z)), far), x);
}
