// Writes a run into the generated part of docs/performance.md, and draws its plot.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Plot from "@observablehq/plot";
import { plotSvg } from "../scripts/plot.ts";
import { ROOT } from "../scripts/up-to-date.ts";
import { formatError, formatSpread, type Spread, spreadOf } from "../src/benchmark/spread.ts";
import { STANDARD_TRIALS } from "../src/benchmark/trials.ts";
import type { Contest, Result } from "./contest.ts";
import { VARIANTS } from "./entrants.ts";
import { FIGURES, judge } from "./figures.ts";

export interface Outcome {
  name: string;
  /** Missing if the figure failed or was not run. */
  spread?: Spread;
  details: string[];
}

const PAGE = "docs/performance.md";
const PLOT = "performance.svg";
const GENERATED = /(<!-- Written by .*? -->\n)[\s\S]*(<!-- End of the results\. -->)/;
const PLOTTED: Record<string, string> = { scalar: "D3Q7 scalar", flow: "D3Q19 flow" };
const PEERS = ["C", "Palabos", "JavaScript"];

function table([head, ...rows]: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replace(/[|\s]+/g, " ")).join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

function byVariant(results: Result[], describe: (result: Result) => string): string {
  const trials = Object.keys(STANDARD_TRIALS);
  const rows = Object.keys(VARIANTS).map((variant) => {
    const found = trials.map((trial) =>
      results.find(({ workload: { entry } }) => entry?.trial === trial && entry.variant === variant),
    );
    const cells = found.map((result) => (result ? describe(result) : ""));
    return [variant, ...(found.some(Boolean) ? cells : cells.with(0, "not run"))];
  });
  return table([["", ...trials], ...rows]);
}

function describeOutcome({ name, spread, details }: Outcome): string[] {
  const figure = FIGURES[name];
  const verdict = judge(figure, spread?.median ?? Number.NaN);
  const target = `${verdict?.target ?? ""}${spread && verdict?.met === false ? ": **missed**" : ""}`;
  // The tables above hold the standard workloads' speeds.
  const isShown = spread && figure.measure.pairs?.length === 1 && figure.measure.pairs[0].every(({ entry }) => entry);
  return [`\`${name}\``, figure.title, spread ? formatSpread(spread) : "", target, isShown ? "" : details.join("; ")];
}

function draw(results: Result[]): string {
  const order = Object.keys(VARIANTS).filter((variant) => !/f64|cache/.test(variant));
  const bars = results.flatMap(({ workload: { entry }, rates }) =>
    entry && entry.trial in PLOTTED && order.includes(entry.variant)
      ? [{ ...spreadOf(rates), variant: entry.variant, panel: PLOTTED[entry.trial] }]
      : [],
  );
  const place = { y: "variant", fx: "panel" };
  return plotSvg({
    height: 270,
    marginLeft: 100,
    marginRight: 40,
    marginBottom: 40,
    x: { label: "million cell updates per second, f32", labelAnchor: "center", ticks: 4, tickFormat: "d" },
    y: { label: null, domain: order, tickSize: 0 },
    fx: { label: null, domain: Object.values(PLOTTED), padding: 0.12 },
    marks: [
      Plot.barX(bars, {
        ...place,
        x: "median",
        fill: ({ variant }) => (PEERS.includes(variant) ? "#b0b0b0" : "#4269d0"),
      }),
      Plot.ruleY(bars, { ...place, x1: "low", x2: "high" }),
      Plot.text(bars, { ...place, x: "high", text: ({ median }) => median.toFixed(0), textAnchor: "start", dx: 4 }),
    ],
  });
}

/** Returns the page's path. */
export function record(machine: string, contest: Contest, outcomes: Outcome[]): string {
  const { results, side, rounds } = contest;
  const software = new Set([`Node ${process.versions.node}`, ...results.flatMap((result) => result.software ?? [])]);
  const describeMemory = (result: Result): string => {
    const share = result.workload.entry?.variant.includes("cache") ? undefined : contest.bandwidthShare(result);
    return [result.bytes && `${(result.bytes / result.cells).toFixed(0)} B`, share && `${(100 * share).toFixed(0)}%`]
      .filter(Boolean)
      .join(", ");
  };
  const parts = [
    `${machine}. Memory bandwidth: ${contest.describeBandwidth()}.\n${[...software].join(", ")}.`,
    `The cube has ${side}³ cells. Figures are the median (lowest to highest) of ${rounds} turns, in f32 on one thread unless\n` +
      `the row says otherwise. The largest error in a timed run was ${formatError(Math.max(...results.map(({ error }) => error)))}.`,
    `![Speed of the scalar and flow workloads in each runtime, beside C, Palabos and plain JavaScript](${PLOT})`,
    "### Million cell updates per second (MLUPS)",
    byVariant(results, ({ rates }) => formatSpread(spreadOf(rates))),
    "### Bytes per cell, and share of the memory bandwidth",
    byVariant(results, describeMemory),
    "### Ratios and targets",
    table([["Name", "Figure", "Result", "Target", "From"], ...outcomes.map(describeOutcome)]),
  ];
  const page = readFileSync(join(ROOT, PAGE), "utf8");
  if (!GENERATED.test(page)) throw new Error(`${PAGE} has lost the comments that enclose its results`);
  writeFileSync(join(ROOT, "docs", PLOT), draw(results));
  writeFileSync(
    join(ROOT, PAGE),
    page.replace(GENERATED, (_, start, end) => `${start}\n${parts.join("\n\n")}\n\n${end}`),
  );
  return PAGE;
}
