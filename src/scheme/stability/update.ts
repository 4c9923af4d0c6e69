import type { Problem } from "../../case/problem.ts";
import { mul } from "../../symbolic/arithmetic.ts";
import { type Expr, STARTED, type Variable, variable } from "../../symbolic/expression.ts";
import type { Matrix } from "../../symbolic/matrix.ts";
import { type Rewrite, replacing } from "../../symbolic/transform.ts";
import { Assembly } from "../assembly.ts";
import { bulkEffects, bulkState } from "../collision/bulk.ts";
import { equilibriumMoments, flowCollision } from "../flow/collision.ts";
import { Distributions } from "../flow/distributions.ts";
import type { Fluid } from "../flow/fluid.ts";
import { populationsWith } from "../flow/hermite.ts";
import { Mixture } from "../mixture.ts";
import type { Effect } from "../schedule.ts";
import type { Settings } from "../settings.ts";
import { populationsOf } from "../slots.ts";
import type { ScalarSurvey } from "../survey/survey.ts";
import { type Transport, transportOf } from "../transport.ts";
import { linearise } from "./jacobian.ts";
import type { LinearStep } from "./waves.ts";

// The step of one field in an unbounded medium that is everywhere as it is at one place, without sources or forces.
// It is put together by the code that builds the run's own schedule, so no collision is described twice.

/** In lattice units. The state is the populations, and then whatever else the scheme keeps for the next step. */
export interface Update {
  state: Variable[];
  /** Each entry after the collision, and the link along which it then moves. */
  next: Expr[];
  links: number[][];
  /** A state at which the Jacobian is that of the uniform equilibrium. */
  base: number[];
}

/** A scalar's coefficients in the user's units: numbers, or expressions of its variable and of further variables. */
export interface LocalCoefficients {
  storageSlope: number;
  carrier: Expr[];
  diffusivity: Matrix;
  /** Default: the carrier times the variable. */
  flux?: Expr[];
}

const unchanged: Rewrite = (expr) => expr;

export function scalarUpdate(
  problem: Problem,
  survey: ScalarSurvey,
  settings: Settings,
  dt: number,
  local: LocalCoefficients,
): Update {
  const { spacing } = problem.grid;
  const real = transportOf(survey, { ...settings, offset: 0 }, 0, unchanged, problem.grid, dt);
  const { equation, fluxScales, isotropic } = real;
  const scaled = (vector: Expr[]): Expr[] => vector.map((component, axis) => mul(fluxScales[axis], component));
  const storageSlope = typeof equation.storageSlope === "number" ? 1 : local.storageSlope / settings.reference;
  const scalar = { ...equation.scalar, laminated: 0, melting: undefined, bounds: undefined };
  const transport: Transport = {
    ...real,
    equation: { ...equation, scalar, phases: undefined },
    storage: mul(storageSlope, real.variable),
    storageSlope,
    carrier: scaled(local.carrier),
    flux: scaled(local.flux ?? local.carrier.map((component) => mul(component, real.variable))),
    diffusivity: local.diffusivity.map((row, axis) =>
      row.map((entry, other) => mul(fluxScales[axis] / spacing[isotropic ? 0 : other], entry)),
    ),
    source: 0,
    boundaries: new Map(),
  };
  const assembly = assemblyOf(problem, [transport], dt);
  const update = updateFrom(bulkEffects(assembly, bulkState(assembly)), assembly);
  return { ...update, base: update.state.map(() => 0) };
}

/** `fluid` has a uniform viscosity, and `velocity` is in the user's units. */
export function flowUpdate(problem: Problem, fluid: Fluid, dt: number, velocity: readonly number[]): Update {
  const { settings, speeds, rates } = fluid;
  const { lattice, widths, weights } = settings;
  const moving = velocity.map((component, axis) => component / speeds[axis]);
  const force = moving.map(() => 0);
  if (settings.collision === "multiple-distribution") {
    const assembly = assemblyOf(problem, [], dt);
    const model = new Distributions({ ...fluid, acceleration: force, drag: 0 }, assembly);
    const base = moving.flatMap((component) => weights.map((weight) => weight * component));
    return { ...updateFrom(model.cell(unchanged).collision(), assembly), base };
  }
  const form = { ...settings, forced: false };
  const state = weights.map((_, direction) => variable(`#population${direction}`));
  const { equilibrium } = equilibriumMoments(form, { excess: 0, inertia: 1, velocity: moving, force });
  return {
    state,
    next: flowCollision(form, state, (name) => rates.get(name) as Expr),
    links: lattice.velocities,
    base: populationsWith(lattice, widths, equilibrium) as number[],
  };
}

export function linearStep({ next, state, base, links }: Update): LinearStep {
  return { jacobian: linearise(next, state, base).jacobian, links };
}

function assemblyOf(problem: Problem, transports: Transport[], dt: number): Assembly {
  const rule = { method: "explicit", resolvedRate: 0, dt, lags: 1 } as const;
  return new Assembly(problem, new Mixture(transports, "f64"), rule, unchanged);
}

/** Reads a sweep's stores as a map from the arrays' values to their next ones. */
function updateFrom(effects: Effect[], { arrays, grid }: Assembly): Omit<Update, "base"> {
  const slots = arrays.map(({ velocities }, array) => velocities.map((_, at) => variable(`#slot${array}.${at}`)));
  const next = slots.map((row): Expr[] => [...row]);
  for (const effect of effects) {
    if (effect.kind === "store") next[effect.slot.array][effect.slot.direction as number] = effect.value;
    if (effect.kind !== "collide") continue;
    const { array, kernel, input } = effect;
    next[array] = kernel.formula(populationsOf({ array, settings: kernel }), input);
  }
  const named = replacing((node) => {
    if (node.kind === "read") return slots[node.slot.array][node.slot.direction as number];
    return node === STARTED ? 1 : undefined;
  });
  return {
    state: slots.flat(),
    next: next.flat().map(named),
    links: arrays.flatMap(({ velocities }) => velocities.map((link) => grid.cells.map((_, axis) => link[axis] ?? 0))),
  };
}
