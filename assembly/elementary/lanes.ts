// Lane-wise helpers, generic over f32 and f64. Each is small enough for the optimiser to inline.

export function isSingle<T>(): bool {
  return sizeof<T>() === 4;
}

export function mantissaBits<T>(): i32 {
  return sizeof<T>() === 4 ? 23 : 52;
}

export function splat<T>(value: f64): v128 {
  return sizeof<T>() === 4 ? f32x4.splat(value as f32) : f64x2.splat(value);
}

/** A constant that depends on the precision. */
export function either<T>(single: f64, double: f64): v128 {
  return sizeof<T>() === 4 ? f32x4.splat(single as f32) : f64x2.splat(double);
}

export function add<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}

export function sub<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}

export function mul<T>(a: v128, b: v128): v128 {
  return v128.mul<T>(a, b);
}

export function div<T>(a: v128, b: v128): v128 {
  return v128.div<T>(a, b);
}

export function horner<T>(p: v128, x: v128, coefficient: f64): v128 {
  return v128.add<T>(v128.mul<T>(p, x), splat<T>(coefficient));
}

/** Two of Horner's steps with the latency of one. */
export function hornerPair<T>(p: v128, x: v128, higher: f64, lower: f64): v128 {
  return v128.add<T>(v128.mul<T>(p, v128.mul<T>(x, x)), horner<T>(splat<T>(higher), x, lower));
}

/** The rounding error of sum = large + small, exactly (Dekker 1971). */
export function sumError<T>(sum: v128, large: v128, small: v128): v128 {
  return v128.add<T>(v128.sub<T>(large, sum), small);
}

export function below<T>(x: v128, limit: f64): v128 {
  return v128.lt<T>(x, splat<T>(limit));
}

export function equals<T>(x: v128, value: f64): v128 {
  return v128.eq<T>(x, splat<T>(value));
}

export function where(mask: v128, whenSet: v128, whenClear: v128): v128 {
  return v128.bitselect(whenSet, whenClear, mask);
}

/** Limits x to [-limit, limit], keeping NaN. */
export function clamp<T>(x: v128, limit: v128): v128 {
  return v128.pmax<T>(v128.pmin<T>(x, limit), v128.neg<T>(limit));
}

export function splatBits<T>(bits: i64): v128 {
  return sizeof<T>() === 4 ? i32x4.splat(bits as i32) : i64x2.splat(bits);
}

export function addBits<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 4 ? i32x4.add(a, b) : i64x2.add(a, b);
}

export function subBits<T>(a: v128, b: v128): v128 {
  return sizeof<T>() === 4 ? i32x4.sub(a, b) : i64x2.sub(a, b);
}

export function shiftLeft<T>(x: v128, count: i32): v128 {
  return sizeof<T>() === 4 ? i32x4.shl(x, count) : i64x2.shl(x, count);
}

export function shiftRight<T>(x: v128, count: i32): v128 {
  return sizeof<T>() === 4 ? i32x4.shr_u(x, count) : i64x2.shr_u(x, count);
}

/** Negates the lanes of x in which `source` has its sign bit set. */
export function flipSign<T>(x: v128, source: v128): v128 {
  return v128.xor(x, v128.and(source, splat<T>(-0.0)));
}

/** All ones where the sign bit is set, which includes -0. */
export function signMask<T>(x: v128): v128 {
  return sizeof<T>() === 4 ? i32x4.shr_s(x, 31) : i64x2.shr_s(x, 63);
}

/** Keeps the leading `count` significant bits, so that products of such numbers are exact. */
export function leadingBits<T>(x: v128, count: i32): v128 {
  return v128.and(x, splatBits<T>((-1 as i64) << (mantissaBits<T>() + 1 - count)));
}

/** Adding this rounds a number to an integer, and leaves that integer in the lowest bits. */
export function integerShift<T>(): v128 {
  return either<T>(12582912, 6755399441055744);
}

/** r + r^3 p, given z = r^2. */
export function oddSeries<T>(r: v128, z: v128, p: v128): v128 {
  return add<T>(r, mul<T>(mul<T>(r, z), p));
}
