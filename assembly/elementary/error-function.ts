import { scaledExp } from "./exponential";
import { add, below, div, flipSign, isSingle, leadingBits, mul, splat, sub, where } from "./lanes";
import { Polynomial } from "./polynomials";

/** erfcx(r) for r >= 0. One polynomial covers the half line, in the variable of Shepherd and Laframboise (1981). */
function positiveErfcx<T>(r: v128): v128 {
  const finite = v128.pmin<T>(r, splat<T>(1e30));
  const u = div<T>(finite, add<T>(finite, splat<T>(4)));
  const p = Polynomial.erfcx<T>(sub<T>(add<T>(u, u), splat<T>(1)));
  return div<T>(add<T>(splat<T>(0.5), mul<T>(u, p)), add<T>(splat<T>(0.5), r));
}

/** factor * exp(sign * r^2). The square is split, because the exponential would magnify its rounding. */
function scaledGaussian<T>(factor: v128, sign: v128, r: v128): v128 {
  const lead = leadingBits<T>(r, isSingle<T>() ? 12 : 26);
  const rest = mul<T>(sub<T>(r, lead), add<T>(r, lead));
  return scaledExp<T>(factor, mul<T>(sign, mul<T>(lead, lead)), mul<T>(sign, rest));
}

function positiveErfc<T>(r: v128): v128 {
  return scaledGaussian<T>(positiveErfcx<T>(r), splat<T>(-1), r);
}

export function erf<T>(x: v128): v128 {
  const r = v128.abs<T>(x);
  const near = add<T>(r, mul<T>(r, Polynomial.erf<T>(mul<T>(r, r))));
  return flipSign<T>(where(below<T>(r, 1), near, sub<T>(splat<T>(1), positiveErfc<T>(r))), x);
}

export function erfc<T>(x: v128): v128 {
  const tail = positiveErfc<T>(v128.abs<T>(x));
  return where(below<T>(x, 0), sub<T>(splat<T>(2), tail), tail);
}

export function erfcx<T>(x: v128): v128 {
  const r = v128.abs<T>(x);
  const mirrored = positiveErfcx<T>(r);
  const negative = below<T>(x, 0);
  if (!v128.any_true(negative)) return mirrored;
  return where(negative, sub<T>(scaledGaussian<T>(splat<T>(2), splat<T>(1), r), mirrored), mirrored);
}
