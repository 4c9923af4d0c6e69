import type { NumericArray } from "../../symbolic/expression.ts";
import { applyPalette, mergeChannels } from "./colours.ts";
import { DataError, damaged, truncated } from "./data-error.ts";
import { allocateLike, decodeSamples, type SampleType, sampleTypeNamed, swapBytes, unpackBits } from "./samples.ts";
import { accumulateFloatRows, accumulateRows, type Codec, codecOf, reverseBits } from "./tiff-codecs.ts";
import type { Directory } from "./tiff-directories.ts";
import { countVoxels, type Picture } from "./volume.ts";

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE] = [0, 1, 2, 3];
const SAMPLE_KINDS: Record<number, string> = { 1: "uint", 2: "int", 3: "float", 4: "uint" };
const SAVE_AS_GREY = "Save it as grey, with 8, 16 or 32 bits";

/** A page as a grid of blocks: tiles, or strips, which are tiles as wide as the page. */
export interface Page {
  directory: Directory;
  width: number;
  height: number;
  bits: number;
  type: SampleType;
  channels: number;
  photometric: number;
  codec: Codec;
  predictor: number;
  tiled: boolean;
  blockWidth: number;
  blockHeight: number;
  /** 1 if each channel has blocks of its own. */
  blockChannels: number;
  blockRowBytes: number;
  blockCount: number;
  /** The size of all blocks once they are decompressed. */
  bytes: number;
}

export function describePage(directory: Directory, file: string): Page {
  const { value, count } = directory;
  const [width, height] = [value("width") ?? 0, value("height") ?? 0];
  const format = describeSamples(directory, file);
  const { bits, channels } = format;
  countVoxels([width, height], Math.ceil(bits / 8) * channels, file);
  const codec = codecOf(value("compression") ?? 1, file);
  const predictor = codec.predicts ? (value("predictor") ?? 1) : 1;
  if (![1, 2, 3].includes(predictor) || (predictor > 1 && bits < 8)) {
    throw new DataError(file, `predictor ${predictor} is not supported at ${bits} bits`, "Save it with no predictor");
  }
  const tiled = count("tileOffsets") > 0;
  const blockWidth = tiled ? (value("tileWidth") ?? 0) : width;
  const blockHeight = tiled ? (value("tileHeight") ?? 0) : Math.min(value("rowsPerStrip") || height, height);
  countVoxels([blockWidth, blockHeight], Math.ceil(bits / 8) * channels, file);
  const blockChannels = value("planar") === 2 ? 1 : channels;
  const blockRowBytes = Math.ceil((blockWidth * blockChannels * bits) / 8);
  const columns = Math.ceil(width / blockWidth) * (channels / blockChannels);
  const rows = Math.ceil(height / blockHeight);
  const blockCount = columns * rows;
  const listed = count(tiled ? "tileOffsets" : "stripOffsets");
  if (listed < blockCount) throw damaged(file, `a page lists ${listed} of its ${blockCount} strips or tiles`);
  const bytes = columns * blockRowBytes * (tiled ? rows * blockHeight : height);
  const blocks = { tiled, blockWidth, blockHeight, blockChannels, blockRowBytes, blockCount, bytes };
  return { directory, width, height, codec, predictor, ...format, ...blocks };
}

function describeSamples(directory: Directory, file: string): Pick<Page, "bits" | "type" | "channels" | "photometric"> {
  const { value } = directory;
  const bits = value("bits") ?? 1;
  const channels = value("channels") ?? 1;
  const photometric = value("photometric") ?? (channels >= 3 ? RGB : BLACK_IS_ZERO);
  if (![WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE].includes(photometric)) {
    throw new DataError(file, `its colour space (code ${photometric}) is not grey, palette or RGB`, SAVE_AS_GREY);
  }
  const extra = channels - (photometric === RGB ? 3 : 1);
  if (extra !== 0 && !(extra === 1 && (photometric === RGB || value("extraSamples")))) {
    throw new DataError(file, `it has ${channels} channels that are not RGB or alpha`, "Save the one channel to use");
  }
  const kind = SAMPLE_KINDS[value("sampleFormat") ?? 1] ?? "complex";
  const type = kind === "uint" && [1, 2, 4].includes(bits) ? "uint8" : sampleTypeNamed(`${kind}${bits}`);
  const uneven = [1, 2, 3].some((channel) => channel < channels && (value("bits", channel) ?? bits) !== bits);
  if (!type || uneven || (bits < 8 && channels > 1)) {
    throw new DataError(file, `its ${bits}-bit ${kind} samples are not supported`, SAVE_AS_GREY);
  }
  if ((value("depth") ?? 1) !== 1) {
    throw new DataError(file, "it uses the ImageDepth extension", "Save it with one page for each slice");
  }
  return { bits, type, channels, photometric };
}

