import { DataError } from "./data-error.ts";
import { type RawLayout, readRaw } from "./raw.ts";
import type { Picture, Volume } from "./volume.ts";

export interface ImageOptions {
  /** Reads the bytes as bare values. */
  raw?: RawLayout;
  /** Which array of a VTI file to read. */
  array?: string;
}

const CONVERT = "Convert it to TIFF, PNG, npy or VTI";
/** Files that are often given by mistake: how they start, what they are, and the remedy. */
const OTHER_FORMATS = [
  ["\xff\xd8\xff", "a JPEG image, whose compression alters labels", "Export the original as TIFF or PNG"],
  ["PK\x03\x04", "a zip or npz archive", "Unpack it first"],
  ["\x1f\x8b", "compressed with gzip", "Unpack it first"],
  ["\x89HDF", "an HDF5 file", CONVERT],
  ["GIF8", "a GIF image", CONVERT],
  ["BM", "a BMP image", CONVERT],
  ["# vtk DataFile", "a legacy VTK file", "Save it as XML image data (.vti)"],
  ["version https://git-lfs", "a Git LFS pointer", "Fetch the real file with `git lfs pull`"],
];

/** Reads a TIFF, PNG, npy or VTI file, told apart by content, or raw values. `name` is for messages. */
export async function readImage(bytes: Uint8Array, name: string, options: ImageOptions = {}): Promise<Volume> {
  try {
    return { ...(await decode(bytes, name, options)), name };
  } catch (error) {
    if (!(error instanceof RangeError && /allocation failed|out of memory/i.test(error.message))) throw error;
    throw new DataError(name, "there is not enough memory to hold it", "Crop or bin the image");
  }
}

async function decode(bytes: Uint8Array, name: string, { raw, array }: ImageOptions): Promise<Picture> {
  if (bytes.length === 0) throw new DataError(name, "the file is empty", "Copy or export it again");
  if (raw) return readRaw(bytes, name, raw);
  const head = String.fromCharCode(...bytes.subarray(0, 4096));
  const starts = (...signatures: string[]): boolean => signatures.some((signature) => head.startsWith(signature));
  if (starts("II*\0", "MM\0*", "II+\0", "MM\0+")) return (await import("./tiff.ts")).readTiff(bytes, name);
  if (starts("\x89PNG\r\n\x1a\n")) return (await import("./png.ts")).readPng(bytes, name);
  if (starts("\x93NUMPY")) return (await import("./npy.ts")).readNpy(bytes, name);
  if (head.replaceAll("\0", "").includes("<VTKFile")) return (await import("./vti.ts")).readVti(bytes, name, array);
  const other = OTHER_FORMATS.find(([signature]) => starts(signature));
  if (other) throw new DataError(name, `it is ${other[1]}`, other[2]);
  throw new DataError(
    name,
    `it is not a TIFF, PNG, npy or VTI file (it has ${bytes.length} bytes)`,
    "If it holds raw values, state their shape and type; otherwise convert it",
  );
}
