// The step loop. The same code runs in every worker, and in the calling thread when there is only one.

type SweepFunction = (program: number, runs: number, first: number, last: number, isWatching?: boolean) => number;

/** The module's exports. A sweep returns 1 if a `watch` tripped. */
export interface Kernels {
  sweepF32: SweepFunction;
  sweepF64: SweepFunction;
  finiteVolumeF32: SweepFunction;
  finiteVolumeF64: SweepFunction;
  /** The emitted loops follow the null entry. */
  table: WebAssembly.Table;
}

/** A program, for even and for odd steps, and the runs that one thread takes it over. */
export interface Task {
  programs: number[];
  runs: number;
  first: number;
  last: number;
  /** The first run of each slab, and then the number of runs. */
  slabStarts: Uint32Array;
}

/** How a thread takes the first stages of several steps in one pass; see waves.ts. */
export interface Wave {
  /** The most steps in a pass. It is 1 unless the pass covers all stages. */
  steps: number;
  stages: number;
  /** By the parity of the first step, for each stage of each step. */
  lags: number[][];
  /** The thread's own slabs, of so many in all. */
  from: number;
  to: number;
  slabs: number;
  /** The slabs by which the front moves at once. */
  stride: number;
  /**
   * Two threads may start from opposite ends, and share the `spare` slabs between their own as they get to them. The
   * address of the count of those taken is `claims`.
   */
  pair?: { isUpper: boolean; spare: number; claims: number };
  /**
   * In a block, the threads may share only the slabs from `from` up to `to`, which need no halo. The rest is the rim, of
   * which this is the `thread`'s part.
   */
  rim?: { from: number; to: number; thread: number; threads: number };
}

/** One thread's share of a schedule. */
export interface Job {
  precision: "f32" | "f64";
  /** The kernels that read its programs. Default: the row evaluator. */
  family?: "finiteVolume";
  dt: number;
  startTime: number;
  clock: number;
  prologue: Task;
  routines: Record<string, Task[][]>;
  wave?: Wave;
  /** A block's own cells, in the table of runs at this address. Only they can trip a watch. */
  watched?: { runs: number; first: number; last: number };
}

/** Run a routine `count` times, counting steps from `firstStep`. */
export interface Command {
  routine: string;
  firstStep: number;
  count: number;
  /** Only the stages from the first of these up to the second. */
  stages?: [number, number];
  /** Only the first pass without its rim; or all that this leaves. */
  part?: "interior" | "rest";
}

export interface Outcome {
  /** Fewer than asked for if a watch tripped. */
  done: number;
  tripped: boolean;
}

/** Waits for the other threads. Returns whether any of them passed `true` to this same meeting. */
export type Rendezvous = (tripped: boolean) => boolean;

/** Lets the kernels call the loops of an emitted module. */
export function attachLoops({ table }: Kernels, { exports }: WebAssembly.Instance): void {
  const loops = Object.values(exports);
  table.grow(loops.length);
  for (const [index, loop] of loops.entries()) table.set(index + 1, loop);
}

function watchingOnly(own: NonNullable<Job["watched"]>, sweep: SweepFunction): SweepFunction {
  return (program, runs, first, last, isWatching) => {
    if (runs !== own.runs) return sweep(program, runs, first, last, isWatching);
    const from = Math.min(Math.max(first, own.first), last);
    const to = Math.max(Math.min(last, own.last), from);
    if (first < from) sweep(program, runs, first, from);
    const tripped = from < to ? sweep(program, runs, from, to, isWatching) : 0;
    if (to < last) sweep(program, runs, to, last);
    return tripped;
  };
}

export class Runner {
  /** Called now and then during a long sweep. */
  onProgress?: () => void;
  readonly sweep: SweepFunction;
  private readonly clock: Float64Array;
  private readonly claims: Int32Array;
  private clockStep = -1;
  private tripped = false;
  /** Only the last step of a pass is watched. */
  private watched = 0;

  constructor(
    private readonly kernels: Kernels,
    memory: WebAssembly.Memory,
    readonly job: Job,
    private readonly meet: Rendezvous = (tripped) => tripped,
  ) {
    const sweep = kernels[`${job.family ?? "sweep"}${job.precision === "f32" ? "F32" : "F64"}`];
    this.sweep = job.watched ? watchingOnly(job.watched, sweep) : sweep;
    this.clock = new Float64Array(memory.buffer, job.clock, 2);
    this.claims = new Int32Array(memory.buffer, job.wave?.pair?.claims ?? 0, 1);
  }

