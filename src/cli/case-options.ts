import { setFlagsFromString } from "node:v8";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Case } from "../index.ts";
import { machineMemory } from "../node/machine.ts";
import type { SimulationOptions } from "../simulation/types.ts";
import { say } from "./report.ts";

export interface CaseFlags {
  set?: string[];
  threads?: number;
  precision?: "f32" | "f64";
  fma?: boolean;
  json?: boolean;
}

/** The argument and flags of every command that reads a case. */
export function addCaseOptions(command: Command): Command {
  return command
    .argument("<case>", "case file, in YAML or JSON")
    .option("--set <path=value>", "change a key of the case, as in time.end=2; may be repeated", collect)
    .option("--threads <n>", "most threads to use (default: one per core)", parseCount)
    .addOption(new Option("--precision <type>", "floating-point type (default: f64)").choices(["f32", "f64"]))
    .option("--fma", "merge products with sums: faster, but the last bits depend on the machine")
    .option("--json", "print one JSON object on standard output");
}

/** Hands a case to `action`, and gives any fault that it finds its file and line. */
export async function withCase<Result>(
  path: string,
  { set, threads, precision, fma }: CaseFlags,
  action: (definition: Case, options: Omit<SimulationOptions, "resume">) => Promise<Result>,
): Promise<Result> {
  const { loadCase } = await import("../node/index.ts");
  const file = await loadCase(path, { set });
  for (const note of file.notes) say(note);
  // Node 20 has relaxed SIMD, but turned off.
  if (fma && process.versions.v8?.startsWith("11.3")) setFlagsFromString("--experimental-wasm-relaxed-simd");
  try {
    return await action(file.definition, { threads, precision, fma, memoryLimit: machineMemory() });
  } catch (error) {
    throw file.locate(error);
  }
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}
