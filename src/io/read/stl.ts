import { positionAt } from "../text.ts";
import { DataError, damaged, decodeData, quote, truncated } from "./data-error.ts";
import { viewOf } from "./samples.ts";

const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;
const MAX_TRIANGLES = 20_000_000;
/** Just under the longest string that V8 allows. */
const MAX_TEXT_BYTES = 500 * 2 ** 20;

/** Reads binary or ASCII STL. Each triangle is nine numbers: x, y and z of its three corners. */
export function readMesh(bytes: Uint8Array, name: string): Float64Array {
  if (bytes.length === 0) throw new DataError(name, "the file is empty", "Export the part again as STL");
  const stated = bytes.length >= HEADER_BYTES ? viewOf(bytes).getUint32(HEADER_BYTES - 4, true) : Number.NaN;
  // Binary headers may start with "solid" too, so the length decides.
  const isBinary = bytes.length === HEADER_BYTES + TRIANGLE_BYTES * stated || !isText(bytes);
  const triangles = isBinary ? readBinary(bytes, stated, name) : readAscii(bytes, name);
  if (triangles.length === 0) throw new DataError(name, "it holds no triangles", "Export the part again as STL");
  for (let index = 0; index < triangles.length; index++) {
    if (Number.isFinite(triangles[index])) continue;
    throw damaged(name, `a corner of triangle ${Math.floor(index / 9) + 1} is not a finite number`);
  }
  return triangles;
}

/** A binary file has a control character in its count of triangles, or soon after. */
function isText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 512);
  const utf16 = [true, false].some((littleEndian) => {
    const units = Array.from({ length: head.length >> 1 }, (_, at) => viewOf(head).getUint16(2 * at, littleEndian));
    return /^\s*solid/i.test(String.fromCharCode(...units));
  });
  return utf16 || head.every((byte) => byte >= 9);
}

function readBinary(bytes: Uint8Array, count: number, name: string): Float64Array {
  if (Number.isNaN(count)) throw truncated(name, "its header");
  const surplus = bytes.length - HEADER_BYTES - TRIANGLE_BYTES * count;
  if (surplus < 0 || surplus >= TRIANGLE_BYTES) {
    const room = Math.floor((bytes.length - HEADER_BYTES) / TRIANGLE_BYTES);
    const cause = surplus < 0 ? "truncated" : "damaged";
    const problem = `the file is ${cause} or is not STL: its header states ${count} triangles, but it has room for ${room}`;
    throw new DataError(name, problem, "Export the part again as STL");
  }
  if (count > MAX_TRIANGLES) {
    throw new DataError(name, `its ${count} triangles are over the limit of ${MAX_TRIANGLES}`, "Export it coarser");
  }
  const view = viewOf(bytes);
  const triangles = new Float64Array(9 * count);
  for (let triangle = 0; triangle < count; triangle++) {
    const corners = HEADER_BYTES + TRIANGLE_BYTES * triangle + 12;
    for (let index = 0; index < 9; index++)
      triangles[9 * triangle + index] = view.getFloat32(corners + 4 * index, true);
  }
  return triangles;
}

function readAscii(bytes: Uint8Array, name: string): Float64Array {
  if (bytes.length > MAX_TEXT_BYTES) {
    throw new DataError(name, "it is over the limit of 500 MiB for ASCII STL", "Export it as binary STL");
  }
  const text = decodeData(bytes, name);
  let offset = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = offset;
    const found = pattern.exec(text);
    if (found) offset = pattern.lastIndex;
    return found;
  };
  const expect = (pattern: RegExp, what: string): RegExpExecArray => {
    const found = match(pattern);
    if (found) return found;
    match(/\s*/y);
    const lineEnd = text.indexOf("\n", offset);
    if (lineEnd < 0 && coordinates.length > 0) throw truncated(name, "its last solid");
    const line = quote(text.slice(offset, lineEnd < 0 ? undefined : lineEnd));
    const problem = `ASCII STL needs ${what} here, not ${line}`;
    throw new DataError(name, problem, "Export the part again as STL", positionAt(text, offset));
  };
  // The stated normals are often wrong or absent, and are not used.
  const facet = /\s*facet(?:\s+normal\s+\S+\s+\S+\s+\S+)?\s+outer\s+loop/iy;
  const vertex = /\s*vertex\s+(\S+)\s+(\S+)\s+(\S+)/iy;
  const facetEnd = /\s*end ?loop\s+end ?facet/iy;
  const coordinates: number[] = [];
  do {
    expect(/\s*solid.*?(?=\bfacet\s+normal|$)/imy, '"solid"');
    while (match(facet)) {
      for (let corner = 0; corner < 3; corner++) {
        const words = expect(vertex, "a vertex");
        // Exporters that follow the locale write decimal commas.
        for (let axis = 1; axis <= 3; axis++) coordinates.push(Number(words[axis].replace(/,(?=\d)/, ".")));
      }
      expect(facetEnd, '"endloop" and "endfacet"');
    }
    expect(/\s*end ?solid.*/iy, 'a facet or "endsolid"');
  } while (!match(/[\s\cZ]*$/y));
  return Float64Array.from(coordinates);
}
