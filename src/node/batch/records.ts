import { createHash, randomUUID } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Outline, outline } from "../../checkpoint/case-identity.ts";
import { utf8 } from "../../io/binary.ts";
import { parseCaseFile } from "../../io/case-file.ts";
import { CaseData } from "../../io/read/case-data.ts";
import { isMapping } from "../../io/yaml.ts";
import type { PlanReport, Summary } from "../../simulation/types.ts";
import { writeAtomically } from "../atomic-file.ts";
import { filesBeside, readCaseBytes } from "../load-case.ts";
import { listOutputs, readRecord, SUMMARY } from "../output-folder.ts";
import { type Item, overridesOf } from "./items.ts";

const RECORD = ".advecta-batch";

export interface Failure {
  message: string;
  /** Whether the case is at fault, and not the machine. */
  isBadInput: boolean;
}

/** What a batch has done in an item's folder. With neither a `seal` nor a `failure`, the run has not ended. */
export interface ItemRecord {
  fingerprint: string;
  /** Whether the folder's checkpoints are of this very case. */
  hasBegun?: boolean;
  /** The hash of the summary that the run ended with. */
  seal?: string;
  failure?: Failure;
  seconds?: number;
  grid?: Pick<PlanReport, "cells" | "spacing" | "origin" | "precision" | "fields">;
  /** The last row of probes.csv. */
  probes?: Record<string, number>;
}

/** How an item stands. Without a summary or a failure, it has not ended. */
export interface Result extends Omit<ItemRecord, "fingerprint"> {
  summary?: Summary;
}

export const hashOf = (content: string | Uint8Array): string => createHash("sha256").update(content).digest("hex");

/** Shards on other machines may write the same file, so each write has a temporary name of its own. */
export function writeText(path: string, text: string): void {
  writeAtomically(path, [utf8(text)], join(dirname(path), `.advecta-${randomUUID()}.partial`));
}

export function writeItemRecord(folder: string, record: ItemRecord): void {
  writeText(join(folder, RECORD), JSON.stringify(record));
}

/** Undefined if the folder has none, or one of the case as it was before a change. */
export function readItemRecord(folder: string, fingerprint: string): ItemRecord | undefined {
  const record = readRecord<ItemRecord>(folder, RECORD);
  return record?.fingerprint === fingerprint ? record : undefined;
}

/** A run that has ended counts only while its files are all there. */
export function readResult(folder: string, fingerprint: string): Result {
  const { fingerprint: _, ...record } = readItemRecord(folder, fingerprint) ?? {};
  if (!("seal" in record)) return record;
  try {
    const text = readFileSync(join(folder, SUMMARY), "utf8");
    const isWhole = hashOf(text) === record.seal && listOutputs(folder).every((name) => existsSync(join(folder, name)));
    return isWhole ? { ...record, summary: JSON.parse(text) } : {};
  } catch {
    return {};
  }
}

/** Reads each of a batch's files once, however many items use it. */
export class Inputs {
  private readonly texts = new Map<string, Promise<Uint8Array>>();
  private readonly data = new Map<string, Promise<Outline>>();

  constructor(
    private readonly set: readonly string[],
    private readonly precision: string,
  ) {}

  /** As it was when first read, so that an edit during the batch cannot pass for the text that was run. */
  text({ file }: Item): Promise<Uint8Array> {
    if (!this.texts.has(file)) this.texts.set(file, readCaseBytes(file));
    return this.texts.get(file) as Promise<Uint8Array>;
  }

  /** Of all that the results depend on: the case's values and data, but not its layout, comments or dates. */
  async fingerprint(item: Item): Promise<string> {
    const file = parseCaseFile(await this.text(item), item.file, overridesOf(item, this.set));
    const data: Outline[] = [];
    try {
      for (const [part, keys] of partsWithFiles(file.definition, [])) {
        const key = JSON.stringify([dirname(item.file), keys[0] === "regions", part]);
        if (!this.data.has(key))
          this.data.set(key, new CaseData(filesBeside(item.file)).resolve(part, keys).then(outline));
        data.push(await (this.data.get(key) as Promise<Outline>));
      }
    } catch (error) {
      throw file.locate(error);
    }
    return hashOf(JSON.stringify([file.definition, data, item.refinement, this.precision]));
  }
}

function* partsWithFiles(value: unknown, keys: string[]): Generator<[object, string[]]> {
  if (typeof value !== "object" || value === null) return;
  const names = keys[0] === "regions" ? ["image", "mesh"] : ["file"];
  if (isMapping(value) && keys.length > 1 && names.some((name) => typeof value[name] === "string")) yield [value, keys];
  else for (const [key, entry] of Object.entries(value)) yield* partsWithFiles(entry, [...keys, key]);
}
