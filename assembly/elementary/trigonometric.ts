import {
  add,
  addBits,
  below,
  div,
  either,
  equals,
  flipSign,
  integerShift,
  isSingle,
  mul,
  oddSeries,
  shiftLeft,
  signMask,
  splat,
  splatBits,
  sub,
  where,
} from "./lanes";
import { reduceLargeAngle } from "./large-angle";
import { Polynomial } from "./polynomials";

export enum Circular {
  sin,
  cos,
  tan,
}

export class Trigonometric {
  @inline static circular<T>(kind: Circular, x: v128): v128 {
    const angle = v128.abs<T>(x);
    const quadrant = add<T>(mul<T>(angle, splat<T>(0.6366197723675814)), integerShift<T>());
    const k = sub<T>(quadrant, integerShift<T>());
    // pi/2 in four parts (Cody and Waite 1980). Products with the first three are exact unless the angle is large.
    let r = sub<T>(angle, mul<T>(k, either<T>(1.57080078125, 1.5707963407039642)));
    r = sub<T>(r, mul<T>(k, either<T>(-4.453584551811218e-6, -1.3909067675399456e-8)));
    r = sub<T>(r, mul<T>(k, either<T>(-8.706138032721356e-10, 6.123233932053594e-17)));
    r = sub<T>(r, mul<T>(k, either<T>(6.223371969669989e-14, 6.36831716351095e-25)));
    let result = Trigonometric.reduced<T>(kind, r, quadrant);
    const large = v128.and(v128.gt<T>(angle, either<T>(6400, 2e8)), below<T>(angle, Infinity));
    if (v128.any_true(large)) result = replaceLargeLanes<T>(kind, angle, large, result);
    return kind === Circular.cos ? result : flipSign<T>(result, x);
  }

  /** The function at q pi/2 + r, where q is in the lowest bits of `quadrant`. */
  @inline static reduced<T>(kind: Circular, r: v128, quadrant: v128): v128 {
    const z = mul<T>(r, r);
    const sine = oddSeries<T>(r, z, Polynomial.sin<T>(z));
    const cosine = add<T>(splat<T>(1), mul<T>(z, Polynomial.cos<T>(z)));
    const q = kind === Circular.cos ? addBits<T>(quadrant, splatBits<T>(1)) : quadrant;
    const signBit = 8 * (sizeof<T>() as i32) - 1;
    const odd = signMask<T>(shiftLeft<T>(q, signBit));
    const value = where(odd, cosine, sine);
    if (kind === Circular.tan) return flipSign<T>(div<T>(value, where(odd, sine, cosine)), odd);
    return flipSign<T>(value, shiftLeft<T>(q, signBit - 1));
  }
}

function replaceLargeLanes<T>(kind: Circular, angles: v128, large: v128, others: v128): v128 {
  let result = others;
  let pending = large;
  let rotated = angles;
  // Lane indices must be constants, so the vectors turn past lane 0 and end where they began.
  for (let lane = 0; lane < (isSingle<T>() ? 4 : 2); lane++) {
    if (i32x4.extract_lane(pending, 0) !== 0) {
      const pair = reduceLargeAngle(v128.extract_lane<T>(rotated, 0) as f64);
      const quadrant = add<f64>(i64x2.shuffle(pair, pair, 1, 1), integerShift<f64>());
      const value = f64x2.extract_lane(Trigonometric.reduced<f64>(kind, pair, quadrant), 0);
      result = v128.replace_lane<T>(result, 0, value as T);
    }
    result = rotateLanes<T>(result);
    pending = rotateLanes<T>(pending);
    rotated = rotateLanes<T>(rotated);
  }
  return result;
}

function rotateLanes<T>(x: v128): v128 {
  return isSingle<T>() ? i32x4.shuffle(x, x, 1, 2, 3, 0) : i64x2.shuffle(x, x, 1, 0);
}

export function atan2<T>(y: v128, x: v128): v128 {
  const rise = v128.abs<T>(y);
  const run = v128.abs<T>(x);
  const steep = v128.gt<T>(rise, run);
  // Halving large pairs keeps the sum below finite.
  const scale = where(below<T>(v128.pmin<T>(rise, run), 1), splat<T>(1), splat<T>(0.5));
  const short = mul<T>(where(steep, run, rise), scale);
  const long = mul<T>(where(steep, rise, run), scale);

  // Above a slope of 1/2, measure from the diagonal. Equal sides, zero or infinite too, leave no remainder.
  const diagonal = v128.or(v128.gt<T>(add<T>(short, short), long), equals<T>(short, Infinity));
  const slope = div<T>(sub<T>(short, v128.and(diagonal, long)), add<T>(long, v128.and(diagonal, short)));
  const r = v128.andnot(slope, v128.eq<T>(short, long));
  const z = mul<T>(r, r);
  const backward = signMask<T>(x);
  const remainder = flipSign<T>(oddSeries<T>(r, z, Polynomial.atan<T>(z)), v128.xor(steep, backward));

  let eighths = where(diagonal, splat<T>(1), v128.and(steep, splat<T>(2)));
  eighths = where(backward, sub<T>(splat<T>(4), eighths), eighths);
  const small = add<T>(remainder, mul<T>(eighths, either<T>(1.5695823663008923e-7, 3.061616997868383e-17)));
  return flipSign<T>(add<T>(mul<T>(eighths, either<T>(0.785398006439209, 0.7853981633974483)), small), y);
}

/** sqrt(1 - x^2), without cancellation near 1. */
function otherLeg<T>(x: v128): v128 {
  const one = splat<T>(1);
  const square = mul<T>(x, x);
  return v128.sqrt<T>(where(below<T>(square, 0.5), sub<T>(one, square), mul<T>(sub<T>(one, x), add<T>(one, x))));
}

export function asin<T>(x: v128): v128 {
  return atan2<T>(x, otherLeg<T>(x));
}

export function acos<T>(x: v128): v128 {
  return atan2<T>(otherLeg<T>(x), x);
}

export function hypot<T>(x: v128, y: v128): v128 {
  const a = v128.abs<T>(x);
  const b = v128.abs<T>(y);
  const longer = v128.pmax<T>(a, b);
  // Scaling by 2^90 or 2^600 is exact, and keeps the squares in range.
  const up = either<T>(1.2379400392853803e27, 4.149515568880993e180);
  const down = either<T>(8.077935669463161e-28, 2.409919865102884e-181);
  const tiny = v128.lt<T>(longer, either<T>(1e-12, 1e-120));
  const huge = v128.gt<T>(longer, either<T>(1e12, 1e120));
  const scale = where(tiny, up, where(huge, down, splat<T>(1)));
  const p = mul<T>(a, scale);
  const q = mul<T>(b, scale);
  const length = div<T>(v128.sqrt<T>(add<T>(mul<T>(p, p), mul<T>(q, q))), scale);
  return where(v128.or(equals<T>(a, Infinity), equals<T>(b, Infinity)), splat<T>(Infinity), length);
}
