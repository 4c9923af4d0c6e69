import type { Voxels } from "../../geometry/labels.ts";
import { DataError } from "./data-error.ts";

/** An image as it was read. Its data may share memory with the bytes of the file. */
export interface Volume extends Voxels {
  /** The voxel's size along each axis, if the file states it. */
  spacing?: number[];
  /** Absent if the file gives no unit for `spacing`. */
  spacingUnit?: "m";
  /** The decisions taken in reading, as sentences for the user. */
  notes: string[];
  /** What x, y and z are in the file. */
  axes?: string[];
}

/** A volume, with what a stack must know to tell whether the labels of two slices mean the same. */
export interface Picture extends Volume {
  /** The size of a grey level, where it is less than a byte. */
  bits?: number;
  whiteIsZero?: boolean;
  /** The colour, as 0xRRGGBB, of each label, if labels are palette indices. */
  palette?: number[];
}

export const MAX_VOXELS = 2 ** 31 - 1;
export const MAX_BYTES = 2 ** 32 - 1;

export function formatShape(shape: readonly number[]): string {
  return shape.join(" x ");
}

/** The number of voxels. Every reader asks for it before allocating. */
export function countVoxels(shape: readonly number[], bytesEach: number, file: string): number {
  if (!shape.every((count) => Number.isInteger(count) && count > 0)) {
    throw new DataError(file, `the size ${formatShape(shape)} is empty or not valid`, "Export the image again");
  }
  const voxels = shape.reduce((product, count) => product * count, 1);
  if (voxels > MAX_VOXELS || voxels * bytesEach > MAX_BYTES) {
    throw new DataError(
      file,
      `the size ${formatShape(shape)} is over the limit of ${MAX_VOXELS} voxels or 4 GiB`,
      "Crop or bin the image; if it is not that large, its header is damaged",
    );
  }
  return voxels;
}
