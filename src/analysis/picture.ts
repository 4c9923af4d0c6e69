import { CaseError } from "../errors.ts";
import { drawAxis, ticksOf } from "../io/picture/axis.ts";
import { Canvas, type Colour } from "../io/picture/canvas.ts";
import { formatNumber } from "../io/snapshot.ts";
import type { Analysis, FieldAnalysis } from "./types.ts";

const STABLE: Colour = [205, 226, 240];
const EDGE: Colour = [49, 104, 142];
const MARK: Colour = [200, 60, 30];
const PANEL = { width: 720, height: 470 };
const PLOT = { left: 80, top: 76, width: 600, height: 330 };
const MARK_REACH = 6;
const MOST_PANELS = 12;

/** A PNG of the stable region of each field, up to twelve. The analysis must have been made with `region`. */
export function plotStableRegion({ scalars, flow }: Analysis): Uint8Array {
  const fields = [...Object.entries(scalars), ...(flow ? [["flow", flow] as const] : [])].slice(-MOST_PANELS);
  const canvas = new Canvas(PANEL.width, PANEL.height * fields.length);
  for (const [index, [name, field]] of fields.entries()) {
    drawPanel(canvas, index * PANEL.height, name, field, field === flow ? "viscosity" : "diffusivity");
  }
  return canvas.png();
}

function drawPanel(canvas: Canvas, top: number, name: string, field: FieldAnalysis, quantity: string): void {
  const { region } = field.stability ?? {};
  if (!region) throw new CaseError(["region"], "the analysis has no stable region", "Analyse with region: true");
  const box = { ...PLOT, top: top + PLOT.top };
  const logs = region.diffusivity.map(Math.log10);
  const [low, high] = [Math.round(logs[0]), Math.round(logs[logs.length - 1])];
  const fastest = Math.ceil(11 * Math.max(...region.speed, region.case.speed, 0.1)) / 10;
  const x = (log: number): number => box.left + (box.width * Math.max(log - low, 0)) / (high - low);
  const y = (speed: number): number => box.top + box.height * (1 - speed / fastest);

  for (let column = 0; column < box.width; column++) {
    const place = ((column + 0.5) / box.width) * (logs.length - 1);
    const [before, after] = region.speed.slice(Math.floor(place));
    const edge = Math.round(y(before + (after - before) * (place % 1)));
    canvas.fill({ left: box.left + column, top: edge, width: 1, height: box.top + box.height - edge }, STABLE);
  }
  for (let at = 1; at < logs.length; at++)
    canvas.line(x(logs[at - 1]), y(region.speed[at - 1]), x(logs[at]), y(region.speed[at]), EDGE);
  const [across, up] = [x(Math.log10(region.case.diffusivity)), y(region.case.speed)];
  for (const lean of [-MARK_REACH, MARK_REACH])
    canvas.line(across - MARK_REACH, up - lean, across + MARK_REACH, up + lean, MARK);

  const stride = Math.ceil((high - low) / 8);
  const decades = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, at) => ({
    share: (at * stride) / (high - low),
    label: formatNumber(10 ** (low + at * stride)),
  }));
  canvas.outline(box);
  drawAxis(canvas, box, "bottom", decades);
  drawAxis(canvas, box, "left", ticksOf([0, fastest], box.height, "vertical"));
  const title = `${[...name].slice(0, 20).join("")}, ${field.lattice} ${field.collision}: stable where shaded; x is the case`;
  canvas.text(title, PANEL.width / 2, top + 22, 0.5);
  canvas.text("speed, in cells per step", 20, box.top - 20, 0);
  canvas.text(`${quantity}, in cells and steps`, box.left + box.width / 2, box.top + box.height + 44, 0.5);
}
