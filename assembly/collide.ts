import { dispatchKernel } from "./generated/dispatch";
import { Operand } from "./run";

/**
 * Runs a fused collision, in place, over one run of cells.
 *
 * `call` holds the kernel's number, the counts of populations and of rows, each row's address and addressing, and each
 * constant's address. The populations are the first rows. `work` is scratch for the rows' addresses in this run.
 */
export function collide<T>(call: usize, work: usize, siteBytes: usize, columnBytes: usize, count: usize): void {
  const kernel = load<i32>(call);
  const populationCount = load<usize>(call, 4);
  const rowCount = load<usize>(call, 8);
  const constants = call + 12 + rowCount * 8;
  for (let index: usize = 0; index < rowCount; index++) {
    const row = call + 12 + index * 8;
    store<usize>(work + index * 4, Operand.address(load<usize>(row), load<u32>(row, 4), siteBytes, columnBytes));
  }

  const bytes = count * sizeof<T>();
  const whole = bytes & ~15;
  if (whole > 0) dispatchKernel<T>(kernel, work, constants, whole);
  if (whole === bytes) return;

  // The slots after the run belong to wall links, so the last part of a vector goes through a staging area.
  const tails = work + rowCount * 4;
  const staging = tails + populationCount * 4;
  for (let index: usize = 0; index < rowCount; index++) {
    let tail = load<usize>(work + index * 4) + whole;
    if (index < populationCount) {
      store<usize>(tails + index * 4, tail);
      v128.store(staging + index * 16, v128.load(tail));
      tail = staging + index * 16;
    }
    store<usize>(work + index * 4, tail);
  }
  dispatchKernel<T>(kernel, work, constants, 16);
  for (let index: usize = 0; index < populationCount; index++) {
    for (let offset: usize = 0; offset < bytes - whole; offset += sizeof<T>()) {
      store<T>(load<usize>(tails + index * 4) + offset, load<T>(staging + index * 16 + offset));
    }
  }
}
