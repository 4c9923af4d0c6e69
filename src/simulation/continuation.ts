import { mapFlow } from "../case/flow.ts";
import type { Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { undivided } from "../geometry/portion.ts";
import type { Start } from "../scheme/assemble.ts";
import { dependsOnState } from "../scheme/equation.ts";
import { PotentialSolver } from "../scheme/flow/initial.ts";
import { restingPressureOf } from "../scheme/flow/survey.ts";
import { fractionAt } from "../scheme/melting.ts";
import { type Plan, planFrom, STEP_MARGIN } from "../scheme/plan.ts";
import type { ScalarSurvey, Survey } from "../scheme/survey/survey.ts";
import { chooseStep } from "../scheme/time-step.ts";
import { add, clamp, div, mul, sub } from "../symbolic/arithmetic.ts";
import { type Expr, type NumericArray, samples, TIME } from "../symbolic/expression.ts";
import { substituting } from "../symbolic/transform.ts";
import { readField } from "./observation.ts";
import type { Solver } from "./solver.ts";

// How a run goes on under another case.

const GREATEST_RESCALING = 2;

const differ = <Owner>(a: Owner, b: Owner, part: (owner: Owner) => unknown): boolean =>
  JSON.stringify(part(a)) !== JSON.stringify(part(b));

/** What must stay, for the fields and the series to keep their meaning. */
const KEPT: Record<string, (problem: Problem) => unknown> = {
  domain: ({ grid }) => ({ ...grid, solid: undefined }),
  gas: ({ gas }) => gas !== undefined,
  scalars: ({ scalars }) => scalars.map(({ name, melting }) => [name, melting?.fraction.name]),
  flow: ({ flow }) => flow && [flow.frozen, flow.outputs],
  time: ({ time }) => time.steady,
  probes: ({ probes }) => [...probes],
};

export function requireSameFields(before: Problem, after: Problem): void {
  const key = Object.keys(KEPT).find((name) => differ(before, after, KEPT[name]));
  if (key === undefined) return;
  const problem = "a running simulation keeps its grid, its fields, its probes and its kind of run";
  throw new CaseError([key], problem, "Create a new simulation for this change");
}

/** Demands that were found with another capacity say nothing of this one. */
function isRescaled({ equation, demands }: ScalarSurvey, other: ScalarSurvey): boolean {
  const ratio = demands.mobility / other.demands.mobility;
  return Math.max(ratio, 1 / ratio) > (typeof equation.storageSlope === "number" ? 1 : GREATEST_RESCALING);
}

/** Whether the scales that a plan has built in, the storage's unit and the viscosity's floor, still serve. */
export function keepsScales({ survey, problem: { flow } }: Plan, fresh: Survey): boolean {
  const isNear = (a: number, b: number): boolean => Math.max(a / b, b / a) <= GREATEST_RESCALING;
  const [before, after] = [survey, fresh].map((known) => known.flow?.demands.negativeViscosity ?? 1);
  return (
    fresh.scalars.every(({ demands }, index) => isNear(demands.mobility, survey.scalars[index].demands.mobility)) &&
    (!dependsOnState(flow?.viscosity ?? 0) || isNear(before, after))
  );
}

/** `fresh`, with each demand raised to that of `earlier`. */
export function mergeDemands(fresh: Survey, earlier: Survey): Survey {
  const raised = <Part extends { demands: object }>(part: Part, other: Part): Part => {
    const others: Record<string, number> = { ...other.demands };
    const demands = Object.entries(part.demands).map(([name, value]) => [name, Math.max(value, others[name])]);
    return { ...part, demands: Object.fromEntries(demands) };
  };
  return {
    ...fresh,
    scalars: fresh.scalars.map((scalar, index) =>
      isRescaled(scalar, earlier.scalars[index]) ? scalar : raised(scalar, earlier.scalars[index]),
    ),
    flow: fresh.flow && earlier.flow && raised(fresh.flow, earlier.flow),
  };
}

function hasSameSolids(before: Problem, after: Problem): boolean {
  const masks = ({ grid, flow }: Problem): (Uint8Array | undefined)[] => [grid.solid, flow?.grid.solid];
  return masks(after).every((mask, index) => {
    const other = masks(before)[index];
    return mask && other ? mask.every((flag, cell) => flag === other[cell]) : mask === other;
  });
}

/** The plan of another problem with all of this plan's choices, if the populations then mean the same in both. */
export function twinPlan(plan: Plan, problem: Problem, fresh: Survey): Plan | undefined {
  const { survey, schedule, step, dt, start } = plan;
  const frame = ({ time, flow }: Problem): unknown => [
    time,
    flow && [
      flow.density,
      flow.carries,
      [...flow.boundaries.values()].map(({ kind }) => (kind === "wall" ? "velocity" : kind)),
    ],
  ];
  if (!hasSameSolids(plan.problem, problem) || differ(plan.problem, problem, frame)) return undefined;
  const kept: Survey = {
    ...survey,
    scalars: survey.scalars.map((scalar, index) => {
      const { equation, demands } = fresh.scalars[index];
      // A constant slope of the storage is the populations' unit.
      const { mobility } = typeof equation.storageSlope === "number" ? demands : scalar.demands;
      return { ...scalar, equation, demands: { ...scalar.demands, mobility } };
    }),
    flow: survey.flow && fresh.flow && { ...survey.flow, imbalance: fresh.flow.imbalance },
    frozenVelocity: fresh.frozenVelocity,
  };
  const twin = planFrom(problem, kept, schedule.precision, step, dt, start);
  const choices = ({
    transports,
    fluid,
    schedule: { arrays, sparse },
    problem: { changedAt, scalars },
  }: Plan): unknown => {
    const held = changedAt ? scalars.length + scalars.filter(({ melting }) => melting).length : 0;
    return [
      transports.map(({ settings, base }) => [{ ...settings, reference: 0 }, base]),
      fluid?.settings,
      sparse,
      arrays.slice(0, arrays.length - held).map(({ name }) => name),
    ];
  };
  return differ(plan, twin, choices) ? undefined : twin;
}

/** Plans the rest of the run from the present fields. A step that is chosen divides the old one, as in `revisePlan`. */
export function continuedPlan(solver: Solver, problem: Problem, survey: Survey, start: Start): Plan {
  const { plan, precision } = solver;
  const { time, grid, flow } = problem;
  const step = chooseStep(problem, survey);
  const parts = plan.dt > STEP_MARGIN * step.dt ? Math.ceil(plan.dt / step.dt) : 1;
  const longest = step.given || time.steady ? step.dt : plan.dt / parts;
  const left = time.steady ? 0 : time.end - start.time;
  const dt = left > longest / 1e6 ? left / Math.ceil(left / longest - 1e-6) : longest;

  const fill = filling(plan.problem.grid, grid);
  fill(start);
  const values = problem.scalars.map(({ partition }, index) =>
    div(mul(plan.problem.scalars[index].partition, start.values[index]), partition),
  );
  const stored = survey.scalars.map(({ equation: { phases, storage, scalar }, demands }, index): Expr | undefined => {
    if (!phases) return undefined;
    const fraction = samples(readField(solver, phases.fraction.name, new Float64Array(grid.cellCount)));
    fill(fraction);
    const [least, most] = [false, true].map((isLiquid) => fractionAt(phases, values[index], isLiquid));
    const now = substituting([scalar.variable, phases.fraction], [values[index], clamp(fraction, least, most)]);
    return mul(demands.mobility, now(storage));
  });
  const resting =
    plan.fluid && flow && survey.flow ? sub(plan.fluid.restingPressure, restingPressureOf(flow, survey.flow)) : 0;
  const state = start.flow && { ...start.flow, pressure: add(start.flow.pressure, resting) };
  // An incompressible fluid goes round a new solid at once. Left to the lattice, that would be a loud sound wave.
  if (state && flow && !hasSameSolids(plan.problem, problem)) {
    const now = mapFlow(flow, substituting([TIME], [start.time]));
    state.velocity = new PotentialSolver(now, solver.evaluator, undivided(flow.grid))
      .project(state.velocity)
      .map(samples);
  }
  return planFrom(problem, survey, precision, step, dt, { ...start, values, stored, flow: state });
}

/** Gives a function that fills, in all the samples within a value, each cell that opens from the nearest open one. */
function filling({ solid, cells, cellCount }: Grid, after: Grid): (value: unknown) => void {
  if (!solid?.some((flag, cell) => flag && !after.solid?.[cell])) return () => undefined;
  const donors = new Int32Array(cellCount).map((_, cell) => (solid[cell] ? -1 : cell));
  const queue = [...donors.filter((donor) => donor >= 0)];
  for (const cell of queue) {
    for (let axis = 0, stride = 1; axis < cells.length; stride *= cells[axis++]) {
      const index = Math.floor(cell / stride) % cells[axis];
      for (const next of [index > 0 ? cell - stride : cell, index + 1 < cells[axis] ? cell + stride : cell]) {
        if (donors[next] >= 0) continue;
        donors[next] = donors[cell];
        queue.push(next);
      }
    }
  }
  return function fill(value: unknown): void {
    if (ArrayBuffer.isView(value)) {
      const values = value as NumericArray;
      for (let cell = 0; cell < cellCount; cell++) values[cell] = values[donors[cell]];
    } else if (typeof value === "object" && value) Object.values(value).forEach(fill);
  };
}
