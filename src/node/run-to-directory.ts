import { join } from "node:path";
import { isAny } from "../blocks/ranks.ts";
import type { Case } from "../case/schema.ts";
import { identityOf, outline, requireSameCase } from "../checkpoint/case-identity.ts";
import { AdvectaError, CaseError } from "../errors.ts";
import { createSimulation } from "../index.ts";
import { utf8 } from "../io/binary.ts";
import { encodeProbes } from "../io/csv.ts";
import type {
  PlanReport,
  ProbeSeries,
  Progress,
  RunOptions,
  Simulation,
  SimulationOptions,
  Summary,
} from "../simulation/types.ts";
import { CHECKPOINTS, CheckpointWriter, resumeNewest } from "./checkpoint-files.ts";
import { FieldWriter } from "./field-writer.ts";
import { machineMemory } from "./machine.ts";
import { type Label, OutputFolder, readLabel, SUMMARY } from "./output-folder.ts";
import { describeSystemError } from "./system-error.ts";

const CHECKPOINT_SECONDS = 600;
/** A larger state is saved at the end only if the run has lasted for one interval: it is soon made again. */
const SMALL_STATE_BYTES = 2 ** 28;

export interface RunToDirectoryOptions
  extends Omit<SimulationOptions, "resume">,
    Pick<RunOptions, "signal" | "onProgress"> {
  /** Goes on from the folder's newest checkpoint. With none, the run starts from the beginning. */
  resume?: boolean;
  /** Seconds of wall-clock time between checkpoints; `false` for none at all. Default 600. */
  checkpointEvery?: number | false;
  /** Removes another case's results from the folder. By default they are moved to `earlier/<number>` in it. */
  overwrite?: boolean;
  /** Called once the case and the folder are accepted, before the first step. */
  onStart?: (plan: PlanReport) => void;
  /** Called with a line for the user about the folder and its checkpoints. */
  onNotice?: (text: string) => void;
}

/** Runs a case to its end and leaves its outputs in `directory`. Resolves to what summary.json holds. */
export async function runToDirectory(
  definition: Case,
  directory: string,
  options: RunToDirectoryOptions = {},
): Promise<Summary> {
  const { signal, onProgress, onStart, onNotice = () => {}, resume, overwrite, ...rest } = options;
  const { checkpointEvery = CHECKPOINT_SECONDS, ...given } = rest;
  if (checkpointEvery !== false && !(checkpointEvery >= 0))
    throw new CaseError(["checkpointEvery"], `this is ${checkpointEvery}`, "Give a number of seconds, or false");
  const settings = { ...given, memoryLimit: given.memoryLimit ?? machineMemory() };
  // The folder is touched only after the case is accepted, so a typing error costs no earlier result.
  const resumed = resume
    ? await resumeNewest(directory, (source) => createSimulation(definition, { ...settings, resume: source }), onNotice)
    : undefined;
  const simulation = resumed?.simulation ?? (await createSimulation(definition, settings));
  let folder: OutputFolder | undefined;
  try {
    const label = labelOf(definition, simulation.plan);
    if (resume && !resumed) requireSameCase(readLabel(directory)?.case ?? label.case, label.case, directory);
    folder = new OutputFolder(directory, { label, overwrite, resumedAt: resumed && simulation.steps }, given.ranks);
    if (folder.notice) onNotice(folder.notice);
    const from = resumed && `${join(directory, resumed.name)}, at t = ${simulation.time} (step ${simulation.steps})`;
    if (resume)
      onNotice(from ? `Resuming from ${from}.` : `${directory} has no checkpoint: starting from the beginning.`);
    const checkpoints = new CheckpointWriter(simulation, directory, resumed?.name, given.ranks);
    const writer = new FieldWriter(simulation, folder, definition.output);
    onStart?.({ ...simulation.plan, warnings: [...simulation.plan.warnings, ...writer.warnings] });
    return await runInFolder(simulation, { folder, writer, checkpoints }, { ...options, checkpointEvery });
  } finally {
    await simulation.dispose();
    folder?.close();
  }
}

