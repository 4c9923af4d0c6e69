import { BlockImages } from "../blocks/block-images.ts";
import { divide } from "../blocks/division.ts";
import { SOLO, together } from "../blocks/ranks.ts";
import { bindCase } from "../case/bind.ts";
import type { Problem } from "../case/problem.ts";
import { MEMORY_LIMIT_BYTES } from "../engine/arena.ts";
import { createEvaluator } from "../engine/evaluator.ts";
import { canShareMemory, coreCount, memorySize } from "../engine/host.ts";
import { hasMultiplyAdd } from "../engine/lane-code.ts";
import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { equationOf } from "../scheme/equation.ts";
import { flowLattice } from "../scheme/flow/settings.ts";
import { LATTICES } from "../scheme/lattices.ts";
import { createPlan, type Plan } from "../scheme/plan.ts";
import { bytesPerValue, type Precision } from "../scheme/schedule.ts";
import { latticeFor } from "../scheme/settings.ts";
import { countOpen, isSparse } from "../scheme/storage.ts";
import { surveyProblem } from "../scheme/survey/survey.ts";
import { brief } from "../scheme/warnings.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Expr } from "../symbolic/expression.ts";
import type { FieldSource } from "./fields.ts";
import type { FlowReport, FlowSummary, SimulationOptions } from "./types.ts";

/** Below this share of the cells, a thread spends more time at barriers than it saves. */
const CELLS_PER_THREAD = 4096;
/** Unless threads are asked for, the run must also be worth the time that they take to start. */
const UPDATES_PER_THREAD = 1e7;
const MOST_THREADS = 1024;
/** Nodes are numbered in 32 bits. */
const MOST_NODES = 2 ** 31;
/** A frozen flow is solved to this tolerance, in at most this many steps. */
const FROZEN_TOLERANCE = 1e-6;
const FROZEN_STEPS = 500_000;

/** A case that is checked, planned and compiled, with nothing allocated yet. */
export interface Prepared {
  plan: Plan;
  image: BlockImages;
  evaluator: Evaluator;
  /** About the runtime; the plan has those about the case. */
  warnings: string[];
  /** A frozen flow's own run, which comes first, and what plans the scalars' run from its velocity. */
  prelude?: { flow: Prepared; transport(velocity: Expr[]): Promise<Prepared> };
  /** What is kept of that run. */
  frozen?: { fields: [string, FieldSource][]; summary: FlowSummary; report: FlowReport; warnings: string[] };
}

/** A case that is checked, before any solver has looked at it. */
export interface Bound {
  problem: Problem;
  evaluator: Evaluator;
}

export async function prepare(input: unknown, options: SimulationOptions): Promise<Prepared> {
  return prepareLattice(await bind(input, options), options);
}

export async function bind(input: unknown, options: SimulationOptions): Promise<Bound> {
  checkOptions(options);
  const evaluator = await createEvaluator();
  const admit = await admission(options);
  // Regions and the survey visit every cell, so a grid that cannot fit is refused before each of them.
  const problem = bindCase(input, evaluator, (grid, { regions = {} }) => {
    // However few cells are open, each costs a byte in every mask.
    const masks = Object.keys(regions).length;
    if (masks > 0) admit(grid, grid.cellCount * (masks + 1));
  });
  return { problem, evaluator };
}

export async function prepareLattice({ problem, evaluator }: Bound, options: SimulationOptions): Promise<Prepared> {
  const { flow } = problem;
  const prepared = await prepareProblem(problem, evaluator, options);
  if (!flow?.frozen) return prepared;
  const time = {
    steady: true,
    maxSteps: FROZEN_STEPS,
    tolerance: options.precision === "f32" ? undefined : FROZEN_TOLERANCE,
  } as const;
  const alone = {
    ...problem,
    scalars: [],
    flow: { ...flow, frozen: false },
    time,
    outputEvery: undefined,
    probes: new Map(),
  };
  return {
    ...prepared,
    prelude: {
      flow: await prepareProblem(alone, evaluator, options),
      transport: (solution) => prepareProblem({ ...problem, flow: { ...flow, solution } }, evaluator, options),
    },
  };
}

async function prepareProblem(whole: Problem, evaluator: Evaluator, options: SimulationOptions): Promise<Prepared> {
  const { precision = "f64", blocks = 1, ranks = SOLO } = options;
  const { flow, grid, scalars } = whole;
  // With bounds, one rank does all the work.
  const isDivided = flow && ranks.count > 1 && !scalars.some(({ bounds }) => bounds);
  const problem = isDivided ? { ...whole, flow: { ...flow, division: divide(flow.grid, grid, ranks) } } : whole;
  const admit = await admission(options);
  admit(problem.grid, populationBytes(problem, precision) / ranks.count);
  const plan = createPlan(problem, surveyProblem(problem, evaluator), precision);

  const cellCount = problem.grid.cellCount / ranks.count;
  const steps = problem.time.steady ? Infinity : problem.time.end / plan.dt;
  const { threads, warnings } = await chooseThreads(options, cellCount * steps, cellCount / CELLS_PER_THREAD);
  const fma = options.fma && hasMultiplyAdd();
  if (options.fma && !fma) warnings.push("fma: this runtime has no relaxed SIMD, so the run goes without it.");
  const image = new BlockImages(plan.schedule, { threads, blocks, ranks, fma });
  admit(problem.grid, image.bytes);
  return { plan, image, evaluator, warnings: [...warnings, ...image.warnings] };
}

