import { unzlibSync } from "fflate";
import { damaged } from "./data-error.ts";
import { viewOf } from "./samples.ts";

/** Deflate cannot expand data by more than this. */
export const DEFLATE_RATIO = 1032;

/** Inflates a zlib stream into `target`, and returns the number of bytes. */
export function inflateInto(stream: Uint8Array, target: Uint8Array, file: string): number {
  let result: Uint8Array;
  try {
    result = unzlibSync(stream, { out: target });
  } catch {
    throw damaged(file, "its compressed data cannot be decoded");
  }
  // The library ignores the checksum. Some writers pad after it, so it is sought from the end.
  const checksum = adler32(result);
  const view = viewOf(stream);
  for (let offset = stream.length - 4; offset >= 2; offset--) {
    if (view.getUint32(offset) === checksum) return result.length;
  }
  throw damaged(file, "its compressed data fail their checksum");
}

/** RFC 1950, section 8.2. */
function adler32(bytes: Uint8Array): number {
  const MODULUS = 65521;
  const RUN_WITHOUT_OVERFLOW = 2048;
  let low = 1;
  let high = 0;
  for (let index = 0; index < bytes.length; ) {
    for (const end = Math.min(index + RUN_WITHOUT_OVERFLOW, bytes.length); index < end; index++) {
      low += bytes[index];
      high += low;
    }
    low %= MODULUS;
    high %= MODULUS;
  }
  return high * 65536 + low;
}
