import { dispatchKernel } from "./generated/dispatch";
import { Operand } from "./run";

/**
 * Runs a fused collision, in place, over one run of cells.
 *
 * `call` holds the kernel's number, the counts of populations and inputs, each population's address, and each input's
 * address and addressing. `work` is a scratch row, which takes the addresses as resolved for this run.
 */
export function collide<T>(call: usize, work: usize, siteBytes: usize, columnBytes: usize, count: usize): void {
  const kernel = load<i32>(call);
  const populationCount: usize = load<u32>(call, 4);
  const inputCount: usize = load<u32>(call, 8);
  const populations = call + 12;
  const inputs = populations + populationCount * 4;
  for (let index: usize = 0; index < inputCount; index++) {
    const input = inputs + index * 8;
    store<u32>(work + index * 4, Operand.address(load<u32>(input), load<u32>(input, 4), siteBytes, columnBytes));
  }

  const bytes = count * sizeof<T>();
  const whole = bytes & ~15;
  if (whole > 0) dispatchKernel<T>(kernel, populations, siteBytes, work, 0, whole);
  if (whole === bytes) return;

  // The slots after the run belong to wall links, so the last part of a vector goes through a staging area.
  const table = work + inputCount * 4;
  const staging = table + populationCount * 4;
  for (let index: usize = 0; index < populationCount; index++) {
    store<u32>(table + index * 4, staging + index * 16);
    v128.store(staging + index * 16, v128.load(load<usize>(populations + index * 4) + siteBytes + whole));
  }
  dispatchKernel<T>(kernel, table, 0 - whole, work, whole, whole + 16);
  for (let index: usize = 0; index < populationCount; index++) {
    const tail = load<usize>(populations + index * 4) + siteBytes + whole;
    for (let offset: usize = 0; offset < bytes - whole; offset += sizeof<T>()) {
      store<T>(tail + offset, load<T>(staging + index * 16 + offset));
    }
  }
}
