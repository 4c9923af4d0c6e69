import type { Field } from "../simulation/types.ts";
import { bytesOf, type Chunks, utf8 } from "./binary.ts";
import { componentsOf, type Grid, type Snapshot } from "./snapshot.ts";

const AXES = [0, 1, 2];
const CELLS_PER_CHUNK = 1 << 16;

/** From one up to another, across the grid's last axis. */
export type Layers = [from: number, to: number];

/** Where everything goes in a VTI file. */
export interface VtiLayout {
  /** All but the values, in order: one part before each field, and one after the last. */
  frame: { bytes: Uint8Array; offset: number }[];
  offsetOf(field: number, layer: number): number;
}

const allLayers = ({ cells }: Grid): Layers => [0, cells[cells.length - 1]];

/** ParaView draws arrows and streamlines only for three components, and knows a tensor by its nine. */
const storedComponents = ({ shape }: Field, { cells }: Grid): number => 3 ** (shape.length - cells.length);

function extentOf({ cells }: Grid, layers: Layers): string {
  return AXES.map((axis) => (axis === cells.length - 1 ? layers.join(" ") : `0 ${cells[axis] ?? 0}`)).join(" ");
}

/** The attributes of the image, of its cell data and of each array, and the element that holds the time. */
function describe(
  { grid, time, fields }: Snapshot,
  layers: Layers,
): Record<"image" | "cells" | "clock", string> & { arrays: string[] } {
  const origin = AXES.map((axis) => grid.origin[axis] ?? 0).join(" ");
  const spacing = AXES.map((axis) => grid.spacing[axis] ?? grid.spacing[0]).join(" ");
  const [shown] = [...fields].find(([, field]) => storedComponents(field, grid) === 1) ?? [];
  return {
    image: `WholeExtent="${extentOf(grid, layers)}" Origin="${origin}" Spacing="${spacing}"`,
    cells: shown === undefined ? "" : ` Scalars="${escapeXml(shown)}"`,
    clock: `<FieldData>
      <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray>
    </FieldData>`,
    arrays: [...fields].map(
      ([name, field]) =>
        `type="Float${8 * field.data.BYTES_PER_ELEMENT}" Name="${escapeXml(name)}" NumberOfComponents="${storedComponents(field, grid)}"`,
    ),
  };
}

/** VTK XML image data, with the fields as raw appended cell data. Missing axes have no thickness. */
export function* encodeVti(snapshot: Snapshot): Chunks {
  const fields = [...snapshot.fields.values()];
  for (const [index, { bytes }] of layOutVti(snapshot, allLayers(snapshot.grid)).frame.entries()) {
    yield bytes;
    if (index < fields.length) yield* vtiValues(fields[index], snapshot.grid);
  }
}

/** For a file of some layers. Of the fields, only the types and the components count. */
export function layOutVti(snapshot: Snapshot, [from, to]: Layers): VtiLayout {
  const { grid, fields } = snapshot;
  const { image, cells, clock, arrays } = describe(snapshot, [from, to]);
  const area = grid.cells.slice(0, -1).reduce((product, count) => product * count, 1);
  const perLayer = [...fields.values()].map(
    (field) => area * storedComponents(field, grid) * field.data.BYTES_PER_ELEMENT,
  );
  const starts = [0];
  for (const bytes of perLayer) starts.push(starts[starts.length - 1] + 8 + bytes * (to - from));
  const head = utf8(`<?xml version="1.0" encoding="UTF-8"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData ${image}>
    ${clock}
    <Piece Extent="${extentOf(grid, [from, to])}">
      <CellData${cells}>
        ${arrays.map((array, index) => `<DataArray ${array} format="appended" offset="${starts[index]}"/>`).join("\n        ")}
      </CellData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
_`);
  const parts = [
    ...perLayer.map((bytes) => bytesOf(BigUint64Array.of(BigInt(bytes * (to - from))))),
    utf8("\n  </AppendedData>\n</VTKFile>\n"),
  ];
  return {
    frame: parts.map((bytes, index) =>
      index === 0
        ? { bytes: Uint8Array.from([...head, ...bytes]), offset: 0 }
        : { bytes, offset: head.length + starts[index] },
    ),
    offsetOf: (field, layer) => head.length + starts[field] + 8 + (layer - from) * perLayer[field],
  };
}

/** A field's values, or those of some of its layers, as a VTI file holds them. */
export function vtiValues(field: Field, grid: Grid): Chunks {
  const [given, stored] = [componentsOf(field, grid), storedComponents(field, grid)];
  return given === stored ? [bytesOf(field.data)] : padComponents(field.data, given, stored);
}

/** The index of VTI files that each hold some layers, and lie in its folder. */
export function encodePvti(snapshot: Snapshot, pieces: readonly { name: string; layers: Layers }[]): Chunks {
  const { image, cells, clock, arrays } = describe(snapshot, allLayers(snapshot.grid));
  const sources = pieces.map(
    ({ name, layers }) =>
      `<Piece Extent="${extentOf(snapshot.grid, layers)}" Source="${escapeXml(name.replace(/.*\//, ""))}"/>`,
  );
  return [
    utf8(`<?xml version="1.0" encoding="UTF-8"?>
<VTKFile type="PImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <PImageData ${image} GhostLevel="0">
    ${clock}
    <PCellData${cells}>
      ${arrays.map((array) => `<PDataArray ${array}/>`).join("\n      ")}
    </PCellData>
    ${sources.join("\n    ")}
  </PImageData>
</VTKFile>
`),
  ];
}

function* padComponents(data: Field["data"], components: number, stored: number): Chunks {
  const side = stored === 3 ? components : Math.sqrt(components);
  const places = Array.from({ length: components }, (_, index) => 3 * Math.floor(index / side) + (index % side));
  const cells = data.length / components;
  for (let first = 0; first < cells; first += CELLS_PER_CHUNK) {
    const count = Math.min(CELLS_PER_CHUNK, cells - first);
    const padded = data instanceof Float32Array ? new Float32Array(stored * count) : new Float64Array(stored * count);
    for (let cell = 0; cell < count; cell++) {
      for (let at = 0; at < components; at++)
        padded[stored * cell + places[at]] = data[(first + cell) * components + at];
    }
    yield bytesOf(padded);
  }
}

export interface SeriesEntry {
  time: number;
  /** Relative to the PVD file. */
  file: string;
}

/** ParaView's index of a time series. */
export function encodePvd(entries: readonly SeriesEntry[]): Chunks {
  const lines = entries.map(({ time, file }) => `    <DataSet timestep="${time}" file="${escapeXml(file)}"/>\n`);
  return [
    utf8(`<?xml version="1.0" encoding="UTF-8"?>
<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">
  <Collection>
${lines.join("")}  </Collection>
</VTKFile>
`),
  ];
}

function escapeXml(text: string): string {
  const named: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
  return text.replace(/[&<>"]/g, (letter) => named[letter]);
}
