import { createReadStream } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { type CaseFile, MAX_CASE_BYTES, parseCaseFile } from "../io/case-file.ts";
import { type DataSource, resolveData } from "../io/read/case-data.ts";
import { FileError } from "../io/text.ts";
import { loadImage, loadMesh, loadTable } from "./read-data.ts";
import { codeOf, describeSystemError } from "./system-error.ts";

export interface LoadOptions {
  /** Changes to the case, each as `PATH=VALUE`, like the command's `--set`. */
  set?: readonly string[];
}

/** Reads a YAML or JSON case file, and the images, tables and meshes that it names. */
export async function loadCase(path: string, options: LoadOptions = {}): Promise<CaseFile> {
  return withData(parseCaseFile(await readCaseBytes(path), path, options.set), path);
}

export async function readCaseBytes(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  try {
    // One byte past the limit shows that a file or a pipe is too large, without reading it all.
    for await (const chunk of createReadStream(path, { end: MAX_CASE_BYTES })) chunks.push(chunk);
  } catch (error) {
    const remedy = codeOf(error) === "EACCES" ? "Check its permissions" : "Name a case file; `advecta init` writes one";
    throw new FileError(path, undefined, { problem: `cannot be read: ${describeSystemError(error)}`, remedy });
  }
  return Buffer.concat(chunks);
}

/** The case, with the contents of the files that it names in their place. */
export function withData(file: CaseFile, path: string): Promise<CaseFile> {
  return resolveData(file, filesBeside(path));
}

export function filesBeside(path: string): DataSource {
  return {
    image: (name, options) => loadImage(besideCase(path, name), options),
    mesh: (name) => loadMesh(besideCase(path, name)),
    table: (name) => loadTable(besideCase(path, name)),
  };
}

/** Where a file is that a case names. */
export function besideCase(path: string, name: string): string {
  return isAbsolute(name) ? name : join(dirname(path), name);
}
