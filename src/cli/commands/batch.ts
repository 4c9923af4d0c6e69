import { availableParallelism, freemem } from "node:os";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { formatNumber } from "../../io/snapshot.ts";
import type { Result } from "../../node/batch/records.ts";
import type { Row, Table } from "../../node/batch/table.ts";
import { machineMemory } from "../../node/machine.ts";
import { type CaseFlags, collect, parseCount } from "../case-options.ts";
import { plural } from "../describe.ts";
import { abortOnSignals } from "../interrupt.ts";
import { EXIT, print, printJson, say, table } from "../report.ts";
import { checkpointOption, EXIT_OF, parseFolder } from "./run.ts";

const WORKER_COMMAND = "batch-worker";
const GRIDS = { least: 3, most: 8 };
/** On the terminal; the files hold all. */
const MOST_ROWS = 500;
/** The exit status is the first of these that any run has. */
const GRAVEST_FIRST = [EXIT.interrupted, EXIT.failure, EXIT.badInput, EXIT.noAnswer];

interface BatchFlags extends CaseFlags {
  out: string;
  sweep?: string[];
  jobs?: number;
  memory?: number;
  shard?: { index: number; count: number };
  refine?: number | true;
  refineRatio?: number;
  checkpointEvery?: number | false;
  overwrite?: boolean;
}

export function addBatch(program: Command): void {
  program
    .command("batch")
    .description("run many cases and parameter sweeps, and tabulate their results")
    .argument("<case...>", "case files, in YAML or JSON")
    .requiredOption("--out <dir>", "folder for the tables, and for a folder per run", parseFolder)
    .option("--sweep <path=v1,v2,...>", "run each of these values of a key; several sweeps are combined", collect)
    .option("--set <path=value>", "change a key of every case; may be repeated", collect)
    .option("--refine [grids]", "run on this many ever finer grids, and estimate the errors (default: 3)", parseGrids)
    .addOption(new Option("--refine-ratio <ratio>", "how much finer each grid is (default: 2)").argParser(parseRatio))
    .option("--shard <i/n>", "run only the i-th of n parts of the list, as in a job array", parseShard)
    .option("--threads <n>", "most threads to use, in all runs together (default: one per core)", parseCount)
    .option("--jobs <n>", "most runs at once (default: as many as threads)", parseCount)
    .option("--memory <size>", "most memory to use, such as 500M or 16G (default: what is free)", parseSize)
    .addOption(new Option("--precision <type>", "floating-point type (default: f64)").choices(["f32", "f64"]))
    .addOption(checkpointOption())
    .option("--overwrite", "remove the results of a case that has changed (default: move them to earlier/)")
    .option("--json", "print the table as one JSON object on standard output")
    .action(batch);
  program.command(WORKER_COMMAND, { hidden: true }).action(async () => {
    const signal = abortOnSignals();
    // Messages that arrive during the import wait for the first listener.
    (await import("../../node/batch/worker.ts")).serveOrders(signal);
  });
}

