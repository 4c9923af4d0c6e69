import { closeSync, constants, fsyncSync, openSync, writeSync } from "node:fs";

/** Node refuses a single write of 2 GiB. */
const MAX_WRITE = 2 ** 30;

/** A file under a passing name, which is filled in any order, and by any number of ranks. */
export class Draft {
  private descriptor?: number;

  constructor(readonly path: string) {}

  write(bytes: Uint8Array, offset: number): void {
    this.descriptor ??= openSync(this.path, constants.O_WRONLY | constants.O_CREAT);
    for (let done = 0; done < bytes.length; )
      done += writeSync(this.descriptor, bytes, done, Math.min(bytes.length - done, MAX_WRITE), offset + done);
  }

  /** What is `durable` survives a power cut. */
  close(durable = false): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor === undefined) return;
    try {
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }
}
