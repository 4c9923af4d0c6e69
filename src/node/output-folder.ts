import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { gatherData, type Ranks, SOLO, together } from "../blocks/ranks.ts";
import { differences, type Outline } from "../checkpoint/case-identity.ts";
import { AdvectaError } from "../errors.ts";
import { type Chunks, utf8 } from "../io/binary.ts";
import { FileError } from "../io/text.ts";
import { formatPath } from "../key-path.ts";
import { writeAtomically } from "./atomic-file.ts";
import { CHECKPOINTS, listCheckpoints, PARTIAL_CHECKPOINT } from "./checkpoint-files.ts";
import { Draft } from "./draft.ts";
import { lockFolder } from "./folder-lock.ts";
import { codeOf, describeSystemError } from "./system-error.ts";

export const FRAMES = "frames";
export const SUMMARY = "summary.json";
const EARLIER = "earlier";
/** Lists the files that a run has written, so that the next run removes these and no others, and its frames. */
const MANIFEST = ".advecta-files";
const FRAME_LINE = /^#frame (\d+) (\S+)$/;
const LABEL = ".advecta-case";
/** One fixed name, so that the next run also clears away what a killed one left. */
const PARTIAL = ".advecta.partial";
const OWN_NAME = new RegExp(`^(${FRAMES}/)?[^/\\\\]+\\.(npy|vti|pvti|pvd|png|csv|json)$`);

/** Says whose results a folder holds. A resumed run keeps the `case`, and may change the `settings`. */
export interface Label {
  case: Outline;
  settings: Outline;
}

export interface Claim {
  label?: Label;
  /** Removes another case's results, which are otherwise set aside. */
  overwrite?: boolean;
  /** The step of the checkpoint that the run goes on from. */
  resumedAt?: number;
}

export interface Frame {
  steps: number;
  time: number;
}

/** The JSON object in a file of the program's own; undefined if it is missing or damaged. */
export function readRecord<Content>(...path: string[]): Content | undefined {
  try {
    const content = JSON.parse(readFileSync(join(...path), "utf8"));
    return typeof content === "object" && content !== null ? content : undefined;
  } catch {
    return undefined;
  }
}

export function readLabel(directory: string): Label | undefined {
  const label = readRecord<Label>(directory, LABEL);
  return label?.case === undefined ? undefined : label;
}

/** The files that the latest run in a folder has written. */
export function listOutputs(directory: string): string[] {
  return readManifest(directory).filter((name) => OWN_NAME.test(name));
}

function readManifest(directory: string): string[] {
  return existsSync(join(directory, MANIFEST)) ? readFileSync(join(directory, MANIFEST), "utf8").split("\n") : [];
}

/** Of a folder that a run has used. */
export function ignoresCase(directory: string): boolean {
  return existsSync(join(directory, MANIFEST.toUpperCase()));
}

export function unusableFolder(path: string, error: unknown): FileError {
  const problem = `cannot be used for the outputs: ${describeSystemError(error)}`;
  return new FileError(path, undefined, { problem, remedy: "Choose a folder that you can write to" });
}

/** A run's folder. Each file appears whole or not at all. The first rank keeps it, and the others only add to drafts. */
export class OutputFolder {
  /** Whether `T.npy` and `t.npy` are one file here, as they usually are on macOS and Windows. */
  readonly ignoresCase: boolean;
  /** Of the series so far, those before a resumption included. */
  readonly frames: Frame[] = [];
  /** Says where an earlier run's results have been moved, if they have. */
  notice?: string;
  private readonly listed = new Set<string>();
  private readonly drafts = new Map<string, Draft>();
  private unlock?: () => void;

  /** Creates and locks the folder, which shows that it can be written, and clears away what an earlier run left in it. */
  constructor(
    readonly path: string,
    claim: Claim = {},
    readonly ranks: Ranks = SOLO,
  ) {
    try {
      together(ranks, () => ranks.rank === 0 && this.claim(claim));
      together(ranks, () => {
        if (existsSync(join(path, MANIFEST))) return;
        const remedy = "Choose a folder on a file system that all ranks share";
        throw new FileError(path, undefined, { problem: `rank ${ranks.rank} does not see this folder`, remedy });
      });
    } catch (error) {
      this.close();
      throw error;
    }
    [{ frames: this.frames, ignores: this.ignoresCase }] = gatherData(ranks, {
      frames: this.frames,
      ignores: ignoresCase(path),
    });
  }

  write(name: string, chunks: Chunks): void {
    if (this.ranks.rank === 0) this.adding(name, () => this.replace(name, chunks));
  }

  /** Names the files that the ranks are about to fill. They appear together, if they are published. */
  beginDrafts(names: readonly string[]): void {
    for (const [index, name] of names.entries())
      this.drafts.set(name, new Draft(join(this.path, `${PARTIAL}.${index}`)));
  }

  writeDraft(name: string, bytes: Uint8Array, offset: number): void {
    this.writing(name, () => this.drafts.get(name)?.write(bytes, offset));
  }

  publishDrafts(): void {
    const { ranks, drafts } = this;
    together(ranks, () => {
      for (const [name, draft] of drafts) this.writing(name, () => draft.close());
    });
    together(ranks, () => {
      for (const [name, draft] of ranks.rank === 0 ? drafts : [])
        this.adding(name, () => renameSync(draft.path, join(this.path, name)));
    });
  }