function labelOf(definition: Case, { end, precision }: PlanReport): Label {
  return { case: identityOf(definition), settings: outline({ time: { ...definition.time, end }, precision }) };
}

interface Outputs {
  folder: OutputFolder;
  writer: FieldWriter;
  checkpoints: CheckpointWriter;
}

async function runInFolder(
  simulation: Simulation,
  { folder, writer, checkpoints }: Outputs,
  { signal, onProgress, onNotice, checkpointEvery }: RunToDirectoryOptions & { checkpointEvery: number | false },
): Promise<Summary> {
  const writeProbes = async (): Promise<void> => {
    const probes = await simulation.probes();
    if (Object.keys(probes.values).length > 0) folder.write("probes.csv", encodeProbes(beforeBlowUp(probes)));
  };
  const interval = checkpointEvery === false ? Infinity : 1000 * checkpointEvery;
  const started = performance.now();
  let [savedAt, saving] = [started, Promise.resolve()];
  let failure: string | undefined;
  // A run that cannot be saved may still finish, so it goes on.
  const save = async (): Promise<void> => {
    savedAt = Infinity;
    try {
      await checkpoints.write();
      await writeProbes();
      failure = undefined;
    } catch (error) {
      const cause = error instanceof AdvectaError ? error.message : `${describeSystemError(error)}.`;
      const text = `${join(folder.path, CHECKPOINTS)}: a checkpoint could not be written: ${cause} The one before it, if any, is kept.`;
      if (text !== failure) onNotice?.(`warning: ${text}`);
      failure = text;
    }
    savedAt = performance.now();
  };
  // The run calls this between its steps and outputs, and before it sums up, which takes time that a killed job lacks.
  const report = (progress: Progress): Promise<void> => {
    onProgress?.(progress);
    const isDue = isAny(folder.ranks, signal?.aborted || performance.now() - savedAt >= interval);
    if (isDue && checkpointEvery !== false && progress.steps > 0) saving = save();
    return saving;
  };

  await writer.write(simulation.steps === 0);
  if (simulation.steps > 0) await writeProbes();
  const onOutput = async (): Promise<void> => {
    await saving;
    await writer.write(true);
  };
  const result = await simulation.run({ signal, onProgress: report, onOutput }).finally(() => saving);
  if (result.status !== "diverged") await writer.write(false);
  await writeProbes();
  const isWorthSaving =
    !isAny(folder.ranks, simulation.plan.memoryBytes > SMALL_STATE_BYTES) ||
    isAny(folder.ranks, performance.now() - started >= interval);
  if (checkpointEvery !== false && isWorthSaving && !["diverged", "interrupted"].includes(result.status)) await save();

  const warnings = [...result.warnings, ...writer.warnings, ...(failure && !result.divergence ? [failure] : [])];
  const { latest } = writer;
  if (latest && (result.status === "diverged" || latest.steps !== result.steps)) {
    const state = latest.steps === 0 ? "the initial state" : "the last good output";
    warnings.push(`The final files hold ${state}, at t = ${latest.time} (step ${latest.steps}).`);
  }
  const summary = { ...result, warnings };
  folder.write(SUMMARY, [utf8(`${JSON.stringify(summary, null, 2)}\n`)]);
  return summary;
}

/** The samples before the first in which a value that began finite is so no longer. */
function beforeBlowUp(probes: ProbeSeries): ProbeSeries {
  const columns = Object.values(probes.values).flatMap((fields) => Object.values(fields));
  const bad = probes.time.findIndex((_, row) =>
    columns.some((samples) => Number.isFinite(samples[0]) && !Number.isFinite(samples[row])),
  );
  return bad < 0 ? probes : { ...probes, time: probes.time.slice(0, bad) };
}
