import type { Grid } from "../../geometry/grid.ts";
import { abs, add, div, isNumber, max, min, mul, neg, over, select, sqrt, square } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { inverse, transform } from "../../symbolic/matrix.ts";
import { type Equation, isSkew } from "../equation.ts";

/** Stands for the Peclet number where there is no diffusion. */
export const UNBOUNDED_PECLET = 1e9;

/**
 * What an equation asks of the time step and the scheme. Each is an expression at a site, or its greatest value over
 * the run. The survey estimates those values beforehand, and the run keeps checking the ones that can change.
 */
export interface Demands<Value = number> {
  /** 1 over the slope of the storage. */
  mobility: Value;
  /** The length of the carrier, with each component over its spacing. */
  speed: Value;
  /** Diffusivity over the squared spacing and the root of the storage's slope, for each axis. */
  diffusionX: Value;
  diffusionY: Value;
  diffusionZ: Value;
  /** Greatest, and minus the least, diagonal diffusivity over the squared spacing. */
  conductance: Value;
  negativeConductance: Value;
  peclet: Value;
  /** A bound on the rate of the reactions that the scalar takes part in. */
  rate: Value;
}

export type Demand = keyof Demands;
export const DIFFUSION_DEMANDS = ["diffusionX", "diffusionY", "diffusionZ"] as const;

export function mapDemands<From, To>(demands: Demands<From>, map: (value: From, name: Demand) => To): Demands<To> {
  return Object.fromEntries(
    Object.entries(demands).map(([name, value]) => [name, map(value, name as Demand)]),
  ) as unknown as Demands<To>;
}

export function demandsOf(equation: Equation, all: readonly Equation[], grid: Grid): Demands<Expr> {
  const { carrier, diffusivity, storageSlope } = equation;
  const speeds = carrier.map((component, axis) => over(component, grid.spacing[axis]));
  const conductances = diffusivity.map((row, axis) => over(row[axis], grid.spacing[axis] * grid.spacing[axis]));
  const [diffusionX, diffusionY = 0, diffusionZ = 0] = conductances.map((value) => div(value, sqrt(storageSlope)));
  const peclets = speeds.map((speed, axis) => select(speed, div(speed, max(conductances[axis], 0)), 0));
  return {
    mobility: div(1, storageSlope),
    speed: sqrt(add(...speeds.map(square))),
    diffusionX,
    diffusionY,
    diffusionZ,
    conductance: max(...conductances),
    negativeConductance: neg(min(...conductances)),
    peclet: min(max(sqrt(add(...peclets.map(square))), skewPeclet(equation, grid)), UNBOUNDED_PECLET),
    rate: reactionRate(equation, all),
  };
}

/** With a full tensor, the flow may cross the direction that diffuses least. This is |D^-1 u|, in cells. */
function skewPeclet(equation: Equation, { spacing }: Grid): Expr {
  const { diffusivity, carrier } = equation;
  if (!isSkew(equation) || carrier.every((component) => component === 0)) return 0;
  // The raised diagonal keeps a singular tensor's inverse finite along the directions in which it diffuses.
  const trace = add(...diffusivity.map((row, axis) => row[axis]));
  const raised = diffusivity.map((row, axis) => row.with(axis, add(row[axis], mul(1e-6, trace))));
  const length = sqrt(
    add(...transform(inverse(raised), carrier).map((value, axis) => square(mul(spacing[axis], value)))),
  );
  return select(isNumber(length), length, 0);
}

/** The sum over j of sqrt|J_kj J_jk|, for the Jacobian J of the reactions. Unlike a norm, it is free of the units. */
function reactionRate(equation: Equation, all: readonly Equation[]): Expr {
  const slope = (of: Equation, by: Equation): Expr => div(derivative(of.source, by.scalar.variable), by.storageSlope);
  const rate = add(
    ...all.map((other) =>
      other === equation
        ? abs(slope(equation, equation))
        : mul(sqrt(abs(slope(equation, other))), sqrt(abs(slope(other, equation)))),
    ),
  );
  return select(isNumber(rate), rate, 0);
}

/** Lattice diffusivity per unit of time, along each axis. */
export function diffusionRates(demands: Demands, dimensions: number): number[] {
  return DIFFUSION_DEMANDS.slice(0, dimensions).map((name) => Math.max(demands[name], 0) * Math.sqrt(demands.mobility));
}