async function batch(files: string[], flags: BatchFlags): Promise<void> {
  const signal = abortOnSignals();
  const { listStudies, parseSweep } = await import("../../node/batch/items.ts");
  const { runBatch } = await import("../../node/batch/batch.ts");
  const { refine = flags.refineRatio ? true : 1, refineRatio = 2, precision, checkpointEvery, overwrite } = flags;
  const refinements = Array.from({ length: refine === true ? GRIDS.least : refine }, (_, level) =>
    Number((refineRatio ** level).toPrecision(15)),
  );
  const cores = flags.threads ?? Math.max(availableParallelism(), flags.jobs ?? 1);
  let [done, total] = [0, 0];
  const { table: results, own } = await runBatch(listStudies(files, (flags.sweep ?? []).map(parseSweep), refinements), {
    directory: flags.out,
    set: flags.set ?? [],
    shard: flags.shard ?? { index: 1, count: 1 },
    run: { precision, checkpointEvery, overwrite },
    machine: { cores, memory: flags.memory ?? freeMemory(), jobs: flags.jobs ?? cores },
    greatestLimit: flags.memory ?? machineMemory(),
    command: [process.argv[1], WORKER_COMMAND],
    signal,
    onNotice: say,
    onStart(count: number, kept: number): void {
      [done, total] = [kept, count];
      say(`${plural(count, "run")}: ${kept} up to date, ${count - kept} to do`);
    },
    onRow: (row) => say(`[${++done}/${total}] ${row.name}: ${describeRow(row)}`),
  });

  if (flags.json) printJson(results);
  else print(describeTable(results));
  const names = ["results.csv", "results.json", ...(results.refinement ? ["refinement.csv"] : [])];
  say(`The tables are ${names.map((name) => join(flags.out, name)).join(", ")}`);
  const statuses = new Set(own.map(exitOf));
  if (statuses.has(EXIT.interrupted)) say("To go on, give the same command again.");
  process.exitCode = GRAVEST_FIRST.find((status) => statuses.has(status)) ?? EXIT.success;
}

function exitOf({ summary, failure }: Result): number {
  if (failure) return failure.isBadInput ? EXIT.badInput : EXIT.failure;
  return EXIT_OF[summary?.status ?? "interrupted"];
}

/** Only Linux counts the file cache as free. */
function freeMemory(): number {
  return Math.min(machineMemory(), process.platform === "linux" ? freemem() : 0.75 * machineMemory());
}

function describeRow({ status, message, seconds }: Row): string {
  return message ? `${status}: ${message}` : `${status}${seconds ? ` after ${formatNumber(seconds, 3)} s` : ""}`;
}

function describeTable({ cases, refinement = [] }: Table): string {
  const runs = cases.map(({ name, status, summary, message }) => {
    const warnings = summary?.warnings.length ? plural(summary.warnings.length, "warning") : "";
    return [name, status, message ?? warnings];
  });
  const show = (value: number | null, digits: number): string => (value === null ? "" : formatNumber(value, digits));
  const findings = refinement
    .filter(({ trend }) => trend !== "settled")
    .map(({ name, quantity, value, order, error, trend }) => [
      name,
      quantity,
      show(value, 6),
      show(order, 3),
      show(error, 2),
      trend,
    ]);
  const heading = ["study", "quantity", "finest grid", "order", "error", "trend"];
  return [[["run", "status"], ...runs], ...(findings.length > 0 ? [[heading, ...findings]] : [])]
    .map(abridged)
    .join("\n\n");
}

function abridged(rows: string[][]): string {
  const more = rows.length > MOST_ROWS ? `\n... and ${rows.length - MOST_ROWS} more` : "";
  return table(rows.slice(0, MOST_ROWS)) + more;
}

function parseGrids(text: string): number {
  const count = Number(text);
  if (Number.isInteger(count) && count >= GRIDS.least && count <= GRIDS.most) return count;
  throw new InvalidArgumentError(
    `Give the number of grids, from ${GRIDS.least} to ${GRIDS.most}: an order takes three.`,
  );
}

function parseRatio(text: string): number {
  if (Number(text) >= 1.1 && Number(text) <= 4) return Number(text);
  throw new InvalidArgumentError("Give a number from 1.1 to 4, such as 1.5.");
}

function parseShard(text: string): { index: number; count: number } {
  const [index, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (count >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give I/N, such as 3/8, with I from 1 to N or from 0 to N - 1.");
}

function parseSize(text: string): number {
  const [, amount, unit] = /^(\d*\.?\d+) ?([MGT])i?B?$/i.exec(text) ?? [];
  if (Number(amount) > 0) return Math.ceil(Number(amount) * 1024 ** (2 + "MGT".indexOf(unit.toUpperCase())));
  throw new InvalidArgumentError("Give a size with its unit, such as 500M or 16G.");
}
