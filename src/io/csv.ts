import type { ProbeSeries } from "../simulation/types.ts";
import { type Chunks, utf8 } from "./binary.ts";

const ROWS_PER_CHUNK = 1024;

/**
 * One row per sample and one column per field and probe. A column is named `field@probe`: it starts with an
 * identifier, so a spreadsheet never takes a probe's name for a formula.
 */
export function* encodeProbes({ time, values }: ProbeSeries): Chunks {
  const columns = Object.entries(values).flatMap(([probe, fields]) =>
    Object.entries(fields).map(([field, samples]) => ({ name: `${field}@${probe}`, samples })),
  );
  yield utf8(`${["time", ...columns.map(({ name }) => quote(name))].join(",")}\n`);
  for (let first = 0; first < time.length; first += ROWS_PER_CHUNK) {
    const rows = time
      .slice(first, first + ROWS_PER_CHUNK)
      .map((at, row) => `${[at, ...columns.map(({ samples }) => samples[first + row])].join(",")}\n`);
    yield utf8(rows.join(""));
  }
}

/** RFC 4180. */
function quote(text: string): string {
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
