import type { Field } from "../simulation/types.ts";
import { bytesOf, type Chunks, utf8 } from "./binary.ts";

const MAGIC_AND_VERSION = [0x93, ...utf8("NUMPY"), 1, 0];
const ALIGNMENT = 64;

/** NumPy's format, version 1.0. */
export function encodeNpy(field: Field): Chunks {
  return [npyHeader(field), bytesOf(field.data)];
}

/** What comes before the values. Of `data`, only the type counts. */
export function npyHeader({ data, shape }: Field): Uint8Array {
  const tuple = shape.length === 1 ? `(${shape[0]},)` : `(${shape.join(", ")})`;
  const dictionary = `{'descr': '<f${data.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': ${tuple}, }`;
  const prefix = MAGIC_AND_VERSION.length + 2;
  const length = Math.ceil((prefix + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT - prefix;
  const header = utf8(`${dictionary.padEnd(length - 1)}\n`);
  return Uint8Array.of(...MAGIC_AND_VERSION, length & 0xff, length >> 8, ...header);
}
