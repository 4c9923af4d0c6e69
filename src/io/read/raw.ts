import { DataError, quote } from "./data-error.ts";
import { decodeSamples, SAMPLE_TYPES, type SampleType, sampleTypeNamed, sizeOf } from "./samples.ts";
import { countVoxels, formatShape, type Volume } from "./volume.ts";

export interface RawLayout {
  /** `[nx, ny, nz]`, with x fastest in the file. */
  shape: number[];
  type: SampleType;
  /** Default: little. */
  byteOrder?: "little" | "big";
}

export function readRaw(bytes: Uint8Array, file: string, { shape, type, byteOrder }: RawLayout): Volume {
  if (!sampleTypeNamed(type)) {
    throw new DataError(file, `${quote(String(type))} is not a raw type`, `Use one of ${SAMPLE_TYPES.join(", ")}`);
  }
  if (byteOrder !== undefined && byteOrder !== "little" && byteOrder !== "big") {
    throw new DataError(file, `${quote(String(byteOrder))} is not a byte order`, "Use little or big");
  }
  if (shape.length < 1 || shape.length > 3 || !shape.every((count) => Number.isInteger(count) && count > 0)) {
    throw new DataError(file, `[${shape.join(", ")}] is not a shape`, "Give 1, 2 or 3 positive whole numbers");
  }
  const voxels = countVoxels(shape, sizeOf(type), file);
  if (voxels * sizeOf(type) !== bytes.length) {
    const fitting = SAMPLE_TYPES.filter((other) => voxels * sizeOf(other) === bytes.length);
    throw new DataError(
      file,
      `it has ${bytes.length} bytes, but ${formatShape(shape)} values of ${type} take ${voxels * sizeOf(type)}`,
      fitting.length > 0
        ? `Check the type: ${fitting.join(" or ")} would fit`
        : "Check the shape and the type, and that the file is whole and has no header",
    );
  }
  return {
    data: decodeSamples(bytes, type, byteOrder !== "big", file),
    shape: [...shape],
    axes: shape.map((_, axis) => (axis === 0 ? "fastest in the file" : axis === shape.length - 1 ? "slowest" : "next")),
    notes: !byteOrder && sizeOf(type) > 1 ? ["No byte order is stated, so it is taken as little-endian."] : [],
  };
}
