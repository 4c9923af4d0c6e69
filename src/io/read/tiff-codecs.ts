import { DataError, damaged } from "./data-error.ts";
import { DEFLATE_RATIO, inflateInto } from "./inflate.ts";

export interface Codec {
  /** The most bytes that one stored byte can stand for. */
  ratio: number;
  predicts: boolean;
  /** Fills as much of `target` as the data give, and returns the number of bytes. */
  decode(source: Uint8Array, target: Uint8Array, file: string): number;
}

const LZW_CODES = 4096;
const DEFLATE: Codec = { ratio: DEFLATE_RATIO, predicts: true, decode: inflateInto };
const CODECS: Record<number, Codec> = {
  1: { ratio: 1, predicts: false, decode: copy },
  5: { ratio: LZW_CODES, predicts: true, decode: decodeLzw },
  8: DEFLATE,
  32773: { ratio: 64, predicts: false, decode: decodePackBits },
  32946: DEFLATE,
};
const OTHERS: Record<number, string> = {
  2: "CCITT",
  3: "CCITT",
  4: "CCITT",
  6: "JPEG",
  7: "JPEG",
  34712: "JPEG 2000",
  34925: "LZMA",
  50000: "Zstandard",
};

export function codecOf(code: number, file: string): Codec {
  if (CODECS[code]) return CODECS[code];
  throw new DataError(
    file,
    `its compression, ${OTHERS[code] ?? `code ${code}`}, is not supported`,
    "Save it uncompressed, or with LZW, Deflate or PackBits",
  );
}

function copy(source: Uint8Array, target: Uint8Array): number {
  const part = source.subarray(0, target.length);
  target.set(part);
  return part.length;
}

/** TIFF 6.0, section 9. */
function decodePackBits(source: Uint8Array, target: Uint8Array): number {
  let written = 0;
  for (let read = 0; read + 1 < source.length && written < target.length; ) {
    const header = source[read++];
    if (header < 128) {
      const end = Math.min(read + header + 1, source.length);
      while (read < end) target[written++] = source[read++];
    } else if (header > 128) {
      target.fill(source[read++], written, written + 257 - header);
      written += 257 - header;
    }
  }
  return Math.min(written, target.length);
}

const CLEAR = 256;
const END = 257;
const stringStarts = new Uint32Array(LZW_CODES);
const stringLengths = new Uint16Array(LZW_CODES);

/** TIFF 6.0, section 13. Every string of the table has already been written, so it is kept as a range of `target`. */
function decodeLzw(source: Uint8Array, target: Uint8Array, file: string): number {
  let read = 0;
  let written = 0;
  let buffer = 0;
  let buffered = 0;
  let width = 9;
  let free = END + 1;
  let previousLength = 0;
  while (written < target.length) {
    for (; buffered < width && read < source.length; buffered += 8) buffer = (buffer << 8) | source[read++];
    if (buffered < width) break;
    buffered -= width;
    const code = (buffer >>> buffered) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      width = 9;
      free = END + 1;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && free < LZW_CODES) {
      stringStarts[free] = written - previousLength;
      stringLengths[free++] = previousLength + 1;
      if (free === (1 << width) - 1 && width < 12) width++;
    }
    if (code >= free) throw damaged(file, "its LZW data cannot be decoded");
    if (code < CLEAR) {
      target[written++] = code;
      previousLength = 1;
    } else {
      previousLength = stringLengths[code];
      const end = Math.min(written + previousLength, target.length);
      for (let from = stringStarts[code]; written < end; ) target[written++] = target[from++];
    }
  }
  return written;
}

/** Undoes horizontal differencing in place, on little-endian integers of `size` bytes (TIFF 6.0, section 14). */
export function accumulateRows(bytes: Uint8Array, rowBytes: number, size: number, channels: number): void {
  const stride = size * channels;
  for (let row = 0; row < bytes.length; row += rowBytes) {
    for (let sample = row + stride; sample < row + rowBytes; sample += size) {
      for (let at = sample, carry = 0; at < sample + size; at++) {
        carry += bytes[at] + bytes[at - stride];
        bytes[at] = carry;
        carry >>= 8;
      }
    }
  }
}

/** Undoes the floating-point predictor in place, giving little-endian samples (TIFF Technical Note 3). */
export function accumulateFloatRows(bytes: Uint8Array, rowBytes: number, size: number, channels: number): void {
  accumulateRows(bytes, rowBytes, 1, channels);
  const count = rowBytes / size;
  for (let row = 0; row < bytes.length; row += rowBytes) {
    const planes = bytes.slice(row, row + rowBytes);
    for (let byte = 0; byte < size; byte++) {
      const plane = (size - 1 - byte) * count;
      for (let sample = 0; sample < count; sample++) bytes[row + sample * size + byte] = planes[plane + sample];
    }
  }
}

export function reverseBits(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => {
    let reversed = 0;
    for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
    return reversed;
  });
}
