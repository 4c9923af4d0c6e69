// Rasterises the letters of the pictures' labels, so that a run needs neither a font file nor a font parser.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Glyph, PathCommand } from "opentype.js";
import { ROOT, unlessUpToDate } from "./up-to-date.ts";

const OUTPUT = "src/io/generated/glyphs.ts";
const PIXELS_PER_EM = 16;
const SAMPLES = 8;
const CURVE_SEGMENTS = 6;
/** Latin, Greek, Cyrillic, super- and subscripts, the minus sign and the replacement character. */
const RANGES = [
  [0x20, 0x7e],
  [0xa1, 0x17f],
  [0x391, 0x3f5],
  [0x400, 0x45f],
  [0x2070, 0x209c],
  [0x2212, 0x2212],
  [0xfffd, 0xfffd],
];

type Edge = [x0: number, y0: number, x1: number, y1: number];

export async function buildFont(): Promise<void> {
  await unlessUpToDate({ name: "font", inputs: ["scripts/build-font.ts"], outputs: [OUTPUT] }, async () => {
    const require = createRequire(import.meta.url);
    const opentype: typeof import("opentype.js") = require("opentype.js");
    const font = opentype.parse(
      new Uint8Array(readFileSync(require.resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"))).buffer,
    );
    const glyphs: Record<string, unknown> = {};
    for (const [first, last] of RANGES) {
      for (let code = first; code <= last; code++) {
        const letter = String.fromCodePoint(code);
        if (font.charToGlyphIndex(letter) > 0) glyphs[letter] = rasterise(font.charToGlyph(letter), font.unitsPerEm);
      }
    }
    const type = "[advance: number, left: number, top: number, width: number, hexCoverage: string]";
    mkdirSync(dirname(join(ROOT, OUTPUT)), { recursive: true });
    writeFileSync(join(ROOT, OUTPUT), `export const GLYPHS: Record<string, ${type}> = ${JSON.stringify(glyphs)};\n`);
  });
}

function rasterise(glyph: Glyph, unitsPerEm: number): [number, number, number, number, string] {
  const path = glyph.getPath(0, 0, PIXELS_PER_EM);
  const box = path.getBoundingBox();
  const [left, top] = [Math.floor(box.x1), Math.floor(box.y1)];
  const [width, height] = [Math.ceil(box.x2) - left, Math.ceil(box.y2) - top];
  const edges = flatten(path.commands);
  const hits = new Array<number>(width * height).fill(0);
  for (let row = 0; row < height * SAMPLES; row++) {
    const y = top + (row + 0.5) / SAMPLES;
    const crossings = edges
      .filter(([, y0, , y1]) => y0 <= y !== y1 <= y)
      .map(([x0, y0, x1, y1]) => ({ x: x0 + ((y - y0) * (x1 - x0)) / (y1 - y0), turn: Math.sign(y1 - y0) }));
    for (let column = 0; column < width * SAMPLES; column++) {
      const x = left + (column + 0.5) / SAMPLES;
      const winding = crossings.reduce((sum, crossing) => (crossing.x < x ? sum + crossing.turn : sum), 0);
      if (winding !== 0) hits[Math.floor(row / SAMPLES) * width + Math.floor(column / SAMPLES)]++;
    }
  }
  const coverage = hits.map((count) => Math.round((15 * count) / SAMPLES ** 2).toString(16)).join("");
  return [Math.round(((glyph.advanceWidth ?? 0) * PIXELS_PER_EM) / unitsPerEm), left, top, width, coverage];
}

/** TrueType outlines hold only lines and quadratic curves, and each contour ends where it began. */
function flatten(commands: PathCommand[]): Edge[] {
  const edges: Edge[] = [];
  let pen = { x: 0, y: 0 };
  for (const command of commands) {
    if (command.type === "L") edges.push([pen.x, pen.y, command.x, command.y]);
    if (command.type === "Q") {
      const at = (s: number): [number, number] => [
        (1 - s) ** 2 * pen.x + 2 * s * (1 - s) * command.x1 + s ** 2 * command.x,
        (1 - s) ** 2 * pen.y + 2 * s * (1 - s) * command.y1 + s ** 2 * command.y,
      ];
      for (let i = 0; i < CURVE_SEGMENTS; i++) edges.push([...at(i / CURVE_SEGMENTS), ...at((i + 1) / CURVE_SEGMENTS)]);
    }
    if (command.type !== "Z") pen = command;
  }
  return edges;
}
