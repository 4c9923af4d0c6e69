import { availableParallelism, cpus } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { FIGURES, type Figure } from "./figures.ts";
import { formatSpread, type Settings, STEPS_PER_TURN } from "./measures.ts";
import { PERIOD } from "./problems.ts";
import { spreadOf } from "./timing.ts";
import { NotRun } from "./verify.ts";

function wholeNumber(multiple: number, largest: number): (text: string) => number {
  return (text): number => {
    const value = Number(text);
    if (value > 0 && value <= largest && value % multiple === 0) return value;
    throw new InvalidArgumentError(`Give one of ${multiple}, ${2 * multiple}, ... ${largest}.`);
  };
}

function verdict({ atLeast, atMost }: Figure, value: number): string {
  if (atLeast !== undefined) return `, target at least ${atLeast}: ${value >= atLeast ? "met" : "MISSED"}`;
  if (atMost !== undefined) return `, target at most ${atMost}: ${value <= atMost ? "met" : "MISSED"}`;
  return "";
}

async function report(name: string, settings: Settings): Promise<void> {
  const figure = FIGURES[name];
  console.log(`\n${name}: ${figure.title}`);
  try {
    const { samples, details } = await figure.measure(settings);
    const spread = spreadOf(samples);
    console.log(`  ${formatSpread(spread)}${verdict(figure, spread.median)}`);
    for (const detail of details) console.log(`    ${detail}`);
  } catch (error) {
    console.log(`  ${error instanceof NotRun ? "not run" : "FAILED"}: ${(error as Error).message}`);
    if (!(error instanceof NotRun)) process.exitCode = 1;
  }
}

await new Command("npm run bench --")
  .description("Measures speed and memory. A wrong answer fails the run; a missed target is only reported.")
  .addArgument(new Argument("[name...]", "the figures to measure (default: all)").choices(Object.keys(FIGURES)))
  .option("--side <cells>", "cells along each edge of the cube", wholeNumber(PERIOD, 512), 256)
  .option("--rounds <count>", "timed turns for each workload", wholeNumber(1, 15), 7)
  .action(async (names: string[], settings: Settings): Promise<void> => {
    console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
    console.log(`${settings.side}^3 cells. Median (range) of ${settings.rounds} turns of ${STEPS_PER_TURN} steps.`);
    console.log("MLUPS is million cell updates per second.");
    for (const name of names.length > 0 ? names : Object.keys(FIGURES)) await report(name, settings);
  })
  .parseAsync();
