import type { Command } from "commander";
import { describeTolerance, describeValue } from "../../validation/checks.ts";
import { selectPapers } from "../../validation/registry.ts";
import type { PaperResult } from "../../validation/types.ts";
import { validatePaper } from "../../validation/validate.ts";
import { plural } from "../describe.ts";
import { EXIT, print, printJson, say, table } from "../report.ts";

export function addValidate(program: Command): void {
  program
    .command("validate")
    .description("run the papers' benchmarks, and compare with their references")
    .argument("[name]", "a paper, or the start of its name, such as shi-2008 (default: all)")
    .option("--long", "also run the benchmarks that take minutes")
    .option("--json", "print the results as one JSON object")
    .addHelpText("after", () => `\nPapers:\n  ${selectPapers().join("\n  ")}`)
    .action(validate);
}

async function validate(prefix: string | undefined, flags: { long?: boolean; json?: boolean }): Promise<void> {
  const papers: PaperResult[] = [];
  for (const name of selectPapers(prefix)) {
    const paper = await validatePaper(name, flags.long ?? false);
    papers.push(paper);
    if (flags.json) say(`${name}: ${paper.passed ? "ok" : "MISS"}`);
    else print(describePaper(paper));
  }
  const benchmarks = papers.flatMap((paper) => paper.benchmarks);
  const missed = benchmarks.filter(({ passed }) => !passed).length;
  if (flags.json) printJson({ passed: missed === 0, papers });
  else print(`${plural(benchmarks.length, "benchmark")}, ${missed} missed`);
  if (missed > 0) process.exitCode = EXIT.failure;
}

function describePaper({ name, title, benchmarks }: PaperResult): string {
  const sections = benchmarks.map((benchmark) => {
    const rows = benchmark.checks.map(({ quantity, reference, origin, obtained, tolerance, passed }) => [
      `  ${quantity}`,
      describeValue(reference),
      origin,
      describeValue(obtained),
      describeTolerance(tolerance),
      passed ? "ok" : "MISS",
    ]);
    return benchmark.error === undefined
      ? table([[benchmark.name, "reference", "origin", "obtained", "tolerance"], ...rows])
      : `${benchmark.name}\n  MISS: ${benchmark.error}`;
  });
  return `${[`${name}: ${title}`, ...sections].join("\n\n")}\n`;
}
