import { EngineError } from "../errors.ts";
import type { Reduction } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Steps } from "../symbolic/expression.ts";
import { addToArray, type Contents, copyState, rewriteSteps } from "./changes.ts";
import { IDENTITY } from "./compile.ts";
import type { Image } from "./image.ts";
import { allocateMemory, instantiateKernels } from "./kernels.ts";
import { firstCellOf } from "./nodes.ts";
import { attachLoops, type Command, type Outcome, Runner } from "./routine.ts";
import { LONGEST_RUN } from "./runs.ts";
import { EngineState } from "./state.ts";
import { Team } from "./team.ts";

const COMBINE = { sum: (a: number, b: number): number => a + b, minimum: Math.min, maximum: Math.max };

/** A schedule, running in its memory. One call at a time. */
export class Engine {
  /** Steps taken since this engine started. */
  steps = 0;

  private constructor(
    private readonly image: Image,
    private readonly memory: WebAssembly.Memory,
    /** Covers all runs, on the first thread's scratch; it is used only while the team rests. */
    private readonly local: Runner,
    /** How many steps are best taken at once. */
    readonly passLength: number,
    private readonly team?: Team,
  ) {}

  static async start(image: Image, evaluator: Evaluator): Promise<Engine> {
    const { threads } = image;
    const memory = allocateMemory(image.bytes, threads > 1);
    const [kernels, loops] = await Promise.all([
      instantiateKernels(memory, threads > 1),
      WebAssembly.compile(image.emit()),
    ]);
    attachLoops(kernels, await WebAssembly.instantiate(loops, { env: { memory } }));
    image.write(memory.buffer, evaluator);
    const jobs = image.jobs(threads);
    const team = threads > 1 ? await Team.start(memory, loops, jobs) : undefined;
    const local = new Runner(kernels, memory, team ? image.jobs(1)[0] : jobs[0]);
    const engine = new Engine(image, memory, local, jobs[0].wave?.steps ?? 1, team);
    await engine.perform("start");
    return engine;
  }

  /**
   * Takes up to `count` steps. Returns whether a watch tripped, which ends the batch at the next multiple of
   * `LONGEST_PASS` steps or sooner.
   */
  async advance(count: number): Promise<boolean> {
    const { done, tripped } = await this.run({ routine: "step", firstStep: this.steps, count });
    this.steps += done;
    return tripped;
  }

  /** Runs another routine once, at the present time. */
  async perform(routine: string): Promise<void> {
    await this.run({ routine, firstStep: this.steps, count: 1 });
  }

  /**
   * A reduction's result over its latest sweep, or over all its sweeps. Runs are combined in a fixed order.
   * A record that no sweep writes reads as the identity of `fallback`.
   */
  record(name: string, span: "latest" | "overall" = "latest", fallback: Reduction = "sum"): number {
    const tables = this.image.compilation.records.filter((table) => table.name === name);
    const reduction = tables[0]?.reduction ?? fallback;
    let result = IDENTITY[reduction];
    for (const { address, runCount } of tables) {
      const records = new Float64Array(this.memory.buffer, address, 2 * runCount);
      for (let at = span === "latest" ? 1 : 0; at < records.length; at += 2)
        result = COMBINE[reduction](result, records[at]);
    }
    return result;
  }

  setWatchLimit(array: number, limit: number): void {
    new Float64Array(this.memory.buffer, this.image.compilation.limits + 8 * array, 1)[0] = limit;
  }

  /**
   * Passes a routine's `output` to `consume`, in pieces of consecutive cells, with the number of each one's first. If `cells` are
   * given, only the runs that hold them are evaluated.
   */
  output(
    routine: string,
    consume: (values: Float32Array | Float64Array, cell: number) => void,
    cells?: number[],
  ): void {
    const { layout, outputRow, cellRuns } = this.image.compilation;
    const [[{ programs, runs }]] = this.local.job.routines[routine];
    const runCount = cellRuns.count;
    const firstCell = (run: number): number => firstCellOf(cellRuns.words, run, layout.grid);
    const runHolding = (cell: number): number => {
      let low = 0;
      for (let high = runCount; high - low > 1; ) {
        const middle = (low + high) >>> 1;
        if (firstCell(middle) <= cell) low = middle;
        else high = middle;
      }
      return low;
    };
    const row = layout.values(this.memory.buffer, this.image.threadBase(0) + outputRow, LONGEST_RUN);
    this.local.setClock(this.steps);
    for (const run of cells ? new Set(cells.map(runHolding)) : new Uint32Array(runCount).keys()) {
      this.local.sweep(programs[this.steps % 2], runs, run, run + 1);
      layout.nodes.forEachPiece(run, (cell, start, count) => consume(row.subarray(start, start + count), cell));
    }
  }

  /** For checkpoints. It serves until the next step. */
  state(): EngineState {
    return new EngineState(this.image.compilation, this.memory.buffer, this.steps % 2);
  }

  /** Has the programs read a step function's present levels. */
  rewrite(steps: Steps): void {
    rewriteSteps(this.contents, steps);
  }

  addTo(array: number, amounts: Float64Array): void {
    addToArray(this.contents, array, amounts);
  }

  /** Goes on from where an engine with the same arrays stands. */
  takeOver(other: Engine): void {
    copyState(other.contents, this.contents);
    this.steps = other.steps;
  }

  private get contents(): Contents {
    return { compilation: this.image.compilation, buffer: this.memory.buffer };
  }

  async stop(): Promise<void> {
    await this.team?.stop();
  }

  private async run(command: Command): Promise<Outcome> {
    if (this.team) return this.team.run(command);
    try {
      return this.local.run(command);
    } catch (cause) {
      throw new EngineError(`A kernel failed: ${cause}`, { cause });
    }
  }
}
