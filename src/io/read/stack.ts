import type { NumericArray } from "../../symbolic/expression.ts";
import { DataError } from "./data-error.ts";
import { allocateLike } from "./samples.ts";
import { countVoxels, formatShape, type Picture } from "./volume.ts";

/** Joins slices along z as they are decoded, so that only one is held beside the result. */
export class Stack {
  private readonly name: string;
  private readonly depth: number;
  private readonly bits: (number | undefined)[] = [];
  private readonly notes = new Set<string>();
  private data: NumericArray = new Uint8Array(0);
  private coloured = false;
  private first?: { slice: Picture; title: string };

  constructor(name: string, depth: number) {
    this.name = name;
    this.depth = depth;
  }

  add(slice: Picture, title: string): void {
    if (!this.first) {
      this.first = { slice, title };
      const voxels = countVoxels([...slice.shape, this.depth], slice.data.BYTES_PER_ELEMENT, this.name);
      this.data = allocateLike(slice.data, voxels);
    }
    this.compare(slice, title, this.first.slice, this.first.title);
    if (slice.coloured && !this.coloured) {
      countVoxels([...slice.shape, this.depth], Uint32Array.BYTES_PER_ELEMENT, this.name);
      if (!(this.data instanceof Uint32Array)) this.data = new Uint32Array(this.data);
      this.coloured = true;
    }
    this.data.set(slice.data, this.bits.length * slice.data.length);
    this.bits.push(slice.bits);
    for (const note of slice.notes) this.notes.add(note);
  }

  finish(): Picture {
    const { slice } = this.first as { slice: Picture };
    if (new Set(this.bits).size > 1) this.stretchToBytes(slice.data.length);
    return { data: this.data, shape: [...slice.shape, this.depth], notes: [...this.notes], coloured: this.coloured };
  }

  private compare(slice: Picture, title: string, first: Picture, firstTitle: string): void {
    const refuse = (difference: string): DataError =>
      new DataError(this.name, difference, "Remove what is not a slice, or export all slices with the same settings");
    for (const describe of [({ shape }: Picture): string => formatShape(shape), describeKind]) {
      if (describe(slice) !== describe(first)) {
        throw refuse(`${title} is ${describe(slice)}, but ${firstTitle} is ${describe(first)}`);
      }
    }
    if (slice.palette?.join() !== first.palette?.join()) {
      throw refuse(`${title} and ${firstTitle} have different palettes, so their labels may not mean the same`);
    }
  }

  /** Encoders store a slice with few levels in fewer bits, where white is 1, 3 or 15 instead of 255. */
  private stretchToBytes(area: number): void {
    this.bits.forEach((bits, z) => {
      if (bits === undefined) return;
      const factor = 255 / (2 ** bits - 1);
      for (let index = z * area; index < (z + 1) * area; index++) this.data[index] *= factor;
    });
    this.notes.add("The slices differ in bit depth, so all grey levels are scaled to the range 0 to 255.");
  }
}

function describeKind({ data, coloured, whiteIsZero, palette }: Picture): string {
  const type = coloured ? "uint8" : data.constructor.name.replace("Array", "").toLowerCase();
  return `${type}${whiteIsZero ? " with white as zero" : ""}${palette ? " with a colour palette" : ""}`;
}
