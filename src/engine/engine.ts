import { EngineError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import type { Reduction } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Contents } from "./changes.ts";
import { type Compilation, IDENTITY, type RecordTable, type RunTable } from "./compile.ts";
import type { Image } from "./image.ts";
import { allocateMemory, instantiateKernels } from "./kernels.ts";
import { firstCellOf, type Values } from "./nodes.ts";
import { Pacer } from "./pacer.ts";
import { attachLoops, type Command, type Job, type Outcome, Runner, type Wave } from "./routine.ts";
import { LONGEST_RUN } from "./runs.ts";
import type { Slabs } from "./slabs.ts";
import { Team } from "./team.ts";

export const COMBINE: Record<Reduction, (a: number, b: number) => number> = {
  sum: (a, b) => a + b,
  minimum: Math.min,
  maximum: Math.max,
};

/** Takes the values of consecutive cells, which last for the call, and the number of the first. */
export type Consumer = (values: Values, cell: number) => void;

/** One block's schedule in its memory. One call at a time. */
export class Engine implements Contents {
  private constructor(
    readonly compilation: Compilation,
    readonly buffer: ArrayBufferLike,
    /** Where `output` finds its values. */
    private readonly outputRow: Values,
    /** Covers all runs, on the first thread's scratch; it is used only while the team rests. */
    private readonly local: Runner,
    private readonly wave?: Wave,
    private readonly team?: Team,
    private readonly pacer?: Pacer,
  ) {}

  /** Allocates and fills the memory. The routine `start` is still to be run. */
  static async load(image: Image, evaluator: Evaluator): Promise<Engine> {
    const { threads, compilation } = image;
    const memory = allocateMemory(image.bytes, threads > 1);
    const [kernels, loops] = await Promise.all([
      instantiateKernels(memory, threads > 1),
      WebAssembly.compile(image.emit()),
    ]);
    attachLoops(kernels, await WebAssembly.instantiate(loops, { env: { memory } }));
    image.write(memory.buffer, evaluator);
    const jobsOf = (parts: number): Job[] =>
      image.jobs(parts).map((job) => ({ ...job, watched: ownRuns(compilation) }));
    const jobs = jobsOf(threads);
    const team = threads > 1 ? await Team.start(memory, loops, jobs) : undefined;
    const local = new Runner(kernels, memory, team ? jobsOf(1)[0] : jobs[0]);
    const row = compilation.layout.values(memory.buffer, image.threadBase(0) + compilation.outputRow, LONGEST_RUN);
    const pacer = team && image.isSmall ? new Pacer() : undefined;
    return new Engine(compilation, memory.buffer, row, local, jobs[0].wave, team, pacer);
  }

  /** A watch that trips ends the command at the next multiple of `LONGEST_PASS` steps or sooner. */
  async run(command: Command): Promise<Outcome> {
    const { team, pacer } = this;
    if (!team || !pacer) return team ? team.run(command) : this.runHere(command);
    // On a small grid, one sweep takes less time than waking the team.
    if (command.routine !== "step" || command.stages) return this.runHere(command);
    const started = performance.now();
    const outcome = pacer.isAlone ? this.runHere(command) : await team.run(command);
    pacer.note(outcome.done, performance.now() - started);
    return outcome;
  }

  private runHere(command: Command): Outcome {
    try {
      return this.local.run(command);
    } catch (cause) {
      throw new EngineError(`A kernel failed: ${cause}`, { cause });
    }
  }

  /** Carries a command through, whatever trips. Returns whether a watch did in the last step. */
  async runAll(command: Command): Promise<boolean> {
    const { done, tripped } = await this.run(command);
    const { routine, firstStep, count } = command;
    return done < count ? this.runAll({ routine, firstStep: firstStep + done, count: count - done }) : tripped;
  }

  /** Whether a step can begin before the halo has come. */
  get hasInterior(): boolean {
    return this.wave?.rim !== undefined && !this.pacer;
  }

  /** The part of the first pass that needs no halo. `poll` is called meanwhile. Returns as `runAll` does. */
  async runInterior(firstStep: number, count: number, poll: () => void): Promise<boolean> {
    const timer = this.team && setInterval(poll, 1);
    this.local.onProgress = poll;
    try {
      const { tripped } = await this.run({ routine: "step", firstStep, count, part: "interior" });
      return tripped && (firstStep % this.passLength) + count <= this.passLength;
    } finally {
      this.local.onProgress = undefined;
      clearInterval(timer);
    }
  }

