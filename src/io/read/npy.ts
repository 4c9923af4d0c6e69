import type { NumericArray } from "../../symbolic/expression.ts";
import { DataError, damaged, quote, truncated } from "./data-error.ts";
import { allocateLike, decodeSamples, latin1, sampleTypeNamed, sizeOf, viewOf } from "./samples.ts";
import { countVoxels, formatShape, type Volume } from "./volume.ts";

const KINDS: Record<string, string> = { b: "uint", u: "uint", i: "int", f: "float" };
const MAX_HEADER = 1 << 20;

/** NumPy's format, versions 1 to 3. The array is indexed `[z][y][x]` in either memory order. */
export function readNpy(bytes: Uint8Array, file: string): Volume {
  const { header, start } = readHeader(bytes, file);
  const fortran = /["']fortran_order["']\s*:\s*(True|False)/.exec(header)?.[1];
  const tuple = /["']shape["']\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (!fortran || tuple === undefined) throw damaged(file, "its header cannot be understood");
  const descriptor = /["']descr["']\s*:\s*["']([^"']*)["']/.exec(header)?.[1] ?? "a record";
  const [, order, kind, size] = /^([<>|=]?)([buif])(\d)$/.exec(descriptor) ?? [];
  const type = sampleTypeNamed(`${KINDS[kind]}${8 * Number(size)}`);
  if (!type) {
    throw new DataError(file, `its type, ${quote(descriptor)}, is not supported`, "Save booleans, integers or floats");
  }
  const shape = (tuple.match(/\d+/g) ?? []).map(Number).reverse();
  if (shape.length < 1 || shape.length > 3) {
    throw new DataError(file, `the array has ${shape.length} axes`, "Save an array with 1, 2 or 3 axes");
  }
  const end = start + countVoxels(shape, sizeOf(type), file) * sizeOf(type);
  if (end > bytes.length) throw truncated(file, `the ${formatShape(shape)} values that its header states`);
  if (end < bytes.length) {
    throw new DataError(file, `${bytes.length - end} bytes follow the array`, "Save one array in each file");
  }
  const stored = decodeSamples(bytes.subarray(start), type, order !== ">", file);
  return {
    data: fortran === "True" && shape.length > 1 ? transpose(stored, shape) : stored,
    shape,
    axes: shape.map((_, axis) => `NumPy axis ${shape.length - 1 - axis}`),
    notes: kind === "b" ? ["False is label 0 and True is label 1."] : [],
  };
}

function readHeader(bytes: Uint8Array, file: string): { header: string; start: number } {
  if (bytes.length < 12) throw truncated(file, "its header");
  const version = bytes[6];
  if (version < 1 || version > 3) {
    throw new DataError(file, `version ${version} of the npy format is not supported`, "Save it as version 1, 2 or 3");
  }
  const view = viewOf(bytes);
  const [prefix, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (length > MAX_HEADER) throw damaged(file, "its header is over the limit of 1 MiB");
  if (prefix + length > bytes.length) throw truncated(file, "its header");
  return { header: latin1(bytes.subarray(prefix, prefix + length)), start: prefix + length };
}

/** From x slowest to x fastest. One plane of constant y at a time stays in cache. */
function transpose(stored: NumericArray, shape: number[]): NumericArray {
  const [nx, ny, nz] = shape.length === 2 ? [shape[0], 1, shape[1]] : shape;
  const data = allocateLike(stored, stored.length);
  for (let y = 0; y < ny; y++) {
    for (let z = 0; z < nz; z++) {
      for (let x = 0; x < nx; x++) data[(z * ny + y) * nx + x] = stored[(x * ny + y) * nz + z];
    }
  }
  return data;
}
