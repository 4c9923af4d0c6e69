import { CaseError } from "../../src/index.ts";
import { type CaseFile, readCase, type SliceFile } from "../../src/io/read/index.ts";
import type { Fault, Outcome, Source } from "../protocol.ts";

/** A tab that asks for more is apt to be closed by its browser. */
export const MEMORY_LIMIT: number = 2 ** 31;

/** A fault in the case's own text keeps its place there. */
export function faultOf(error: unknown, caseName?: string): Fault {
  const { file, line, column, message = String(error) } = Object(error) as Partial<Fault & { file: string }>;
  if (!(error instanceof CaseError) || file !== caseName) return { message };
  return { message: new CaseError(error.keys, error.problem, error.remedy).message, line, column };
}

export async function attempt<Value>(action: () => Promise<Value>, caseName?: string): Promise<Outcome<Value>> {
  try {
    return { value: await action() };
  } catch (error) {
    return { fault: faultOf(error, caseName) };
  }
}

export function readable(files: Iterable<[string, Blob]>): SliceFile[] {
  return [...files].map(([name, blob]) => ({ name, read: async () => new Uint8Array(await blob.arrayBuffer()) }));
}

export function withCase<Value>(source: Source, action: (file: CaseFile) => Promise<Value>): Promise<Outcome<Value>> {
  return attempt(async () => {
    const file = await readCase(new TextEncoder().encode(source.text), source.name, readable(source.files));
    return action(file).catch((error: unknown) => Promise.reject(file.locate(error)));
  }, source.name);
}
