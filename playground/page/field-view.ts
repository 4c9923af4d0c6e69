import { tickStep, ticks } from "d3-array";
import { colourTable, LEVELS } from "../colours.ts";
import { AXIS_NAMES, distinct } from "../format.ts";
import type { Picture } from "../protocol.ts";
import { element, setText, themeColour } from "./dom.ts";

/** In CSS pixels: around the field, for the axes and the colour bar below it. */
const MARGIN = { left: 50, right: 16, top: 10, bottom: 80 };
const BAR = { gap: 44, height: 11, widest: 420 };
/** A domain that is more slender than this is stretched. */
const GREATEST_ASPECT = 10;
/** With fewer square pixels for each streamline, a third of them are drawn. */
const LEAST_AREA = 600;
const MOVES: Record<string, number[]> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** What the pointer does on the field. Points are in the picture's two coordinates. */
export interface Brush {
  radius: number;
  /** Called with the stroke so far, at each move, and once more when it ends. */
  apply(points: number[][], isDone: boolean): void;
  /** Whether the stroke is shown until the next `clearStroke`. */
  isTraced: boolean;
}

/** A picture with its axes and its colour bar, and a cursor that the pointer or the arrow keys move. */
export class FieldView {
  brush?: Brush;
  picture?: Picture;
  readonly canvas: HTMLCanvasElement = element("canvas", { tabIndex: 0, role: "application" });
  private readonly raster = element("canvas");
  private readonly bar = element("canvas", { width: LEVELS, height: 1 });
  private box = { left: 0, top: 0, width: 1, height: 1 };
  private room = 0;
  /** As shares of the sides. */
  private cursor?: number[];
  private stroke: number[][] = [];
  private isDown = false;
  private isQueued = false;

  constructor(
    parent: HTMLElement,
    private readonly readout: HTMLElement,
    private readonly isSmooth: boolean,
  ) {
    const { canvas } = this;
    canvas.ariaLabel = "The field. The arrow keys move a cursor over it, and Enter uses the chosen tool there.";
    parent.append(canvas);
    new ResizeObserver(([{ contentRect }]) => {
      this.room = contentRect.width;
      this.redraw();
    }).observe(parent);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
    canvas.onpointermove = (event): void => this.moveTo(this.shareOf(event));
    canvas.onpointerleave = ({ pointerType }): void => {
      if (pointerType === "mouse" && !this.isDown) this.moveTo(undefined);
    };
    canvas.onpointerdown = (event): void => {
      const share = this.shareOf(event);
      if (this.brush && event.button === 0 && share.every((part) => part >= 0 && part <= 1)) {
        canvas.setPointerCapture(event.pointerId);
        [this.isDown, this.stroke] = [true, []];
      }
      this.moveTo(share);
    };
    canvas.onlostpointercapture = (): void => this.lift();
    canvas.onkeydown = (event): void => this.press(event);
  }

  show(picture: Picture): void {
    this.picture = picture;
    const [{ count: width }, { count: height } = { count: 1 }] = picture.axes;
    if (this.raster.width !== width || this.raster.height !== height) Object.assign(this.raster, { width, height });
    this.raster.getContext("2d")?.putImageData(new ImageData(picture.pixels, width), 0, 0);
    const colours = new Uint8ClampedArray(colourTable(picture.palette).buffer);
    this.bar.getContext("2d")?.putImageData(new ImageData(colours, LEVELS), 0, 0);
    this.draw();
  }

  clearStroke(): void {
    if (!this.isDown) this.stroke = [];
    this.redraw();
  }

  private get axes(): Picture["axes"] {
    const [across, up = { axis: 1, count: 1, low: 0, high: 1 }] = (this.picture as Picture).axes;
    return [across, up];
  }

  private shareOf({ offsetX, offsetY }: PointerEvent): number[] {
    const { left, top, width, height } = this.box;
    return [(offsetX - left) / width, 1 - (offsetY - top) / height];
  }

  private pointAt(share: number[]): number[] {
    return this.axes.map(({ low, high }, index) => low + share[index] * (high - low));
  }

