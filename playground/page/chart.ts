import { ticks } from "d3-array";
import uPlot from "uplot";
import { distinct, figure } from "../format.ts";
import { themeColour } from "./dom.ts";

const SERIES_COLOURS = 6;
const LETTER_WIDTH = 6.5;

export interface Curve {
  label: string;
  values: ArrayLike<number>;
  /** Drawn dashed, against an axis of its own on the right. */
  isAside?: boolean;
}

/** Round-off in a constant is no trend. */
function paddedRange(_: uPlot, low: number | null, high: number | null): uPlot.Range.MinMax {
  if (low === null || high === null) return [0, 1];
  const size = Math.max(-low, high);
  const pad = high - low > 1e-6 * size ? 0.06 * (high - low) : 0.01 * size || 1e-15;
  return [low - pad, high + pad];
}

/** Curves over one axis, with the values under the pointer in the legend. */
export class Chart {
  private plot?: uPlot;
  private layout = "";
  private width = 0;

  constructor(
    private readonly parent: HTMLElement,
    private readonly height: number,
    /** Hears of the pointer while it is pressed. */
    private readonly onDrag?: (x: number, y: number) => void,
  ) {
    new ResizeObserver(([{ contentRect }]) => {
      this.width = Math.floor(contentRect.width) || this.width;
      requestAnimationFrame(() => this.plot?.setSize({ width: this.width, height }));
    }).observe(parent);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.plot?.redraw(false));
  }

  get canvas(): HTMLCanvasElement | undefined {
    return this.plot?.ctx.canvas;
  }

  show(across: Curve, curves: Curve[], range?: number[]): void {
    const layout = JSON.stringify([across.label, curves.map(({ label }) => label), range]);
    const data = [across, ...curves].map(({ values }) =>
      Array.from(values, (value) => (Number.isFinite(value) ? value : null)),
    ) as uPlot.AlignedData;
    if (layout !== this.layout) {
      this.plot?.destroy();
      this.plot = this.create(across.label, curves, range);
      this.layout = layout;
    }
    this.plot?.setData(data);
  }

  private create(label: string, curves: Curve[], range?: number[]): uPlot {
    const line = { stroke: (): string => themeColour("line"), width: 1 };
    const axis: uPlot.Axis = {
      stroke: () => themeColour("muted"),
      font: "11px system-ui, sans-serif",
      grid: line,
      ticks: { ...line, size: 4 },
      values: (_, splits, _axis, _space, step) => splits.map((split) => distinct(split, step / 10)),
    };
    // The library's own steps end at 1e-32 and 1e32, and its rounding at 1e-16.
    const upright: uPlot.Axis = {
      ...axis,
      size: (_, labels) => 18 + LETTER_WIDTH * Math.max(5, ...(labels ?? []).map(({ length }) => length)),
      splits: (_, _axis, low, high) => ticks(low, high, this.height / 50),
      values: (_, splits) =>
        splits.map((split) => distinct(split, (splits[1] - splits[0]) / 10 || Math.abs(split) / 1e3)),
    };
    const value: uPlot.Series["value"] = (plot, given, series, index) => {
      const shown = index === null ? plot.data[series]?.at(-1) : given;
      return typeof shown === "number" ? figure(shown, curves[series - 1]?.isAside ? 2 : 4) : "–";
    };
    const hasAside = curves.some(({ isAside }) => isAside);
    const options: uPlot.Options = {
      width: this.width || this.parent.clientWidth,
      height: this.height,
      pxAlign: false,
      padding: [8, hasAside ? 0 : 16, 0, 0],
      cursor: { drag: { x: false, y: false }, y: false },
      scales: {
        x: { time: false, range: (_, low, high) => [low ?? 0, high > low ? high : (low ?? 0) + 1] },
        y: { range: (range as uPlot.Range.MinMax) ?? paddedRange },
        aside: { range: paddedRange },
      },
      axes: [
        { ...axis, size: 26, space: 70 },
        upright,
        ...(hasAside ? [{ ...upright, scale: "aside", side: 1, grid: { show: false } }] : []),
      ],
      series: [
        { label, value },
        ...curves.map(({ label: name, isAside }, index) => ({
          label: name,
          value,
          stroke: (): string => themeColour(`series-${index % SERIES_COLOURS}`),
          points: { show: false },
          ...(isAside ? { scale: "aside", dash: [3, 3], width: 1 } : { width: 2 }),
        })),
      ],
    };
    const plot = new uPlot(options, undefined, this.parent);
    const drag = ({ buttons, offsetX, offsetY }: PointerEvent): void => {
      if (buttons === 1) this.onDrag?.(plot.posToVal(offsetX, "x"), plot.posToVal(offsetY, "y"));
    };
    Object.assign(plot.over, { onpointerdown: drag, onpointermove: drag });
    return plot;
  }
}
