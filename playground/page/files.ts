import type { Source } from "../protocol.ts";
import { toast } from "./dom.ts";

const MOST_CASE_BYTES: number = 2 ** 20;

/** UTF-8 or UTF-16, with or without a byte-order mark. Undefined, with a message, for anything else. */
export async function decodeCaseText(file: File): Promise<string | undefined> {
  if (file.size > MOST_CASE_BYTES) return void toast(`${file.name}: a case file may hold at most 1 MiB.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes("\0")) return text.replace(/^\uFEFF+/, "").replace(/\r+\n|\r/g, "\n");
  } catch {
    // It gets the same message as a file that is no text.
  }
  return void toast(`${file.name}: this is not text in UTF-8 or UTF-16. Save it as plain text in UTF-8.`);
}

/** The files that a case's text names, under those names. A dropped file has lost its folder, so any folder will do. */
export function dataFor(text: string, files: File[]): Source["files"] {
  const paths = [...text.matchAll(/\b(?:file|image|mesh)["']?\s*:\s*(?:"([^"\n]*)"|'([^'\n]*)'|([^,}#\n]*))/g)].map(
    ([, double, single, plain]) => double ?? single ?? plain.trim(),
  );
  return new Map(
    paths.flatMap((path) =>
      files.filter(({ name }) => name === path.split(/[/\\]/).at(-1)).map((file) => [path, file]),
    ),
  );
}
