import { outputOwn } from "../blocks/outputs.ts";
import { cellRange, layerCount, packCells, SOLID, solidMask } from "../checkpoint/cells.ts";
import { layerRanges, type Piece, type StoredArray } from "../checkpoint/format.ts";
import type { Saving } from "../checkpoint/head.ts";
import type { EngineState } from "../engine/state.ts";
import { AdvectaError } from "../errors.ts";
import { AXIS_NAMES, axesOf } from "../geometry/grid.ts";
import { componentName } from "../scheme/flow/records.ts";
import { GasField } from "../scheme/gas/records.ts";
import type { Plan } from "../scheme/plan.ts";
import { fieldRoutine, storedField, variableField } from "../scheme/records.ts";
import { bytesPerValue } from "../scheme/schedule.ts";
import type { StepChoice } from "../scheme/time-step.ts";
import type { Samples } from "../symbolic/expression.ts";
import type { BoundsBooks } from "./bounds-watch.ts";
import { componentSuffixes, type Values } from "./fields.ts";
import { type Observation, observe } from "./observation.ts";
import type { Books, Solver } from "./solver.ts";
import type { FlowReport, FlowSummary } from "./types.ts";

/**
 * Raise this when a change gives the arrays another meaning under the same settings. Older checkpoints then go on from
 * their fields. The stored ones in test/checkpoint/ show when that is needed.
 */
const ARRAY_REVISION = 1;
/** The parts of a survey that the case gives anew. */
const SURVEYED_ANEW = ["equation", "principle", "start", "frozenVelocity", "lookout", "stability"];

/** The lattice solver's part of a checkpoint's head. */
export interface LatticeState {
  /** The decisions behind the present plan, and what was known then. */
  plan: { step: StepChoice; startTime: number; survey: unknown; scheme: unknown };
  /** Taken under that plan. */
  steps: number;
  books: Omit<Books, "survey">;
  survey: unknown;
  limits: number[];
  /** For going on from the fields: what is added to each, and the books as they would close now. */
  offsets: Record<string, number>;
  closing: { observations: Observation[]; bounds: BoundsBooks };
  frozen?: { fields: [string, number[]][]; summary: FlowSummary; report: FlowReport; warnings: string[] };
}

/** A copy of the plain data in a value, without its expressions. */
export function plainPart(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(plainPart);
  const isExpression = "kind" in value && "varies" in value;
  if (isExpression || Object.getPrototypeOf(value) !== Object.prototype) return undefined;
  const entries = Object.entries(value).filter(([key]) => !SURVEYED_ANEW.includes(key));
  return Object.fromEntries(entries.map(([key, entry]) => [key, plainPart(entry)]));
}

/** All that gives the arrays their meaning, besides the case and the step. */
export function schemeOf({ transports, fluid, gas, schedule }: Plan): unknown {
  const named = (settings: { lattice: { name: string } }): unknown =>
    plainPart({ ...settings, lattice: settings.lattice.name });
  return {
    revision: ARRAY_REVISION,
    scalars: transports.map(({ settings, base = 0 }) => named({ ...settings, ...{ base } })),
    flow: fluid && named(fluid.settings),
    // A gas's saved fields are in these units.
    gas: gas && { model: gas.model, speed: gas.speedUnit, heat: gas.heatUnit, reference: gas.reference },
    arrays: schedule.arrays.map(({ velocities }) => velocities.join(" ")).join("; "),
  };
}

/** The fields from which any scheme can start, each under its name in a checkpoint and in the engine. */
export function startingFields({ transports, fluid, gas, schedule }: Plan): [string, string][] {
  if (gas) {
    const names = [GasField.excess, GasField.heat, GasField.background, ...axesOf(gas.grid).map(GasField.velocity)];
    return names.filter((name) => fieldRoutine(name) in schedule.routines).map((name) => [name, name]);
  }
  const scalars = transports.flatMap((transport): [string, string][] => [
    [`value ${transport.name}`, variableField(transport)],
    ...(transport.equation.phases ? [[`stored ${transport.name}`, storedField(transport)] as [string, string]] : []),
  ]);
  if (!fluid) return scalars;
  const velocity = axesOf(fluid.grid).map((axis): [string, string] => [
    `velocity ${AXIS_NAMES[axis]}`,
    componentName("velocity", axis),
  ]);
  return [...scalars, ...velocity, ["pressure", componentName("pressure")]];
}

