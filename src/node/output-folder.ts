import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { AdvectaError } from "../errors.ts";
import type { Chunks } from "../io/binary.ts";
import { FileError } from "../io/text.ts";
import { lockFolder } from "./folder-lock.ts";
import { codeOf, describeSystemError } from "./system-error.ts";

export const FRAMES = "frames";
/** Lists the files that a run has written, so that the next run removes these and no others. */
const MANIFEST = ".advecta-files";
const OWN_NAME = new RegExp(`^(${FRAMES}/)?[^/\\\\]+\\.(npy|vti|pvd|png|csv|json)$`);
/** Node refuses a single write of 2 GiB. */
const MAX_WRITE = 2 ** 30;

/** A run's folder. Each file appears whole or not at all. */
export class OutputFolder {
  /** Whether `T.npy` and `t.npy` are one file here, as they usually are on macOS and Windows. */
  readonly ignoresCase: boolean;
  private readonly listed = new Set<string>();
  private unlock?: () => void;

  /** Creates and locks the folder, which shows that it can be written, and removes what an earlier run left in it. */
  constructor(readonly path: string) {
    const manifest = join(path, MANIFEST);
    try {
      createFolder(path);
      this.unlock = lockFolder(path);
      const earlier = existsSync(manifest) ? readFileSync(manifest, "utf8").split("\n") : [];
      // Newest first: summary.json vouches for the rest, and must not outlive any of it.
      for (const name of earlier.reverse()) if (OWN_NAME.test(name)) rmSync(join(path, name), { force: true });
      writeFileSync(manifest, "");
      if (earlier.some((name) => name.startsWith(`${FRAMES}/`))) removeIfEmpty(join(path, FRAMES));
    } catch (error) {
      this.close();
      if (error instanceof FileError) throw error;
      const problem = `cannot be used for the outputs: ${describeSystemError(error)}`;
      throw new FileError(path, undefined, { problem, remedy: "Choose a folder that you can write to" });
    }
    this.ignoresCase = existsSync(join(path, MANIFEST.toUpperCase()));
  }

  write(name: string, chunks: Chunks): void {
    try {
      if (!this.listed.has(name)) {
        appendFileSync(join(this.path, MANIFEST), `${name}\n`);
        this.listed.add(name);
        createFolder(dirname(join(this.path, name)));
      }
      this.replace(name, chunks);
    } catch (cause) {
      throw new AdvectaError(`${join(this.path, name)}: cannot be written: ${describeSystemError(cause)}.`, { cause });
    }
  }

  close(): void {
    this.unlock?.();
  }

  private replace(name: string, chunks: Chunks): void {
    // One fixed name, so that the next run also clears away what a killed one left.
    const partial = join(this.path, ".advecta.partial");
    const descriptor = openSync(partial, "w");
    try {
      try {
        for (const chunk of chunks) {
          for (let at = 0; at < chunk.length; at += MAX_WRITE)
            writeFileSync(descriptor, chunk.subarray(at, at + MAX_WRITE));
        }
      } finally {
        closeSync(descriptor);
      }
      renameSync(partial, join(this.path, name));
    } catch (error) {
      rmSync(partial, { force: true });
      throw error;
    }
  }
}

/** Node's own `recursive` loops for ever under a parent that takes no entries, such as a deleted working folder. */
function createFolder(path: string): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) createFolder(parent);
  try {
    if (!existsSync(path)) mkdirSync(path);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
  }
}

function removeIfEmpty(path: string): void {
  try {
    rmdirSync(path);
  } catch {
    // It holds files of the user's.
  }
}
