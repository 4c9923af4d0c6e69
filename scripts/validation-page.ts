// Rewrites the sections of docs/validation.md, and their plots, for the papers in the given files. The other sections stay.
//   advecta validate shi-2008 --long --json > results.json && npx tsx scripts/validation-page.ts results.json

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Plot from "@observablehq/plot";
import { describeTolerance, describeValue } from "../src/validation/checks.ts";
import type { BenchmarkResult, Check, PaperResult } from "../src/validation/types.ts";
import { plotSvg } from "./plot.ts";
import { ROOT } from "./up-to-date.ts";

const PAGE = join(ROOT, "docs/validation.md");
const PLOTS = "validation";

const INTRODUCTION = `# Validation

    advecta validate              # the quick benchmarks of every paper; the tests run these too
    advecta validate shi-2008 --long

Each benchmark is an ordinary case, run in f64 through the public API, mostly with the paper's [preset](schemes.md#presets).
Errors are in the paper's own norm, most often sum |c - exact| / sum |exact|. Results do not depend on the machine.

| Origin of a reference | Meaning |
|---|---|
| published | A value or a claim printed in the paper |
| exact | An exact solution, a conservation law, or the order that theory gives |
| prototype | The result of a separate program, written from the paper's formulas |

With \`--json\` the output is \`{ passed, papers: [{ name, title, passed, discrepancies, benchmarks: [{ name, long, passed,
seconds, error?, checks: [{ quantity, reference, origin, tolerance, obtained, passed, series? }] }] }] }\`. \`obtained\` is
null for a run that diverged.

To add a paper, write its file in \`src/validation/papers/\` and list it in \`src/validation/registry.ts\`. This page is
generated, one section for each paper in the results:

    advecta validate NAME --long --json > results.json
    npx tsx scripts/validation-page.ts results.json
`;

function describeBenchmark({ name, long, checks, error }: BenchmarkResult): string[] {
  const heading = `| **${name}**${long ? " (long)" : ""} | | | | |`;
  if (error !== undefined) return [heading, `| MISS: ${error} | | | | |`];
  const rows = checks.map(({ quantity, reference, origin, obtained, tolerance, passed }) => {
    const result = `${obtained === null ? "diverged" : describeValue(obtained)}${passed ? "" : " **MISS**"}`;
    const cells = [
      quantity.replace(/[|*]/g, "\\$&"),
      describeValue(reference),
      origin,
      result,
      describeTolerance(tolerance),
    ];
    return `| ${cells.join(" | ")} |`;
  });
  return [heading, ...rows];
}

/** Error against cells on logarithmic axes, each series labelled with its order. */
function drawConvergence(checks: Check[]): string {
  const points = checks.flatMap(({ quantity, obtained, series = [] }) =>
    series.map(([cells, error]) => ({ cells, error, label: `${quantity}: ${obtained.toFixed(2)}` })),
  );
  const labels = [...new Set(points.map(({ label }) => label))];
  return plotSvg({
    height: 260,
    marginLeft: 56,
    marginRight: 320,
    x: {
      type: "log",
      label: "cells",
      labelAnchor: "center",
      ticks: [...new Set(points.map(({ cells }) => cells))],
      tickFormat: "d",
    },
    y: { type: "log", label: "error", grid: true, nice: true, tickFormat: ".0e", ticks: 4 },
    marks: [
      Plot.line(points, { x: "cells", y: "error", stroke: "label", marker: "dot" }),
      ...labels.map((label, row) =>
        Plot.text([label], { frameAnchor: "top-right", textAnchor: "start", dx: 20, dy: 16 * row, fill: () => label }),
      ),
    ],
  });
}

function describePaper({ name, title, benchmarks, discrepancies }: PaperResult): string {
  const orders = benchmarks
    .flatMap((benchmark) =>
      benchmark.checks.map((check) => (check.quantity === "order" ? { ...check, quantity: benchmark.name } : check)),
    )
    .filter(({ series, obtained }) => series && obtained !== null);
  if (orders.length > 0) writeFileSync(join(ROOT, "docs", PLOTS, `${name}.svg`), drawConvergence(orders));
  const table = [
    "| Check | Reference | Origin | Obtained | Tolerance |",
    "|---|---|---|---|---|",
    ...benchmarks.flatMap(describeBenchmark),
  ];
  const parts = [
    `## ${name}`,
    `${title}.`,
    table.join("\n"),
    ...(orders.length > 0 ? [`![Error against cells, with the orders of convergence](${PLOTS}/${name}.svg)`] : []),
    ...(discrepancies.length > 0
      ? ["Where the paper does not reproduce:", discrepancies.map((text) => `- ${text}`).join("\n")]
      : []),
  ];
  return `${parts.join("\n\n")}\n`;
}

const earlier = existsSync(PAGE)
  ? readFileSync(PAGE, "utf8")
      .split(/\n(?=## )/)
      .slice(1)
  : [];
const sections = new Map(earlier.map((section) => [section.slice("## ".length, section.indexOf("\n")), section]));
mkdirSync(join(ROOT, "docs", PLOTS), { recursive: true });
for (const file of process.argv.slice(2)) {
  const { papers } = JSON.parse(readFileSync(file, "utf8")) as { papers: PaperResult[] };
  for (const paper of papers) sections.set(paper.name, describePaper(paper));
}
writeFileSync(PAGE, [INTRODUCTION, ...[...sections.keys()].sort().map((name) => sections.get(name))].join("\n"));