  private moveTo(share?: number[]): void {
    if (!this.picture) return;
    const inside = share?.map((part) => Math.min(1, Math.max(0, part)));
    this.cursor = this.isDown || String(inside) === String(share) ? inside : undefined;
    if (this.isDown && this.cursor) {
      this.stroke.push(this.cursor);
      this.brush?.apply(this.stroke.map(this.pointAt, this), false);
    }
    this.redraw();
  }

  private lift(): void {
    if (this.isDown) this.brush?.apply(this.stroke.map(this.pointAt, this), true);
    this.isDown = false;
  }

  private press(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    if (!this.picture || (!move && event.key !== "Enter")) return;
    event.preventDefault();
    const moved = this.axes.map(({ count }, index) => {
      const cell = Math.floor((this.cursor?.[index] ?? 0.5) * count) + (move?.[index] ?? 0) * (event.shiftKey ? 10 : 1);
      return (Math.min(count - 1, Math.max(0, cell)) + 0.5) / count;
    });
    if (!move && this.brush) [this.isDown, this.stroke] = [true, []];
    this.moveTo(moved);
    this.lift();
  }

  private redraw(): void {
    if (this.isQueued) return;
    this.isQueued = true;
    requestAnimationFrame(() => {
      this.isQueued = false;
      this.draw();
    });
  }

  private draw(): void {
    const { picture, canvas, room } = this;
    const context = canvas.getContext("2d");
    if (!picture || !context || room === 0) return;
    const [across, up] = this.axes.map(({ low, high }) => high - low);
    const aspect = Math.min(GREATEST_ASPECT, Math.max(1 / GREATEST_ASPECT, across / up));
    const width = Math.round(Math.min(room - MARGIN.left - MARGIN.right, aspect * Math.max(260, 0.46 * innerHeight)));
    const height = Math.round(width / aspect);
    const left = Math.round(Math.max(MARGIN.left, (room - width) / 2));
    this.box = { left, top: MARGIN.top, width, height };
    const sizes = [room, height + MARGIN.top + MARGIN.bottom];
    const [wide, high] = sizes.map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    canvas.style.touchAction = this.brush ? "none" : "";

    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = themeColour("panel");
    context.fillRect(0, 0, sizes[0] + 1, sizes[1] + 1);
    context.save();
    context.transform(1, 0, 0, -1, left, MARGIN.top + height);
    context.beginPath();
    context.rect(0, 0, width, height);
    context.clip();
    context.imageSmoothingEnabled = this.isSmooth;
    context.drawImage(this.raster, 0, 0, width, height);
    this.drawPaths(context, picture);
    this.drawCursor(context, across);
    context.restore();
    this.drawScales(context, picture);
    setText(this.readout, this.describeCursor(picture));
  }

  private drawPaths(context: CanvasRenderingContext2D, { paths, palette }: Picture): void {
    const { width, height } = this.box;
    context.beginPath();
    const isCrowded = (path: Float32Array): boolean => path.length > 4 && width * height < LEAST_AREA * paths.length;
    for (const path of paths.filter((line, index) => index % 3 === 0 || !isCrowded(line))) {
      context.moveTo(path[0] * width, path[1] * height);
      for (let at = 2; at < path.length; at += 2) context.lineTo(path[at] * width, path[at + 1] * height);
      const [x0, y0, x, y] = [...path.subarray(-4)].map((share, at) => share * (at % 2 ? height : width));
      const size = path.length > 4 ? 4 : Math.min(4.5, Math.hypot(x - x0, y - y0) / 2);
      for (const angle of [2.7, -2.7].map((turn) => Math.atan2(y - y0, x - x0) + turn)) {
        context.moveTo(x, y);
        context.lineTo(x + size * Math.cos(angle), y + size * Math.sin(angle));
      }
    }
    context.strokeStyle = palette === "diverging" ? "#0008" : "#fff9";
    context.stroke();
  }

