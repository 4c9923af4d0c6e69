import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse/papaparse.min.js";
import type { Case } from "../../case/schema.ts";
import { CaseError } from "../../errors.ts";
import { checkCase } from "../../index.ts";
import { parseCaseFile } from "../../io/case-file.ts";
import { FileError } from "../../io/text.ts";
import type { Summary } from "../../simulation/types.ts";
import { CHECKPOINTS, removeCheckpoints } from "../checkpoint-files.ts";
import { withData } from "../load-case.ts";
import { SUMMARY } from "../output-folder.ts";
import { type RunToDirectoryOptions, runToDirectory } from "../run-to-directory.ts";
import type { Item } from "./items.ts";
import { type Failure, hashOf, type ItemRecord, type Result, readItemRecord, writeItemRecord } from "./records.ts";
import { refinedRun } from "./refine.ts";

/** One run, for a process of its own. */
export interface Order {
  item: Item;
  text: Uint8Array;
  set: string[];
  folder: string;
  fingerprint: string;
  options: Pick<RunToDirectoryOptions, "threads" | "precision" | "memoryLimit" | "checkpointEvery" | "overwrite">;
  /** The memory limit of a run that has the machine to itself. */
  greatestLimit: number;
}

/** A line for the user; or the end of an order, with the bytes that the solver took, or that it lacked. */
export type Report = { notice: string } | { result: Result; bytes: number } | { needs: number };

export function failureOf(error: unknown): Failure {
  return { message: error instanceof Error ? error.message : String(error), isBadInput: error instanceof CaseError };
}

/** Carries out the orders that the parent process sends, one at a time, until it lets go. */
export function serveOrders(signal: AbortSignal): void {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  signal.addEventListener("abort", abort);
  // A parent that has been killed leaves no run behind, but a checkpoint.
  process.on("disconnect", abort);
  if (!process.connected) abort();
  const send = (report: Report): void => void process.send?.(report, () => {});
  process.on("message", async (order: Order | "abort") => {
    if (order === "abort") return abort();
    const report = carryOut(order, controller.signal, (notice) => send({ notice }));
    send(await report.catch((error) => ({ result: { failure: failureOf(error) }, bytes: Infinity })));
  });
}

async function carryOut(order: Order, signal: AbortSignal, onNotice: (text: string) => void): Promise<Report> {
  const { item, text, set, options, greatestLimit } = order;
  const file = await withData(parseCaseFile(text, item.file, set), item.file);
  const whole = { threads: options.threads, precision: options.precision, memoryLimit: greatestLimit };
  try {
    const definition = await refinedRun(file.definition, item.refinement, whole);
    try {
      return await run(definition, order, { ...options, signal, onNotice });
    } catch (error) {
      // Only a case that has been refused is planned twice, to learn whether it was for its size.
      if (!(error instanceof CaseError && error.path === "domain.cells") || options.memoryLimit === greatestLimit)
        throw error;
      return { needs: (await checkCase(definition, whole)).memoryBytes };
    }
  } catch (error) {
    throw file.locate(error);
  }
}

async function run(definition: Case, { folder, fingerprint }: Order, options: RunToDirectoryOptions): Promise<Report> {
  const started = performance.now();
  const earlier = readItemRecord(folder, fingerprint);
  const record: ItemRecord = { fingerprint };
  let bytes = 0;
  const begin = (): void => {
    if (!record.hasBegun) writeItemRecord(folder, Object.assign(record, { hasBegun: true }));
  };
  const attempt = (resume: boolean): Promise<Summary> =>
    runToDirectory(definition, folder, {
      ...options,
      resume,
      onStart({ cells, spacing, origin, precision, fields, memoryBytes }): void {
        bytes = memoryBytes;
        record.grid = { cells, spacing, origin, precision, fields };
        begin();
      },
      // A frozen flow is under way before that.
      onProgress: begin,
    });
  const canResume = earlier?.hasBegun === true && !earlier.seal && existsSync(join(folder, CHECKPOINTS));
  const summary = await attempt(canResume).catch((error) => {
    const isUnusable = error instanceof FileError && error.file.startsWith(join(folder, CHECKPOINTS));
    if (!isUnusable) throw error;
    options.onNotice?.(`warning: ${error.file}: ${error.problem}. Starting from the beginning.`);
    return attempt(false);
  });
  record.seconds = Math.round(performance.now() - started) / 1000;
  if (summary.status !== "interrupted") {
    Object.assign(record, { seal: hashOf(readFileSync(join(folder, SUMMARY))), probes: lastSamples(folder) });
    writeItemRecord(folder, record);
    // They are several times the size of the results, and a batch never goes on from a run's end.
    removeCheckpoints(folder);
  }
  return { result: { ...record, summary }, bytes };
}

function lastSamples(folder: string): Record<string, number> | undefined {
  const path = join(folder, "probes.csv");
  if (!existsSync(path)) return undefined;
  const { data } = Papa.parse<string[]>(readFileSync(path, "utf8"), { delimiter: ",", skipEmptyLines: true });
  const last = data.length > 1 ? (data.at(-1) as string[]).map(Number) : [];
  return Object.fromEntries(
    last
      .map((value, column) => [data[0][column], value] as const)
      .slice(1)
      .filter(([, value]) => Number.isFinite(value)),
  );
}
