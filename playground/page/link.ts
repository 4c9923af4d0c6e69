import { deflateSync, Inflate, strFromU8, strToU8 } from "fflate";
import type { Source } from "../protocol.ts";

// A link's fragment, which no server sees, holds the case and its data: JSON, deflated, in base64url.

/** Chromium takes addresses of up to 2 MiB. */
const LONGEST_LINK = 1_500_000;
const MOST_BYTES: number = 2 ** 24;
/** Deflate grows by a factor of 1032 at most, so a piece of this size cannot overshoot the limit by much. */
const PIECE = 1024;

function toBase64(bytes: Uint8Array): string {
  return btoa(strFromU8(bytes, true)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64(text: string): Uint8Array {
  return strToU8(atob(text.replaceAll("-", "+").replaceAll("_", "/")), true);
}

/** Undefined if the case is too large for a link. */
export async function encodeSource({ name, text, files }: Source): Promise<string | undefined> {
  if ([...files.values()].reduce((sum, { size }) => sum + size, 0) > MOST_BYTES / 2) return undefined;
  const data: string[][] = [];
  for (const [file, blob] of files) data.push([file, toBase64(new Uint8Array(await blob.arrayBuffer()))]);
  const encoded = toBase64(deflateSync(strToU8(JSON.stringify({ name, text, files: data }))));
  return encoded.length > LONGEST_LINK ? undefined : encoded;
}

/** Undefined if the link is damaged. */
export function decodeSource(encoded: string): Source | undefined {
  try {
    const { name, text, files } = JSON.parse(inflate(fromBase64(encoded)));
    if (typeof name !== "string" || typeof text !== "string") return undefined;
    const blobs = (files as string[][]).map(
      ([file, data]) => [String(file), new Blob([fromBase64(data) as BlobPart])] as const,
    );
    // The name becomes that of a download, so a link cannot choose its kind.
    const stem = name
      .replace(/\.(ya?ml|json)$/i, "")
      .replace(/[^\p{L}\p{N}_-]/gu, "_")
      .slice(0, 80);
    return { name: `${stem || "case"}.${/\.json$/i.test(name) ? "json" : "yaml"}`, text, files: new Map(blobs) };
  } catch {
    return undefined;
  }
}

function inflate(bytes: Uint8Array): string {
  const decoder = new TextDecoder();
  let text = "";
  const stream = new Inflate((chunk, isLast) => {
    text += decoder.decode(chunk, { stream: !isLast });
  });
  for (let at = 0; at < bytes.length; at += PIECE) {
    stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
    if (text.length > MOST_BYTES) throw new RangeError("The link holds too much.");
  }
  return text;
}
