import { BlockEngine } from "../blocks/block-engine.ts";
import { BlockImages } from "../blocks/block-images.ts";
import { bindCase } from "../case/bind.ts";
import { Dial, isNear, type Setting, turnDials } from "../case/dials.ts";
import type { Problem } from "../case/problem.ts";
import type { Case } from "../case/schema.ts";
import { Scope } from "../case/scope.ts";
import { suggest } from "../case/suggest.ts";
import { CaseError } from "../errors.ts";
import { heldArray } from "../scheme/changes.ts";
import type { Plan } from "../scheme/plan.ts";
import { stabilised } from "../scheme/stability/stabilise.ts";
import { type Survey, surveyProblem } from "../scheme/survey/survey.ts";
import { continuedPlan, keepsScales, mergeDemands, requireSameFields, twinPlan } from "./continuation.ts";
import { fieldChange } from "./field-change.ts";
import { freezeFlow } from "./frozen-flow.ts";
import { observe } from "./observation.ts";
import { bind, prepareLattice } from "./prepare.ts";
import type { Solver } from "./solver.ts";
import { totalOf } from "./summary.ts";
import type { SimulationOptions } from "./types.ts";

type Parameters = NonNullable<Case["parameters"]>;

/** A copy that shares no array with the caller's. */
function copyOf<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) return Object.getPrototypeOf(Int8Array.prototype).slice.call(value);
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copyOf(entry)])) as Value;
}

/** What does not fit is no fault here: it takes the slower way, which reports any that there is. */
function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof CaseError) return undefined;
    throw error;
  }
}

/**
 * Makes a host's changes to a running solver; see scheme/changes.ts. A run pays nothing for this until its first change.
 * Each method says whether anything changed, and one that is refused leaves the run as it was.
 */
export class Steering {
  private definition: Case;
  private dials = new Map<string, Dial>();
  /** For each dial, the least and the greatest value surveyed. */
  private readonly surveyed = new Map<string, number[]>();
  private readonly changedAt = new Dial(-1);

  constructor(
    private readonly solver: Solver,
    definition: Case,
    private readonly options: SimulationOptions,
  ) {
    this.definition = copyOf(definition);
  }

  /** Whether the run has left the case that it was created with. */
  get hasActed(): boolean {
    return this.solver.watch.isSteered || this.solver.plan.problem.changedAt !== undefined;
  }

  async setField(name: string, values: ArrayLike<number>): Promise<boolean> {
    const { solver } = this;
    const change = fieldChange(solver, name, values);
    if (!change) return false;
    await this.open();
    await this.change(() => {
      const { schedule, transports } = solver.plan;
      solver.engine.addTo(heldArray(schedule, transports, change.index), change.amounts);
      solver.guard.admit(change.index, change.size);
    });
    return true;
  }

  async setParameters(values: Parameters): Promise<boolean> {
    const { parameters: present = {} } = this.definition;
    if (typeof values !== "object" || values === null || Array.isArray(values))
      throw new CaseError(["parameters"], "these are not named values", "Give an object, such as { k: 2 }");
    const names = Object.keys(values).filter((name) => {
      if (Object.hasOwn(present, name)) return values[name] !== present[name];
      throw new CaseError(["parameters", name], "unknown parameter", suggest(name, Object.keys(present), "parameters"));
    });
    if (names.length === 0) return false;
    const definition = { ...this.definition, parameters: { ...present, ...values } };
    const numbers = names.map((name): Setting => [name, values[name] as number]);
    if (!numbers.every(([, value]) => Number.isFinite(value)) || !(await this.addDials(numbers)))
      return this.setCase(definition);
    const turned = numbers.filter(([name, value]) => this.dials.get(name)?.value !== value);
    if (turned.length > 0 && !(await this.turn(turned))) return this.setCase(definition);
    this.definition = definition;
    return turned.length > 0;
  }

  async setCase(definition: Case): Promise<boolean> {
    const { solver } = this;
    const before = solver.plan.problem;
    const bound = await bind(definition, this.options);
    requireSameFields(before, bound.problem);
    const { plan, frozen, warnings } = await freezeFlow(await prepareLattice(bound, this.options));
    const problem = { ...plan.problem, changedAt: this.changedAt };
    const { steady } = problem.time;
    const survey = steady ? plan.survey : mergeDemands(plan.survey, solver.survey);
    // The arrays hold a scalar over its partition, which may be what changes.
    const isPlain = [...before.scalars, ...problem.scalars].every(({ partition }) => partition === 1);
    const isAlike = isPlain && !steady && keepsScales(solver.plan, plan.survey);
    const twin = isAlike ? unlessRefused(() => twinPlan(solver.plan, problem, plan.survey)) : undefined;
    const accept = (): void => {
      [this.definition, this.dials] = [copyOf(definition), new Map()];
      Object.assign(solver, { survey, frozen, runtimeWarnings: warnings });
      this.admit(survey);
    };
    if (twin) {
      await this.open();
      await this.adopt(twin, (move) => this.change(() => move().then(accept)));
    } else {
      await this.account(() =>
        solver.restart((start) => continuedPlan(solver, plan.problem, survey, start)).then(accept),
      );
    }
    return true;
  }

