import { interpolateViridis } from "d3-scale-chromatic";
import type { Field } from "../../simulation/types.ts";
import { componentsOf, formatNumber, type Grid } from "../snapshot.ts";
import { axisWidth, drawAxis, type Range, shareOf, type Tick, ticksOf } from "./axis.ts";
import { type Box, Canvas, type Colour, textWidth } from "./canvas.ts";

const GREY: Colour = [160, 160, 160];
const BLUE: Colour = [49, 104, 142];
const VIRIDIS: Colour[] = Array.from({ length: 256 }, (_, level) => {
  const rgb = Number.parseInt(interpolateViridis(level / 255).slice(1), 16);
  return [rgb >> 16, (rgb >> 8) & 0xff, rgb & 0xff];
});

/** The plot's longer side, in pixels. Between these, it has at least a pixel for each cell. */
const [MIN_SIDE, MAX_SIDE] = [512, 2048];
const MAX_ASPECT = 8;
const BAR = { gap: 28, width: 18 };
const MARGIN = { top: 56, bottom: 60, left: 40, right: 20 };

/** A PNG of one field: a curve in 1D, a map in 2D, and a map of the middle z slice in 3D. Vectors show their length. */
export function plotField(name: string, field: Field, grid: Grid, time: number): Uint8Array {
  const [nx, ny = 1, nz = 1] = grid.cells;
  const slice = Math.floor(nz / 2);
  const components = componentsOf(field, grid);
  const isVector = field.shape.length > grid.cells.length;
  const plane = field.data.subarray(slice * nx * ny * components, (slice + 1) * nx * ny * components);
  const values = isVector
    ? Float64Array.from({ length: nx * ny }, (_, i) =>
        Math.hypot(...plane.subarray(i * components, (i + 1) * components)),
      )
    : plane;
  const letters = [...name];
  const shortName = letters.length > 24 ? `${letters.slice(0, 21).join("")}...` : name;
  const label = isVector ? `|${shortName}|` : shortName;
  let title = `${label} at t = ${formatNumber(time)}`;
  if (grid.cells.length === 3) title += `, z = ${formatNumber(grid.origin[2] + (slice + 0.5) * grid.spacing[2])}`;
  return (grid.cells.length === 1 ? drawCurve(values, grid, title) : drawMap(values, grid, title, label)).png();
}

function drawCurve(values: Field["data"], grid: Grid, title: string): Canvas {
  const [width, height, inset] = [640, 360, 12];
  const range = rangeOf(values);
  const inner = height - 2 * inset;
  const lift = (share: number): number => (inset + share * inner) / height;
  const marks = ticksOf(range, inner, "vertical").map(({ share, label }) => ({ share: lift(share), label }));
  const { canvas, box } = drawFrame(width, height, grid, marks, title, 0);
  const x = (cell: number): number => box.left + (cell * width) / values.length;
  const y = (cell: number): number => box.top + (1 - lift(shareOf(values[cell], range))) * height;
  values.forEach((value, cell) => {
    const left = Math.floor(x(cell));
    if (!Number.isFinite(value)) canvas.fill({ ...box, left, width: Math.ceil(x(cell + 1)) - left }, GREY);
  });
  values.forEach((value, cell) => {
    const next = Number.isFinite(values[cell + 1]) ? cell + 1 : cell;
    if (Number.isFinite(value)) canvas.line(x(cell + 0.5), y(cell), x(next + 0.5), y(next), BLUE);
  });
  return canvas;
}

function drawMap(values: Field["data"], grid: Grid, title: string, label: string): Canvas {
  const [nx, ny] = grid.cells;
  const trueAspect = (nx * grid.spacing[0]) / (ny * grid.spacing[1]);
  const aspect = clamp(trueAspect, 1 / MAX_ASPECT, MAX_ASPECT);
  const elongation = Math.max(aspect, 1 / aspect);
  const cells = aspect >= 1 ? nx : ny;
  const side = Math.min(MAX_SIDE, cells * Math.ceil((MIN_SIDE * Math.min(2, Math.sqrt(elongation))) / cells));
  const [width, height] = [Math.round(side * Math.min(1, aspect)), Math.round(side / Math.max(1, aspect))];

  const range = rangeOf(values);
  const barMarks = ticksOf(range, height, "vertical");
  const barRoom = BAR.gap + Math.max(BAR.width + axisWidth(barMarks), textWidth(label));
  const heading = aspect === trueAspect ? title : `${title} (not to scale)`;
  const { canvas, box } = drawFrame(
    width,
    height,
    grid,
    ticksOf(extentOf(grid, 1), height, "vertical"),
    heading,
    barRoom,
  );
  // With more cells than pixels, a cell that covers no pixel gets a box of no size.
  for (let j = 0; j < ny; j++) {
    const [below, above] = [Math.round((j * height) / ny), Math.round(((j + 1) * height) / ny)];
    for (let i = 0; i < nx && above > below; i++) {
      const [left, right] = [Math.round((i * width) / nx), Math.round(((i + 1) * width) / nx)];
      const cell = { left: box.left + left, top: box.top + height - above, width: right - left, height: above - below };
      canvas.fill(cell, VIRIDIS[Math.round(255 * shareOf(values[j * nx + i], range))] ?? GREY);
    }
  }

  const bar = { ...box, left: box.left + width + BAR.gap, width: BAR.width };
  for (let row = 0; row < height; row++) {
    canvas.fill({ ...bar, top: bar.top + row, height: 1 }, VIRIDIS[Math.round(255 * (1 - row / (height - 1)))]);
  }
  canvas.outline(bar);
  drawAxis(canvas, bar, "right", barMarks);
  canvas.text(label, bar.left + Math.max(0, (BAR.width - textWidth(label)) / 2), bar.top - 17, 0);
  canvas.text("y", 18, box.top + height / 2, 0.5);
  return canvas;
}

/** A canvas with a title and two axes, round an empty box of the given size. */
function drawFrame(
  width: number,
  height: number,
  grid: Grid,
  yMarks: Tick[],
  title: string,
  roomOnRight: number,
): { canvas: Canvas; box: Box } {
  const xMarks = ticksOf(extentOf(grid, 0), width, "horizontal");
  const overhang = Math.ceil(Math.max(axisWidth(xMarks), textWidth(title) - width) / 2);
  const box = {
    left: Math.max(MARGIN.left + axisWidth(yMarks), overhang + MARGIN.right),
    top: MARGIN.top,
    width,
    height,
  };
  const canvas = new Canvas(
    box.left + width + Math.max(roomOnRight, overhang) + MARGIN.right,
    box.top + height + MARGIN.bottom,
  );
  canvas.outline(box);
  drawAxis(canvas, box, "bottom", xMarks);
  drawAxis(canvas, box, "left", yMarks);
  canvas.text(title, box.left + width / 2, 20, 0.5);
  canvas.text("x", box.left + width / 2, box.top + height + 42, 0.5);
  return { canvas, box };
}

function extentOf({ origin, cells, spacing }: Grid, axis: number): Range {
  const size = cells[axis] * spacing[axis];
  const end = origin[axis] + size;
  return [origin[axis], Math.abs(end) < 1e-12 * size ? 0 : end];
}

/** Of the finite values. A field that is uniform up to rounding gets a range round its value, and so one colour. */
function rangeOf(values: Field["data"]): Range {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  const size = Math.max(-low, high);
  if (!(size > 1e-290)) return [-1, 1];
  const rounding = values instanceof Float32Array ? 1e-6 : 1e-13;
  return high - low > rounding * size ? [low, high] : [low - 0.1 * size, high + 0.1 * size];
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}
