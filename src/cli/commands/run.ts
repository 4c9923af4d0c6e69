import { existsSync } from "node:fs";
import { join, parse } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Ranks } from "../../blocks/ranks.ts";
import type { PlanReport, Status } from "../../simulation/types.ts";
import { addCaseOptions, type CaseFlags, withCase } from "../case-options.ts";
import { describePlanBriefly, describeSummary } from "../describe.ts";
import { abortOnSignals } from "../interrupt.ts";
import { ProgressDisplay } from "../progress.ts";
import { mpiOption, withRanks } from "../ranks.ts";
import { EXIT, print, printJson, say } from "../report.ts";

interface RunFlags extends CaseFlags {
  out?: string;
  resume?: boolean;
  checkpointEvery?: number | false;
  overwrite?: boolean;
  mpi?: boolean;
}

export const EXIT_OF: Record<Status, number> = {
  finished: EXIT.success,
  converged: EXIT.success,
  "not-converged": EXIT.noAnswer,
  diverged: EXIT.noAnswer,
  interrupted: EXIT.interrupted,
};

export function addRun(program: Command): void {
  addCaseOptions(program.command("run").description("run a case and write its outputs"))
    .option("--out <dir>", "folder for the outputs (default: out/<name of the case file>)", parseFolder)
    .option("--resume", "go on from the newest checkpoint in that folder, if it has one")
    .addOption(checkpointOption())
    .option("--overwrite", "remove another case's results from the folder (default: move them to earlier/)")
    .addOption(mpiOption())
    .action((path: string, flags: RunFlags) => withRanks(flags, (ranks) => run(path, flags, ranks)));
}

export function checkpointOption(): Option {
  const description = "wall-clock time between checkpoints, such as 30s, 5m or 2h; or off (default: 10m)";
  return new Option("--checkpoint-every <time>", description).argParser((text) => {
    if (text === "off") return false;
    const [, amount, unit] = /^(\d*\.?\d+) ?(s|m|min|h|)$/.exec(text) ?? [];
    if (amount === undefined) throw new InvalidArgumentError("Give a time such as 30s, 5m or 2h, or off.");
    return Number(amount) * (unit === "h" ? 3600 : unit.startsWith("m") ? 60 : 1);
  });
}

async function run(path: string, flags: RunFlags, ranks?: Ranks): Promise<void> {
  const signal = abortOnSignals();
  const { runToDirectory } = await import("../../node/index.ts");
  const { listCheckpoints } = await import("../../node/checkpoint-files.ts");
  const directory = flags.out ?? join("out", parse(path).name);
  let plan: PlanReport | undefined;
  let display = new ProgressDisplay();
  const { resume, checkpointEvery, overwrite } = flags;
  const said = new Set<string>();
  const sayOnce = (text: string): void => {
    if (!said.has(text)) say(text);
    said.add(text);
  };
  const summary = await withCase(path, flags, (definition, options) =>
    runToDirectory(definition, directory, {
      ...options,
      ...{ signal, resume, checkpointEvery, overwrite, ranks },
      onNotice: sayOnce,
      onStart(accepted: PlanReport): void {
        plan = accepted;
        // A frozen flow has had a bar of its own.
        display.stop();
        display = new ProgressDisplay();
        say(`${path}: ${describePlanBriefly(plan)}`);
        for (const warning of plan.warnings) sayOnce(`warning: ${warning}`);
      },
      onProgress: (progress) => display.update(progress),
    }).finally(() => display.stop()),
  );

  if (summary.divergence) say(`error: ${summary.divergence.message}`);
  for (const warning of summary.warnings) sayOnce(`warning: ${warning}`);
  if (flags.json) printJson(summary);
  else print(describeSummary(summary));
  // There is no plan yet while a frozen flow is solved.
  const fields = plan?.fields ?? ["velocity", "pressure"];
  const perField = (extension: string): string[] => fields.map((name) => `${name}.${extension}`);
  const files = [
    ...perField("png"),
    ...perField("npy"),
    "final.vti",
    "final.pvti",
    "series.pvd",
    "probes.csv",
    "summary.json",
  ];
  say(`Outputs are in ${directory}: ${files.filter((name) => existsSync(join(directory, name))).join(", ")}`);
  if (summary.status === "interrupted" && listCheckpoints(directory).length > 0)
    say("To go on, give the same command with --resume.");
  process.exitCode = EXIT_OF[summary.status];
}

export function parseFolder(text: string): string {
  if (text === "") throw new InvalidArgumentError("Name a folder.");
  return text;
}
