import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";

/** A plot for the manual, as the text of an SVG file. Coordinates are cut to two decimals. */
export function plotSvg(options: Plot.PlotOptions): string {
  const plot = Plot.plot({
    document: parseHTML("<html></html>").document,
    width: 720,
    style: { background: "white", color: "black" },
    ...options,
  });
  plot.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  return `${plot.outerHTML.replace(/(\.\d\d)\d{4,}/g, "$1")}\n`;
}
