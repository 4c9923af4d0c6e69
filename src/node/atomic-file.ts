import { closeSync, fsyncSync, openSync, renameSync, rmSync } from "node:fs";
import { Draft } from "./draft.ts";

/** Writes a file under another name first, so that it appears whole or not at all. */
export function writeAtomically(path: string, chunks: Iterable<Uint8Array>, partial = `${path}.partial`): void {
  const draft = new Draft(partial);
  try {
    closeSync(openSync(partial, "w"));
    let size = 0;
    try {
      for (const chunk of chunks) {
        draft.write(chunk, size);
        size += chunk.length;
      }
    } finally {
      draft.close();
    }
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Makes a renaming in it survive a power cut. */
export function syncFolder(path: string): void {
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
