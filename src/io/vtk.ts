import type { Field } from "../simulation/types.ts";
import { bytesOf, type Chunks, utf8 } from "./binary.ts";
import { componentsOf, type Snapshot } from "./snapshot.ts";

const AXES = [0, 1, 2];
const CELLS_PER_CHUNK = 1 << 16;

/** VTK XML image data, with the fields as raw appended cell data. Missing axes have no thickness. */
export function* encodeVti({ grid, time, fields }: Snapshot): Chunks {
  const extent = AXES.map((axis) => `0 ${grid.cells[axis] ?? 0}`).join(" ");
  const origin = AXES.map((axis) => grid.origin[axis] ?? 0).join(" ");
  const spacing = AXES.map((axis) => grid.spacing[axis] ?? grid.spacing[0]).join(" ");
  let offset = 0;
  const arrays = [...fields].map(([name, field]) => {
    const { data } = field;
    const given = componentsOf(field, grid);
    // ParaView draws arrows and streamlines only for three components, and knows a tensor by its nine.
    const stored = 3 ** (field.shape.length - grid.cells.length);
    const bytes = (data.byteLength / given) * stored;
    const type = `Float${8 * data.BYTES_PER_ELEMENT}`;
    const tag = `<DataArray type="${type}" Name="${escapeXml(name)}" NumberOfComponents="${stored}" format="appended" offset="${offset}"/>`;
    offset += 8 + bytes;
    return { name, data, given, stored, bytes, tag };
  });
  const shown = arrays.find(({ stored }) => stored === 1);
  yield utf8(`<?xml version="1.0" encoding="UTF-8"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="${extent}" Origin="${origin}" Spacing="${spacing}">
    <FieldData>
      <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray>
    </FieldData>
    <Piece Extent="${extent}">
      <CellData${shown ? ` Scalars="${escapeXml(shown.name)}"` : ""}>
        ${arrays.map(({ tag }) => tag).join("\n        ")}
      </CellData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
_`);
  for (const { data, given, stored, bytes } of arrays) {
    yield bytesOf(BigUint64Array.of(BigInt(bytes)));
    if (given === stored) yield bytesOf(data);
    else yield* padComponents(data, given, stored);
  }
  yield utf8("\n  </AppendedData>\n</VTKFile>\n");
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
