import { Cells } from "./cells";
import { FLAG_BYTES, LimiterWord } from "./layout";

/** Flags the blocks of a run, 32 at most, in which a row is not zero. A needless flag in the last block does no harm. */
export function flagRun(call: usize, run: usize, row: usize, bytes: usize): void {
  let flags: u32 = 0;
  for (let bit: u32 = 1, end = row + bytes; row < end; row += 64, bit <<= 1) {
    const lanes = v128.or(v128.or(v128.load(row), v128.load(row, 16)), v128.or(v128.load(row, 32), v128.load(row, 48)));
    flags |= select<u32>(bit, 0, v128.any_true(lanes));
  }
  store<u32>(Cells.word(call, LimiterWord.flags) + run * FLAG_BYTES, flags);
}
