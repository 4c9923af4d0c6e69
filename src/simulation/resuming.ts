import { BlockEngine } from "../blocks/block-engine.ts";
import { BlockImages } from "../blocks/block-images.ts";
import { layersOfRank } from "../blocks/outputs.ts";
import { greatest, together } from "../blocks/ranks.ts";
import { carrierVelocities } from "../case/flow.ts";
import { differences, type Outline } from "../checkpoint/case-identity.ts";
import { gatherCells, SOLID, solidMask } from "../checkpoint/cells.ts";
import type { SavedRun } from "../checkpoint/head.ts";
import { AXIS_NAMES, axesOf, type Grid } from "../geometry/grid.ts";
import type { Start } from "../scheme/assemble.ts";
import { GasField } from "../scheme/gas/records.ts";
import { initialStart, type Plan, planFrom, revisePlan, STEP_MARGIN } from "../scheme/plan.ts";
import { epsilonOf } from "../scheme/schedule.ts";
import type { Survey } from "../scheme/survey/survey.ts";
import { brief } from "../scheme/warnings.ts";
import { type Expr, samples, Varies, variesWith } from "../symbolic/expression.ts";
import { componentSuffixes, type FieldSource, frozenField } from "./fields.ts";
import type { Prepared } from "./prepare.ts";
import { type LatticeState, readLayers, schemeOf, startingFields } from "./saving.ts";
import { Solver } from "./solver.ts";

type Saved = SavedRun<LatticeState>;

const FROM_FIELDS =
  "resume: the scheme is no longer the one that wrote the checkpoint, through a new release or a later end, so the run goes on from the saved fields. It is as accurate as after a change of step, but has other bits than an unbroken run.";

/** Continues a checkpoint of the case that has been prepared: from its arrays if they still mean the same, else from its fields. */
export async function resumeSolver(prepared: Prepared, saved: Saved): Promise<Solver> {
  const { state, dt, end, time, steps } = saved.head;
  const { problem, schedule, step } = prepared.plan;
  const [planned, survey] = [state.plan.survey, state.survey].map((known) => overlay(prepared.plan.survey, known));
  const planAt = (start: Start): Plan => planFrom(problem, planned, schedule.precision, state.plan.step, dt, start);
  const warnings = [...prepared.warnings];
  if (!problem.time.steady && problem.time.end !== end && !step.given && dt > STEP_MARGIN * step.dt)
    warnings.push(
      `time.end: a resumed run keeps its step of ${brief(dt)}, but for this end a new run would take ${brief(step.dt)}, because of ${step.reason}.`,
    );
  const start = async (plan: Plan, notes: string[]): Promise<[Prepared, BlockEngine]> => {
    const image = new BlockImages(plan.schedule, prepared.image.sharing);
    return [{ ...prepared, plan, image, warnings: notes }, await BlockEngine.start(image, prepared.evaluator)];
  };

  const plan = planAt(blankStart(prepared.plan, state));
  const changes = differences(state.plan.scheme as Outline, schemeOf(plan) as Outline);
  // A setting that the checkpoint lacks is a newer one, which the case cannot have asked for.
  if (changes.every(({ was }) => was === undefined) && hasSameSolids(saved, problem.grid)) {
    const solver = Solver.resume(...(await start(plan, warnings)), { ...state.books, survey });
    let isRestored = false;
    try {
      isRestored = restoreArrays(solver, saved);
      if (isRestored) return solver;
    } finally {
      if (!isRestored) await solver.stop();
    }
  }

  const fields = startFrom(plan, time, (name) => savedField(saved, problem.grid, name));
  // A release that changes a gas's lattice units must convert its fields here.
  if (changes.some(({ keys, was }) => keys[0] === "gas" && was !== undefined)) fields.gas = undefined;
  const books = { ...state.books, survey, earlierSteps: steps, bounds: state.closing.bounds };
  const revised = (revisePlan(plan, survey) ?? planAt)(fields);
  const solver = Solver.resume(...(await start(revised, [...warnings, FROM_FIELDS])), books);
  await solver.reopen(state.closing.observations);
  return solver;
}

/** A survey with the numbers that the run had. The case's own may differ, with a later end or a later release. */
function overlay<Part = Survey>(fresh: Part, known: unknown): Part {
  if (known === undefined || known === null) return fresh;
  if (typeof known !== "object" || fresh === undefined) return known as Part;
  if (typeof fresh !== "object" || fresh === null) return fresh;
  const copy = (Array.isArray(fresh) ? [...fresh] : { ...fresh }) as Record<string, unknown>;
  for (const [key, entry] of Object.entries(known)) copy[key] = overlay(copy[key], entry);
  return copy as Part;
}

