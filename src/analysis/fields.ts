import type { Problem } from "../case/problem.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import type { Plan } from "../scheme/plan.ts";
import { chooseSettings } from "../scheme/settings.ts";
import { cellSpeed, type LocalState } from "../scheme/stability/states.ts";
import type { Subject } from "../scheme/stability/subjects.ts";
import { scalarUpdate } from "../scheme/stability/update.ts";
import type { ScalarSurvey } from "../scheme/survey/survey.ts";
import { add, mul, sub } from "../symbolic/arithmetic.ts";
import { derivative } from "../symbolic/derivative.ts";
import { type Expr, variable } from "../symbolic/expression.ts";
import { mentions, substituting } from "../symbolic/transform.ts";
import { type Model, settled } from "./elimination.ts";
import type { AnalysisOptions } from "./types.ts";

/** A field's update at the state that is analysed, and what its conserved combinations are to the user. */
export interface Situation {
  model: Model;
  /** For each combination, its name and the user's value of one lattice unit. The first `evolving` have equations. */
  fields: { name: string; unit: number }[];
  evolving: number;
  state: LocalState;
  velocity: number[];
  /** What multiplies the velocity in the carrier. */
  capacity: number;
  value?: number;
}

/**
 * The coefficients keep their slopes by the scalar's own value, and with `nonlinear` the velocity joins the state as
 * fields that stay where they are. The terms that these bring then follow like all others.
 */
export function scalarSituation(
  problem: Problem,
  { name, extremes: [fastest] }: Subject,
  survey: ScalarSurvey,
  dt: number,
  options: AnalysisOptions,
): Situation {
  const { equation, range } = survey;
  const { variable: own } = equation.scalar;
  const isLinear = !mentions([equation.storageSlope, ...equation.carrier, ...equation.diffusivity.flat()], [own]);
  const largest = Math.abs(range.low) > range.high ? range.low : range.high;
  const value = options.value ?? (isLinear ? largest || 1 : fastest.valuesOf([own])[0]);
  const valuesOf = (exprs: Expr[]): number[] => fastest.valuesOf(exprs.map(substituting([own], [value])));
  const [storageSlope, capacity] = valuesOf([equation.storageSlope, equation.scalar.capacity]);
  const carrier = options.velocity?.map((component) => capacity * component) ?? valuesOf(equation.carrier);
  const state = { ...fastest, storageSlope, carrier, diffusivity: equation.diffusivity.map(valuesOf) };

  // The model's variable is the scalar over this, so that all its coefficients are of one size.
  const unit = Math.abs(value) || Math.abs(largest) || 1;
  const departure = sub(own, value / unit);
  const changes = (exprs: Expr[]): Expr[] =>
    valuesOf(exprs.map((expr) => derivative(expr, own))).map((slope) => mul(slope * unit, departure));
  const settings = chooseSettings(survey, problem, dt, "f64");
  const hasField = options.nonlinear && hasVelocityTerms(survey, settings.correction);
  const speeds = hasField ? problem.grid.spacing.map((length) => length / dt) : [];
  const winds = speeds.map((_, axis) => variable(`#velocity${axis}`));
  const carried = carrier.map((component, axis) =>
    add(component, hasField ? mul(capacity * speeds[axis], winds[axis]) : 0),
  );
  const steepening = changes(equation.carrier);
  const update = scalarUpdate(problem, survey, settings, dt, {
    storageSlope,
    carrier: carried.map((component, axis) => add(component, steepening[axis])),
    flux: carried.map((component, axis) => add(mul(component, own), mul(0.5, steepening[axis], departure))),
    diffusivity: equation.diffusivity.map((row, a) =>
      changes(row).map((change, b) => add(state.diffusivity[a][b], change)),
    ),
  });

  const all = [...update.state, ...winds];
  const holding = storageSlope / settings.reference;
  const model = settled({
    state: all,
    next: [...update.next, ...winds],
    links: [...update.links, ...winds.map(() => carrier.map(() => 0))],
    base: all.map((_, at) => (at === 0 ? (holding * value) / unit : 0)),
    conserved: [
      all.map((_, at) => (at < settings.lattice.velocities.length ? 1 / holding : 0)),
      ...winds.map((wind) => all.map((entry) => Number(entry === wind))),
    ],
  });
  return {
    model,
    fields: [{ name, unit }, ...speeds.map((speed, axis) => ({ name: `velocity.${AXIS_NAMES[axis]}`, unit: speed }))],
    evolving: 1,
    state,
    velocity: carrier.map((component) => component / capacity),
    capacity,
    value,
  };
}

/** `analytic` differentiates the velocity's formula, which a field of numbers lacks. */
export function hasVelocityTerms({ equation }: ScalarSurvey, correction: string): boolean {
  return correction !== "analytic" && !mentions(equation.carrier, [equation.scalar.variable]);
}

/** The fields are those that the collision conserves: the pressure, and the momentum over the reference density. */
export function flowSituation({ dt }: Plan, subject: Subject, fluid: Fluid, options: AnalysisOptions): Situation {
  const { settings, speeds, pressureUnit, grid } = fluid;
  const { median, extremes } = subject;
  // The survey's estimate has no signs, which a uniform stream does have.
  const isStream = cellSpeed(median, grid) >= (1 - 1e-9) * cellSpeed(extremes[0], grid);
  const state = { ...extremes[0], carrier: options.velocity ?? (isStream ? median : extremes[0]).carrier };
  const update = subject.update(state, dt);
  const { links } = update;
  const setOf = (at: number): number => Math.floor(at / settings.weights.length);
  const hasSets = settings.collision === "multiple-distribution";
  const conserved = [
    links.map((link, at) => (hasSets ? link[setOf(at)] / (speeds.length * settings.widths[0]) : 1)),
    ...speeds.map((_, axis) => links.map((link, at) => (hasSets ? Number(setOf(at) === axis) : link[axis]))),
  ];
  const moving = settings.equilibrium === "compressible" ? "momentum" : "velocity";
  return {
    model: settled({ ...update, conserved }),
    fields: [
      { name: hasSets ? "stress.mean" : "pressure", unit: pressureUnit },
      ...speeds.map((unit, axis) => ({ name: `${moving}.${AXIS_NAMES[axis]}`, unit })),
    ],
    evolving: conserved.length,
    state,
    velocity: state.carrier,
    capacity: 1,
  };
}
