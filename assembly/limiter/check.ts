import { Cells } from "./cells";
import { FLAG_BYTES, LimiterWord } from "./layout";

class Check {
  @inline static outside<T>(total: v128, lower: usize, upper: usize, below: v128, above: v128): v128 {
    return v128.or(
      v128.lt<T>(v128.sub<T>(total, v128.load(lower)), below),
      v128.gt<T>(v128.sub<T>(total, v128.load(upper)), above),
    );
  }
}

/** Flags the blocks of a run, 32 at most, in which the populations that have arrived put a cell out of bounds. */
export function flagRun<T>(call: usize, run: usize, site: usize, count: usize): void {
  const directions = Cells.word(call, LimiterWord.directions);
  const below = v128.splat<T>(-Cells.number(call, 0) as T);
  const above = v128.splat<T>(Cells.number(call, 1) as T);
  const perBlock: usize = 64 / sizeof<T>();
  const end = site + count;
  let flags: u32 = 0;
  let bit: u32 = 1;
  for (; site + perBlock <= end; site += perBlock, bit <<= 1) {
    const rest = Cells.slot<T>(call, 0, site);
    let first = v128.load(rest);
    let second = v128.load(rest, 16);
    let third = v128.load(rest, 32);
    let fourth = v128.load(rest, 48);
    for (let direction: usize = 1; direction < directions; direction++) {
      const slot = Cells.slot<T>(call, direction, site);
      first = v128.add<T>(first, v128.load(slot));
      second = v128.add<T>(second, v128.load(slot, 16));
      third = v128.add<T>(third, v128.load(slot, 32));
      fourth = v128.add<T>(fourth, v128.load(slot, 48));
    }
    const lower = Cells.inputAddress(call, LimiterWord.lower, site);
    const upper = Cells.inputAddress(call, LimiterWord.upper, site);
    let outside = Check.outside<T>(first, lower, upper, below, above);
    outside = v128.or(outside, Check.outside<T>(second, lower + 16, upper + 16, below, above));
    outside = v128.or(outside, Check.outside<T>(third, lower + 32, upper + 32, below, above));
    outside = v128.or(outside, Check.outside<T>(fourth, lower + 48, upper + 48, below, above));
    flags |= v128.any_true(outside) ? bit : 0;
  }
  for (; site < end; site++) flags |= Cells.violation<T>(call, site) !== 0 ? bit : 0;
  store<u32>(Cells.word(call, LimiterWord.flags) + run * FLAG_BYTES, flags);
}
