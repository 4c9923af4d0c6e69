import { createReadStream } from "node:fs";
import { type CaseFile, MAX_CASE_BYTES, parseCaseFile } from "../io/case-file.ts";
import { FileError } from "../io/text.ts";
import { codeOf, describeSystemError } from "./system-error.ts";

export interface LoadOptions {
  /** Changes to the case, each as `PATH=VALUE`, like the command's `--set`. */
  set?: readonly string[];
}

/** Reads a YAML or JSON case file. */
export async function loadCase(path: string, options: LoadOptions = {}): Promise<CaseFile> {
  const chunks: Buffer[] = [];
  try {
    // One byte past the limit shows that a file or a pipe is too large, without reading it all.
    for await (const chunk of createReadStream(path, { end: MAX_CASE_BYTES })) chunks.push(chunk);
  } catch (error) {
    const remedy = codeOf(error) === "EACCES" ? "Check its permissions" : "Name a case file; `advecta init` writes one";
    throw new FileError(path, undefined, { problem: `cannot be read: ${describeSystemError(error)}`, remedy });
  }
  return parseCaseFile(Buffer.concat(chunks), path, options.set);
}