  /** Moves to a plan that can be changed, if the present one cannot. */
  private async open(): Promise<void> {
    const { problem, survey } = this.solver.plan;
    if (!problem.changedAt)
      await this.adopt(twinPlan(this.solver.plan, { ...problem, changedAt: this.changedAt }, survey) as Plan);
  }

  /** Whether these parameters are dials by now. They cannot be where the case or the plan needs a constant. */
  private async addDials(values: Setting[]): Promise<boolean> {
    const names = values.map(([name]) => name);
    if (names.every((name) => this.dials.has(name))) return true;
    const { plan, evaluator } = this.solver;
    const dials = new Map(this.dials);
    const twin = unlessRefused(() => {
      const scope = new Scope(0, evaluator);
      for (const [name, value] of Object.entries(this.definition.parameters ?? {}))
        scope.define(name, [], () => scope.expression(value, []));
      for (const name of names.filter((other) => !dials.has(other))) {
        const value = scope.constant(name, []);
        dials.set(name, new Dial(value));
        this.surveyed.set(name, [value, value]);
      }
      const bound = bindCase(this.definition, evaluator, () => undefined, dials);
      const flow = bound.flow && { ...bound.flow, solution: plan.problem.flow?.solution };
      const problem: Problem = { ...bound, flow, changedAt: this.changedAt };
      const losesCargo = String(plan.problem.flow?.cargoes.map(Boolean)) !== String(flow?.cargoes.map(Boolean));
      const losesCapacity = problem.scalars.some(
        ({ carried }, index) => carried?.capacity !== plan.problem.scalars[index].carried?.capacity,
      );
      return losesCargo || losesCapacity ? undefined : twinPlan(plan, problem, this.surveyAt(problem, dials, values));
    });
    if (!twin) return false;
    await this.adopt(twin);
    this.dials = dials;
    this.solver.survey = mergeDemands(twin.survey, this.solver.survey);
    return true;
  }

  private surveyAt(problem: Problem, dials: Map<string, Dial>, values: Setting[]): Survey {
    const before = turnDials(dials, values);
    try {
      return stabilised(problem, surveyProblem(problem, this.solver.evaluator));
    } finally {
      turnDials(dials, before);
    }
  }

  /** Returns false, with nothing changed, if the values need another plan. */
  private async turn(values: Setting[]): Promise<boolean> {
    const { solver, surveyed, dials } = this;
    if (!values.every(([name, value]) => isNear(value, surveyed.get(name) as number[]))) {
      const survey = this.surveyAt(solver.plan.problem, dials, values);
      if (!keepsScales(solver.plan, survey)) return false;
      this.admit(survey);
      const merged = mergeDemands(solver.survey, survey);
      const scalars = merged.scalars.map((scalar, k) => ({ ...scalar, even: survey.scalars[k].even ?? scalar.even }));
      solver.survey = { ...merged, scalars, stability: survey.stability };
      for (const [name, value] of values) {
        const seen = [value, ...(surveyed.get(name) as number[])];
        surveyed.set(name, [Math.min(...seen), Math.max(...seen)]);
      }
    }
    let other = values;
    const swap = (): Promise<void> =>
      this.change(() => {
        other = turnDials(dials, other);
        for (const { table } of dials.values()) solver.engine.rewrite(table);
      });
    await swap().catch(async (error: unknown) => {
      if (error instanceof CaseError) await swap();
      throw error;
    });
    return true;
  }

  /** Tells the guard how large the data now are. */
  private admit({ scalars }: Survey): void {
    for (const [index, { range }] of scalars.entries())
      this.solver.guard.admit(index, Math.max(-range.low, range.high));
  }

  /** Goes on in a twin plan's engine. `around` chooses the moment, once that engine is known to start. */
  private async adopt(plan: Plan, around = (move: () => Promise<void>): Promise<void> => move()): Promise<void> {
    const { solver } = this;
    const image = new BlockImages(plan.schedule, solver.image.sharing, solver.image);
    const engine = await BlockEngine.start(image, solver.evaluator);
    await around(async () => {
      const old = solver.engine;
      engine.takeOver(old);
      engine.rewrite(this.changedAt.table);
      Object.assign(solver, { plan, image, engine });
      await old.stop();
    });
  }

  /** Lets `edit` change the coefficients or the held fields, with the rest of the fields kept as they are. */
  private change(edit: () => unknown): Promise<void> {
    const { solver, changedAt } = this;
    return this.account(async () => {
      await solver.engine.perform("withdraw");
      await edit();
      // Computed as the engine's clock is.
      changedAt.value = solver.plan.schedule.startTime + solver.engine.steps * solver.plan.dt;
      solver.engine.rewrite(changedAt.table);
      await solver.engine.perform("deposit");
    }, true);
  }

  /** Books what an action adds to each scalar, and plans anew if the run now asks for more. */
  private async account(action: () => Promise<void>, isInPlace = false): Promise<void> {
    const { solver } = this;
    const closing = await observe(solver);
    const totals = closing.map((observation, index) => totalOf(solver, index, observation));
    await action();
    solver.watch.isSteered = true;
    for (const [index, opening] of (await solver.rearm()).entries()) {
      const ledger = solver.ledgers[index];
      if (isInPlace) ledger.carryOver(closing[index], opening);
      ledger.added = (ledger.added ?? 0) + (totalOf(solver, index, opening) - totals[index]);
    }
    await solver.monitor(true);
  }
}
