import { damaged, truncated } from "./data-error.ts";

export interface XmlTag {
  name: string;
  parent?: string;
  attributes: Map<string, string>;
  /** The bytes up to the next tag; for AppendedData, the rest of the file. */
  content: Uint8Array;
}

const [OPEN, CLOSE, DOUBLE_QUOTE, SINGLE_QUOTE] = [..."<>\"'"].map((letter) => letter.charCodeAt(0));
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const MAX_TAGS = 100_000;
const MAX_TAG_BYTES = 1 << 16;

/** The opening tags of a VTK file. No XML parser will do: raw appended data are not XML, and may not fit in a string. */
export function scanTags(bytes: Uint8Array, file: string): XmlTag[] {
  const decoder = new TextDecoder();
  const tags: XmlTag[] = [];
  const open: string[] = [];
  let start = bytes.indexOf(OPEN);
  for (let count = 0; count < MAX_TAGS; count++) {
    const end = start < 0 ? -1 : endOfTag(bytes, start);
    if (end < 0) throw truncated(file, "its XML");
    if (end - start > MAX_TAG_BYTES) throw damaged(file, "an XML tag is over the limit of 64 KiB");
    const text = decoder.decode(bytes.subarray(start + 1, end));
    const name = /^\/?([^\s/]*)/.exec(text)?.[1] ?? "";
    start = name === "AppendedData" ? bytes.length : bytes.indexOf(OPEN, end);
    if (text.startsWith("/")) {
      if (open.pop() !== name) throw damaged(file, "its XML tags do not match");
      if (open.length === 0) return tags;
    } else if (!/^[?!]/.test(text)) {
      tags.push({ name, parent: open.at(-1), attributes: attributesOf(text), content: bytes.subarray(end + 1, start) });
      if (name === "AppendedData") return tags;
      if (!text.endsWith("/")) open.push(name);
    }
  }
  throw damaged(file, `it has more XML tags than the limit of ${MAX_TAGS}`);
}

function endOfTag(bytes: Uint8Array, start: number): number {
  const textAt = (offset: number, length: number): string =>
    String.fromCharCode(...bytes.subarray(offset, offset + length));
  const comment = textAt(start, 4) === "<!--";
  for (let at = start, quote = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (quote) quote = byte === quote ? 0 : quote;
    else if (!comment && (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE)) quote = byte;
    else if (byte === CLOSE && (!comment || textAt(at - 2, 2) === "--")) return at;
  }
  return -1;
}

function attributesOf(text: string): Map<string, string> {
  const expand = (_: string, name: string): string =>
    ENTITIES[name] ?? String.fromCodePoint(Math.min(Number(`0${name.slice(1)}`), 0x10ffff));
  return new Map(
    [...text.matchAll(/\s(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)].map(([, key, double, single]) => [
      key,
      (double ?? single).replace(/&(amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);/g, expand),
    ]),
  );
}
