// The step loop. The same code runs in every worker, and in the calling thread when there is only one.

type SweepFunction = (program: number, runs: number, first: number, last: number) => number;

/** The module's exports. A sweep returns 1 if a `watch` tripped. */
export interface Kernels {
  sweepF32: SweepFunction;
  sweepF64: SweepFunction;
}

/** A program, for even and for odd steps, and the runs that one thread takes it over. */
export interface Task {
  programs: number[];
  runs: number;
  first: number;
  last: number;
}

/** One thread's share of a schedule. */
export interface Job {
  precision: "f32" | "f64";
  dt: number;
  startTime: number;
  clock: number;
  prologue: Task;
  routines: Record<string, Task[][]>;
}

/** Run a routine `count` times, counting steps from `firstStep`. */
export interface Command {
  routine: string;
  firstStep: number;
  count: number;
}

export interface Outcome {
  /** Fewer than asked for if a watch tripped. */
  done: number;
  tripped: boolean;
}

/** Waits for the other threads. Returns whether any of them passed `true` to this same meeting. */
export type Rendezvous = (tripped: boolean) => boolean;

export class Runner {
  readonly sweep: SweepFunction;
  private readonly clock: Float64Array;

  constructor(
    private readonly kernels: Kernels,
    memory: WebAssembly.Memory,
    readonly job: Job,
    private readonly meet: Rendezvous = (tripped) => tripped,
  ) {
    this.sweep = job.precision === "f32" ? kernels.sweepF32 : kernels.sweepF64;
    this.clock = new Float64Array(memory.buffer, job.clock, 2);
  }

  /** Computes all that depends on time alone. */
  setClock(step: number): void {
    const { startTime, dt, prologue } = this.job;
    this.clock[0] = startTime + step * dt;
    this.clock[1] = step > 0 ? 1 : 0;
    this.kernels.sweepF64(prologue.programs[0], prologue.runs, prologue.first, prologue.last);
  }

  run({ routine, firstStep, count }: Command): Outcome {
    const stages = this.job.routines[routine];
    for (let done = 1; done <= count; done++) {
      const step = firstStep + done - 1;
      this.setClock(step);
      let tripped = false;
      for (const stage of stages) {
        for (const { programs, runs, first, last } of stage) {
          if (first < last && this.sweep(programs[step % 2], runs, first, last)) tripped = true;
        }
        tripped = this.meet(tripped);
      }
      if (tripped) return { done, tripped };
    }
    return { done: count, tripped: false };
  }
}
