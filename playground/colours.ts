import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import type { Palette } from "./protocol.ts";

const SCALES: Record<Palette, (share: number) => string> = {
  sequential: interpolateViridis,
  diverging: (share) => interpolateRdBu(1 - share),
  grey: (share) => `rgb(${255 * share}, ${255 * share}, ${255 * share})`,
};

export const LEVELS = 256;
export const SOLID: number = packed([138, 143, 152]);

/** As one little-endian word of RGBA. */
function packed([red, green, blue]: number[]): number {
  return (red | (green << 8) | (blue << 16) | (255 << 24)) >>> 0;
}

function channels(colour: string): number[] {
  if (!colour.startsWith("#")) return (colour.match(/[\d.]+/g) ?? []).map(Number);
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

const tables = new Map<Palette, Uint32Array<ArrayBuffer>>();

export function colourTable(palette: Palette): Uint32Array<ArrayBuffer> {
  const table =
    tables.get(palette) ??
    new Uint32Array(LEVELS).map((_, level) => packed(channels(SCALES[palette](level / (LEVELS - 1)))));
  tables.set(palette, table);
  return table;
}
