import type { NumericArray } from "../../symbolic/expression.ts";
import { DataError } from "./data-error.ts";

/** 16-bit floats and 64-bit integers are held as their bits until `decodeSamples` converts them. */
const ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: Uint32Array,
  int64: Uint32Array,
  float16: Uint16Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type SampleType = keyof typeof ARRAYS;
export const SAMPLE_TYPES = Object.keys(ARRAYS) as SampleType[];

export function sampleTypeNamed(name: string): SampleType | undefined {
  return SAMPLE_TYPES.find((type) => type === name);
}

export function sizeOf(type: SampleType): number {
  return Number(type.replace(/\D+/, "")) / 8;
}

export function allocateLike(model: NumericArray, length: number): NumericArray {
  return new (model.constructor as new (length: number) => NumericArray)(length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** One character for each byte, for headers. */
export function latin1(bytes: Uint8Array): string {
  return new TextDecoder("latin1").decode(bytes);
}

/** Reverses each group of `size` bytes in place. */
export function swapBytes(bytes: Uint8Array, size: number): void {
  for (let low = 0, high = size - 1; low < high; low++, high--) {
    for (let start = 0; start < bytes.length; start += size) {
      const byte = bytes[start + low];
      bytes[start + low] = bytes[start + high];
      bytes[start + high] = byte;
    }
  }
}

/** Shares memory with `bytes` where order and alignment allow, and never changes them. WebAssembly hosts are little-endian. */
export function decodeSamples(bytes: Uint8Array, type: SampleType, littleEndian: boolean, file: string): NumericArray {
  const size = sizeOf(type);
  const Samples = ARRAYS[type];
  const swapped = !littleEndian && size > 1;
  const source = swapped || bytes.byteOffset % Samples.BYTES_PER_ELEMENT ? new Uint8Array(bytes) : bytes;
  if (swapped) swapBytes(source, size);
  const data = new Samples(source.buffer as ArrayBuffer, source.byteOffset, source.length / Samples.BYTES_PER_ELEMENT);
  if (type === "float16") return Float32Array.from(data, widenHalf);
  return type === "int64" || type === "uint64" ? narrowIntegers(data, type === "int64", file) : data;
}

function widenHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** 64-bit integers, given as pairs of words, in the narrowest array that holds them all. */
function narrowIntegers(words: NumericArray, signed: boolean, file: string): NumericArray {
  const count = words.length / 2;
  const valueAt = (index: number): number =>
    words[2 * index] + 2 ** 32 * (signed ? words[2 * index + 1] | 0 : words[2 * index + 1]);
  let least = 0;
  let most = 0;
  for (let index = 0; index < count; index++) {
    const value = valueAt(index);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  if (!Number.isSafeInteger(least) || !Number.isSafeInteger(most)) {
    throw new DataError(file, "it holds integers beyond 2^53, which cannot be told apart", "Renumber the labels");
  }
  const candidates = [Uint8Array, Uint16Array, Int32Array];
  const Narrow = candidates.find((Type) => Type.of(least)[0] === least && Type.of(most)[0] === most) ?? Float64Array;
  const data = new Narrow(count);
  for (let index = 0; index < count; index++) data[index] = valueAt(index);
  return data;
}

/** Samples of 1, 2 or 4 bits, first in the high bits, in rows padded to whole bytes. */
export function unpackBits(bytes: Uint8Array, bits: number, perRow: number, rows: number): Uint8Array {
  const samples = new Uint8Array(perRow * rows);
  const rowBytes = Math.ceil((perRow * bits) / 8);
  const mask = (1 << bits) - 1;
  for (let row = 0; row < rows; row++) {
    for (let index = 0, bit = 0; index < perRow; index++, bit += bits) {
      samples[row * perRow + index] = (bytes[row * rowBytes + (bit >>> 3)] >> (8 - bits - (bit & 7))) & mask;
    }
  }
  return samples;
}
