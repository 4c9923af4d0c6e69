import type { Case } from "../case/schema.ts";
import { createSimulation } from "../index.ts";
import { utf8 } from "../io/binary.ts";
import { encodeProbes } from "../io/csv.ts";
import type { PlanReport, ProbeSeries, RunOptions, SimulationOptions, Summary } from "../simulation/types.ts";
import { FieldWriter } from "./field-writer.ts";
import { machineMemory } from "./machine.ts";
import { OutputFolder } from "./output-folder.ts";

export interface RunToDirectoryOptions extends SimulationOptions, Pick<RunOptions, "signal" | "onProgress"> {
  /** Called once the case and the folder are accepted, before the first step. */
  onStart?: (plan: PlanReport) => void;
}

/** Runs a case to its end and leaves its outputs in `directory`. Resolves to what summary.json holds. */
export async function runToDirectory(
  definition: Case,
  directory: string,
  options: RunToDirectoryOptions = {},
): Promise<Summary> {
  const { signal, onProgress, onStart, ...settings } = options;
  // The folder is touched only after the case is accepted, so a typing error costs no earlier result.
  const simulation = await createSimulation(definition, {
    ...settings,
    memoryLimit: settings.memoryLimit ?? machineMemory(),
  });
  let folder: OutputFolder | undefined;
  try {
    folder = new OutputFolder(directory);
    const writer = new FieldWriter(simulation, folder, definition.output);
    onStart?.({ ...simulation.plan, warnings: [...simulation.plan.warnings, ...writer.warnings] });
    await writer.write();
    const result = await simulation.run({ signal, onProgress, onOutput: () => writer.write() });
    if (result.status !== "diverged") await writer.write();

    const warnings = [...result.warnings, ...writer.warnings];
    const { latest } = writer;
    if (latest && (result.status === "diverged" || latest.steps !== result.steps)) {
      const state = latest.steps === 0 ? "the initial state" : "the last good output";
      warnings.push(`The final files hold ${state}, at t = ${latest.time} (step ${latest.steps}).`);
    }
    const probes = await simulation.probes();
    if (Object.keys(probes.values).length > 0) folder.write("probes.csv", encodeProbes(beforeBlowUp(probes)));
    const summary = { ...result, warnings };
    folder.write("summary.json", [utf8(`${JSON.stringify(summary, null, 2)}\n`)]);
    return summary;
  } finally {
    await simulation.dispose();
    folder?.close();
  }
}

/** The samples before the first in which a value that began finite is so no longer. */
function beforeBlowUp(probes: ProbeSeries): ProbeSeries {
  const columns = Object.values(probes.values).flatMap((fields) => Object.values(fields));
  const bad = probes.time.findIndex((_, row) =>
    columns.some((samples) => Number.isFinite(samples[0]) && !Number.isFinite(samples[row])),
  );
  return bad < 0 ? probes : { ...probes, time: probes.time.slice(0, bad) };
}
