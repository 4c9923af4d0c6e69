import { BLOCK_BYTES } from "../../assembly/opcodes.ts";

export const PAGE_BYTES = 65536;
/** wasm32 addresses 4 GiB; the last page stays free so that no address wraps round. */
export const MEMORY_LIMIT_BYTES: number = 65535 * PAGE_BYTES;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Hands out addresses in a memory that need not exist yet, so its size is known before it is allocated. */
export class Arena {
  bytes = 0;

  /** The space is aligned to a block, and may be read one block past its end as long as something follows it. */
  reserve(bytes: number): number {
    const address = this.bytes;
    this.bytes += roundUp(bytes, BLOCK_BYTES);
    return address;
  }
}
