import CRC32 from "crc-32";
import { CaseError } from "../errors.ts";

// The container, which docs/checkpoint-format.md describes. Every later release must read what this one writes.

export const FORMAT_VERSION = 1;
const MAGIC = [0x89, ...new TextEncoder().encode("ADVCKP\n")];
const SIGNATURE_BYTES = MAGIC.length + 4;
/** A chunk starts with its header's length and checksum. */
const PREFIX_BYTES = 8;
/** Pieces are about this large, unless one layer is larger. */
const PIECE_BYTES = 2 ** 23;
const TYPES = { u8: Uint8Array, u32: Uint32Array, f32: Float32Array, f64: Float64Array };

export type StoredArray = Uint8Array | Uint32Array | Float32Array | Float64Array;

/** The state of the layers from `from` up to `to`, along the grid's last axis. */
export interface Piece {
  from: number;
  to: number;
  arrays: Map<string, StoredArray>;
}

/** What the container itself needs of a head. */
interface Extent {
  /** Tells this checkpoint's pieces from another's. */
  id: string;
  layers: number;
}

/** A checkpoint that is read in parts, such as a large file. */
export interface CheckpointSource {
  size: number;
  /** Fills `into` with the bytes from `offset` on. */
  read(into: Uint8Array, offset: number): void;
}

interface PieceHeader {
  id: string;
  from: number;
  to: number;
  arrays: { name: string; type: keyof typeof TYPES; length: number; crc: number }[];
}

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export const checksum = (view: ArrayBufferView, earlier = 0): number => CRC32.buf(bytesOf(view), earlier) >>> 0;

/** JSON, with the numbers that it lacks written as `{ "$": "NaN" }`. */
function encodeHeader(header: object): Uint8Array[] {
  const text = JSON.stringify(header, (_, value) => {
    if (Object.is(value, -0)) return { $: "-0" };
    return typeof value === "number" && !Number.isFinite(value) ? { $: String(value) } : value;
  });
  const bytes = new TextEncoder().encode(text);
  return [bytesOf(Uint32Array.of(bytes.length, checksum(bytes))), bytes];
}

export function encodeHead(head: Extent): Uint8Array[] {
  return [Uint8Array.of(...MAGIC, ...bytesOf(Uint32Array.of(FORMAT_VERSION))), ...encodeHeader(head)];
}

/** Pieces follow the head in any order, so the files that several processes write can simply be joined. */
export function encodePiece(id: string, { from, to, arrays }: Piece): Uint8Array[] {
  const entries = [...arrays].map(([name, array]) => ({
    name,
    type: Object.entries(TYPES).find(([, type]) => array instanceof type)?.[0],
    length: array.length,
    crc: checksum(array),
  }));
  return [...encodeHeader({ id, from, to, arrays: entries }), ...[...arrays.values()].map(bytesOf)];
}

/** Cuts a range of layers into those of its pieces. */
export function* layerRanges(from: number, to: number, bytesPerLayer: number): Generator<[number, number]> {
  const thickness = Math.max(1, Math.floor(PIECE_BYTES / bytesPerLayer));
  for (let first = from; first < to; first += thickness) yield [first, Math.min(first + thickness, to)];
}

export function unusable(problem: string, remedy = "Use an earlier checkpoint, or start anew"): CaseError {
  return new CaseError(["resume"], problem, remedy);
}

/** An open checkpoint. Its headers have been checked, and each array is checked as it is read. */
export class Checkpoint<Head extends Extent = Extent> {
  readonly head: Head;
  private readonly source: CheckpointSource;
  private readonly index: (PieceHeader & { offset: number })[] = [];

  constructor(given: Uint8Array | CheckpointSource) {
    this.source = sourceOf(given);
    const { size } = this.source;
    const signature = this.bytes(0, Math.min(size, SIGNATURE_BYTES));
    if (signature.some((byte, at) => at < MAGIC.length && byte !== MAGIC[at]))
      throw unusable("this is not a checkpoint", "Give one that Advecta has written");
    const [version] = new Uint32Array(this.bytes(MAGIC.length, 4).buffer);
    if (version !== FORMAT_VERSION) {
      const problem = `the checkpoint has version ${version}, and this release reads version ${FORMAT_VERSION}`;
      throw unusable(problem, "Use the release that wrote it, or a later one");
    }
    let offset = SIGNATURE_BYTES;
    const nextHeader = <Header>(): Header => {
      const [length, crc] = new Uint32Array(this.bytes(offset, PREFIX_BYTES).buffer);
      const text = new TextDecoder().decode(this.bytes(offset + PREFIX_BYTES, length, crc));
      // A file system may leave zeros after a power cut, and the checksum of nothing is zero.
      if (length === 0) throw unusable(`the checkpoint is damaged at byte ${offset}`);
      offset += PREFIX_BYTES + length;
      return JSON.parse(text, (_, value) => (typeof value?.$ === "string" ? Number(value.$) : value));
    };
    this.head = nextHeader();
    while (offset < size) {
      const header = nextHeader<PieceHeader>();
      if (header.id !== this.head.id) throw unusable("the checkpoint holds a piece of another one");
      this.index.push({ ...header, offset });
      for (const { type, length } of header.arrays) offset += length * TYPES[type].BYTES_PER_ELEMENT;
    }
    this.index.sort((a, b) => a.from - b.from);
    const ends = [0, ...this.index.map(({ to }) => to)];
    const gap = ends.find((end, at) => end !== (this.index[at]?.from ?? this.head.layers));
    if (offset > size) throw this.cutShort();
    if (gap !== undefined) throw unusable(`the checkpoint is incomplete from layer ${gap} of ${this.head.layers}`);
  }

  holds(name: string): boolean {
    return this.index[0].arrays.some((entry) => entry.name === name);
  }

  /** The pieces that reach into a range of layers, one at a time, with the arrays whose names pass a test. */
  *pieces(
    first = 0,
    last = Infinity,
    isWanted: (name: string, layers: Pick<Piece, "from" | "to">) => boolean = () => true,
  ): Generator<Piece> {
    for (const { from, to, arrays: entries, offset: start } of this.index) {
      if (to <= first || from >= last) continue;
      const arrays = new Map<string, StoredArray>();
      let offset = start;
      for (const { name, type, length, crc } of entries) {
        const size = length * TYPES[type].BYTES_PER_ELEMENT;
        if (isWanted(name, { from, to })) arrays.set(name, new TYPES[type](this.bytes(offset, size, crc).buffer));
        offset += size;
      }
      yield { from, to, arrays };
    }
  }

  private bytes(offset: number, length: number, crc?: number): Uint8Array<ArrayBuffer> {
    if (offset + length > this.source.size) throw this.cutShort();
    const bytes = new Uint8Array(length);
    this.source.read(bytes, offset);
    if (crc !== undefined && checksum(bytes) !== crc)
      throw unusable(`the checkpoint is damaged between bytes ${offset} and ${offset + length}`);
    return bytes;
  }

  private cutShort(): CaseError {
    return unusable(`the checkpoint is cut short, after ${this.source.size} bytes`);
  }
}

function sourceOf(given: Uint8Array | CheckpointSource): CheckpointSource {
  if (ArrayBuffer.isView(given))
    return { size: given.byteLength, read: (into, at) => into.set(bytesOf(given).subarray(at, at + into.length)) };
  if (typeof given?.read === "function" && given.size >= 0) return given;
  throw unusable("this is not a checkpoint", "Give the Uint8Array that checkpoint() returns, or { size, read }");
}
