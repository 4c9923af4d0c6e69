import { decodeText, FileError, type TextPosition } from "../text.ts";

/** An image, table or mesh cannot be used as it is. */
export class DataError extends FileError {
  constructor(file: string, problem: string, remedy: string, position?: TextPosition) {
    super(file, position, { problem, remedy });
  }
}

export const COPY_AGAIN = "Copy or export the file again";

export function truncated(file: string, what: string): DataError {
  return new DataError(file, `the file is truncated: it ends before the end of ${what}`, COPY_AGAIN);
}

export function damaged(file: string, detail: string): DataError {
  return new DataError(file, `the file is damaged: ${detail}`, COPY_AGAIN);
}

/** A piece of a user's file, made short and printable for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}

export function listSome(items: readonly string[], most = 8): string {
  if (items.length <= most) return items.join(", ");
  return `${items.slice(0, most).join(", ")} and ${items.length - most} more`;
}

/** Numbers read the same in every legacy code page, so such text is accepted as Windows-1252, with a note. */
export function decodeData(bytes: Uint8Array, file: string, notes: string[] = []): string {
  try {
    return decodeText(bytes, file);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    if (bytes.includes(0)) throw new DataError(file, error.problem, error.remedy);
    notes.push("The text is not UTF-8, and was read as Windows-1252.");
    return new TextDecoder("windows-1252").decode(bytes).replace(/\r+\n|\r/g, "\n");
  }
}
