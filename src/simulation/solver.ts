import { BlockEngine } from "../blocks/block-engine.ts";
import { BlockImages } from "../blocks/block-images.ts";
import type { Ranks } from "../blocks/ranks.ts";
import type { Saving } from "../checkpoint/head.ts";
import { LONGEST_PASS } from "../engine/waves.ts";
import { CaseError, type Divergence } from "../errors.ts";
import { type Plan, revisePlan } from "../scheme/plan.ts";
import { RecordName, storedField, variableField } from "../scheme/records.ts";
import type { Precision } from "../scheme/schedule.ts";
import { stretchedStep } from "../scheme/steady-step.ts";
import { mapDemands } from "../scheme/survey/demands.ts";
import type { Survey } from "../scheme/survey/survey.ts";
import { brief, planWarnings } from "../scheme/warnings.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { type Expr, samples } from "../symbolic/expression.ts";
import { type BoundsBooks, BoundsWatch } from "./bounds-watch.ts";
import { DivergenceGuard } from "./divergence.ts";
import { type FieldSource, scalarFields } from "./fields.ts";
import { flowFields } from "./flow-fields.ts";
import { armFlowWatch, flowDivergence, flowState, raiseDemands } from "./flow-watch.ts";
import { gasFields } from "./gas-fields.ts";
import { armGasWatch, gasDivergence } from "./gas-watch.ts";
import { Ledger, type LedgerBooks } from "./ledger.ts";
import { type Leg, type Observation, observe, readField, readHeld } from "./observation.ts";
import type { Prepared } from "./prepare.ts";
import { reportPlan } from "./report.ts";
import { saveSolver } from "./saving.ts";
import { SteadyTracker } from "./steady.ts";
import type { Stepper } from "./stepper.ts";
import { summarise } from "./summary.ts";
import type { PlanReport, Status, Summary } from "./types.ts";

/** Demands that can change are checked after 1, 2, 4, ... steps, and then this often. */
const MONITOR_INTERVAL = 64;
/** An undershoot may take a diffusivity that follows the scalars this far below zero, relative to its greatest value. */
const NEGATIVE_DIFFUSIVITY = 0.05;
/** The extremes are looked at this often, and at every output. */
const INSPECTION_INTERVAL = 256;
const MOST_REVISIONS = 60;

const nextMultiple = (steps: number, interval: number): number => steps - (steps % interval) + interval;

/** All that a solver remembers, besides its plan and its engine. Checkpoints hold it under these names. */
export interface Books {
  survey: Survey;
  earlierSteps: number;
  revisions: number;
  seconds: number;
  scales: number[];
  ledgers: LedgerBooks[];
  bounds: BoundsBooks;
}

/** Advances a problem. It watches for divergence, and plans anew when the solution outgrows the plan. */
export class Solver implements Leg, Stepper {
  plan: Plan;
  image: BlockImages;
  readonly evaluator: Evaluator;
  frozen: Prepared["frozen"];
  ledgers: Ledger[] = [];
  divergence?: Divergence;
  seconds = 0;
  readonly watch = new BoundsWatch();
  survey: Survey;
  readonly guard = new DivergenceGuard();
  runtimeWarnings: string[];
  private earlierSteps = 0;
  private revisions = 0;

  private constructor(
    prepared: Prepared,
    public engine: BlockEngine,
  ) {
    this.plan = prepared.plan;
    this.image = prepared.image;
    this.evaluator = prepared.evaluator;
    this.frozen = prepared.frozen;
    this.survey = prepared.plan.survey;
    this.runtimeWarnings = prepared.warnings;
  }

  static async start(prepared: Prepared): Promise<Solver> {
    const solver = new Solver(prepared, await BlockEngine.start(prepared.image, prepared.evaluator));
    solver.ledgers = (await solver.rearm()).map((opening) => new Ledger(opening));
    // The flow that an inlet starts may already be faster than was estimated.
    if (solver.plan.fluid && !solver.divergence) await solver.monitor();
    return solver;
  }

