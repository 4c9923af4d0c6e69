import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmdirSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { gatherNumbers, type Ranks, SOLO, together } from "../blocks/ranks.ts";
import { CaseError } from "../errors.ts";
import type { CheckpointSource, Simulation } from "../index.ts";
import { FileError } from "../io/text.ts";
import { syncFolder } from "./atomic-file.ts";
import { Draft } from "./draft.ts";
import { describeSystemError } from "./system-error.ts";

export const CHECKPOINTS = "checkpoints";
const NAME = /^(flow-)?step-(\d+)\.ckpt$/;
/** One fixed name, so that the next write also clears away what a killed one left. */
export const PARTIAL_CHECKPOINT = `${CHECKPOINTS}/.partial`;
/** Node refuses a single read of 2 GiB. */
const MAX_READ = 2 ** 30;

/** A frozen flow is solved first, and counts its own steps. */
export type Stage = "flow-step" | "step";

const nameAt = (stage: Stage, steps: number): string =>
  `${CHECKPOINTS}/${stage}-${String(steps).padStart(9, "0")}.ckpt`;

/** A folder's checkpoints, newest first, as paths within it. */
export function listCheckpoints(directory: string): string[] {
  const folder = join(directory, CHECKPOINTS);
  const stepsOf = (name: string): number => Number(NAME.exec(name)?.[2]);
  const isOfFlow = (name: string): number => Number(name.startsWith("flow"));
  return (existsSync(`${folder}/`) ? readdirSync(folder) : [])
    .filter((name) => NAME.test(name))
    .sort((a, b) => isOfFlow(a) - isOfFlow(b) || stepsOf(b) - stepsOf(a))
    .map((name) => `${CHECKPOINTS}/${name}`);
}

export function removeCheckpoints(directory: string): void {
  for (const name of listCheckpoints(directory)) rmSync(join(directory, name), { force: true });
  const folder = join(directory, CHECKPOINTS);
  if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
}

/**
 * Starts from the newest checkpoint that can be read, and tells `notify` of those that cannot. Resolves to undefined
 * if the folder has none at all.
 */
export async function resumeNewest(
  directory: string,
  start: (resume: CheckpointSource, name: string) => Promise<Simulation>,
  notify: (text: string) => void,
): Promise<Simulation | undefined> {
  const names = listCheckpoints(directory);
  for (const name of names) {
    const path = join(directory, name);
    try {
      return await withSource(path, (source) => start(source, name));
    } catch (error) {
      if (!(error instanceof CaseError) || error.path !== "resume") throw error;
      if (name === names.at(-1)) throw new FileError(path, undefined, { problem: error.problem, remedy: error.remedy });
      notify(`warning: ${path}: ${error.problem}. Trying the one before it.`);
    }
  }
  return undefined;
}

async function withSource<Result>(path: string, use: (source: CheckpointSource) => Promise<Result>): Promise<Result> {
  const attempt = <Value>(action: () => Value): Value => {
    try {
      return action();
    } catch (error) {
      const problem = `the checkpoint cannot be read: ${describeSystemError(error)}`;
      throw new CaseError(["resume"], problem, "Check the file, or start anew");
    }
  };
  const descriptor = attempt(() => openSync(path, "r"));
  const read = (into: Uint8Array, offset: number): void => {
    for (let done = 0; done < into.length; ) {
      const count = readSync(descriptor, into, done, Math.min(into.length - done, MAX_READ), offset + done);
      if (count === 0) throw new Error("it ends too soon");
      done += count;
    }
  };
  try {
    return await use({ size: fstatSync(descriptor).size, read: (into, offset) => attempt(() => read(into, offset)) });
  } finally {
    closeSync(descriptor);
  }
}

/** Keeps a run's two latest checkpoints. The latest is not touched until a newer one is whole and on the disk. */
export class CheckpointWriter {
  /** `latest` is the one that the run resumed from. */
  constructor(
    private readonly directory: string,
    private latest?: string,
    private readonly ranks: Ranks = SOLO,
  ) {}

  /** Saves the state as it is at this call. */
  async write(simulation: Simulation, stage: Stage): Promise<void> {
    const { directory, ranks } = this;
    const name = nameAt(stage, simulation.steps);
    if (name === this.latest) return;
    const [folder, draft] = [join(directory, CHECKPOINTS), new Draft(join(directory, PARTIAL_CHECKPOINT))];
    const onFirstRank = (action: () => void): unknown => together(ranks, () => ranks.rank === 0 && action());
    onFirstRank(() => {
      if (!existsSync(folder)) mkdirSync(folder);
      // The oldest makes room first, so that the disk need hold only two.
      for (const other of listCheckpoints(directory)) if (other !== this.latest) rmSync(join(directory, other));
      rmSync(draft.path, { force: true });
    });
    try {
      await this.fill(draft, simulation);
      onFirstRank(() => {
        renameSync(draft.path, join(directory, name));
        syncFolder(folder);
      });
      this.latest = name;
    } finally {
      if (ranks.rank === 0) rmSync(draft.path, { force: true });
    }
  }

  /** The ranks write in rounds, each of which puts one part from each after all that came before. */
  private async fill(draft: Draft, simulation: Simulation): Promise<void> {
    const { ranks } = this;
    let size = 0;
    /** Where this rank's bytes go; undefined once no rank has any left. */
    const round = (length: number): number | undefined => {
      const lengths = gatherNumbers(ranks, [length]).map(([each]) => each);
      const upTo = (end: number): number => lengths.slice(0, end).reduce((sum, each) => sum + Math.max(each, 0), size);
      const offset = upTo(ranks.rank);
      size = upTo(ranks.count);
      return lengths.some((each) => each >= 0) ? offset : undefined;
    };
    const failures: unknown[] = [];
    await simulation
      .writeCheckpoint((bytes) => draft.write(bytes, round(bytes.length) as number))
      .catch((error: unknown) => failures.push(error));
    while (round(-1) !== undefined);
    together(ranks, () => {
      draft.close(failures.length === 0);
      if (failures.length > 0) throw failures[0];
    });
  }
}