  /** Removes those that were not published. */
  endDrafts(): void {
    for (const draft of this.drafts.values()) {
      try {
        draft.close();
      } finally {
        if (this.ranks.rank === 0) rmSync(draft.path, { force: true });
      }
    }
    this.drafts.clear();
  }

  /** Comes before the frame's files, so that a run which resumes from before it can remove them. */
  beginFrame(frame: Frame): void {
    const line = `#frame ${frame.steps} ${frame.time}\n`;
    if (this.ranks.rank === 0) this.writing(MANIFEST, () => appendFileSync(join(this.path, MANIFEST), line));
    this.frames.push(frame);
  }

  holds(name: string): boolean {
    return this.listed.has(name);
  }

  close(): void {
    this.unlock?.();
  }

  private claim(claim: Claim): void {
    const { path } = this;
    try {
      createFolder(path);
      this.unlock = lockFolder(path);
      this.takeOver(claim);
      for (const name of readdirSync(path)) if (name.startsWith(`${PARTIAL}.`)) rmSync(join(path, name));
    } catch (error) {
      throw error instanceof FileError ? error : unusableFolder(path, error);
    }
  }

  private adding(name: string, action: () => void): void {
    this.writing(name, () => {
      if (!this.listed.has(name)) {
        appendFileSync(join(this.path, MANIFEST), `${name}\n`);
        this.listed.add(name);
        createFolder(dirname(join(this.path, name)));
      }
      action();
    });
  }

  private writing(name: string, action: () => void): void {
    try {
      action();
    } catch (cause) {
      throw new AdvectaError(`${join(this.path, name)}: cannot be written: ${describeSystemError(cause)}.`, { cause });
    }
  }

  private replace(name: string, chunks: Chunks): void {
    writeAtomically(join(this.path, name), chunks, join(this.path, PARTIAL));
  }

  private takeOver({ label, overwrite, resumedAt }: Claim): void {
    const { path } = this;
    const lines = readManifest(path);
    const before = readLabel(path);
    const isResumed = resumedAt !== undefined && (!before || differences(before.case, label?.case).length === 0);
    const kept = isResumed ? this.keepFrames(lines, resumedAt) : [];
    // Newest first: summary.json vouches for the rest, and must not outlive any of it.
    const files = lines.filter((name) => OWN_NAME.test(name) && !this.listed.has(name)).reverse();
    const leaving = [...files, ...(isResumed ? [] : listCheckpoints(path))].filter((name) =>
      existsSync(join(path, name)),
    );
    const reason = isResumed || overwrite || leaving.length === 0 ? undefined : this.reasonToKeep(before, label);
    if (reason) this.setAside([...leaving, MANIFEST, LABEL], reason);
    for (const name of [...leaving, PARTIAL_CHECKPOINT]) rmSync(join(path, name), { force: true });
    this.replace(MANIFEST, [utf8(kept.map((line) => `${line}\n`).join(""))]);
    if (label) this.replace(LABEL, [utf8(`${JSON.stringify(label)}\n`)]);
    else rmSync(join(path, LABEL), { force: true });
    for (const folder of [FRAMES, CHECKPOINTS]) {
      if (leaving.some((name) => name.startsWith(`${folder}/`))) removeIfEmpty(join(path, folder));
    }
  }

  /** Takes up the frames up to a step, and returns their lines of the manifest. */
  private keepFrames(lines: string[], lastStep: number): string[] {
    const kept: string[] = [];
    for (const line of lines) {
      const [, steps, time] = FRAME_LINE.exec(line) ?? [];
      if (Number(steps) > lastStep) break;
      if (steps !== undefined) this.frames.push({ steps: Number(steps), time: Number(time) });
      else if (line.startsWith(`${FRAMES}/`) && OWN_NAME.test(line)) this.listed.add(line);
      else continue;
      kept.push(line);
    }
    return kept;
  }

  /** What the folder holds, if running this case would not make it again. */
  private reasonToKeep(before: Label | undefined, label: Label | undefined): string | undefined {
    if (!before || !label) return before === label ? undefined : "other results";
    const [change] = [...differences(before.case, label.case), ...differences(before.settings, label.settings)];
    if (change) return `the results of a case with another ${formatPath(change.keys)}`;
    const status = readRecord<{ status: string }>(this.path, SUMMARY)?.status ?? "interrupted";
    const canResume = status === "interrupted" && listCheckpoints(this.path).length > 0;
    return canResume ? "an unfinished run of this case, which --resume continues" : undefined;
  }

  private setAside(names: string[], reason: string): void {
    let number = 1;
    while (existsSync(join(this.path, EARLIER, String(number)))) number++;
    const target = join(this.path, EARLIER, String(number));
    for (const name of names.filter((name) => existsSync(join(this.path, name)))) {
      createFolder(dirname(join(target, name)));
      renameSync(join(this.path, name), join(target, name));
    }
    this.notice = `${this.path} held ${reason}. Those files are now in ${target}.`;
  }
}

/** Node's own `recursive` loops for ever under a parent that takes no entries, such as a deleted working folder. */
export function createFolder(path: string): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) createFolder(parent);
  try {
    if (!existsSync(path)) mkdirSync(path);
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
  }
}

function removeIfEmpty(path: string): void {
  try {
    rmdirSync(path);
  } catch {
    // It holds files of the user's.
  }
}
