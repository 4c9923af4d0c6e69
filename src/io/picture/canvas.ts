import { encode } from "fast-png";
import { GLYPHS } from "../generated/glyphs.ts";

export type Colour = readonly [red: number, green: number, blue: number];

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const INK: Colour = [32, 32, 32];
/** From the middle of a digit down to its baseline. */
const HALF_DIGIT = 6;

function glyphsOf(text: string): (typeof GLYPHS)[string][] {
  return Array.from(text.normalize("NFC"), (letter) => GLYPHS[letter] ?? GLYPHS["\uFFFD"]);
}

export function textWidth(text: string): number {
  return glyphsOf(text).reduce((width, [advance]) => width + advance, 0);
}

/** A white RGB image, with y downwards. Whatever falls outside it is dropped. */
export class Canvas {
  private readonly data: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8Array(3 * width * height).fill(255);
  }

  fill({ left, top, width, height }: Box, colour: Colour = INK): void {
    const [right, bottom] = [Math.min(left + width, this.width), Math.min(top + height, this.height)];
    for (let y = Math.max(top, 0); y < bottom; y++) {
      for (let x = Math.max(left, 0); x < right; x++) {
        const at = 3 * (y * this.width + x);
        this.data[at] = colour[0];
        this.data[at + 1] = colour[1];
        this.data[at + 2] = colour[2];
      }
    }
  }

  /** A line just outside the box. */
  outline({ left, top, width, height }: Box): void {
    for (const y of [top - 1, top + height]) this.fill({ left: left - 1, top: y, width: width + 2, height: 1 });
    for (const x of [left - 1, left + width]) this.fill({ left: x, top, width: 1, height });
  }

  /** Centred on `y`. `align` is the share of the text's width that lies left of `x`. */
  text(text: string, x: number, y: number, align: 0 | 0.5 | 1): void {
    let pen = Math.round(x - align * textWidth(text));
    for (const [advance, left, top, width, coverage] of glyphsOf(text)) {
      for (let i = 0; i < coverage.length; i++) {
        const row = Math.round(y) + HALF_DIGIT + top + Math.floor(i / width);
        this.blend(pen + left + (i % width), row, INK, Number.parseInt(coverage[i], 16) / 15);
      }
      pen += advance;
    }
  }

  /** Smooth, and two pixels wide. */
  line(x0: number, y0: number, x1: number, y1: number, colour: Colour): void {
    const [dx, dy] = [x1 - x0, y1 - y0];
    for (let y = Math.floor(Math.min(y0, y1)) - 2; y < Math.max(y0, y1) + 2; y++) {
      for (let x = Math.floor(Math.min(x0, x1)) - 2; x < Math.max(x0, x1) + 2; x++) {
        const [px, py] = [x + 0.5 - x0, y + 0.5 - y0];
        const along = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
        this.blend(x, y, colour, Math.min(1, 1.5 - Math.hypot(px - along * dx, py - along * dy)));
      }
    }
  }

  png(): Uint8Array {
    return encode({ width: this.width, height: this.height, data: this.data, channels: 3 }, { zlib: { level: 3 } });
  }

  private blend(x: number, y: number, colour: Colour, opacity: number): void {
    if (!(opacity > 0) || x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const at = 3 * (y * this.width + x);
    for (let i = 0; i < 3; i++) this.data[at + i] = Math.round(this.data[at + i] * (1 - opacity) + colour[i] * opacity);
  }
}
