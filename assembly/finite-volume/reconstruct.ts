// TENO (Fu, Hu and Adams 2016) as in appendix C of Qi et al. 2023, written in differences so that constants are exact.
import { add, div, mul, sub, where } from "../elementary/lanes";
import { constant, operand, setting } from "./context";
import { Constant, Context } from "./layout";

class Teno {
  @inline static times<T>(context: usize, index: i32, value: v128): v128 {
    return mul<T>(constant(context, index), value);
  }

  /** Two values, weighted by two constants in a row. */
  @inline static pair<T>(context: usize, index: i32, a: v128, b: v128): v128 {
    return add<T>(Teno.times<T>(context, index, a), Teno.times<T>(context, index + 1, b));
  }

  /** Three values, weighted by three constants in a row. */
  @inline static triple<T>(context: usize, index: i32, a: v128, b: v128, c: v128): v128 {
    return add<T>(Teno.pair<T>(context, index, a, b), Teno.times<T>(context, index + 2, c));
  }

  /** (1 + contrast / indicator)^6, scaled so that it cannot overflow. */
  @inline static merit<T>(context: usize, contrast: v128, indicator: v128, scale: v128): v128 {
    const floored = add<T>(indicator, constant(context, Constant.epsilon));
    const base = mul<T>(add<T>(floored, contrast), div<T>(scale, floored));
    const cube = mul<T>(mul<T>(base, base), base);
    return mul<T>(cube, cube);
  }

  @inline static weight<T>(context: usize, stencil: i32, merit: v128, least: v128): v128 {
    return v128.andnot(constant(context, Constant.weights + stencil), v128.lt<T>(merit, least));
  }

  /** From the upwind cell to the face, given the five differences in the wind's direction; `c` spans the face. */
  @inline static rise<T>(context: usize, a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
    const at = Constant.indicators;
    const linear = add<T>(
      Teno.pair<T>(context, Constant.linear, a, b),
      Teno.triple<T>(context, Constant.linear + 2, c, d, e),
    );
    const central = add<T>(mul<T>(b, add<T>(b, Teno.times<T>(context, at, c))), mul<T>(c, c));
    const ahead = add<T>(mul<T>(c, Teno.pair<T>(context, at + 1, c, d)), mul<T>(d, d));
    const behind = add<T>(mul<T>(b, Teno.pair<T>(context, at + 1, b, a)), mul<T>(a, a));
    const long = add<T>(
      add<T>(mul<T>(c, Teno.triple<T>(context, at + 3, c, d, e)), mul<T>(d, Teno.pair<T>(context, at + 6, d, e))),
      mul<T>(e, Teno.times<T>(context, at + 8, e)),
    );
    const contrast = v128.abs<T>(sub<T>(long, Teno.pair<T>(context, at + 9, add<T>(central, behind), ahead)));
    const smoothest = v128.pmin<T>(v128.pmin<T>(central, ahead), v128.pmin<T>(behind, long));
    const isRough = v128.gt<T>(contrast, Teno.times<T>(context, Constant.smooth, smoothest));
    if (!v128.any_true(isRough)) return linear;

    const floored = add<T>(smoothest, constant(context, Constant.epsilon));
    const scale = div<T>(floored, add<T>(floored, contrast));
    const merit0 = Teno.merit<T>(context, contrast, central, scale);
    const merit1 = Teno.merit<T>(context, contrast, ahead, scale);
    const merit2 = Teno.merit<T>(context, contrast, behind, scale);
    const merit3 = Teno.merit<T>(context, contrast, long, scale);
    const least = Teno.times<T>(context, Constant.cutOff, add<T>(add<T>(merit0, merit1), add<T>(merit2, merit3)));
    const weight0 = Teno.weight<T>(context, 0, merit0, least);
    const weight1 = Teno.weight<T>(context, 1, merit1, least);
    const weight2 = Teno.weight<T>(context, 2, merit2, least);
    const weight3 = Teno.weight<T>(context, 3, merit3, least);
    const sum = add<T>(
      add<T>(
        mul<T>(weight0, Teno.pair<T>(context, Constant.stencils, b, c)),
        mul<T>(weight1, Teno.pair<T>(context, Constant.stencils + 2, c, d)),
      ),
      add<T>(
        mul<T>(weight2, Teno.pair<T>(context, Constant.stencils + 4, a, b)),
        mul<T>(weight3, Teno.triple<T>(context, Constant.stencils + 6, c, d, e)),
      ),
    );
    // A smooth lane keeps its value, so that no result depends on the lanes beside it.
    return where(isRough, div<T>(sum, add<T>(add<T>(weight0, weight1), add<T>(weight2, weight3))), linear);
  }
}

/** One row, upwind from the operand `first` in steps of `wind`. With `isSecond`, the mean with what is there. */
function reconstructRow<T>(context: usize, row: usize, first: i32, wind: i32, isSecond: bool): void {
  const out = operand(context, 0);
  const row0 = operand(context, first);
  const row1 = operand(context, first + wind);
  const row2 = operand(context, first + 2 * wind);
  const row3 = operand(context, first + 3 * wind);
  const row4 = operand(context, first + 4 * wind);
  const row5 = operand(context, first + 5 * wind);
  const end = row + setting(context, Context.cellBytes);
  for (let at = row; at < end; at += 16) {
    const before = v128.load(row1 + at);
    const upwind = v128.load(row2 + at);
    const downwind = v128.load(row3 + at);
    const beyond = v128.load(row4 + at);
    const rise = Teno.rise<T>(
      context,
      sub<T>(before, v128.load(row0 + at)),
      sub<T>(upwind, before),
      sub<T>(downwind, upwind),
      sub<T>(beyond, downwind),
      sub<T>(v128.load(row5 + at), beyond),
    );
    let value = add<T>(upwind, rise);
    if (isSecond) value = Teno.times<T>(context, Constant.half, add<T>(value, v128.load(out + at)));
    v128.store(out + at, value);
  }
}

/** Face values from the six cells around. `table` holds the sign of each row's velocity across the faces. */
export function reconstruct<T>(context: usize, table: usize, rows: usize): void {
  for (let index: usize = 0; index < rows; index++) {
    const sign = load<i32>(table + 4 * index);
    const row = index * setting(context, Context.rowBytes);
    if (sign >= 0) reconstructRow<T>(context, row, 1, 1, false);
    if (sign <= 0) reconstructRow<T>(context, row, 6, -1, sign === 0);
  }
}
