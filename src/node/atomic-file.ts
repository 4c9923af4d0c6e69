import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** Node refuses a single write of 2 GiB. */
const MAX_WRITE = 2 ** 30;

/** A file that is written under another name, and appears whole or not at all. */
export class AtomicFile {
  private descriptor?: number;

  constructor(private readonly partial: string) {
    this.descriptor = openSync(partial, "w");
  }

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += MAX_WRITE)
      writeFileSync(this.descriptor as number, bytes.subarray(at, at + MAX_WRITE));
  }

  /** A `durable` file also survives a power cut. */
  commit(path: string, durable = false): void {
    if (durable) fsyncSync(this.descriptor as number);
    this.close();
    renameSync(this.partial, path);
    if (durable) syncFolder(dirname(path));
  }

  /** Removes what has been written, unless it was committed. */
  discard(): void {
    try {
      this.close();
    } finally {
      rmSync(this.partial, { force: true });
    }
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function writeAtomically(path: string, chunks: Iterable<Uint8Array>, partial = `${path}.partial`): void {
  const file = new AtomicFile(partial);
  try {
    for (const chunk of chunks) file.append(chunk);
    file.commit(path);
  } finally {
    file.discard();
  }
}

function syncFolder(path: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    fsyncSync(descriptor);
  } catch {
    // Windows and some network file systems cannot do this, and do not need it.
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
