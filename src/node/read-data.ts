import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { DataError } from "../io/read/data-error.ts";
import { type ImageOptions, readImage } from "../io/read/image.ts";
import { readSlices } from "../io/read/slices.ts";
import { readMesh } from "../io/read/stl.ts";
import type { Table } from "../io/read/table.ts";
import type { Volume } from "../io/read/volume.ts";
import { describeSystemError } from "./system-error.ts";

/** The most that Node reads in one piece. */
const MAX_FILE_BYTES = 2 ** 31 - 1;

/** Reads an image file, or a folder of numbered slices. */
export async function loadImage(path: string, options?: ImageOptions): Promise<Volume> {
  if (!(await attempt(path, stat(path))).isDirectory()) return readImage(await loadBytes(path), path, options);
  const names = await attempt(path, readdir(path));
  const files = names.map((name) => ({ name, read: (): Promise<Uint8Array> => loadBytes(join(path, name)) }));
  return readSlices(files, path, options);
}

export async function loadTable(path: string): Promise<Table> {
  const { readTable } = await import("../io/read/table.ts");
  return readTable(await loadBytes(path), path);
}

export async function loadMesh(path: string): Promise<Float64Array> {
  return readMesh(await loadBytes(path), path);
}

async function loadBytes(path: string): Promise<Uint8Array> {
  const status = await attempt(path, stat(path));
  // A pipe or a device might never end.
  if (!status.isFile()) {
    throw new DataError(path, `it is ${status.isDirectory() ? "a folder" : "not a regular file"}`, "Give a file");
  }
  if (status.size > MAX_FILE_BYTES) {
    throw new DataError(
      path,
      "it is over the limit of 2 GiB for one file",
      "Crop it, or save it as a folder of slices",
    );
  }
  const { buffer, byteOffset, length } = await attempt(path, readFile(path));
  return new Uint8Array(buffer, byteOffset, length);
}

async function attempt<Result>(path: string, operation: Promise<Result>): Promise<Result> {
  try {
    return await operation;
  } catch (error) {
    throw new DataError(path, `it cannot be read: ${describeSystemError(error)}`, "Check the path and its permissions");
  }
}