/** One of the engine's fields in the open cells of some of this rank's layers, without its offset. */
export function readLayers({ plan, engine }: Solver, field: string, layers: Pick<Piece, "from" | "to">): Values {
  const { grid, precision } = plan.schedule;
  const [first, last] = cellRange(grid, layers);
  const values = new (precision === "f32" ? Float32Array : Float64Array)(last - first);
  outputOwn(engine, fieldRoutine(field), (part, cell) => values.set(part, cell - first), first, last);
  return packCells(grid, layers, values);
}

export async function saveSolver(solver: Solver): Promise<Saving<LatticeState>> {
  const { plan, engine, frozen } = solver;
  const { survey, ...books } = solver.books;
  const states = engine.states();
  const state: LatticeState = {
    plan: {
      step: plan.step,
      startTime: plan.schedule.startTime,
      survey: plainPart(plan.survey),
      scheme: schemeOf(plan),
    },
    steps: engine.steps,
    books,
    survey: plainPart(survey),
    limits: [...(states[0]?.limits ?? [])],
    offsets: Object.fromEntries(startingFields(plan).map(([name, field]) => [name, plan.fields.get(field) ?? 0])),
    // Unlike an inspection, this leaves no trace in the run's warnings.
    closing: { observations: await observe(solver), bounds: solver.watch.closed(solver) },
    frozen: frozen && { ...frozen, fields: frozen.fields.map(([name, { shape }]) => [name, shape]) },
  };
  return { solver: "lattice", state, pieces: piecesOf(solver, states) };
}

function* piecesOf(solver: Solver, states: EngineState[]): Generator<Piece> {
  for (const state of states) yield* blockPieces(solver, state);
}

function* blockPieces(solver: Solver, state: EngineState): Generator<Piece> {
  const { grid, arrays: lattices, precision } = solver.plan.schedule;
  const perCell = lattices.reduce((count, { velocities }) => count + velocities.length, 0) * bytesPerValue(precision);
  for (const [from, to] of layerRanges(state.own.from, state.own.to, (perCell * grid.cellCount) / layerCount(grid))) {
    const arrays = new Map<string, StoredArray>([[SOLID, solidMask(grid, { from, to })], ...state.read(from, to)]);
    for (const [name, field] of startingFields(solver.plan)) {
      const values = readLayers(solver, field, { from, to });
      // It would take the place of a checkpoint that is of some use.
      if (!areFinite(values)) throw new AdvectaError(`The state is not saved: ${name} has blown up.`);
      arrays.set(name, values);
    }
    for (const [name, values] of frozenLayers(solver, from, to))
      arrays.set(name, packCells(grid, { from, to }, values));
    yield { from, to, arrays };
  }
}

function areFinite(values: Values): boolean {
  for (let cell = 0; cell < values.length; cell++) if (!Number.isFinite(values[cell])) return false;
  return true;
}

/** A frozen flow's fields, and the velocity that carries the scalars, so that it need not be solved again. */
function frozenLayers({ plan, frozen, precision }: Solver, from: number, to: number): [string, Values][] {
  if (!frozen) return [];
  const { grid, flow } = plan.problem;
  const [first, last] = cellRange(grid, { from, to });
  const cells = Array.from({ length: last - first }, (_, index) => first + index);
  const Storage = precision === "f32" ? Float32Array : Float64Array;
  return [
    ...(flow?.solution ?? []).map((component, index): [string, Values] => [
      `carrier ${index}`,
      new Storage((component as Samples).values.subarray(first, last)),
    ]),
    ...frozen.fields.flatMap(([name, source]) =>
      componentSuffixes(source).map((suffix, component): [string, Values] => [
        `frozen ${name}${suffix}`,
        new Storage(source.at(component, cells)),
      ]),
    ),
  ];
}
