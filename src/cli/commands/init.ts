import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { CaseError } from "../../errors.ts";
import { FileError } from "../../io/text.ts";
import { codeOf, describeSystemError } from "../../node/system-error.ts";
import { packagePath, packageVersion } from "../installation.ts";
import { say, table } from "../report.ts";

const SCHEMA_LINE = /^# yaml-language-server:.*\r?\n/;

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write an example case to start from")
    .argument("[example]", "name of the example", "vortex")
    .addHelpText("after", () => `\nExamples:\n${describeExamples()}`)
    .action(init);
}

function init(argument: string): void {
  const name = argument.replace(/\.yaml$/, "");
  if (!exampleNames().includes(name)) {
    const error = new CaseError([], `there is no example called "${name}"`, "Choose one of these");
    error.message = `${error.problem}. ${error.remedy}:\n${describeExamples()}`;
    throw error;
  }
  // A copy beside the case still works after the case is moved with it, or the package is removed.
  const schema = `advecta-${packageVersion()}.schema.json`;
  create(`${name}.yaml`, `# yaml-language-server: $schema=./${schema}\n${readExample(name)}`);
  if (!existsSync(schema)) create(schema, readFileSync(packagePath("dist", "case.schema.json"), "utf8"));
  say(`Wrote ${name}.yaml. Editors take its keys from ${schema}.\nRun it with: advecta run ${name}.yaml`);
}

function create(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: "wx" });
  } catch (error) {
    const fault =
      codeOf(error) === "EEXIST"
        ? { problem: "this file exists, and is left as it is", remedy: "Rename it, or use another folder" }
        : { problem: `cannot be written: ${describeSystemError(error)}`, remedy: "Use a folder that you can write to" };
    throw new FileError(file, undefined, fault);
  }
}

function exampleNames(): string[] {
  const files = readdirSync(packagePath("examples")).filter((file) => file.endsWith(".yaml"));
  return files.map((file) => file.slice(0, -".yaml".length)).sort();
}

function readExample(name: string): string {
  return readFileSync(packagePath("examples", `${name}.yaml`), "utf8").replace(SCHEMA_LINE, "");
}

/** An example's first comment is its title. */
function describeExamples(): string {
  return table(exampleNames().map((name) => [`  ${name}`, /^# (.*)/.exec(readExample(name))?.[1] ?? ""]));
}
