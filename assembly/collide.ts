import { dispatchKernel } from "./generated/dispatch";
import { Operand } from "./run";

/**
 * Runs a fused collision, in place, over one run of cells.
 *
 * `call` holds the kernel's number, the counts of populations and rows, each population's address, each row's address
 * and addressing, and each constant's address. `work` is a scratch row, which takes the rows' addresses for this run.
 */
export function collide<T>(call: usize, work: usize, siteBytes: usize, columnBytes: usize, count: usize): void {
  const kernel = load<i32>(call);
  const populationCount = load<usize>(call, 4);
  const rowCount = load<usize>(call, 8);
  const populations = call + 12;
  const rows = populations + populationCount * 4;
  const constants = rows + rowCount * 8;
  for (let index: usize = 0; index < rowCount; index++) {
    const row = rows + index * 8;
    store<usize>(work + index * 4, Operand.address(load<usize>(row), load<u32>(row, 4), siteBytes, columnBytes));
  }

  const bytes = count * sizeof<T>();
  const whole = bytes & ~15;
  if (whole > 0) dispatchKernel<T>(kernel, populations, siteBytes, work, constants, whole);
  if (whole === bytes) return;

  // The slots after the run belong to wall links, so the last part of a vector goes through a staging area.
  const table = work + rowCount * 4;
  const staging = table + populationCount * 4;
  for (let index: usize = 0; index < rowCount; index++)
    store<usize>(work + index * 4, load<usize>(work + index * 4) + whole);
  for (let index: usize = 0; index < populationCount; index++) {
    store<usize>(table + index * 4, staging + index * 16);
    v128.store(staging + index * 16, v128.load(load<usize>(populations + index * 4) + siteBytes + whole));
  }
  dispatchKernel<T>(kernel, table, 0, work, constants, 16);
  for (let index: usize = 0; index < populationCount; index++) {
    const tail = load<usize>(populations + index * 4) + siteBytes + whole;
    for (let offset: usize = 0; offset < bytes - whole; offset += sizeof<T>()) {
      store<T>(tail + offset, load<T>(staging + index * 16 + offset));
    }
  }
}
