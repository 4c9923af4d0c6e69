import { CommanderError } from "commander";
import { AdvectaError, CaseError, DivergenceError } from "../errors.ts";
import { FileError } from "../io/text.ts";

export const EXIT = { success: 0, failure: 1, badInput: 2, noAnswer: 3, interrupted: 130 } as const;

let isSilent = false;

/** Of the ranks of an MPI job, one speaks for all. */
export function setSilent(silent: boolean): void {
  isSilent = silent;
}

export function maySpeak(): boolean {
  return !isSilent;
}

/** A message for a person, on standard error. */
export function say(text: string): void {
  if (!isSilent) process.stderr.write(`${printable(text)}\n`);
}

/** A command's result, on standard output. */
export function print(text: string): void {
  if (!isSilent) process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: object): void {
  if (!isSilent) process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Columns padded to a common width. */
export function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(width(column)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** Says what went wrong, without a stack trace, and returns the exit status. */
export function reportFailure(error: unknown, json: boolean): number {
  if (error instanceof CommanderError) {
    // Commander has printed its own message, or the help.
    if (error.exitCode === 0) return EXIT.success;
    if (json) printJson({ error: { name: "UsageError", message: error.message.replace(/^error: /, "") } });
    return EXIT.badInput;
  }
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  say(`error: ${message}`);
  if (process.env.ADVECTA_DEBUG) console.error(error);
  else if (!(error instanceof AdvectaError))
    say("This was not expected. Set ADVECTA_DEBUG=1 to see where it happened.");
  if (json) {
    const key = error instanceof CaseError ? { path: error.path, problem: error.problem, remedy: error.remedy } : {};
    const place = error instanceof FileError ? { file: error.file, line: error.line, column: error.column } : {};
    printJson({ error: { name, message, ...key, ...place } });
  }
  if (error instanceof CaseError) return EXIT.badInput;
  return error instanceof DivergenceError ? EXIT.noAnswer : EXIT.failure;
}

/** Control characters in a user's text would act on the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}
