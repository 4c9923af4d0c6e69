import { join } from "node:path";
import { isAny } from "../blocks/ranks.ts";
import { AdvectaError } from "../errors.ts";
import type { RunOptions, Simulation, Summary } from "../simulation/types.ts";
import { CHECKPOINTS, type CheckpointWriter, type Stage } from "./checkpoint-files.ts";
import type { OutputFolder } from "./output-folder.ts";
import { describeSystemError } from "./system-error.ts";

/** A larger state is saved at the end only if the run has lasted for one interval: it is soon made again. */
const SMALL_STATE_BYTES = 2 ** 28;

/** Decides when a run is saved. One that cannot be saved may still finish, so a failure does not stop it. */
export class Saver {
  /** Why the latest attempt failed, if it did. */
  failure?: string;
  private readonly started = performance.now();
  private savedAt = this.started;

  /** `seconds` is the time between checkpoints, or false for none. */
  constructor(
    private readonly folder: OutputFolder,
    private readonly writer: CheckpointWriter,
    private readonly seconds: number | false,
    private readonly notify: (text: string) => void,
  ) {}

  /** Runs a simulation, and saves it when that is due and when it is interrupted. `after` follows each checkpoint. */
  async run(simulation: Simulation, stage: Stage, options: RunOptions, after?: () => Promise<void>): Promise<Summary> {
    let saving = Promise.resolve();
    const running = simulation.run({
      signal: options.signal,
      // This comes between the steps and outputs, and before the summing up, which takes time that a killed job lacks.
      onProgress: (progress) => {
        options.onProgress?.(progress);
        const isDue = isAny(this.folder.ranks, options.signal?.aborted || this.isIntervalAfter(this.savedAt));
        if (isDue && progress.steps > 0) saving = this.save(simulation, stage, after);
        return saving;
      },
      onOutput: (progress) => saving.then(() => options.onOutput?.(progress)),
    });
    return running.finally(() => saving);
  }

  /** Lets a run that has ended be taken further. */
  async saveEnd(simulation: Simulation): Promise<void> {
    const { ranks } = this.folder;
    const isLarge = isAny(ranks, simulation.plan.memoryBytes > SMALL_STATE_BYTES);
    if (!isLarge || isAny(ranks, this.isIntervalAfter(this.started))) await this.save(simulation, "step");
  }

  private isIntervalAfter(moment: number): boolean {
    return this.seconds !== false && performance.now() - moment >= 1000 * this.seconds;
  }

  private async save(simulation: Simulation, stage: Stage, after?: () => Promise<void>): Promise<void> {
    if (this.seconds === false) return;
    this.savedAt = Infinity;
    try {
      await this.writer.write(simulation, stage);
      await after?.();
      this.failure = undefined;
    } catch (error) {
      const cause = error instanceof AdvectaError ? error.message : `${describeSystemError(error)}.`;
      const text = `${join(this.folder.path, CHECKPOINTS)}: a checkpoint could not be written: ${cause} The one before it, if any, is kept.`;
      if (text !== this.failure) this.notify(`warning: ${text}`);
      this.failure = text;
    }
    this.savedAt = performance.now();
  }
}
