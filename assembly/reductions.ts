import { Opcode } from "./opcodes";

class Fold {
  @inline static lanes<T>(opcode: i32, total: v128, next: v128): v128 {
    if (opcode === Opcode.minimum) return v128.min<T>(total, next);
    if (opcode === Opcode.maximum) return v128.max<T>(total, next);
    return v128.add<T>(total, opcode === Opcode.watch ? v128.abs<T>(next) : next);
  }

  @inline static pair(opcode: i32, total: f64, next: f64): f64 {
    if (opcode === Opcode.minimum) return min(total, next);
    if (opcode === Opcode.maximum) return max(total, next);
    return total + (opcode === Opcode.watch ? abs(next) : next);
  }

  /** The order of the operations depends on `count` alone, so the result is the same on every thread. */
  @inline static row<T>(opcode: i32, row: usize, count: usize, identity: f64): f64 {
    const end = row + count * sizeof<T>();
    let first = v128.splat<T>(identity as T);
    let second = first;
    let third = first;
    let fourth = first;
    for (; row + 64 <= end; row += 64) {
      first = Fold.lanes<T>(opcode, first, v128.load(row));
      second = Fold.lanes<T>(opcode, second, v128.load(row, 16));
      third = Fold.lanes<T>(opcode, third, v128.load(row, 32));
      fourth = Fold.lanes<T>(opcode, fourth, v128.load(row, 48));
    }
    const lanes = Fold.lanes<T>(opcode, Fold.lanes<T>(opcode, first, second), Fold.lanes<T>(opcode, third, fourth));
    let total = Fold.pair(opcode, v128.extract_lane<T>(lanes, 0) as f64, v128.extract_lane<T>(lanes, 1) as f64);
    if (sizeof<T>() === 4) {
      total = Fold.pair(opcode, total, f32x4.extract_lane(lanes, 2) as f64);
      total = Fold.pair(opcode, total, f32x4.extract_lane(lanes, 3) as f64);
    }
    for (; row < end; row += sizeof<T>()) total = Fold.pair(opcode, total, load<T>(row) as f64);
    return total;
  }
}

/** Reduces a row into its run's record. */
export function reduce<T>(opcode: i32, record: usize, row: usize, count: usize): void {
  let latest: f64;
  if (opcode === Opcode.minimum) latest = Fold.row<T>(Opcode.minimum, row, count, Infinity);
  else if (opcode === Opcode.maximum) latest = Fold.row<T>(Opcode.maximum, row, count, -Infinity);
  else latest = Fold.row<T>(Opcode.sum, row, count, 0);
  store<f64>(record, Fold.pair(opcode, load<f64>(record), latest));
  store<f64>(record, latest, 8);
}

/** Whether the magnitudes in a row add up to more than `limit`, or to NaN. */
export function exceeds<T>(row: usize, count: usize, limit: f64): bool {
  return !(Fold.row<T>(Opcode.watch, row, count, 0) <= limit);
}

/** Whether any of the first `count` values, none of them negative, is other than zero. */
export function anySet<T>(row: usize, count: usize): bool {
  return Fold.row<T>(Opcode.sum, row, count, 0) !== 0;
}
