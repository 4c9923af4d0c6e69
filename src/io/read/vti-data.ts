import type { NumericArray } from "../../symbolic/expression.ts";
import { damaged, quote, truncated } from "./data-error.ts";
import { DEFLATE_RATIO, inflateInto } from "./inflate.ts";
import { allocateLike, decodeSamples, latin1, type SampleType, sizeOf, viewOf } from "./samples.ts";

export interface BinaryLayout {
  base64: boolean;
  compressed: boolean;
  littleEndian: boolean;
  /** The bytes in each number of an array's header. */
  headerSize: 4 | 8;
}

/** Hands out the next bytes of an array. */
type Take = (count: number) => Uint8Array;

const SPACE = 32;
const BASE64 = new Int8Array(256).fill(-1);
for (const [value, letter] of [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].entries()) {
  BASE64[letter.charCodeAt(0)] = value;
}
const PADDING = "=".charCodeAt(0);

/** The `size` bytes of a binary array, which starts with its length or with a table of compressed blocks. */
export function decodeBinary(source: Uint8Array, size: number, layout: BinaryLayout, file: string): Uint8Array {
  const take = layout.base64 ? base64Reader(source, file) : rawReader(source, file);
  const number = (): number => {
    const view = viewOf(take(layout.headerSize));
    if (layout.headerSize === 4) return view.getUint32(0, layout.littleEndian);
    return Number(view.getBigUint64(0, layout.littleEndian));
  };
  const expect = (stated: number): void => {
    if (stated !== size) throw damaged(file, `the array has ${stated} bytes where its extent needs ${size}`);
  };
  if (!layout.compressed) {
    expect(number());
    return take(size);
  }
  const [blocks, blockSize, lastSize] = [number(), number(), number()];
  expect(blocks && (blocks - 1) * blockSize + (lastSize || blockSize));
  if (size > source.length * DEFLATE_RATIO || blocks > source.length) throw truncated(file, "the array");
  const storedSizes = Array.from({ length: blocks }, number);
  const bytes = new Uint8Array(size);
  let filled = 0;
  storedSizes.forEach((stored, block) => {
    filled += inflateInto(take(stored), bytes.subarray(block * blockSize, (block + 1) * blockSize), file);
  });
  expect(filled);
  return bytes;
}

function rawReader(source: Uint8Array, file: string): Take {
  let offset = 0;
  return (count): Uint8Array => {
    offset += count;
    if (offset > source.length) throw truncated(file, "the array");
    return source.subarray(offset - count, offset);
  };
}

/** Header and data may be encoded together or each with padding of its own, which `atob` refuses. */
function base64Reader(source: Uint8Array, file: string): Take {
  let offset = 0;
  let buffer = 0;
  let buffered = 0;
  return (count): Uint8Array => {
    if (count > source.length - offset) throw truncated(file, "the array");
    const bytes = new Uint8Array(count);
    for (let written = 0; written < count; ) {
      if (offset === source.length) throw truncated(file, "the array");
      const letter = source[offset++];
      if (BASE64[letter] >= 0) {
        buffer = (buffer << 6) | BASE64[letter];
        buffered += 6;
        if (buffered >= 8) {
          buffered -= 8;
          bytes[written++] = buffer >> buffered;
        }
      } else if (letter === PADDING) buffered = 0;
      else if (letter > SPACE) throw damaged(file, "the array is not valid base64");
    }
    return bytes;
  };
}

export function decodeAscii(source: Uint8Array, count: number, type: SampleType, file: string): NumericArray {
  const mismatch = (which: string): Error => damaged(file, `the array has ${which} than the ${count} values it needs`);
  if (2 * count - 1 > source.length) throw mismatch("fewer");
  const model = decodeSamples(new Uint8Array(0), sizeOf(type) === 8 ? "float64" : type, true, file);
  const data = allocateLike(model, count);
  const integers = type.includes("int");
  let filled = 0;
  for (let start = 0; start < source.length; ) {
    // A piece at a time, ending at a space: the whole may not fit in a string.
    let end = start + (1 << 16);
    for (const limit = end + 1024; source[end] > SPACE && end < limit; ) end++;
    for (const word of latin1(source.subarray(start, end)).match(/\S+/g) ?? []) {
      if (filled === count) throw mismatch("more");
      const value = Number(word.replace(/inf$/, "Infinity"));
      data[filled] = value;
      if (integers ? data[filled] !== value : Number.isNaN(value) && !/^-?nan$/i.test(word)) {
        throw damaged(file, `${quote(word)} is not a value of type ${type}`);
      }
      filled++;
    }
    start = end;
  }
  if (filled < count) throw mismatch("fewer");
  return data;
}
