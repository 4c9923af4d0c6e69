import { availableParallelism, cpus, totalmem } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { formatError, formatSpread, spreadOf } from "../src/benchmark/spread.ts";
import { Contest, type Result } from "./contest.ts";
import { FIGURES, judge } from "./figures.ts";
import type { Settings } from "./measures.ts";
import { PERIOD } from "./problems.ts";
import { type Outcome, record } from "./record.ts";
import { NotRun } from "./verify.ts";

function wholeNumber(multiple: number, largest: number): (text: string) => number {
  return (text): number => {
    const value = Number(text);
    if (value > 0 && value <= largest && value % multiple === 0) return value;
    throw new InvalidArgumentError(`Give one of ${multiple}, ${2 * multiple}, ... ${largest}.`);
  };
}

function printResult(result: Result, contest: Contest): void {
  const { rates, workload, description, cells, bytes, setUpSeconds, error } = result;
  const share = contest.bandwidthShare(result);
  const parts = [
    description,
    `${cells} cells`,
    bytes && `${(bytes / cells).toFixed(0)} B each`,
    share && `${(100 * share).toFixed(0)}% of bandwidth`,
    `set up in ${setUpSeconds.toFixed(1)} s`,
    `error ${formatError(error)}`,
  ];
  const figure = Object.keys(FIGURES).find((name) => FIGURES[name].measure.pairs?.flat().includes(workload));
  const name = workload.entry ? `${workload.entry.trial}, ${workload.entry.variant}` : figure;
  console.log(`    ${formatSpread(spreadOf(rates))} MLUPS: ${name}: ${parts.filter(Boolean).join(", ")}`);
}

async function report(name: string, settings: Settings): Promise<Outcome> {
  const figure = FIGURES[name];
  console.log(`\n${name}: ${figure.title} [${(performance.now() / 1000).toFixed(0)} s]`);
  try {
    const { samples, details } = await figure.measure(settings);
    const spread = spreadOf(samples);
    const verdict = judge(figure, spread.median);
    const target = verdict ? `, target ${verdict.target}: ${verdict.met ? "met" : "MISSED"}` : "";
    console.log(`  ${formatSpread(spread)}${target}`);
    for (const detail of details) console.log(`    ${detail}`);
    return { name, spread, details };
  } catch (error) {
    const reason = `${error instanceof NotRun ? "not run" : "FAILED"}: ${(error as Error).message}`;
    console.log(`  ${reason}`);
    if (!(error instanceof NotRun)) process.exitCode = 1;
    return { name, details: [reason] };
  }
}

async function run(chosen: string[], flags: { side: number; rounds: number; record?: boolean }): Promise<void> {
  if (flags.record && chosen.length > 0) program.error("The page holds one whole run: give --record without names.");
  const { side, rounds } = flags;
  const names = chosen.length > 0 ? chosen : Object.keys(FIGURES).filter((name) => !FIGURES[name].isOptional);
  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${machine}, Node ${process.versions.node}`);
  console.log(`${side}^3 cells. Median (range) of ${rounds} turns. MLUPS is million cell updates per second.`);
  const pairs = names.flatMap((name) => FIGURES[name].measure.pairs ?? []);
  const contest = new Contest(side, rounds, pairs, printResult);
  if (pairs.length > 0) await contest.measureBandwidth();
  console.log(`Memory bandwidth: ${contest.describeBandwidth()}.`);
  const outcomes: Outcome[] = [];
  for (const name of names) outcomes.push(await report(name, { side, rounds, contest }));
  console.log(`\nFinished in ${(performance.now() / 1000).toFixed(0)} s.`);
  if (flags.record) console.log(`Wrote ${record(machine, contest, outcomes)}`);
}

const program: Command = new Command("npm run bench --")
  .description("Measures speed and memory. A wrong answer fails the run; a missed target is only reported.")
  .addArgument(
    new Argument("[name...]", "the figures to measure (default: all but blocks-512)").choices(Object.keys(FIGURES)),
  )
  .option("--side <cells>", "cells along each edge of the cube", wholeNumber(PERIOD, 256), 192)
  .option("--rounds <count>", "timed turns for each workload", wholeNumber(1, 15), 7)
  .option("--record", "write the results into docs/performance.md")
  .action(run);
await program.parseAsync();
