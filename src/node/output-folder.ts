import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { differences, type Outline } from "../checkpoint/case-identity.ts";
import { AdvectaError } from "../errors.ts";
import { type Chunks, utf8 } from "../io/binary.ts";
import { FileError } from "../io/text.ts";
import { formatPath } from "../key-path.ts";
import { writeAtomically } from "./atomic-file.ts";
import { CHECKPOINTS, listCheckpoints, PARTIAL_CHECKPOINT } from "./checkpoint-files.ts";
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
const OWN_NAME = new RegExp(`^(${FRAMES}/)?[^/\\\\]+\\.(npy|vti|pvd|png|csv|json)$`);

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

/** A run's folder. Each file appears whole or not at all. */
export class OutputFolder {
  /** Whether `T.npy` and `t.npy` are one file here, as they usually are on macOS and Windows. */
  readonly ignoresCase: boolean;
  /** Of the series so far, those before a resumption included. */
  readonly frames: Frame[] = [];
  /** Says where an earlier run's results have been moved, if they have. */
  notice?: string;
  private readonly listed = new Set<string>();
  private unlock?: () => void;

  /** Creates and locks the folder, which shows that it can be written, and clears away what an earlier run left in it. */
  constructor(
    readonly path: string,
    claim: Claim = {},
  ) {
    try {
      createFolder(path);
      this.unlock = lockFolder(path);
      this.takeOver(claim);
    } catch (error) {
      this.close();
      throw error instanceof FileError ? error : unusableFolder(path, error);
    }
    this.ignoresCase = ignoresCase(path);
  }

  write(name: string, chunks: Chunks): void {
    this.writing(name, () => {
      if (!this.listed.has(name)) {
        appendFileSync(join(this.path, MANIFEST), `${name}\n`);
        this.listed.add(name);
        createFolder(dirname(join(this.path, name)));
      }
      this.replace(name, chunks);
    });
  }

  /** Comes before the frame's files, so that a run which resumes from before it can remove them. */
  beginFrame(frame: Frame): void {
    this.writing(MANIFEST, () => appendFileSync(join(this.path, MANIFEST), `#frame ${frame.steps} ${frame.time}\n`));
    this.frames.push(frame);
  }

  holds(name: string): boolean {
    return this.listed.has(name);
  }

  close(): void {
    this.unlock?.();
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
    this.notice = `${this.path} held ${reason}. Those files are now in ${target}; --overwrite would have removed them.`;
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