  /** On an engine whose contents the caller sees to. */
  static resume(prepared: Prepared, engine: BlockEngine, books: Books): Solver {
    const solver = new Solver(prepared, engine);
    const { survey, earlierSteps, revisions, seconds } = books;
    Object.assign(solver, { survey, earlierSteps, revisions, seconds });
    solver.guard.scales = [...books.scales];
    solver.ledgers = books.ledgers.map(Ledger.resume);
    solver.watch.books = books.bounds;
    return solver;
  }

  get books(): Books {
    const { survey, earlierSteps, revisions, seconds, guard, watch } = this;
    const ledgers = this.ledgers.map(({ books }) => books);
    return { survey, earlierSteps, revisions, seconds, scales: guard.scales, ledgers, bounds: watch.books };
  }

  save(): Promise<Saving> {
    return saveSolver(this);
  }

  get ranks(): Ranks {
    return this.engine.ranks;
  }

  get precision(): Precision {
    return this.plan.schedule.precision;
  }

  get steps(): number {
    return this.earlierSteps + this.engine.steps;
  }

  get time(): number {
    const { problem, schedule, dt } = this.plan;
    if (!problem.time.steady && this.stepsUntil(problem.time.end) === 0) return problem.time.end;
    return schedule.startTime + this.engine.steps * dt;
  }

  get fields(): Map<string, FieldSource> {
    const { fluid, gas } = this.plan;
    if (gas) return new Map(gasFields(this, gas, this.evaluator));
    return new Map([
      ...scalarFields(this),
      ...(fluid ? flowFields(this, fluid, this.evaluator) : (this.frozen?.fields ?? [])),
    ]);
  }

  get warnings(): string[] {
    const { problem, step, dt, gas, warnings } = this.plan;
    if (gas) return [...warnings, ...this.runtimeWarnings];
    return [...planWarnings(problem, this.survey, step, dt), ...this.runtimeWarnings];
  }

  report(): PlanReport {
    return reportPlan(this.plan, this.image, this.warnings, this.frozen?.report);
  }

  summarise(status: Status, warnings: readonly string[]): Promise<Summary> {
    return summarise(this, status, warnings);
  }

  trackSteady(tolerance?: number): SteadyTracker {
    return new SteadyTracker(this, tolerance);
  }

  stepsUntil(time: number): number {
    return Math.round((time - this.plan.schedule.startTime) / this.plan.dt) - this.engine.steps;
  }

  /** The least number of steps, from `count` up, that the engine takes without cutting a pass short. */
  wholePasses(count: number): number {
    return nextMultiple(this.engine.steps + count - 1, this.engine.passLength) - this.engine.steps;
  }

  /** Takes at least one step and at most `count`. The checks fall on the same steps however a run is cut up. */
  async advance(count: number): Promise<void> {
    const started = performance.now();
    const isMonitored = this.plan.schedule.routines.monitor.flat().some(({ effects }) => effects.length > 0);
    const { steps } = this.engine;
    const monitoring = isMonitored
      ? Math.min(2 ** (32 - Math.clz32(steps)), nextMultiple(steps, MONITOR_INTERVAL))
      : Infinity;
    const inspection = nextMultiple(steps, INSPECTION_INTERVAL);
    const tripped = await this.engine.advance(Math.min(count, monitoring - steps, inspection - steps));
    // Growth is acted on only after the steps that every way of taking them watches, so that the results stay the same.
    const hasGrown = tripped && this.engine.steps % LONGEST_PASS === 0;
    if (hasGrown) await this.rearm();
    else if (tripped || this.engine.steps === inspection) await this.inspect();
    if (isMonitored && !this.divergence && (hasGrown || this.engine.steps === monitoring)) await this.monitor();
    this.seconds += (performance.now() - started) / 1000;
  }

