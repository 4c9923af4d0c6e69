import { decode } from "fast-png";
import { zlibSync } from "fflate";
import { applyPalette, mergeChannels } from "./colours.ts";
import { DataError, damaged, truncated } from "./data-error.ts";
import { DEFLATE_RATIO, inflateInto } from "./inflate.ts";
import { latin1, unpackBits, viewOf } from "./samples.ts";
import { countVoxels, formatShape, type Picture } from "./volume.ts";

const SIGNATURE_BYTES = 8;
const PALETTE = 3;
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** The first column and row of each pass, and its steps across and down. */
const ONE_PASS = [[0, 0, 1, 1]];
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/**
 * The library misreads interlaced images of under 8 bits, inflates without a bound and pads short data with zeros.
 * So the data are inflated and measured here, and each pass goes to it as a plain image of its own.
 */
export function readPng(bytes: Uint8Array, file: string): Picture {
  const { header, palette, stream } = readChunks(bytes, file);
  const [width, height] = [0, 4].map((offset) => viewOf(header).getUint32(offset));
  const [bits, colourType, , , interlaced] = header.subarray(8);
  const channels = CHANNELS[colourType];
  const depths = colourType === PALETTE ? [1, 2, 4, 8] : channels === 1 ? [1, 2, 4, 8, 16] : [8, 16];
  if (!channels || !depths.includes(bits)) throw damaged(file, "its colour type and bit depth do not exist in PNG");
  const shape = [width, height];
  const pixels = countVoxels(shape, channels * Math.ceil(bits / 8), file);
  const passes = (interlaced ? ADAM7 : ONE_PASS)
    .map(([left, top, across, down]) => {
      const [columns, rows] = [Math.ceil((width - left) / across), Math.ceil((height - top) / down)];
      return { left, top, across, down, columns, rows, size: rows * (1 + Math.ceil((columns * channels * bits) / 8)) };
    })
    .filter(({ columns, rows }) => columns > 0 && rows > 0);
  const total = passes.reduce((sum, { size }) => sum + size, 0);
  const filtered = new Uint8Array(total <= stream.length * DEFLATE_RATIO ? total : 0);
  if (filtered.length === 0 || inflateInto(stream, filtered, file) < total) {
    throw damaged(file, `it holds fewer than the ${formatShape(shape)} pixels that its header states`);
  }

  const samples = new (bits === 16 ? Uint16Array : Uint8Array)(pixels * channels);
  let offset = 0;
  for (const { left, top, across, down, columns, rows, size } of passes) {
    const packed = unfilter(bytes, header, columns, rows, filtered.subarray(offset, offset + size), file);
    const values = bits < 8 ? unpackBits(packed as Uint8Array, bits, columns, rows) : packed;
    offset += size;
    if (!interlaced) samples.set(values);
    for (let row = 0, from = 0; interlaced && row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const to = ((top + row * down) * width + left + column * across) * channels;
        for (let channel = 0; channel < channels; channel++) samples[to + channel] = values[from++];
      }
    }
  }
  const axes = ["columns", "rows from the top"];
  if (colourType !== PALETTE) {
    return { ...mergeChannels(samples, channels, file), shape, axes, bits: bits < 8 ? bits : undefined };
  }
  if (samples.some((index) => index >= palette.length)) throw damaged(file, "its palette is incomplete");
  return { ...applyPalette(samples, palette), shape, axes };
}

function readChunks(bytes: Uint8Array, file: string): { header: Uint8Array; palette: number[]; stream: Uint8Array } {
  const view = viewOf(bytes);
  const parts: Uint8Array[] = [];
  const palette: number[] = [];
  let header: Uint8Array | undefined;
  for (let start = SIGNATURE_BYTES, type = ""; type !== "IEND"; ) {
    const end = start + 8 + (start + 4 <= bytes.length ? view.getUint32(start) : 0);
    if (end + 4 > bytes.length) throw truncated(file, "its pixels");
    type = latin1(bytes.subarray(start + 4, start + 8));
    const content = bytes.subarray(start + 8, end);
    // The pixels have a checksum of their own.
    if ((type === "IHDR" || type === "PLTE") && crc32(bytes.subarray(start + 4, end)) !== view.getUint32(end)) {
      throw damaged(file, `its ${type} chunk fails its checksum`);
    }
    if (type === "acTL") throw new DataError(file, "it is an animated PNG", "Save its frames as numbered slices");
    if (type === "IHDR") header = content;
    if (type === "IDAT") parts.push(content);
    for (let at = 0; type === "PLTE" && at + 3 <= content.length && palette.length < 256; at += 3) {
      palette.push((content[at] << 16) | (content[at + 1] << 8) | content[at + 2]);
    }
    start = end + 4;
  }
  if (header?.length !== 13) throw damaged(file, "it has no header");
  return { header, palette, stream: join(parts) };
}

function unfilter(
  original: Uint8Array,
  header: Uint8Array,
  columns: number,
  rows: number,
  filtered: Uint8Array,
  file: string,
): Uint8Array | Uint8ClampedArray | Uint16Array {
  const word = (value: number): Uint8Array => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
  const chunk = (type: string, content: Uint8Array): Uint8Array[] => [
    word(content.length),
    new TextEncoder().encode(type),
    content,
    word(0),
  ];
  const image = join([
    original.subarray(0, SIGNATURE_BYTES),
    ...chunk("IHDR", join([word(columns), word(rows), header.subarray(8, 12), Uint8Array.of(0)])),
    ...chunk("IDAT", zlibSync(filtered, { level: 0 })),
    ...chunk("IEND", new Uint8Array(0)),
  ]);
  try {
    return decode(image).data;
  } catch {
    throw damaged(file, "its rows cannot be decoded");
  }
}

function join(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}