/** `shift` is added to the page's offsets, for stacks whose later pages have no directory. */
export function decodePage(bytes: Uint8Array, page: Page, shift: number, file: string): Picture {
  const { width, height, channels, blockWidth, blockHeight, blockChannels } = page;
  const scratch = new Uint8Array(page.blockRowBytes * blockHeight);
  let samples: NumericArray | undefined;
  let block = 0;
  for (let channel = 0; channel < channels; channel += blockChannels) {
    for (let top = 0; top < height; top += blockHeight) {
      for (let left = 0; left < width; left += blockWidth) {
        const rows = Math.min(blockHeight, height - top);
        const values = decodeBlock(storedBlock(bytes, page, block++, shift, file), page, rows, scratch, file);
        samples ??= allocateLike(values, width * height * channels);
        const length = Math.min(blockWidth, width - left) * blockChannels;
        for (let row = 0; row < rows; row++) {
          const from = row * blockWidth * blockChannels;
          const to = ((top + row) * width + left) * channels + channel;
          if (blockChannels === channels) samples.set(values.subarray(from, from + length), to);
          else for (let x = 0; x < length; x++) samples[to + x * channels] = values[from + x];
        }
      }
    }
  }
  return interpret(samples as NumericArray, page, file);
}

export function storedBlock(bytes: Uint8Array, page: Page, block: number, shift: number, file: string): Uint8Array {
  const { value } = page.directory;
  const start = (value(page.tiled ? "tileOffsets" : "stripOffsets", block) ?? 0) + shift;
  const size = value(page.tiled ? "tileSizes" : "stripSizes", block) ?? Math.max(bytes.length - start, 0);
  if (start + size > bytes.length) throw truncated(file, "its pixels");
  return bytes.subarray(start, start + size);
}

function decodeBlock(stored: Uint8Array, page: Page, rows: number, scratch: Uint8Array, file: string): NumericArray {
  const { directory, bits, predictor, blockRowBytes, blockChannels } = page;
  const source = directory.value("fillOrder") === 2 ? reverseBits(stored) : stored;
  const block = scratch.subarray(0, rows * blockRowBytes);
  if (page.codec.decode(source, scratch, file) < block.length) {
    throw damaged(file, "a strip or tile holds fewer pixels than it should");
  }
  if (bits < 8) return unpackBits(block, bits, page.blockWidth, rows);
  if (predictor === 3) accumulateFloatRows(block, blockRowBytes, bits / 8, blockChannels);
  else if (!directory.littleEndian) swapBytes(block, bits / 8);
  if (predictor === 2) accumulateRows(block, blockRowBytes, bits / 8, blockChannels);
  const values = decodeSamples(block, page.type, true, file);
  // Blocks of 64-bit integers would each be narrowed to a type of their own.
  return page.type.endsWith("int64") ? new Float64Array(values) : values;
}

function interpret(samples: NumericArray, page: Page, file: string): Picture {
  const { directory, photometric, bits } = page;
  const labels = mergeChannels(samples, page.channels, file);
  const picture: Picture = { ...labels, shape: [page.width, page.height] };
  if (photometric === PALETTE) Object.assign(picture, applyPalette(labels.data, paletteOf(page, file)));
  else if (bits < 8) picture.bits = bits;
  if (photometric === WHITE_IS_ZERO) {
    picture.whiteIsZero = true;
    picture.notes.push("The file displays 0 as white. Labels are the stored values, not inverted.");
  }
  if ((directory.value("orientation") ?? 1) !== 1) {
    picture.notes.push("The orientation tag is ignored: rows and columns are taken as stored.");
  }
  return picture;
}

function paletteOf({ directory, bits }: Page, file: string): number[] {
  const length = 2 ** bits;
  if (bits > 16 || directory.count("colourMap") < 3 * length) throw damaged(file, "its palette is incomplete");
  const levels = Array.from({ length: 3 * length }, (_, index) => directory.value("colourMap", index) ?? 0);
  // Levels should have 16 bits, but some writers store 8.
  const shift = levels.some((level) => level > 255) ? 8 : 0;
  return Array.from({ length }, (_, index) =>
    [0, 1, 2].reduce((rgb, channel) => (rgb << 8) | ((levels[channel * length + index] >> shift) & 255), 0),
  );
}