  /** Observes the present state, and notes if it has diverged. Looking does not change how the run goes on. */
  async inspect(): Promise<Observation[]> {
    const observations = await observe(this);
    this.watch.note(this, observations);
    if (this.plan.fluid) this.divergence ??= flowDivergence(this, this.plan.fluid, this.steps, this.time);
    if (this.plan.gas) this.divergence ??= gasDivergence(this, this.plan.gas, this.steps, this.time);
    this.divergence ??= this.guard.inspect(this, observations, this.steps, this.time);
    return observations;
  }

  /** Lengthens a steady run's step, if that helps a mode that decays by this much in each step. */
  async hasten(decay: number): Promise<void> {
    const steadyStep = stretchedStep(this.plan.problem, this.survey, this.plan.dt, decay);
    const survey = { ...this.survey, steadyStep };
    const revise = steadyStep === undefined ? undefined : revisePlan(this.plan, survey);
    if (!revise) return;
    this.survey = survey;
    await this.restart(revise, true);
  }

  stop(): Promise<void> {
    return this.engine.stop();
  }

  async rearm(): Promise<Observation[]> {
    const observations = await this.inspect();
    this.guard.arm(this, observations);
    if (this.plan.fluid) armFlowWatch(this, this.plan.fluid);
    if (this.plan.gas) armGasWatch(this, this.plan.gas);
    return observations;
  }

  /** After a host's change the plan must serve whatever follows, so it is then revised without fail. */
  async monitor(isChanged = false): Promise<void> {
    await this.engine.perform("monitor");
    const scalars = this.survey.scalars.map((scalar) => {
      const { name, keys } = scalar.equation.scalar;
      const measured = (demand: string): number =>
        this.engine.record(RecordName.demand(name, demand), "latest", "maximum");
      const demands = mapDemands(scalar.demands, (value, demand) =>
        measured(demand) > value && measured(demand) < Infinity ? measured(demand) : value,
      );
      const deficit = Math.max(measured("indefiniteness"), demands.negativeConductance);
      if (deficit > NEGATIVE_DIFFUSIVITY * Math.max(demands.conductance, 0)) {
        const remedy = "Make it positive definite for all the values that the scalars take";
        throw new CaseError([...keys, "diffusivity"], `this has become negative by t = ${brief(this.time)}`, remedy);
      }
      return { ...scalar, demands };
    });
    this.survey = { ...this.survey, scalars, flow: this.survey.flow && raiseDemands(this, this.survey.flow) };
    const { time } = this.plan.problem;
    const isOver = !time.steady && this.stepsUntil(time.end) === 0;
    const isFinal = !isChanged && (isOver || this.revisions >= MOST_REVISIONS);
    const revise = isFinal ? undefined : revisePlan(this.plan, this.survey);
    if (revise) await this.restart(revise, true);
  }

  /** Continues from the present fields on a new engine. On the same domain, a rank needs only its own part of them. */
  async restart(revise: NonNullable<ReturnType<typeof revisePlan>>, isSameDomain = false): Promise<void> {
    const closing = await this.inspect();
    if (this.divergence) return;
    const { cellCount } = this.plan.problem.grid;
    const copyOf = (field: string): Expr =>
      samples(isSameDomain ? readHeld(this, field) : readField(this, field, new Float64Array(cellCount)));
    const { transports, fluid } = this.plan;
    const plan = revise({
      time: this.time,
      flow: fluid && flowState(fluid, copyOf),
      values: transports.map((transport) => copyOf(variableField(transport))),
      stored: transports.map((transport) => transport.equation.phases && copyOf(storedField(transport))),
    });
    const image = new BlockImages(plan.schedule, this.image.sharing);
    this.watch.carryOver(this);
    await this.engine.stop();
    const engine = await BlockEngine.start(image, this.evaluator);
    this.earlierSteps = this.steps;
    Object.assign(this, { plan, image, engine });
    await this.reopen(closing);
  }

  /** Carries the books over to an engine that has just started from the fields. */
  async reopen(closing: readonly Observation[]): Promise<void> {
    this.revisions++;
    for (const [index, opening] of (await this.rearm()).entries())
      this.ledgers[index].carryOver(closing[index], opening);
  }
}
