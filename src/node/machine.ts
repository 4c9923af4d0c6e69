import { totalmem } from "node:os";

/** The machine's memory, or the limit of the container or batch job if that is lower. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory?.() || Number.POSITIVE_INFINITY);
}
