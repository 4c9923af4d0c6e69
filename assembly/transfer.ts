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
  for (let index: usize = 0; index < count; index++) {
    store<T>(row + index * sizeof<T>(), load<T>(load<u32>(addresses + index * 4)));
  }
}

export function scatter<T>(addresses: usize, row: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) {
    store<T>(load<u32>(addresses + index * 4), load<T>(row + index * sizeof<T>()));
  }
}

/** Makes a constant operand. */
export function broadcast<T>(out: usize, value: T): void {
  const lanes = v128.splat<T>(value);
  for (let offset: usize = 0; offset < (BLOCK_BYTES as usize); offset += 16) v128.store(out + offset, lanes);
}
