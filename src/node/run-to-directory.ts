import { join } from "node:path";
import type { Case } from "../case/schema.ts";
import { identityOf, outline, requireSameCase } from "../checkpoint/case-identity.ts";
import { CaseError } from "../errors.ts";
import { type CheckpointSource, createSimulation } from "../index.ts";
import { utf8 } from "../io/binary.ts";
import { encodeProbes } from "../io/csv.ts";
import type {
  PlanReport,
  ProbeSeries,
  RunOptions,
  Simulation,
  SimulationOptions,
  Summary,
} from "../simulation/types.ts";
import { CheckpointWriter, resumeNewest, type Stage } from "./checkpoint-files.ts";
import { FieldWriter } from "./field-writer.ts";
import { machineMemory } from "./machine.ts";
import { OutputFolder, readLabel, SUMMARY } from "./output-folder.ts";
import { Saver } from "./saver.ts";

const CHECKPOINT_SECONDS = 600;

export interface RunToDirectoryOptions
  extends Omit<SimulationOptions, "resume" | "onFrozenFlow">,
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
  const run = new FolderRun(definition, directory, options);
  try {
    return await run.toEnd();
  } catch (error) {
    if (error instanceof Interruption) return error.summary;
    throw error;
  } finally {
    run.close();
  }
}

/** Gives up the creation of a simulation whose frozen flow has been interrupted. */
class Interruption extends Error {
  constructor(readonly summary: Summary) {
    super("interrupted");
  }
}

class FolderRun {
  private readonly settings: SimulationOptions;
  private readonly notify: (text: string) => void;
  private readonly checkpointEvery: number | false;
  /** The checkpoint that the run goes on from. */
  private origin?: string;
  private opened?: { folder: OutputFolder; saver: Saver };

  constructor(
    private readonly definition: Case,
    private readonly directory: string,
    private readonly options: RunToDirectoryOptions,
  ) {
    const { signal: _s, onProgress: _p, onStart: _t, resume: _r, overwrite: _o, ...rest } = options;
    const { onNotice = () => {}, checkpointEvery = CHECKPOINT_SECONDS, ...given } = rest;
    if (checkpointEvery !== false && !(checkpointEvery >= 0))
      throw new CaseError(["checkpointEvery"], `this is ${checkpointEvery}`, "Give a number of seconds, or false");
    const memoryLimit = given.memoryLimit ?? machineMemory();
    this.settings = { ...given, memoryLimit, onFrozenFlow: (flow) => this.solveFlow(flow) };
    [this.notify, this.checkpointEvery] = [onNotice, checkpointEvery];
  }

  async toEnd(): Promise<Summary> {
    const { definition, settings } = this;
    const start = (resume?: CheckpointSource, name?: string): Promise<Simulation> => {
      this.origin = name;
      return createSimulation(definition, { ...settings, resume });
    };
    const resumed = this.options.resume ? await resumeNewest(this.directory, start, this.notify) : undefined;
    const simulation = resumed ?? (await start());
    try {
      return await this.solve(simulation);
    } finally {
      await simulation.dispose();
    }
  }

  close(): void {
    this.opened?.folder.close();
  }

  /** The folder is touched only once a simulation exists, so that a typing error costs no earlier result. */
  private open(simulation: Simulation, stage: Stage): { folder: OutputFolder; saver: Saver } {
    if (this.opened) return this.opened;
    const { definition, directory, origin, notify } = this;
    const { resume, overwrite, ranks } = this.options;
    const { time, parameters = {} } = definition;
    const settings = outline({ time, parameters, precision: simulation.plan.precision });
    const label = { case: identityOf(definition), settings };
    if (resume && !origin) requireSameCase(readLabel(directory)?.case ?? label.case, label.case, directory);
    const resumedAt = origin === undefined ? undefined : stage === "step" ? simulation.steps : -1;
    const folder = new OutputFolder(directory, { label, overwrite, resumedAt }, ranks);
    const writer = new CheckpointWriter(directory, origin, ranks);
    this.opened = { folder, saver: new Saver(folder, writer, this.checkpointEvery, notify) };
    if (folder.notice) notify(`${folder.notice} With --overwrite they would have been removed.`);
    const place =
      stage === "step" ? `t = ${simulation.time} (step ${simulation.steps})` : `step ${simulation.steps} of the flow`;
    if (origin) notify(`Resuming from ${join(directory, origin)}, at ${place}.`);
    else if (resume) notify(`${directory} has no checkpoint: starting from the beginning.`);
    return this.opened;
  }

  private async solveFlow(flow: Simulation): Promise<void> {
    const { folder, saver } = this.open(flow, "flow-step");
    const { signal, onProgress } = this.options;
    const result = await saver.run(flow, "flow-step", { signal, onProgress });
    if (result.status !== "interrupted") return;
    await new FieldWriter(flow, folder, undefined).write(false);
    const note = `flow.steady: the flow was interrupted at its step ${result.steps}, before the scalars had started.`;
    const warnings = [...result.warnings, note, ...(saver.failure ? [saver.failure] : [])];
    throw new Interruption(writeSummary(folder, { ...result, time: 0, steps: 0, warnings }));
  }

  private async solve(simulation: Simulation): Promise<Summary> {
    const { signal, onProgress, onStart } = this.options;
    const { folder, saver } = this.open(simulation, "step");
    const writer = new FieldWriter(simulation, folder, this.definition.output);
    onStart?.({ ...simulation.plan, warnings: [...simulation.plan.warnings, ...writer.warnings] });
    const writeProbes = async (): Promise<void> => {
      const probes = await simulation.probes();
      if (Object.keys(probes.values).length > 0) folder.write("probes.csv", encodeProbes(beforeBlowUp(probes)));
    };

    await writer.write(simulation.steps === 0);
    if (simulation.steps > 0) await writeProbes();
    const onOutput = (): Promise<void> => writer.write(true);
    const result = await saver.run(simulation, "step", { signal, onProgress, onOutput }, writeProbes);
    const hasDiverged = result.status === "diverged";
    if (!hasDiverged) await writer.write(false);
    await writeProbes();
    if (!hasDiverged && result.status !== "interrupted") await saver.saveEnd(simulation);

    const warnings = [
      ...result.warnings,
      ...writer.warnings,
      ...(saver.failure && !hasDiverged ? [saver.failure] : []),
    ];
    const { latest } = writer;
    if (latest && (hasDiverged || latest.steps !== result.steps)) {
      const state = latest.steps === 0 ? "the initial state" : "the last good output";
      warnings.push(`The final files hold ${state}, at t = ${latest.time} (step ${latest.steps}).`);
    }
    return writeSummary(folder, { ...result, warnings });
  }
}

function writeSummary(folder: OutputFolder, summary: Summary): Summary {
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
