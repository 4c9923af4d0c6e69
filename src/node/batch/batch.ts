import { accessSync, constants, opendirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { AdvectaError } from "../../errors.ts";
import { createFolder, unusableFolder } from "../output-folder.ts";
import { describeSystemError } from "../system-error.ts";
import { type Item, overridesOf, shardOf } from "./items.ts";
import { type PoolOptions, runOrders } from "./pool.ts";
import { Inputs, type Result, readItemRecord, readResult, writeItemRecord, writeText } from "./records.ts";
import { studyFindings } from "./study.ts";
import { encodeFindings, encodeResults, type Row, rowOf, type Table } from "./table.ts";
import { failureOf, type Order } from "./worker.ts";

/** While the batch runs, the tables are rewritten no more often than this, in milliseconds. */
const TABLE_INTERVAL = 5000;
/** Shards that end together write the tables in turn. After so many changes, the one that made the last will see to it. */
const MOST_REWRITES = 5;

export interface BatchOptions extends Omit<PoolOptions, "onResult"> {
  directory: string;
  set: string[];
  shard: { index: number; count: number };
  run: Order["options"];
  /** The memory limit of a run that has the machine to itself. */
  greatestLimit: number;
  /** With this shard's numbers of runs in all, and of those that an earlier batch has done. */
  onStart(total: number, kept: number): void;
  onRow(row: Row): void;
}

/** Runs what is missing of one shard of the studies, and writes the tables of all. `own` has that shard's results. */
export async function runBatch(studies: Item[][], options: BatchOptions): Promise<{ table: Table; own: Result[] }> {
  const { directory, set, run, greatestLimit, signal } = options;
  try {
    createFolder(directory);
    opendirSync(directory).closeSync();
    accessSync(directory, constants.W_OK);
  } catch (error) {
    throw unusableFolder(directory, error);
  }
  const inputs = new Inputs(set, run.precision ?? "f64");
  const own = new Set(shardOf(studies, options.shard).flat());
  const results = new Map<Item, Result>();
  const fingerprints = new Map<Item, string>();
  for (const item of studies.flat()) {
    // Signals are only heard between turns of the event loop.
    await setImmediate();
    try {
      fingerprints.set(item, await inputs.fingerprint(item));
    } catch (error) {
      results.set(item, { failure: failureOf(error) });
    }
  }

  const orders: Order[] = [];
  for (const [item, fingerprint] of fingerprints) {
    if (!own.has(item)) continue;
    const folder = join(directory, item.name);
    const result = readResult(folder, fingerprint);
    // A failure may have been the machine's, so it is tried again. A divergence would only recur.
    results.set(item, result.summary ? result : {});
    if (result.summary) continue;
    const text = await inputs.text(item);
    orders.push({ item, text, set: overridesOf(item, set), folder, fingerprint, options: run, greatestLimit });
  }
  const unread = [...own].filter((item) => !fingerprints.has(item));
  options.onStart(own.size, own.size - orders.length - unread.length);
  for (const item of unread) options.onRow(rowOf(item, results.get(item) as Result));

  const resultOf = (item: Item): Result =>
    results.get(item) ?? readResult(join(directory, item.name), fingerprints.get(item) as string);
  const rows = (): Row[] => studies.flat().map((item) => rowOf(item, resultOf(item)));
  let due = performance.now() + TABLE_INTERVAL;
  // The longest runs go first, so that the cores stay busy to the end.
  await runOrders(
    orders.sort((a, b) => b.item.refinement - a.item.refinement),
    {
      ...options,
      onResult(order: Order, result: Result): void {
        results.set(order.item, result);
        options.onRow(rowOf(order.item, result));
        try {
          if (result.failure) recordFailure(order, result);
          const started = performance.now();
          if (started < due) return;
          writeTables(directory, { cases: rows() });
          due = performance.now() + Math.max(TABLE_INTERVAL, 20 * (performance.now() - started));
        } catch {
          // The runs go on. If the disk is still full at the end, the last write says so.
        }
      },
    },
  );

  const isRefined = studies[0].length > 1 && !signal.aborted;
  const gather = (): Table => ({
    cases: rows(),
    refinement: isRefined ? studies.flatMap((study) => studyFindings(directory, study, resultOf)) : undefined,
  });
  let table = gather();
  for (let count = 1; ; count++) {
    writeTables(directory, table);
    const written = JSON.stringify(table);
    if (options.shard.count > 1 && count < MOST_REWRITES) table = gather();
    if (JSON.stringify(table) === written) return { table, own: [...own].map(resultOf) };
  }
}

/** For other shards' tables. It keeps what lets a run that had begun resume, and never unseals one that has ended. */
function recordFailure({ folder, fingerprint }: Order, { failure }: Result): void {
  const { hasBegun, seal } = readItemRecord(folder, fingerprint) ?? {};
  if (seal) return;
  createFolder(folder);
  writeItemRecord(folder, { fingerprint, hasBegun, failure });
}

function writeTables(directory: string, table: Table): void {
  try {
    writeText(join(directory, "results.csv"), encodeResults(table.cases));
    writeText(join(directory, "results.json"), `${JSON.stringify(table, null, 2)}\n`);
    if (table.refinement) writeText(join(directory, "refinement.csv"), encodeFindings(table.refinement));
    else rmSync(join(directory, "refinement.csv"), { force: true });
  } catch (cause) {
    throw new AdvectaError(`${directory}: the tables cannot be written: ${describeSystemError(cause)}.`, { cause });
  }
}
