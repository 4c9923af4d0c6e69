import type * as z from "zod/mini";
import { CaseError } from "../errors.ts";
import { type Case, caseSchema } from "./schema.ts";

type Issue = z.core.$ZodIssue;
export type Keys = readonly (string | number)[];

/** Checks the shape of a case, and throws a `CaseError` for the first fault. */
export function validateCase(input: unknown): Case {
  return validatePart(caseSchema, input, []);
}

export function validatePart<Part>(schema: z.ZodMiniType<Part>, input: unknown, keys: Keys): Part {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  throw explain(result.error.issues, keys);
}

function explain(issues: Issue[], parents: Keys): CaseError {
  // A misspelt key also shows as a missing one; the misspelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const keys = [...parents, ...(issue.path as Keys)];
  if (issue.code === "unrecognized_keys") return new CaseError([...keys, issue.keys[0]], "unknown key", issue.message);
  if (issue.code === "invalid_union") {
    const meant = issue.errors.find((branch) =>
      branch.some(({ path, code }) => path.length > 0 || code === "unrecognized_keys"),
    );
    if (meant) return explain(meant, keys);
  }
  return new CaseError(keys, describeInput(issue.input), issue.message);
}

function describeInput(input: unknown): string {
  if (input === undefined) return "missing";
  if (input === null) return "empty";
  if (Array.isArray(input)) return "a list does not fit here";
  if (typeof input === "object" || typeof input === "function") return "a section does not fit here";
  return `${typeof input === "string" ? JSON.stringify(input.slice(0, 60)) : String(input)} does not fit here`;
}
