import { type Command, InvalidArgumentError } from "commander";
import type { Analysis, AnalysisOptions, BareScheme } from "../../analysis/types.ts";
import { CaseError } from "../../errors.ts";
import { FileError } from "../../io/text.ts";
import { describeSystemError } from "../../node/system-error.ts";
import { collect, withCase } from "../case-options.ts";
import { print, printJson, say } from "../report.ts";

interface Flags extends Omit<AnalysisOptions, "region">, Partial<Pick<BareScheme, "lattice" | "flow" | "tau">> {
  set?: string[];
  collision?: string;
  picture?: string;
  latex?: boolean;
  json?: boolean;
}

const BARE_FLAGS = ["lattice", "flow", "collision", "tau"] as const;

export function addAnalyze(program: Command): void {
  program
    .command("analyze")
    .description("show the equation that a scheme really solves, and its linear stability")
    .argument("[case]", "case file, in YAML or JSON; without one, give --lattice")
    .option(
      "--set <path=value>",
      "change a key of the case, or an option as in scheme.magic=1/6; may be repeated",
      collect,
    )
    .option("--field <name>", "one scalar, or flow (default: all)")
    .option("--velocity <u,v,w>", "the velocity of the state (default: the case's fastest)", parseNumbers)
    .option("--value <c>", "the scalar's value in that state", parseNumber)
    .option("--nonlinear", "also the products of derivatives, and the terms of a varying velocity")
    .option("--no-stability", "only the equations")
    .option("--tune", "suggest stable rates with a smaller error")
    .option("--wavelength <length>", "of the waves whose error counts (default: from the initial data)", parseNumber)
    .option("--picture <file>", "draw the stable region, as a PNG")
    .option("--latex", "print the equations as LaTeX")
    .option("--json", "print one JSON object on standard output")
    .optionsGroup("A bare scheme, in lattice units:")
    .option("--lattice <name>", "such as D2Q9")
    .option("--collision <name>", "such as bgk, trt or mrt; for a flow also central or cumulant")
    .option("--tau <time>", "relaxation time of the flux or the shear stress (default: 1)", parseNumbers)
    .option("--flow", "the flow's scheme, in place of a scalar's")
    .action(run);
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const { field, velocity, value, nonlinear, stability, tune, wavelength, picture, latex, json } = flags;
  if (latex && json) throw new CaseError([], "--latex and --json both print", "Give one: the JSON holds the LaTeX too");
  if (picture !== undefined && !/\.png$/i.test(picture))
    throw new CaseError([], `--picture ${picture}: the picture is a PNG`, "Give a name that ends in .png");
  const options = { field, velocity, value, nonlinear, stability, tune, wavelength, region: picture !== undefined };
  const { analyze, plotStableRegion } = await import("../../analysis/index.ts");
  const bare = BARE_FLAGS.find((flag) => flags[flag] !== undefined);
  if (path !== undefined && bare)
    throw new CaseError([], `--${bare} describes a bare scheme, but a case is given`, "Change the case with --set");
  const analysis = await (path === undefined
    ? analyzeBare(flags, options)
    : withCase(path, { set: flags.set }, (definition) => analyze(definition, options)));

  if (picture !== undefined) await writePicture(picture, plotStableRegion(analysis));
  const { describeAnalysis, latexOf } = await import("../describe-analysis.ts");
  if (json) printJson(analysis);
  else print(latex ? latexOf(analysis) : describeAnalysis(analysis, path !== undefined));
  for (const warning of analysis.warnings) say(`warning: ${warning}`);
}

async function analyzeBare(
  { lattice, flow, collision, tau, velocity, set = [] }: Flags,
  options: AnalysisOptions,
): Promise<Analysis> {
  if (lattice === undefined)
    throw new CaseError([], "there is nothing to analyse", "Name a case file, or a bare scheme as in --lattice D2Q9");
  const { analyze, caseOfScheme } = await import("../../analysis/index.ts");
  const { applyOverrides } = await import("../../io/overrides.ts");
  const stray = set.find((text) => !text.startsWith("scheme."));
  if (stray) throw new CaseError([], `--set ${stray}: a bare scheme has only options`, "Write scheme.NAME=VALUE");
  const bare = { lattice, flow, tau, velocity, scheme: collision === undefined ? {} : { collision } };
  applyOverrides(bare, set);
  // The warnings are about the grid and the step of a run.
  return { ...(await analyze(caseOfScheme(bare as BareScheme), options)), warnings: [] };
}

async function writePicture(path: string, bytes: Uint8Array): Promise<void> {
  const { writeAtomically } = await import("../../node/atomic-file.ts");
  try {
    writeAtomically(path, [bytes]);
  } catch (error) {
    const problem = `cannot be written: ${describeSystemError(error)}`;
    throw new FileError(path, undefined, { problem, remedy: "Choose a folder that exists, and that you can write to" });
  }
}

function parseNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError("Give a number, such as 0.8.");
  return Number(text);
}

function parseNumbers(text: string): number[] {
  return text.split(",").map(parseNumber);
}