  /** Computes all that depends on time alone. */
  setClock(step: number): void {
    const { startTime, dt, prologue } = this.job;
    this.clock[0] = startTime + step * dt;
    this.clock[1] = step > 0 ? 1 : 0;
    this.clockStep = step;
    this.kernels.sweepF64(prologue.programs[0], prologue.runs, prologue.first, prologue.last);
  }

  run({ routine, firstStep, count, stages: span, part }: Command): Outcome {
    const stages = this.job.routines[routine].slice(...(span ?? []));
    const wave = routine === "step" && !span?.[0] ? this.job.wave : undefined;
    this.tripped = false;
    let step = firstStep;
    this.setClock(step);
    while (step < firstStep + count && !this.tripped) {
      const steps = wave ? Math.min(wave.steps - (step % wave.steps), firstStep + count - step) : 1;
      this.watched = step + steps - 1;
      if (wave && (part !== "rest" || step > firstStep)) {
        const first = this.sweepOwnPart(wave, step, steps);
        this.tripped = this.meet(this.tripped);
        if (wave.rim?.thread !== 0) this.fillWedge(wave, step, steps, first);
        this.tripped = this.meet(this.tripped);
      }
      if (part === "interior") break;
      if (wave?.rim) this.fillRim(wave, wave.rim, step, steps);
      for (let stage = wave?.stages ?? 0; stage < stages.length; stage++) {
        for (const task of stages[stage]) this.perform(task, step, task.first, task.last);
        this.tripped = this.meet(this.tripped);
      }
      step += steps;
    }
    return { done: step - firstStep, tripped: this.tripped };
  }

  /**
   * Each later stage covers fewer of the thread's slabs, so that it needs nothing from its neighbours. Returns the first
   * of those slabs.
   */
  private sweepOwnPart({ stages, lags: byParity, from, to, stride, pair }: Wave, step: number, steps: number): number {
    const lags = byParity[step % 2];
    let done = 0;
    for (;;) {
      const next = done < to - from ? Math.min(done + stride, to - from) : done + 1;
      if (next > to - from && !(pair && Atomics.add(this.claims, 0, 1) < pair.spare)) break;
      for (let level = 0; level < steps * stages && next > 2 * lags[level]; level++) {
        const [near, far] = [Math.max(done - lags[level], lags[level]), next - lags[level]];
        if (pair?.isUpper) this.advance(step, level, stages, to - far, to - near);
        else this.advance(step, level, stages, from + near, from + far);
      }
      done = next;
      this.onProgress?.();
    }
    return pair?.isUpper ? to - done : from;
  }

  /** Fills in what was left on either side of a thread's first slab. */
  private fillWedge({ stages, lags: byParity, slabs, pair }: Wave, step: number, steps: number, first: number): void {
    if (pair?.isUpper) Atomics.store(this.claims, 0, 0);
    for (let level = 0; level < steps * stages; level++) {
      const lag = byParity[step % 2][level];
      if (lag > first) this.advance(step, level, stages, slabs + first - lag, slabs);
      this.advance(step, level, stages, Math.max(first - lag, 0), first + lag);
    }
  }

  /** What the first thread's wedge would be, widened by the halos, one stage at a time. */
  private fillRim({ stages, lags, slabs }: Wave, rim: NonNullable<Wave["rim"]>, step: number, steps: number): void {
    for (let level = 0; level < steps * stages; level++) {
      const lag = lags[step % 2][level];
      for (const [from, to] of [
        [0, rim.from + lag],
        [rim.to - lag, slabs],
      ]) {
        for (const task of this.job.routines.step[level % stages]) {
          const [first, count] = [task.slabStarts[from], task.slabStarts[to] - task.slabStarts[from]];
          const cut = (thread: number): number => first + Math.floor((count * thread) / rim.threads);
          this.perform(task, step + Math.floor(level / stages), cut(rim.thread), cut(rim.thread + 1));
        }
      }
      this.tripped = this.meet(this.tripped);
    }
  }

  private advance(firstStep: number, level: number, stages: number, from: number, to: number): void {
    const step = firstStep + Math.floor(level / stages);
    for (const task of this.job.routines.step[level % stages])
      this.perform(task, step, task.slabStarts[from], task.slabStarts[to]);
  }

  private perform({ programs, runs }: Task, step: number, first: number, last: number): void {
    if (first === last) return;
    if (step !== this.clockStep) this.setClock(step);
    if (this.sweep(programs[step % 2], runs, first, last, step === this.watched)) this.tripped = true;
  }
}