  /** How many steps are best taken at once. */
  get passLength(): number {
    return this.wave?.steps ?? 1;
  }

  /** Some stages of one step, by their numbers in the schedule. */
  async runStages(routine: string, step: number, from: number, to: number, part?: "rest"): Promise<boolean> {
    const compiled = (this.compilation.routines.get(routine) ?? []).map(([{ sweep }]) => sweep);
    const before = (end: number): number =>
      this.compilation.schedule.routines[routine]
        .slice(0, end)
        .filter((stage) => stage.some((sweep) => compiled.includes(sweep))).length;
    const stages: [number, number] = [before(from), before(to)];
    return stages[0] < stages[1] && this.runAll({ routine, firstStep: step, count: 1, stages, part });
  }

  /** A reduction's result in each of the block's own bands; undefined if no sweep here writes it. */
  bandRecords(name: string, span: "latest" | "overall"): { reduction: Reduction; values: number[] } | undefined {
    const { records, layout } = this.compilation;
    const tables = records.filter((table) => table.name === name);
    if (tables.length === 0) return undefined;
    const [{ reduction }] = tables;
    const values = new Array<number>(layout.slabs.bandCount).fill(IDENTITY[reduction]);
    for (const table of tables) {
      const results = new Float64Array(this.buffer, table.address, 2 * table.runCount);
      const bands = bandsOfRuns(table, layout.slabs);
      for (let run = 0, at = span === "latest" ? 1 : 0; run < bands.length; run++, at += 2)
        values[bands[run]] = COMBINE[reduction](values[bands[run]], results[at]);
    }
    return { reduction, values: values.slice(...layout.slabs.ownBands) };
  }

  setWatchLimit(array: number, limit: number): void {
    new Float64Array(this.buffer, this.compilation.limits + 8 * array, 1)[0] = limit;
  }

  /** Passes a routine's `output` to `consume`, for the open cells from `first` up to `last`. */
  output(routine: string, step: number, consume: Consumer, first: number, last: number): void {
    const { layout, cellRuns } = this.compilation;
    const [[{ programs, runs }]] = this.local.job.routines[routine];
    const runsBefore = (cell: number): number => countRunsBefore(cellRuns, layout.grid, cell);
    this.local.setClock(step);
    for (let run = Math.max(runsBefore(first + 1) - 1, 0), end = runsBefore(last); run < end; run++) {
      this.local.sweep(programs[step % 2], runs, run, run + 1);
      layout.nodes.forEachPiece(run, (cell, start, count) => {
        const [from, to] = [Math.max(first - cell, 0), Math.min(last - cell, count)];
        if (from < to) consume(this.outputRow.subarray(start + from, start + to), cell + from);
      });
    }
  }

  async stop(): Promise<void> {
    await this.team?.stop();
  }
}

const knownBands = new WeakMap<object, Int32Array>();

function bandsOfRuns({ runCount, nodeOf }: RecordTable, slabs: Slabs): Int32Array {
  if (!nodeOf) return new Int32Array(runCount);
  const bands = knownBands.get(nodeOf) ?? new Int32Array(runCount).map((_, run) => slabs.bandOf(nodeOf(run)));
  knownBands.set(nodeOf, bands);
  return bands;
}

/** How many runs start before a cell. */
function countRunsBefore({ words, count }: RunTable, grid: Grid, cell: number): number {
  let low = 0;
  for (let high = count; low < high; ) {
    const middle = (low + high) >>> 1;
    if (firstCellOf(words, middle, grid) < cell) low = middle + 1;
    else high = middle;
  }
  return low;
}

function ownRuns({ cellRuns, layout: { grid } }: Compilation): Job["watched"] {
  if (!grid.window) return undefined;
  const { layers, from, to } = grid.window;
  const [first, last] = [0, to - from].map((depth) =>
    countRunsBefore(cellRuns, grid, ((layers.indexOf(from) + depth) * grid.cellCount) / layers.length),
  );
  return { runs: cellRuns.address, first, last };
}
