import { BLOCK_BYTES, RUN_BYTES } from "../../assembly/opcodes.ts";
import type { Schedule } from "../scheme/schedule.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { remember } from "../symbolic/transform.ts";
import { roundUp } from "./arena.ts";
import { Compilation, type CompiledSweep, type RunTable } from "./compile.ts";
import { emitModule } from "./emit.ts";
import { encodeProgram, type Instruction, type Program, programBytes } from "./instructions.ts";
import type { Frame } from "./operand.ts";
import type { Job, Task } from "./routine.ts";
import { LONGEST_RUN, shareRuns } from "./runs.ts";
import { planWaves } from "./waves.ts";

/** Threads' regions are this far apart at least, so that prefetching in one does not take lines from another. */
const THREAD_ALIGNMENT = 4096;
/** With fewer cells than this for each thread, a late thread can cost more than the others save. */
const SMALL_SHARE = 1 << 16;
/** Beyond this, a pass on the calling thread would hold it up. */
const SMALL_GRID = 1 << 19;

/** The contents of a simulation's memory, for some number of threads, ready to be written. */
export class Image {
  readonly compilation: Compilation;
  readonly bytes: number;
  /** Where each program's copies for even and odd steps are in a thread's region. */
  private readonly offsets = new Map<Program, number[]>();
  private readonly prologueRun: number;
  private readonly scratch: number;
  private readonly claims: number;
  private readonly rowBytes: number;
  private readonly stretches: Instruction[];

  constructor(
    schedule: Schedule,
    readonly threads: number,
    fma = false,
  ) {
    this.compilation = new Compilation(schedule, fma);
    const { layout, routines, prologue } = this.compilation;
    const programs = [prologue, ...new Set([...routines.values()].flat(2).flatMap((sweep) => sweep.programs))];
    for (const program of programs) {
      this.offsets.set(
        program,
        [0, 1].map(() => layout.perThread.reserve(programBytes(program))),
      );
    }
    this.prologueRun = layout.table(RUN_BYTES, (buffer, at) => new Uint32Array(buffer, at, 4).set([0, 1, 0, 0]));
    this.claims = layout.perThread.reserve(4);
    // The extra block keeps the rows from falling into the same cache sets.
    this.rowBytes = LONGEST_RUN * layout.valueBytes + BLOCK_BYTES;
    this.scratch = layout.perThread.reserve(Math.max(...programs.map(({ rowCount }) => rowCount)) * this.rowBytes);
    this.stretches = programs.flatMap(({ instructions }) => instructions.filter(({ stretch }) => stretch));
    this.bytes = this.threadBase(threads);
  }

  /** Whether one thread may be faster than the team. */
  get isSmall(): boolean {
    return this.compilation.schedule.grid.cellCount < Math.min(this.threads * SMALL_SHARE, SMALL_GRID);
  }

  threadBase(thread: number): number {
    const { shared, perThread } = this.compilation.layout;
    return roundUp(shared.bytes, THREAD_ALIGNMENT) + thread * roundUp(perThread.bytes, THREAD_ALIGNMENT);
  }

  /** The module that holds each stretch's loop, for even and then for odd steps. */
  emit(): Uint8Array<ArrayBuffer> {
    const loops = [0, 1].flatMap((parity) =>
      this.stretches.map((stretch): [Instruction, Frame] => [stretch, this.frame(0, parity)]),
    );
    const { schedule, fma } = this.compilation;
    return emitModule(loops, { precision: schedule.precision, fma, shared: this.threads > 1 });
  }

  write(buffer: ArrayBufferLike, evaluator: Evaluator): void {
    for (const fill of this.compilation.layout.fillers) fill(buffer, evaluator);
    const numbers = new Map(this.stretches.map((stretch, index) => [stretch, index]));
    for (let thread = 0; thread < this.threads; thread++) {
      const base = this.threadBase(thread);
      for (const parity of [0, 1]) {
        const frame = this.frame(base, parity);
        const loopOf = (stretch: Instruction): number => 1 + parity * numbers.size + (numbers.get(stretch) as number);
        for (const [program, offsets] of this.offsets)
          encodeProgram(program, frame, buffer, base + offsets[parity], loopOf);
        for (const call of this.compilation.calls) {
          const words = call.words(frame);
          new Uint32Array(buffer, base + call.offsets[parity], words.length).set(words);
        }
      }
    }
  }

  /** Each thread's share of every routine, when the work is split into `parts`. */
  jobs(parts: number): Job[] {
    const { schedule, routines, prologue, clock } = this.compilation;
    const shares = new Map<RunTable, number[]>();
    const waves =
      parts === this.threads || this.isSmall
        ? planWaves(this.compilation, parts, (thread) => this.threadBase(thread) + this.claims)
        : undefined;
    return Array.from({ length: parts }, (_, thread) => {
      const base = this.threadBase(thread);
      const addresses = (program: Program): number[] => (this.offsets.get(program) as number[]).map((at) => base + at);
      const taskOf = ({ programs, runs }: CompiledSweep): Task => {
        const [first, last] = remember(shares, runs, () => shareRuns(runs.words, parts)).slice(thread);
        return {
          programs: programs.map((program, parity) => addresses(program)[parity]),
          runs: runs.address,
          first,
          last,
          slabStarts: runs.slabStarts,
        };
      };
      return {
        precision: schedule.precision,
        dt: schedule.dt,
        startTime: schedule.startTime,
        clock: base + clock,
        prologue: {
          programs: addresses(prologue),
          runs: this.prologueRun,
          first: 0,
          last: 1,
          slabStarts: new Uint32Array(),
        },
        routines: Object.fromEntries(
          [...routines].map(([name, stages]) => [name, stages.map((stage) => stage.map(taskOf))]),
        ),
        wave: waves?.[thread],
      };
    });
  }

  private frame(base: number, parity: number): Frame {
    return { base, scratch: base + this.scratch, rowBytes: this.rowBytes, parity };
  }
}
