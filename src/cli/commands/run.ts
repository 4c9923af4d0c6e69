import { existsSync } from "node:fs";
import { join, parse } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { PlanReport, Status } from "../../simulation/types.ts";
import { addCaseOptions, type CaseFlags, withCase } from "../case-options.ts";
import { describePlanBriefly, describeSummary } from "../describe.ts";
import { abortOnSignals } from "../interrupt.ts";
import { ProgressDisplay } from "../progress.ts";
import { EXIT, print, printJson, say } from "../report.ts";

interface RunFlags extends CaseFlags {
  out?: string;
}

const EXIT_OF: Record<Status, number> = {
  finished: EXIT.success,
  converged: EXIT.success,
  "not-converged": EXIT.noAnswer,
  diverged: EXIT.noAnswer,
  interrupted: EXIT.interrupted,
};

export function addRun(program: Command): void {
  addCaseOptions(program.command("run").description("run a case and write its outputs"))
    .option("--out <dir>", "folder for the outputs (default: out/<name of the case file>)", parseFolder)
    .action(run);
}

async function run(path: string, flags: RunFlags): Promise<void> {
  const signal = abortOnSignals();
  const { runToDirectory } = await import("../../node/index.ts");
  const directory = flags.out ?? join("out", parse(path).name);
  let plan: PlanReport | undefined;
  const display = new ProgressDisplay();
  const summary = await withCase(path, flags, (definition, options) =>
    runToDirectory(definition, directory, {
      ...options,
      signal,
      onStart(accepted: PlanReport): void {
        plan = accepted;
        say(`${path}: ${describePlanBriefly(plan)}`);
        for (const warning of plan.warnings) say(`warning: ${warning}`);
      },
      onProgress: (progress) => display.update(progress),
    }).finally(() => display.stop()),
  );

  if (summary.divergence) say(`error: ${summary.divergence.message}`);
  for (const warning of summary.warnings) if (!plan?.warnings.includes(warning)) say(`warning: ${warning}`);
  if (flags.json) printJson(summary);
  else print(describeSummary(summary));
  const perField = (extension: string): string[] => plan?.fields.map((name) => `${name}.${extension}`) ?? [];
  const files = [...perField("png"), ...perField("npy"), "final.vti", "series.pvd", "probes.csv", "summary.json"];
  say(`Outputs are in ${directory}: ${files.filter((name) => existsSync(join(directory, name))).join(", ")}`);
  process.exitCode = EXIT_OF[summary.status];
}

function parseFolder(text: string): string {
  if (text === "") throw new InvalidArgumentError("Name a folder.");
  return text;
}
