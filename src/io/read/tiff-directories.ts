import { DataError, damaged, truncated } from "./data-error.ts";
import { latin1, viewOf } from "./samples.ts";

/** TIFF 6.0, appendix A, and SGI's image depth. */
const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  channels: 277,
  rowsPerStrip: 278,
  stripSizes: 279,
  xResolution: 282,
  yResolution: 283,
  planar: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileSizes: 325,
  extraSamples: 338,
  sampleFormat: 339,
  depth: 32997,
};

export type Tag = keyof typeof TAGS;

const TAG_NAMES = new Map(Object.entries(TAGS).map(([name, code]) => [code, name as Tag]));
const RATIONAL = 5;
/** Bytes in one value, by field type. */
const FIELD_SIZES: Record<number, number> = { 1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 7: 1, 8: 2, 9: 4, 13: 4, 16: 8, 17: 8 };
const MAX_PAGES = 100_000;
const MAX_DESCRIPTION = 1 << 20;

/** The tags of one page. Values are read on demand, so that a false count costs nothing. */
export interface Directory {
  littleEndian: boolean;
  count(tag: Tag): number;
  value(tag: Tag, index?: number): number | undefined;
  text(tag: Tag): string;
}

/** The pages of a classic TIFF or a BigTIFF. */
export function readDirectories(bytes: Uint8Array, file: string): Directory[] {
  const view = viewOf(bytes);
  const littleEndian = bytes[0] === 0x49;
  const integer = (offset: number, size: number): number => {
    if (offset + size > bytes.length) throw truncated(file, "its list of pages");
    if (size === 1) return bytes[offset];
    if (size === 2) return view.getUint16(offset, littleEndian);
    return size === 4 ? view.getUint32(offset, littleEndian) : Number(view.getBigUint64(offset, littleEndian));
  };
  const [word, countSize] = integer(2, 2) === 43 ? [8, 8] : [4, 2];
  const entrySize = 4 + 2 * word;

  const readDirectory = (start: number, end: number): Directory => {
    const fields = new Map<Tag, { type: number; count: number; offset: number }>();
    for (let entry = start; entry < end; entry += entrySize) {
      const tag = TAG_NAMES.get(integer(entry, 2));
      if (!tag || fields.has(tag)) continue;
      const type = integer(entry + 2, 2);
      if (!FIELD_SIZES[type]) throw damaged(file, `its ${tag} tag has the unknown type ${type}`);
      const count = integer(entry + 4, word);
      const size = count * FIELD_SIZES[type];
      const offset = size > word ? integer(entry + 4 + word, word) : entry + 4 + word;
      if (offset + size > bytes.length) throw truncated(file, `its ${tag} tag`);
      fields.set(tag, { type, count, offset });
    }
    return {
      littleEndian,
      count: (tag): number => fields.get(tag)?.count ?? 0,
      value(tag, index = 0): number | undefined {
        const field = fields.get(tag);
        if (!field || index >= field.count) return undefined;
        const size = FIELD_SIZES[field.type];
        const offset = field.offset + index * size;
        return field.type === RATIONAL ? integer(offset, 4) / integer(offset + 4, 4) : integer(offset, size);
      },
      text(tag): string {
        const { offset = 0, count = 0 } = fields.get(tag) ?? {};
        return latin1(bytes.subarray(offset, offset + Math.min(count, MAX_DESCRIPTION))).split("\0", 1)[0];
      },
    };
  };

  const directories: Directory[] = [];
  const seen = new Set<number>();
  let spanned = 0;
  for (let offset = integer(word, word); offset !== 0; ) {
    const end = offset + countSize + integer(offset, countSize) * entrySize;
    const next = integer(end, word);
    spanned += end - offset;
    if (seen.has(offset) || spanned > bytes.length) throw damaged(file, "its list of pages runs in a circle");
    if (seen.add(offset).size > MAX_PAGES) {
      throw new DataError(file, `it has more pages than the limit of ${MAX_PAGES}`, "Crop the stack");
    }
    directories.push(readDirectory(offset + countSize, end));
    offset = next;
  }
  return directories;
}
