import type { Gas } from "../case/gas.ts";
import type { SavedRun, Saving } from "../checkpoint/head.ts";
import { allocateMemory, instantiateKernels } from "../engine/kernels.ts";
import { type Command, type Outcome, Runner } from "../engine/routine.ts";
import { Team } from "../engine/team.ts";
import { moduleOf } from "../engine/wasm-format.ts";
import { CaseError, type Divergence } from "../errors.ts";
import { bytesPerValue, type Precision } from "../scheme/schedule.ts";
import type { FieldSource } from "../simulation/fields.ts";
import { type Bound, chooseThreads, requireMemory } from "../simulation/prepare.ts";
import type { Stepper } from "../simulation/stepper.ts";
import { updateRate } from "../simulation/summary.ts";
import type { PlanReport, SimulationOptions, Status, Summary } from "../simulation/types.ts";
import type { Block } from "./block.ts";
import { restorePopulations, savePopulations } from "./checkpoint.ts";
import { VolumeImage } from "./image.ts";
import { type Peaks, rangeWarnings, speeds } from "./limits.ts";
import { Observer } from "./quantities.ts";
import { findDivergence, gasFields, gasMeans, reportScheme, summariseGas } from "./report.ts";
import { planScheme, type Scheme } from "./scheme.ts";
import { writeStart } from "./start.ts";
import { GasState } from "./state.ts";
import { VELOCITIES } from "./velocities.ts";

/** A cell's step costs about as much as so many lattice updates. */
const COST = 100;
/** Threads meet several times in each plane, and each needs this many of its cells to make that worth while. */
const CELLS_PER_THREAD = 128;
/** The speeds are compared with the model's range this often. */
const INSPECTION_INTERVAL = 32;

/** What a checkpoint keeps beside the populations. */
type Books = Pick<Scheme, "dt" | "units"> & { peaks: Peaks; openingEnergy?: number; seconds: number };

/** Checks and plans a case, with nothing allocated yet. */
export async function prepareFiniteVolume(
  { problem, evaluator }: Bound,
  options: SimulationOptions,
  books?: Books,
): Promise<{ scheme: Scheme; image: VolumeImage }> {
  const { precision = "f64", memoryLimit = Infinity, blocks = 1, ranks } = options;
  if (blocks > 1 || (ranks?.count ?? 1) > 1)
    throw new CaseError([blocks > 1 ? "blocks" : "ranks"], "the finite-volume model runs in one block", "Use threads");
  const { cellCount } = problem.grid;
  requireMemory(cellCount * VELOCITIES.length * bytesPerValue(precision), memoryLimit, precision);
  const scheme = planScheme(problem, problem.gas as Gas, evaluator, precision, books);
  const [length, lines] = scheme.cells;
  const most = Math.min(lines, (length * lines) / CELLS_PER_THREAD);
  const { threads, warnings } = await chooseThreads(options, (COST * cellCount * scheme.end) / scheme.dt, most);
  scheme.warnings.push(...warnings);
  const image = new VolumeImage(scheme, threads);
  requireMemory(image.bytes, memoryLimit, precision);
  return { scheme, image };
}

/** The discrete unified gas-kinetic scheme in a periodic box. */
export class FiniteVolumeSolver implements Stepper {
  readonly precision: Precision;
  readonly fields: Map<string, FieldSource>;
  steps = 0;
  seconds = 0;
  divergence?: Divergence;
  private peaks: Peaks = { mach: 0, signal: 0 };
  private openingEnergy?: number;

  private constructor(
    readonly plan: Scheme,
    private readonly image: VolumeImage,
    private readonly populations: Block,
    private readonly observer: Observer,
    private readonly crew: { run(command: Command): Outcome | Promise<Outcome>; stop?(): Promise<void> },
  ) {
    this.precision = plan.precision;
    this.fields = gasFields(plan, observer);
  }

  static async start(bound: Bound, options: SimulationOptions, saved?: SavedRun<Books>): Promise<FiniteVolumeSolver> {
    const books = saved?.head.state;
    const { scheme, image } = await prepareFiniteVolume(bound, options, books);
    const memory = allocateMemory(image.bytes, image.threads > 1);
    image.write(memory.buffer);
    const [populations, state] = [image.block("populations", memory.buffer), image.block("state", memory.buffer)];
    const observer = new Observer(scheme, new GasState(scheme, state), bound.evaluator);
    if (saved) restorePopulations(scheme.problem.grid, populations, saved);
    else writeStart(scheme, bound.evaluator, observer, { populations, state });
    const jobs = image.jobs();
    const crew =
      jobs.length > 1
        ? await Team.start(memory, await WebAssembly.compile(moduleOf([], 0, true)), jobs)
        : new Runner(await instantiateKernels(memory, false), memory, jobs[0]);
    const solver = new FiniteVolumeSolver(scheme, image, populations, observer, crew);
    Object.assign(solver, { steps: saved?.head.steps ?? 0, seconds: books?.seconds ?? 0 });
    await solver.perform("observe", 1);
    solver.peaks = books?.peaks ?? solver.peaksUntilNow();
    solver.openingEnergy = books?.openingEnergy ?? summariseGas(scheme, observer).energy.total;
    return solver;
  }

  get time(): number {
    const { end, dt } = this.plan;
    return this.stepsUntil(end) === 0 ? end : this.steps * dt;
  }

  report(): PlanReport {
    return reportScheme({ scheme: this.plan, image: this.image });
  }

  stepsUntil(time: number): number {
    return Math.round(time / this.plan.dt) - this.steps;
  }

  wholePasses(count: number): number {
    return count;
  }

  async advance(count: number): Promise<void> {
    const started = performance.now();
    await this.perform("step", Math.min(count, INSPECTION_INTERVAL - (this.steps % INSPECTION_INTERVAL)));
    if (this.steps % INSPECTION_INTERVAL === 0 && !this.divergence) this.peaks = this.peaksUntilNow();
    this.seconds += (performance.now() - started) / 1000;
  }

  /** Every step checks every cell. */
  inspect(): Promise<void> {
    return Promise.resolve();
  }

  means(): Record<string, number> {
    return gasMeans(this.observer);
  }

  async summarise(status: Status, warnings: readonly string[]): Promise<Summary> {
    const { plan, time, steps, divergence } = this;
    return {
      ...{ status, time, steps, dt: plan.dt, mlups: updateRate(this) },
      warnings: [...plan.warnings, ...rangeWarnings(plan, divergence ? this.peaks : this.peaksUntilNow()), ...warnings],
      scalars: {},
      gas: summariseGas(plan, this.observer, this.openingEnergy),
      ...(divergence ? { divergence } : {}),
    };
  }

  async save(): Promise<Saving<Books>> {
    const { plan, peaks, openingEnergy, seconds } = this;
    return {
      solver: "finite-volume",
      state: { dt: plan.dt, units: plan.units, peaks, openingEnergy, seconds },
      pieces: savePopulations(plan.problem.grid, this.populations),
    };
  }

  async stop(): Promise<void> {
    await this.crew.stop?.();
  }

  private peaksUntilNow(): Peaks {
    const [, mach, signal] = this.observer.statistics((local) => speeds(this.plan.gas, local));
    return { mach: Math.max(this.peaks.mach, mach.max), signal: Math.max(this.peaks.signal, signal.max) };
  }

  private async perform(routine: "step" | "observe", count: number): Promise<void> {
    const { done, tripped } = await this.crew.run({ routine, firstStep: this.steps, count });
    if (routine === "step") this.steps += done;
    if (tripped) this.divergence = findDivergence(this.plan, this.observer, this.steps, this.time);
  }
}
