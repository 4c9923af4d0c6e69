import { greatest, SOLO } from "../blocks/ranks.ts";
import type { Case } from "../case/schema.ts";
import { suggest } from "../case/suggest.ts";
import type { Outline } from "../checkpoint/case-identity.ts";
import { layerCount } from "../checkpoint/cells.ts";
import { encodeHead, encodePiece } from "../checkpoint/format.ts";
import { type Head, headId } from "../checkpoint/head.ts";
import { yieldToHost } from "../engine/host.ts";
import { AdvectaError, CaseError, DivergenceError } from "../errors.ts";
import { brief } from "../scheme/warnings.ts";
import { copyField } from "./fields.ts";
import { ProbeRecorder } from "./probes.ts";
import type { SteadyBooks, SteadyTracker } from "./steady.ts";
import type { Steering } from "./steering.ts";
import type { Stepper } from "./stepper.ts";
import { updateRate } from "./summary.ts";
import type { Field, PlanReport, ProbeSeries, Progress, RunOptions, Simulation, Status, Summary } from "./types.ts";

/** The host gets a turn about this often, in milliseconds. */
const SLICE = 25;
const PROGRESS_INTERVAL = 100;
const NO_CHECKPOINT =
  "A run that setField, setParameters or setCase has changed cannot be saved in a checkpoint. Save its fields, and give them as the initial values of a new case.";
const PROBE_SAMPLES = 1000;
/** A run whose end has been put off keeps the spacing of its samples, unless that makes more than this many. */
const MOST_PROBE_SAMPLES = 100_000;

/** The run loop's part of a checkpoint. */
export interface RunBooks {
  probeInterval: number;
  probes: ProbeSeries;
  lastOutputStep: number;
  dueStep: number;
  steady?: SteadyBooks;
}

function joinBytes(parts: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  for (let [index, at] = [0, 0]; index < parts.length; at += parts[index++].length) bytes.set(parts[index], at);
  return bytes;
}

/** What a simulation still tells after it has been disposed of. */
function remainsOf({ plan, time, steps }: Simulation): Pick<Stepper, "report" | "time" | "steps" | "stop"> {
  return { report: () => plan, time, steps, stop: () => Promise.resolve() };
}

/** The public object: it drives a solver to the times that the caller and the case ask for. */
export class RunningSimulation implements Simulation {
  private readonly recorder: ProbeRecorder;
  private tracker?: SteadyTracker;
  /** Probes are sampled at multiples of this. */
  private readonly probeInterval: number;
  private queue: Promise<unknown> = Promise.resolve();
  private batch = 1;
  private lastYield = performance.now();
  private lastOutputStep = -1;
  /** The latest step at which an output fell due. */
  private dueStep = 0;
  private isRunning = false;
  private isDisposed = false;

  /** `identity` stands for the case in checkpoints. */
  constructor(
    private readonly solver: Stepper,
    private readonly identity: Outline = null,
    books?: RunBooks,
    private readonly steering?: Steering,
  ) {
    const { problem, dt } = solver.plan;
    this.recorder = new ProbeRecorder(solver);
    if (problem.time.steady) this.tracker = solver.trackSteady?.(problem.time.tolerance);
    this.probeInterval = problem.time.steady ? Infinity : dt * Math.ceil(problem.time.end / dt / PROBE_SAMPLES - 1e-9);
    if (!books) return;
    const left = problem.time.steady ? 0 : problem.time.end - solver.time;
    this.probeInterval = books.probeInterval * Math.max(1, Math.ceil(left / books.probeInterval / MOST_PROBE_SAMPLES));
    this.recorder.resume(books.probes);
    this.lastOutputStep = books.lastOutputStep;
    this.dueStep = books.dueStep;
    if (this.tracker && books.steady) this.tracker.books = books.steady;
  }

  get plan(): PlanReport {
    return this.solver.report();
  }

  get time(): number {
    return this.solver.time;
  }

  get steps(): number {
    return this.solver.steps;
  }

  async step(count = 1): Promise<void> {
    if (!Number.isInteger(count) || count < 0)
      throw new CaseError(["count"], `this is ${count}`, "Give a whole number of steps");
    await this.exclusive(async () => {
      const target = this.steps + count;
      while (this.steps < target && !this.solver.divergence) await this.advance(target - this.steps);
      if (this.solver.divergence) throw new DivergenceError(this.solver.divergence);
    });
  }

