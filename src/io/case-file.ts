import type { Case } from "../case/schema.ts";
import { CaseError } from "../errors.ts";
import { applyOverrides, overrideError } from "./overrides.ts";
import { decodeText, FileError, positionAt } from "./text.ts";
import { isMapping, offsetOf, parseYaml } from "./yaml.ts";

export const MAX_CASE_BYTES: number = 2 ** 20;

/** A case, and the means to trace a fault in it back to its text. */
export interface CaseFile {
  /** With data in place of the names of files. `createSimulation` and `checkCase` validate it. */
  readonly definition: Case;
  /** What was found in those files, as lines for the user. */
  readonly notes: readonly string[];
  /** Gives a `CaseError` its file and line, or names the override at fault. Returns any other error unchanged. */
  locate(error: unknown): unknown;
}

export function parseCaseFile(bytes: Uint8Array, file: string, set: readonly string[] = []): CaseFile {
  if (bytes.length > MAX_CASE_BYTES) {
    throw new FileError(file, undefined, {
      problem: "a case file may hold at most 1 MiB",
      remedy: "Check that this is the right file",
    });
  }
  const text = decodeText(bytes, file);
  const { value, place } = parseYaml(text, file);
  if (!isMapping(value)) {
    throw new FileError(file, undefined, {
      problem: value === null ? "the file is empty" : "this is not a case, which has keys such as domain and time",
      remedy: "Start from the example that `advecta init` writes",
    });
  }
  const overrides = applyOverrides(value, set);
  return {
    definition: value as unknown as Case,
    notes: [],
    locate(error: unknown): unknown {
      if (!(error instanceof CaseError) || error instanceof FileError) return error;
      const override = overrides.findLast(({ keys }) => keys.every((key, depth) => key === error.keys[depth]));
      if (override) return overrideError(override.text, error.keys, error.problem, error.remedy);
      return new FileError(file, positionAt(text, offsetOf(place, error.keys)), error);
    },
  };
}