function startFrom(plan: Plan, time: number, fieldOf: (name: string) => Expr): Start {
  const { transports, fluid, gas } = plan;
  return {
    time,
    gas: gas && {
      excess: fieldOf(GasField.excess),
      heat: fieldOf(GasField.heat),
      background: new Map(startingFields(plan)).has(GasField.background) ? fieldOf(GasField.background) : undefined,
      velocity: axesOf(gas.grid).map((axis) => fieldOf(GasField.velocity(axis))),
    },
    values: transports.map(({ name }) => fieldOf(`value ${name}`)),
    stored: transports.map(({ name, equation }) => equation.phases && fieldOf(`stored ${name}`)),
    flow: fluid && {
      velocity: axesOf(fluid.grid).map((axis) => fieldOf(`velocity ${AXIS_NAMES[axis]}`)),
      pressure: fieldOf("pressure"),
    },
  };
}

/** A start of the kind that the saved plan had, so that it gets the same arrays. Its values will be overwritten. */
function blankStart(plan: Plan, { books, plan: { startTime } }: LatticeState): Start {
  const blank = (): Expr => samples(new Uint8Array(plan.problem.grid.cellCount));
  if (books.revisions > 0) return startFrom(plan, startTime, blank);
  // These samples would take a Poisson solve.
  const given = plan.survey.flow?.start.velocity;
  const velocity = given?.map((component) => (variesWith(component) & Varies.samples ? blank() : component));
  return { ...initialStart(plan.problem), flow: velocity && { velocity, pressure: 0 } };
}

function hasSameSolids(saved: Saved, grid: Grid): boolean {
  for (const piece of saved.pieces(0, Infinity, (name) => name === SOLID)) {
    const [was, is] = [piece.arrays.get(SOLID) ?? [], solidMask(grid, piece)];
    if (was.length !== is.length || is.some((byte, at) => byte !== was[at])) return false;
  }
  return true;
}

/** Returns whether the arrays give the saved fields again, which shows that they were understood. */
function restoreArrays(solver: Solver, saved: Saved): boolean {
  const { engine, plan } = solver;
  const { steps, limits } = saved.head.state;
  const fields = new Map(startingFields(plan));
  engine.restore(steps, (states) => {
    for (const state of states) {
      state.limits.set(limits);
      state.clearRecords();
      // Before an odd step, a cell's populations wait in the layers on either side of it.
      const [from, to, count] = [state.own.from - 1, state.own.to + 1, saved.head.layers];
      const isNear = (piece: { from: number; to: number }): boolean =>
        [-count, 0, count].some((turn) => piece.to > from + turn && piece.from < to + turn);
      for (const piece of saved.pieces(0, Infinity, (name, piece) => isNear(piece) && !fields.has(name)))
        if (isNear(piece)) state.write(piece);
    }
  });

  const tolerance = Math.sqrt(epsilonOf(solver.precision));
  const [from, to] = layersOfRank(engine, engine.ranks.rank);
  return [...fields].every(([name, field]) => {
    let [size, miss] = [0, 0];
    together(engine.ranks, () => {
      for (const piece of saved.pieces(from, to, (other) => other === name)) {
        const own = { from: Math.max(piece.from, from), to: Math.min(piece.to, to) };
        const skipped = readLayers(solver, field, { from: piece.from, to: own.from }).length;
        const [was, is] = [piece.arrays.get(name)?.subarray(skipped) ?? [], readLayers(solver, field, own)];
        for (let cell = 0; cell < is.length; cell++) {
          size = Math.max(size, Math.abs(was[cell]));
          miss = Math.max(miss, Math.abs(is[cell] - was[cell]));
        }
      }
    });
    return greatest(engine.ranks, miss) <= tolerance * greatest(engine.ranks, size);
  });
}

/** A cell that was solid to the release that saved it takes the value of the open one before it. */
function savedField(saved: Saved, grid: Grid, name: string): Expr {
  const values = gatherCells(saved, grid, name, new Float64Array(grid.cellCount));
  let nearest = values.find(Number.isFinite) ?? 0;
  for (let cell = 0; cell < values.length; cell++) {
    if (Number.isFinite(values[cell])) nearest = values[cell];
    values[cell] = nearest + saved.head.state.offsets[name];
  }
  return samples(values);
}

/** The case in the frozen flow that was saved; undefined if that has other carriers than the case now needs. */
export async function withSavedFlow(prepared: Prepared, saved: Saved): Promise<Prepared | undefined> {
  const { frozen } = saved.head.state;
  const { grid, flow } = prepared.plan.problem;
  if (!prepared.prelude || !frozen || !flow) return prepared;
  const carriers = carrierVelocities(flow);
  if (!saved.holds(`carrier ${carriers.length - 1}`) || saved.holds(`carrier ${carriers.length}`)) return undefined;
  const velocity = carriers.map((_, index) =>
    samples(gatherCells(saved, grid, `carrier ${index}`, new Float64Array(grid.cellCount))),
  );
  const next = await prepared.prelude.transport(velocity);
  const fields = frozen.fields.map(([name, shape]): [string, FieldSource] => {
    const source: FieldSource = {
      grid: flow.grid,
      shape,
      all: (component, into) => gatherCells(saved, grid, `frozen ${name}${componentSuffixes(source)[component]}`, into),
      at: () => [],
    };
    return [name, frozenField(source, saved.head.precision)];
  });
  return { ...next, warnings: [...next.warnings, ...frozen.warnings], frozen: { ...frozen, fields } };
}
