import type { Flow } from "../../case/flow.ts";
import type { Grid } from "../../geometry/grid.ts";
import { add, div, max, mul, over, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { inverse, type Matrix, matrix } from "../../symbolic/matrix.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import { dependsOnState } from "../equation.ts";
import { chooseFlowSettings, type FlowSettings } from "./settings.ts";
import { cellReynolds, type FlowSurvey, restingPressureOf } from "./survey.ts";

/** Of the viscosity in lattice units, where a drag has shortened the step. */
const LEAST_DAMPING = 0.01;

/** What a boundary prescribes, in lattice units. A wall has no velocity, and an outflow no excess density. */
export interface LatticeCondition {
  kind: "wall" | "slip" | "outflow" | "velocity" | "pressure";
  velocity: Expr[];
  excess: Expr;
}

/** The flow in lattice units: the cells' sides, the step and the reference density are 1. */
export interface Fluid {
  flow: Flow;
  survey: FlowSurvey;
  /** The flow's own: conjugate walls are solid in it. */
  grid: Grid;
  settings: FlowSettings;
  /** The user's speed of one cell per step, along each axis. */
  speeds: number[];
  /** The user's pressure of an excess density of 1. */
  pressureUnit: number;
  /** The pressure that the populations leave out: a constant level, and the weight of the fluid at rest. */
  restingPressure: Expr;
  /** Along each axis. */
  viscosities: Expr[];
  /** Without what `restingPressure` balances. */
  acceleration: Expr[];
  drag: Expr;
  /** The collision's inputs, but for the force. */
  rates: Map<string, Expr>;
  /** The inverse of the normal stresses' relaxation. */
  normalTimes: Matrix;
  boundaries: Map<string, LatticeCondition>;
}

/** `shift` replaces each scalar by its variable plus its offset. */
export function fluidOf(flow: Flow, survey: FlowSurvey, shift: Rewrite, dt: number, isSteady: boolean): Fluid {
  const { grid, density } = flow;
  const finest = Math.min(...grid.spacing);
  const isRinging = survey.resistance !== undefined && survey.demands.viscosity * dt < LEAST_DAMPING * finest * finest;
  const settings = chooseFlowSettings(flow, cellReynolds(survey, grid), isSteady, isRinging);
  const speeds = grid.spacing.map((length) => length / dt);
  const pressureUnit = density * settings.widths[0] * speeds[0] * speeds[0];
  const restingPressure = restingPressureOf(flow, survey);
  // A scalar's undershoot must not turn a viscosity or a drag negative.
  const floored = (expr: Expr, least: number): Expr => (dependsOnState(expr) ? max(shift(expr), least) : expr);
  const viscosity = floored(flow.viscosity, -0.1 * survey.demands.negativeViscosity);
  const perArea = grid.spacing.map((length) => dt / (length * length));
  const viscosities = perArea.map((scale) => mul(scale, viscosity));
  const boundaries = [...flow.boundaries].map(([name, condition]): [string, LatticeCondition] => [
    name,
    {
      kind: condition.kind,
      velocity: speeds.map((speed, axis) =>
        condition.kind === "velocity" ? over(condition.velocity[axis], speed) : 0,
      ),
      excess: condition.kind === "pressure" ? over(sub(condition.pressure, restingPressure), pressureUnit) : 0,
    },
  ]);
  return {
    flow,
    survey,
    grid,
    settings,
    speeds,
    pressureUnit,
    restingPressure,
    viscosities,
    acceleration: flow.force.map((component, axis) =>
      mul(dt / speeds[axis], sub(shift(component), survey.gravity[axis])),
    ),
    drag: mul(dt, floored(flow.drag, 0)),
    ...ratesOf(settings, viscosity, perArea),
    boundaries: new Map(boundaries),
  };
}

/** Chai et al. (2023), eqs. 31 and 33. A "lag" is a relaxation time less 1/2. */
function ratesOf(settings: FlowSettings, viscosity: Expr, perArea: number[]): Pick<Fluid, "rates" | "normalTimes"> {
  const { widths, odd, relaxation, higherRate, work } = settings;
  const dimensions = widths.length;
  const rateOf = (lag: Expr): Expr => div(1, add(0.5, lag));
  const shearLag = mul(perArea[0] / widths[0], viscosity);
  const shearRate = rateOf(shearLag);
  const magicRate = (magic: number): Expr => div(shearLag, add(mul(0.5, shearLag), magic));
  const oddRate =
    odd === "equal"
      ? shearRate
      : "rate" in odd
        ? odd.rate
        : odd.least > 0
          ? max(magicRate(odd.magic), odd.least)
          : magicRate(odd.magic);

  const plainBulk = mul(2 / dimensions, viscosity);
  const unitRateBulk = (1 - Math.max(...widths)) / (2 * dimensions * Math.max(...perArea));
  const bulk = settings.bulkViscosity ?? (relaxation === "trt" ? plainBulk : max(plainBulk, unitRateBulk));
  const normalTimes = matrix(dimensions, (row, column) => {
    const lag = add(row === column ? mul(2, viscosity) : 0, bulk === plainBulk ? 0 : sub(bulk, plainBulk));
    return add(row === column ? 0.5 : 0, mul(perArea[row] / (1 - widths[column]), lag));
  });
  const rates = new Map<string, Expr>([
    ["shearRate", shearRate],
    ["oddRate", oddRate],
    ["higherRate", higherRate],
    ["bulkRate", rateOf(mul((dimensions * perArea[0]) / (1 - widths[0]), bulk))],
    ["work", Number(work)],
  ]);
  for (const [row, entries] of inverse(normalTimes).entries()) {
    for (const [column, rate] of entries.entries()) rates.set(`normalRate${row}${column}`, rate);
  }
  return { rates, normalTimes };
}
