import { BLOCK_BYTES } from "./opcodes";

// These write exactly `count` values: the sites next to a run may belong to another thread.

/** Copies a row into an array. */
export function storeRow<T>(out: usize, row: usize, count: usize): void {
  const bytes = count * sizeof<T>();
  let offset: usize = 0;
  for (; offset + 16 <= bytes; offset += 16) v128.store(out + offset, v128.load(row + offset));
  for (; offset < bytes; offset += sizeof<T>()) store<T>(out + offset, load<T>(row + offset));
}

export function gather<T>(row: usize, addresses: usize, count: usize): void {
  const end = addresses + count * 4;
  for (; addresses + 16 <= end; addresses += 16, row += 4 * sizeof<T>()) {
    const first = load<usize>(addresses);
    const second = load<usize>(addresses, 4);
    const third = load<usize>(addresses, 8);
    const fourth = load<usize>(addresses, 12);
    if (sizeof<T>() === 4) {
      const pair = v128.load32_lane(second, v128.load32_zero(first), 1);
      v128.store(row, v128.load32_lane(fourth, v128.load32_lane(third, pair, 2), 3));
    } else {
      v128.store(row, v128.load64_lane(second, v128.load64_zero(first), 1));
      v128.store(row, v128.load64_lane(fourth, v128.load64_zero(third), 1), 16);
    }
  }
  for (; addresses < end; addresses += 4, row += sizeof<T>()) store<T>(row, load<T>(load<usize>(addresses)));
}

export function scatter<T>(addresses: usize, row: usize, count: usize): void {
  const end = addresses + count * 4;
  for (; addresses + 16 <= end; addresses += 16, row += 4 * sizeof<T>()) {
    store<T>(load<usize>(addresses), load<T>(row));
    store<T>(load<usize>(addresses, 4), load<T>(row, sizeof<T>()));
    store<T>(load<usize>(addresses, 8), load<T>(row, 2 * sizeof<T>()));
    store<T>(load<usize>(addresses, 12), load<T>(row, 3 * sizeof<T>()));
  }
  for (; addresses < end; addresses += 4, row += sizeof<T>()) store<T>(load<usize>(addresses), load<T>(row));
}

/** Copies from one list of addresses to another. */
export function move<T>(targets: usize, sources: usize, count: usize): void {
  const end = sources + count * 4;
  for (; sources + 16 <= end; sources += 16, targets += 16) {
    const first = load<T>(load<usize>(sources));
    const second = load<T>(load<usize>(sources, 4));
    const third = load<T>(load<usize>(sources, 8));
    const fourth = load<T>(load<usize>(sources, 12));
    store<T>(load<usize>(targets), first);
    store<T>(load<usize>(targets, 4), second);
    store<T>(load<usize>(targets, 8), third);
    store<T>(load<usize>(targets, 12), fourth);
  }
  for (; sources < end; sources += 4, targets += 4) store<T>(load<usize>(targets), load<T>(load<usize>(sources)));
}

/** Makes a constant operand. */
export function broadcast<T>(out: usize, value: T): void {
  const lanes = v128.splat<T>(value);
  for (let offset: usize = 0; offset < (BLOCK_BYTES as usize); offset += 16) v128.store(out + offset, lanes);
}
