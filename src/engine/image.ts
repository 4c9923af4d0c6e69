import { BLOCK_BYTES, RUN_BYTES } from "../../assembly/opcodes.ts";
import type { Schedule } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { roundUp } from "./arena.ts";
import { Compilation } from "./compile.ts";
import { encodeProgram, type Program, programBytes } from "./instructions.ts";
import type { Job } from "./routine.ts";
import { LONGEST_RUN, shareRuns } from "./runs.ts";

/** Threads' regions are this far apart at least, so that prefetching in one does not take lines from another. */
const THREAD_ALIGNMENT = 4096;

/** The contents of a simulation's memory, for some number of threads, ready to be written. */
export class Image {
  readonly compilation: Compilation;
  readonly bytes: number;
  /** Where each program's copies for even and odd steps are in a thread's region. */
  private readonly offsets = new Map<Program, number[]>();
  private readonly prologueRun: number;
  private readonly scratch: number;
  private readonly rowBytes: number;

  constructor(
    schedule: Schedule,
    readonly threads: number,
  ) {
    this.compilation = new Compilation(schedule);
    const { layout, routines, prologue } = this.compilation;
    const programs = [prologue, ...[...routines.values()].flat(2).map(({ program }) => program)];
    for (const program of programs) {
      this.offsets.set(
        program,
        [0, 1].map(() => layout.perThread.reserve(programBytes(program))),
      );
    }
    this.prologueRun = layout.table(RUN_BYTES, (buffer, at) => new Uint32Array(buffer, at, 4).set([0, 1, 0, 0]));
    // The extra block keeps the rows from falling into the same cache sets.
    this.rowBytes = LONGEST_RUN * layout.valueBytes + BLOCK_BYTES;
    this.scratch = layout.perThread.reserve(Math.max(...programs.map(({ rowCount }) => rowCount)) * this.rowBytes);
    this.bytes = this.threadBase(threads);
  }

  threadBase(thread: number): number {
    const { shared, perThread } = this.compilation.layout;
    return roundUp(shared.bytes, THREAD_ALIGNMENT) + thread * roundUp(perThread.bytes, THREAD_ALIGNMENT);
  }

  write(buffer: ArrayBufferLike, evaluator: Evaluator): void {
    for (const fill of this.compilation.layout.fillers) fill(buffer, evaluator);
    for (let thread = 0; thread < this.threads; thread++) {
      const base = this.threadBase(thread);
      for (const parity of [0, 1]) {
        const frame = { base, scratch: base + this.scratch, rowBytes: this.rowBytes, parity };
        for (const [program, offsets] of this.offsets) encodeProgram(program, frame, buffer, base + offsets[parity]);
        for (const call of this.compilation.calls) {
          const words = call.words(frame);
          new Uint32Array(buffer, base + call.offsets[parity], words.length).set(words);
        }
      }
    }
  }

  /** A thread's share of every routine, when the work is split into `parts`. */
  job(thread: number, parts: number): Job {
    const { schedule, routines, prologue, clock } = this.compilation;
    const base = this.threadBase(thread);
    const addresses = (program: Program): number[] => (this.offsets.get(program) as number[]).map((at) => base + at);
    const shares = [...routines].map(([name, stages]) => [
      name,
      stages.map((stage) =>
        stage.map(({ program, runs }) => {
          const [first, last] = shareRuns(runs.words, parts).slice(thread);
          return { programs: addresses(program), runs: runs.address, first, last };
        }),
      ),
    ]);
    return {
      precision: schedule.precision,
      dt: schedule.dt,
      startTime: schedule.startTime,
      clock: base + clock,
      prologue: { programs: addresses(prologue), runs: this.prologueRun, first: 0, last: 1 },
      routines: Object.fromEntries(shares),
    };
  }
}