/** Gives the function that refuses a grid, on all ranks, if one of them has no room for so many bytes. */
async function admission(options: SimulationOptions): Promise<(grid: Grid, bytes: number) => void> {
  const { precision = "f64", ranks = SOLO, memoryLimit } = options;
  const size = Math.min(memoryLimit ?? (await memorySize()) ?? MEMORY_LIMIT_BYTES, ranks.memory ?? Infinity);
  return (grid, bytes) => {
    together(ranks, () => requireMemory(bytes, size, precision, Infinity));
    if (grid.nodeCount < MOST_NODES) return;
    const problem = `the grid has ${grid.nodeCount} nodes with its ghosts, and the limit is ${MOST_NODES - 1}`;
    throw new CaseError(["domain", "cells"], problem, "Use fewer cells");
  };
}

/** For a run of so many lattice updates, whose grid has work for at most `most` threads. */
export async function chooseThreads(
  options: SimulationOptions,
  updates: number,
  most: number,
): Promise<{ threads: number; warnings: string[] }> {
  const worthwhile =
    options.threads ?? Math.min(options.ranks?.cores ?? (await coreCount()), updates / UPDATES_PER_THREAD);
  const threads = Math.max(1, Math.floor(Math.min(worthwhile, most)));
  if (threads === 1 || canShareMemory()) return { threads, warnings: [] };
  const warning =
    "threads: this page has no shared memory, so the run uses one thread. Serve it with the headers Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.";
  return { threads: 1, warnings: [warning] };
}

function checkOptions(options: SimulationOptions): SimulationOptions {
  const { threads, precision, fma, memoryLimit, blocks, ranks, resume: _, onFrozenFlow: __, ...unknown } = options;
  const [misspelt] = Object.keys(unknown);
  if (misspelt)
    throw new CaseError(
      [misspelt],
      "unknown option",
      "The options are threads, precision, fma, memoryLimit, blocks, ranks, resume and onFrozenFlow",
    );
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS)) {
    throw new CaseError(["threads"], `this is ${threads}`, `Give a whole number from 1 to ${MOST_THREADS}`);
  }
  if (blocks !== undefined && !(Number.isInteger(blocks) && blocks >= 1))
    throw new CaseError(["blocks"], `this is ${blocks}`, "Give a whole number, 1 or more");
  if (ranks !== undefined && typeof ranks?.gather !== "function")
    throw new CaseError(["ranks"], `this is ${ranks}`, 'Give what connectMpi from "advecta/node" returns');
  if (precision !== undefined && precision !== "f32" && precision !== "f64") {
    throw new CaseError(["precision"], `this is ${precision}`, "Give f32 or f64");
  }
  if (fma !== undefined && typeof fma !== "boolean")
    throw new CaseError(["fma"], `this is ${fma}`, "Give true or false");
  if (memoryLimit !== undefined && !(memoryLimit > 0))
    throw new CaseError(["memoryLimit"], `this is ${memoryLimit}`, "Give a number of bytes");
  return options;
}

function populationBytes(problem: Problem, precision: Precision): number {
  const { grid, scalars, flow } = problem;
  const places = isSparse(problem) ? countOpen(grid).open : grid.nodeCount;
  const lattices = scalars.map((scalar) =>
    latticeFor(
      equationOf(scalar, (expr) => expr),
      grid,
    ),
  );
  if (problem.gas) lattices.push([LATTICES.D1Q3, LATTICES.D2Q9, LATTICES.D3Q27][grid.dimensions - 1]);
  if (flow && !flow.frozen) lattices.push(flowLattice(flow));
  return lattices.reduce((count, { velocities }) => count + velocities.length, 0) * places * bytesPerValue(precision);
}

/** `most` is what the solver can address. */
export function requireMemory(
  bytes: number,
  memoryLimit: number,
  precision: Precision,
  most = MEMORY_LIMIT_BYTES,
): void {
  if (bytes <= Math.min(memoryLimit, most)) return;
  const inUnits = (amount: number): string =>
    amount < 2 ** 30 ? `${brief(amount / 2 ** 20)} MiB` : `${brief(amount / 2 ** 30)} GiB`;
  const limit = memoryLimit < most ? `${inUnits(memoryLimit)} are available` : "a WebAssembly memory holds 4 GiB";
  throw new CaseError(
    ["domain", "cells"],
    `the case needs ${Math.ceil(bytes)} bytes (${inUnits(bytes)}) of memory or more, and ${limit}`,
    `Use fewer cells${precision === "f64" ? ", or f32 precision" : ""}`,
  );
}
