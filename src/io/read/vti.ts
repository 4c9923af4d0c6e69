import type { NumericArray } from "../../symbolic/expression.ts";
import { DataError, damaged, decodeData, listSome, quote, truncated } from "./data-error.ts";
import { decodeSamples, sampleTypeNamed, sizeOf } from "./samples.ts";
import { countVoxels, type Volume } from "./volume.ts";
import { decodeAscii, decodeBinary } from "./vti-data.ts";
import { scanTags, type XmlTag } from "./vti-tags.ts";

const AXES = [0, 1, 2];
const IDENTITY = "1,0,0,0,1,0,0,0,1";

/** VTK XML image data. Each point of point data, or each cell of cell data, is a voxel. */
export function readVti(bytes: Uint8Array, file: string, arrayName?: string): Volume {
  const utf16 = bytes.subarray(0, 4).includes(0);
  const tags = scanTags(utf16 ? new TextEncoder().encode(decodeData(bytes, file)) : bytes, file);
  const image = tags.find(({ name }) => name === "ImageData");
  if (!image) {
    const kind = quote(tags[0]?.attributes.get("type") ?? "");
    throw new DataError(file, `it holds VTK data of type ${kind}`, "Resample it to image data and save it as .vti");
  }
  const pieces = tags.filter(({ name }) => name === "Piece");
  if (pieces.length !== 1) throw new DataError(file, `it has ${pieces.length} pieces`, "Save it as one piece");
  const extent = numbersOf(pieces[0], "Extent");
  if (extent.length !== 6 || extent.join() !== numbersOf(image, "WholeExtent").join()) {
    throw new DataError(file, "its piece does not cover its whole extent", "Save the whole image as one piece");
  }

  const array = chooseArray(tags, arrayName, file);
  const onCells = array.parent === "CellData";
  const spans = AXES.map((axis) => extent[2 * axis + 1] - extent[2 * axis]);
  while (spans.length > 1 && spans.at(-1) === 0) spans.pop();
  const shape = spans.map((span) => (onCells ? span || 1 : span + 1));
  const notes = [`The array is ${quote(nameOf(array))}, with one voxel for each ${onCells ? "cell" : "point"}.`];
  const spacing = numbersOf(image, "Spacing").slice(0, shape.length);
  if ((numbersOf(image, "Direction").join() || IDENTITY) !== IDENTITY || spacing.some((size) => size < 0)) {
    notes.push("The image's rotation or mirroring is ignored: its axes are taken as stored.");
  }
  const spaced = spacing.length === shape.length && spacing.every((size) => size !== 0 && Number.isFinite(size));
  return {
    data: decodeArray(tags, array, shape, file),
    shape,
    spacing: spaced ? spacing.map(Math.abs) : undefined,
    axes: ["VTK's x", "VTK's y", "VTK's z"],
    notes,
  };
}

function numbersOf({ attributes }: XmlTag, key: string): number[] {
  return (attributes.get(key)?.match(/\S+/g) ?? []).map(Number);
}

function nameOf({ attributes }: XmlTag): string {
  return attributes.get("Name") ?? "";
}

/** The array that is asked for, or else the only one of scalars, or else the one marked as the active scalars. */
function chooseArray(tags: XmlTag[], wanted: string | undefined, file: string): XmlTag {
  const groups = ["PointData", "CellData"];
  const arrays = tags.filter(
    (tag) =>
      tag.name === "DataArray" &&
      groups.includes(tag.parent ?? "") &&
      (numbersOf(tag, "NumberOfComponents")[0] ?? 1) === 1,
  );
  if (arrays.length === 0) {
    throw new DataError(file, "it has no point or cell array with one component", "Save the labels as a scalar array");
  }
  if (wanted === undefined && arrays.length === 1) return arrays[0];
  const active = tags.filter(({ name }) => groups.includes(name)).map(({ attributes }) => attributes.get("Scalars"));
  const names = new Set(wanted === undefined ? active : [wanted]);
  const matches = arrays.filter((array) => names.has(nameOf(array)));
  if (matches.length === 1) return matches[0];
  throw new DataError(
    file,
    wanted === undefined ? "it has several arrays" : `it has ${matches.length} scalar arrays named ${quote(wanted)}`,
    `Name the array to read, one of ${listSome(arrays.map((array) => quote(nameOf(array))))}`,
  );
}

function decodeArray(tags: XmlTag[], array: XmlTag, shape: number[], file: string): NumericArray {
  const typeName = array.attributes.get("type") ?? "";
  const type = sampleTypeNamed(typeName.toLowerCase());
  if (!type) throw new DataError(file, `its type, ${quote(typeName)}, is not supported`, "Save integers or floats");
  const count = countVoxels(shape, sizeOf(type), file);
  const format = array.attributes.get("format");
  if (format === "ascii") return decodeAscii(array.content, count, type, file);

  const root = tags[0].attributes;
  const compressor = root.get("compressor");
  if (compressor && compressor !== "vtkZLibDataCompressor") {
    throw new DataError(file, `${quote(compressor)} is not supported`, "Save it with ZLib or with no compression");
  }
  let source = array.content;
  let base64 = true;
  if (format === "appended") {
    const appended = tags.find(({ name }) => name === "AppendedData");
    const marker = appended?.content.indexOf("_".charCodeAt(0)) ?? -1;
    if (!appended || marker < 0) throw truncated(file, "its appended data");
    const [offset] = numbersOf(array, "offset");
    if (!Number.isInteger(offset) || offset < 0) throw damaged(file, "the array has no valid offset");
    source = appended.content.subarray(marker + 1 + offset);
    base64 = appended.attributes.get("encoding") !== "raw";
    // Without this, a short array would take the closing tags as values.
    const closing = source.lastIndexOf("<".charCodeAt(0), source.lastIndexOf("<".charCodeAt(0)) - 1);
    if (!new TextDecoder().decode(source.subarray(closing, closing + 15)).startsWith("</AppendedData")) {
      throw truncated(file, "its appended data");
    }
    source = source.subarray(0, closing);
  } else if (format !== "binary") throw damaged(file, "the array's format is not ascii, binary or appended");
  const littleEndian = root.get("byte_order") !== "BigEndian";
  const headerSize = root.get("header_type") === "UInt64" ? 8 : 4;
  const layout = { base64, compressed: Boolean(compressor), littleEndian, headerSize } as const;
  return decodeSamples(decodeBinary(source, count * sizeOf(type), layout, file), type, littleEndian, file);
}
