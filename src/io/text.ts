import { CaseError } from "../errors.ts";

/** Counted from 1. */
export interface TextPosition {
  line: number;
  column: number;
}

/** A fault in a file, with its place. The message starts `file:line:column:`, which editors and terminals link. */
export class FileError extends CaseError {
  override name = "FileError";
  readonly file: string;
  readonly line?: number;
  readonly column?: number;

  constructor(file: string, position: TextPosition | undefined, fault: Fault) {
    super(fault.keys ?? [], fault.problem, fault.remedy);
    this.file = file;
    this.line = position?.line;
    this.column = position?.column;
    this.message = `${file}${position ? `:${position.line}:${position.column}` : ""}: ${this.message}`;
  }
}

export interface Fault {
  keys?: readonly (string | number)[];
  problem: string;
  remedy: string;
}

export function positionAt(text: string, offset: number): TextPosition {
  const before = text.slice(0, offset);
  return { line: before.split("\n").length, column: offset - before.lastIndexOf("\n") };
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and turns every line ending into `\n`. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const remedy = "Save it as plain text in UTF-8";
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-32") throw new FileError(file, undefined, { problem: "the file is in UTF-32", remedy });
  const text = new TextDecoder(encoding)
    .decode(bytes)
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n|\r/g, "\n");
  if (text.includes("\0")) throw new FileError(file, undefined, { problem: "the file is not text", remedy });
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const problem =
      encoding === "utf-8"
        ? "this character is not UTF-8, so the file is probably in a legacy encoding such as Windows-1252"
        : "this character is not valid UTF-16";
    throw new FileError(file, positionAt(text, text.indexOf("\uFFFD")), { problem, remedy });
  }
  return text;
}

/** By the byte-order mark, or else by the zero bytes of a first character in ASCII (YAML 1.2, section 5.2). */
function detectEncoding([a, b, c, d]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const littleEndian = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  if (littleEndian) return c === 0 && d === 0 ? "utf-32" : "utf-16le";
  if (a === 0 && b === 0) return d ? "utf-32" : "utf-8";
  return (a === 0xfe && b === 0xff) || a === 0 ? "utf-16be" : "utf-8";
}