  async run({ signal, onProgress, onOutput, until = Infinity }: RunOptions = {}): Promise<Summary> {
    if (typeof until !== "number" || Number.isNaN(until))
      throw new CaseError(["until"], `this is ${until}`, "Give a time");
    if (this.isRunning) throw new AdvectaError("The simulation is already running. Wait for that run, or abort it.");
    this.isRunning = true;
    const { ranks = SOLO } = this.solver;
    try {
      await this.exclusive(() => this.steps === 0 && this.record(true));
      for (let reported = -Infinity; ; ) {
        // The callbacks run outside the queue, so that they can read fields.
        if (this.dueStep === this.steps && (await this.exclusive(() => this.isWorthOutput())))
          await onOutput?.(this.progress());
        this.requireAlive();
        // The ranks must agree on what a signal or a clock decides.
        const urgency = greatest(
          ranks,
          signal?.aborted ? 2 : Number(performance.now() - reported >= PROGRESS_INTERVAL),
        );
        const isOver = this.status() !== "interrupted" || urgency === 2 || this.solver.stepsUntil(until) <= 0;
        if (isOver || urgency > 0) {
          reported = performance.now();
          const reporting = onProgress?.(this.progress());
          if (ranks.count > 1) await reporting;
        }
        if (isOver) return await this.summary();
        await this.exclusive(() => this.advanceRun(until));
      }
    } finally {
      this.isRunning = false;
    }
  }

  field(name: string, { layers }: { layers?: [number, number] } = {}): Promise<Field> {
    return this.exclusive(() => {
      const source = this.solver.fields.get(name);
      if (!source)
        throw new CaseError([String(name)], "unknown field", suggest(String(name), this.plan.fields, "fields"));
      return copyField(source, this.solver.precision, layers);
    });
  }

  setField(name: string, data: ArrayLike<number>): Promise<void> {
    return this.steer((steering) => steering.setField(name, data));
  }

  setParameters(values: Record<string, number | string>): Promise<void> {
    return this.steer((steering) => steering.setParameters(values));
  }

  setCase(definition: Case): Promise<void> {
    return this.steer((steering) => steering.setCase(definition));
  }

  summary(): Promise<Summary> {
    return this.exclusive(() => {
      const status = this.status();
      const warnings = [...(this.tracker?.warnings ?? [])];
      if (this.tracker && status === "not-converged") {
        const distance =
          this.tracker.residual < 1 ? `about ${brief(this.tracker.residual)} from steady` : "not settling";
        warnings.push(
          `time.maxSteps: after ${this.steps} steps the run is ${distance}. Raise it, or check that a steady state exists.`,
        );
      }
      return this.solver.summarise(status, warnings);
    });
  }

  probes(): Promise<ProbeSeries> {
    return this.exclusive(() => structuredClone(this.recorder.series));
  }