  private drawCursor(context: CanvasRenderingContext2D, across: number): void {
    const { brush, cursor, stroke, box } = this;
    const radius = brush ? (brush.radius * box.width) / across : 4;
    context.beginPath();
    for (const [x, y] of brush?.isTraced ? [...stroke.slice(0, 1), ...stroke] : [])
      context.lineTo(x * box.width, y * box.height);
    Object.assign(context, { lineWidth: 2 * radius, lineCap: "round", lineJoin: "round", strokeStyle: "#8a8f98cc" });
    context.stroke();
    if (!cursor) return;
    context.beginPath();
    context.arc(cursor[0] * box.width, cursor[1] * box.height, radius, 0, 2 * Math.PI);
    for (const style of [
      { lineWidth: 3, strokeStyle: "#000" },
      { lineWidth: 1.5, strokeStyle: "#fff" },
    ])
      Object.assign(context, style).stroke();
  }

  private drawScales(context: CanvasRenderingContext2D, { label, range, exceeds }: Picture): void {
    const { left, top, width, height } = this.box;
    const bottom = top + height;
    Object.assign(context, { font: "11px system-ui, sans-serif", fillStyle: themeColour("muted") });
    const write = (text: string, x: number, y: number, textAlign: CanvasTextAlign): void =>
      Object.assign(context, { textAlign, textBaseline: "middle" }).fillText(text, x, y);
    const marks = (low: number, high: number, count: number): [share: number, text: string][] =>
      ticks(low, high, count).map((at) => [(at - low) / (high - low), distinct(at, tickStep(low, high, count))]);
    const rule = (low: number, high: number, start: number, length: number, y: number): void => {
      for (const [share, text] of marks(low, high, Math.max(2, length / 80))) {
        context.fillRect(start + share * (length - 1), y, 1, 4);
        write(text, start + share * length, y + 13, "center");
      }
    };
    const [across, up] = this.axes;
    rule(across.low, across.high, left, width, bottom);
    for (const [share, text] of marks(up.low, up.high, Math.max(2, height / 60))) {
      context.fillRect(left - 4, bottom - 1 - share * (height - 1), 4, 1);
      write(text, left - 7, bottom - share * height, "right");
    }
    const barWidth = Math.min(BAR.widest, 0.6 * this.room);
    const [barLeft, barTop] = [left + (width - barWidth) / 2, bottom + BAR.gap];
    rule(range[0], range[1], barLeft, barWidth, barTop + BAR.height);
    context.drawImage(this.bar, barLeft, barTop, barWidth, BAR.height);

    Object.assign(context, { font: "italic 13px system-ui, sans-serif", fillStyle: themeColour("text") });
    write(AXIS_NAMES[across.axis], left + width / 2, bottom + 27, "center");
    write(AXIS_NAMES[up.axis], left - MARGIN.left + 6, top + height / 2 - 9, "center");
    Object.assign(context, { textAlign: "right" }).fillText(label, barLeft - 14, barTop + BAR.height / 2, barLeft - 16);
    // A pointed end says that values lie beyond it.
    for (const side of [0, 1].filter((end) => exceeds[end])) {
      const [red, green, blue] = new Uint8Array(
        colourTable((this.picture as Picture).palette).buffer,
        4 * side * (LEVELS - 1),
      );
      const x = barLeft + side * barWidth;
      context.fillStyle = `rgb(${red} ${green} ${blue})`;
      context.fill(new Path2D(`M${x} ${barTop}v${BAR.height}l${side ? 9 : -9} ${-BAR.height / 2}z`));
    }
  }

  private describeCursor({ values, label, range }: Picture): string {
    const { cursor, axes } = this;
    if (!cursor) return "";
    const [column, row] = axes.map(({ count }, index) => Math.min(count - 1, Math.floor(cursor[index] * count)));
    const place = axes.map(({ axis, low, high, count }, index) => {
      const spacing = (high - low) / count;
      return `${AXIS_NAMES[axis]} = ${distinct(low + ([column, row][index] + 0.5) * spacing, spacing / 10)}`;
    });
    const value = values[row * axes[0].count + column];
    const resolution = Math.min(range[1] - range[0], Math.abs(value) || 1) / 1e4;
    return `${place.join(", ")}: ${Number.isNaN(value) ? "solid" : `${label} = ${distinct(value, resolution)}`}`;
  }
}
