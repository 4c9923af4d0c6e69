import { Command } from "commander";
import { addAnalyze } from "./commands/analyze.ts";
import { addBatch } from "./commands/batch.ts";
import { addBench } from "./commands/bench.ts";
import { addCheck } from "./commands/check.ts";
import { addInit } from "./commands/init.ts";
import { addPermeability, addTortuosity } from "./commands/porous.ts";
import { addRun } from "./commands/run.ts";
import { addServe } from "./commands/serve.ts";
import { addValidate } from "./commands/validate.ts";
import { packageVersion } from "./installation.ts";
import { reportFailure } from "./report.ts";

/** Each of these loads its heavy parts inside its action, so that a command pays only for itself. */
const COMMANDS = [
  addRun,
  addCheck,
  addInit,
  addBatch,
  addTortuosity,
  addPermeability,
  addAnalyze,
  addValidate,
  addBench,
  addServe,
];

// A reader that has gone, as after `| head`, must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const wantsJson = process.argv.includes("--json");
process.on("uncaughtException", (error) => process.exit(reportFailure(error, wantsJson)));

const program = new Command("advecta")
  .description("Lattice Boltzmann solver for convection, diffusion and reaction")
  .version(packageVersion())
  .showHelpAfterError("Add --help for the usage.")
  .exitOverride();
for (const add of COMMANDS) add(program);

program.parseAsync().catch((error: unknown) => {
  process.exitCode = reportFailure(error, wantsJson);
});