  async checkpoint(): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    await this.writeCheckpoint((part) => parts.push(part));
    return joinBytes(parts);
  }

  writeCheckpoint(write: (bytes: Uint8Array) => unknown): Promise<void> {
    return this.exclusive(async () => {
      const { solver, identity, steps, time, probeInterval, lastOutputStep, dueStep } = this;
      if (solver.divergence) throw new DivergenceError(solver.divergence);
      if (this.steering?.hasActed) throw new AdvectaError(NO_CHECKPOINT);
      const { problem, dt } = solver.plan;
      const { pieces, ...own } = await solver.save();
      const head: Head<unknown, RunBooks> = {
        id: headId(identity, steps),
        layers: layerCount(problem.grid),
        case: identity,
        precision: solver.precision,
        steps,
        time,
        dt,
        end: problem.time.steady ? undefined : problem.time.end,
        ...own,
        run: { probeInterval, probes: this.recorder.series, lastOutputStep, dueStep, steady: this.tracker?.books },
      };
      const { rank, count } = solver.ranks ?? SOLO;
      // The first rank's first call is the head, and each other call a whole piece, so that the ranks' can be mixed.
      const writeAll = async (parts: Uint8Array[]): Promise<void> => {
        for (const bytes of count > 1 ? [joinBytes(parts)] : parts) await write(bytes);
      };
      if (rank === 0) await writeAll(encodeHead(head));
      for (const piece of pieces) await writeAll(encodePiece(head.id, piece));
    });
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    await this.queue;
    await this.solver.stop();
    // A WebAssembly memory is freed only when nothing refers to it, and the host may well keep this object.
    const gone = { recorder: undefined, tracker: undefined, steering: undefined, queue: Promise.resolve() };
    Object.assign(this, gone, { solver: remainsOf(this) });
  }

  /** Runs tasks one after another, as the engine serves one call at a time. */
  private exclusive<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => {
      this.requireAlive();
      return task();
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  private steer(change: (steering: Steering) => Promise<boolean>): Promise<void> {
    return this.exclusive(async () => {
      const { solver, steering } = this;
      const kind = solver.plan.problem.gas ? "A gas" : "A run on several ranks";
      if (!steering) throw new AdvectaError(`${kind} cannot be changed while it runs. Create a new simulation.`);
      if (solver.divergence) throw new DivergenceError(solver.divergence);
      const isChanged = await change(steering);
      const { time } = solver.plan.problem;
      if (isChanged && time.steady) this.tracker = solver.trackSteady?.(time.tolerance);
    });
  }

  private requireAlive(): void {
    if (this.isDisposed) throw new AdvectaError("The simulation has been disposed of.");
  }

  /** Takes up to `count` steps, but not many more than fit into a slice of time. */
  private async advance(count: number): Promise<void> {
    this.requireAlive();
    const [stepsBefore, started] = [this.steps, performance.now()];
    await this.solver.advance(Math.min(count, this.solver.wholePasses(this.batch)));
    const now = performance.now();
    const fitting = (SLICE * (this.steps - stepsBefore)) / (now - started);
    this.batch = Math.max(1, Math.min(4 * this.batch, Math.floor(fitting), 1e6));
    if (now - this.lastYield < SLICE / 2) return;
    await yieldToHost();
    this.lastYield = performance.now();
  }

  /** Moves towards the next thing that the case asks for. */
  private async advanceRun(until: number): Promise<void> {
    const { solver, tracker } = this;
    const { time, outputEvery = Infinity } = solver.plan.problem;
    if (time.steady) {
      const interval = (tracker as SteadyTracker).interval;
      await this.advance(
        Math.min(interval - (this.steps % interval), time.maxSteps - this.steps, solver.stepsUntil(until)),
      );
      if (this.steps % interval === 0 && !solver.divergence) await tracker?.compare();
      if (this.status() !== "interrupted") this.record(true);
      return;
    }
    const [frame, sample] = [outputEvery, this.recorder.isActive ? this.probeInterval : Infinity].map((every) =>
      this.nextMultiple(every, time.end),
    );
    await this.advance(Math.min(solver.stepsUntil(frame), solver.stepsUntil(sample), solver.stepsUntil(until)));
    const isFrame = solver.stepsUntil(frame) === 0;
    if (isFrame || solver.stepsUntil(sample) === 0) this.record(isFrame);
  }

  /** The first multiple of `every` that falls on a later step, or the end if that is sooner. */
  private nextMultiple(every: number, end: number): number {
    let multiple = Math.floor((this.time + this.solver.plan.dt / 2) / every);
    while (multiple === 0 || this.solver.stepsUntil(multiple * every) <= 0) multiple++;
    return Math.min(multiple * every, end);
  }

  private record(isFrame: boolean): void {
    if (!this.solver.divergence) this.recorder.sample();
    if (isFrame) this.dueStep = this.steps;
  }

  /** A state is output once, and only if it is sound. */
  private async isWorthOutput(): Promise<boolean> {
    if (this.lastOutputStep === this.steps) return false;
    this.lastOutputStep = this.steps;
    await this.solver.inspect();
    return !this.solver.divergence;
  }

  private status(): Status {
    const { solver, tracker } = this;
    const { time } = solver.plan.problem;
    if (solver.divergence) return "diverged";
    if (!time.steady) return solver.stepsUntil(time.end) <= 0 ? "finished" : "interrupted";
    if (tracker?.isConverged) return "converged";
    return this.steps >= time.maxSteps ? "not-converged" : "interrupted";
  }

  private progress(): Progress {
    const { solver, tracker, time, steps } = this;
    const duration = solver.plan.problem.time;
    const common = { time, steps, mlups: updateRate(solver) };
    if (!duration.steady) return { ...common, fraction: Math.min(1, time / duration.end) };
    const { residual, tolerance } = tracker as SteadyTracker;
    return {
      ...common,
      residual,
      fraction: Math.min(1, Math.max(Math.log(residual) / Math.log(tolerance), steps / duration.maxSteps)),
    };
  }
}
