import { type Gas, heatCapacities, viscosityAt } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import type { Grid } from "../../geometry/grid.ts";
import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { GasSurvey } from "./survey.ts";
import { hasSlowSound, isOnlySheared, isPublished, type LatticeModel, middleOf, spacingOf } from "./traits.ts";

/** The second moment of the lattices' weights: their natural value of R T. */
export const THIRD = 1 / 3;
/** The speed on the lattice where sound is slowed. */
export const LATTICE_SPEED = 0.1;

/** A gas at a site, in lattice units. Deviations keep their digits in f32. */
export interface State {
  /** The density, less 1. */
  excess: Expr;
  velocity: Expr[];
  /** cp (T - reference). */
  heat: Expr;
}

/** A gas in lattice units: the cell, the step and the mean density are 1. */
export class LatticeGas {
  readonly grid: Grid;
  readonly model: LatticeModel;
  readonly spacing: number;
  /** One cell in a step. */
  readonly cellSpeed: number;
  /** What the lattice's units of speed, pressure and heat amount to for the user. */
  readonly speedUnit: number;
  readonly pressureUnit: number;
  readonly heatUnit: number;
  /** The temperature at which the heat is zero; and cp times that, in lattice units. */
  readonly reference: number;
  readonly enthalpy: number;
  /** R T = `resting` + `expansion` * heat. Where sound is slowed, R is not the gas's own. */
  readonly resting: number;
  readonly expansion: number;
  readonly isSlowed: boolean;
  /** Along the periodic axes, and along the others. */
  readonly drive: number[];
  readonly weight: number[];

  constructor(
    readonly problem: Problem,
    readonly gas: Gas,
    readonly survey: GasSurvey,
    readonly dt: number,
  ) {
    const { model, given, temperature, mean } = survey;
    const { grid } = problem;
    this.grid = grid;
    this.model = model;
    this.spacing = spacingOf(problem, survey);
    this.cellSpeed = this.spacing / dt;
    this.speedUnit = isOnlySheared(gas, survey)
      ? Math.max(this.cellSpeed, survey.speed / LATTICE_SPEED)
      : this.cellSpeed;
    const squared = this.speedUnit * this.speedUnit;
    this.pressureUnit = mean.density * squared;
    this.heatUnit = squared / heatCapacities(gas).cp;
    // Gas that is hotter than the reference is the less stable under the coupled model.
    this.reference = model === "coupled" && !isPublished(gas) ? given.high : middleOf(given);
    this.enthalpy = this.reference / this.heatUnit;
    this.isSlowed = hasSlowSound(model, gas);
    const slowed = model === "decoupled" ? THIRD : (THIRD * this.reference) / temperature.high;
    this.resting = this.isSlowed ? slowed : (gas.gasConstant * this.reference) / squared;
    this.expansion = model === "decoupled" ? 0 : this.resting / this.enthalpy;
    const gravity = gas.gravity.map((component, axis) =>
      grid.periodic[axis] ? (component * dt) / this.speedUnit : (component * this.spacing) / squared,
    );
    this.drive = gravity.map((component, axis) => (grid.periodic[axis] ? component : 0));
    this.weight = gravity.map((component, axis) => (grid.periodic[axis] ? 0 : component));
  }

  get gravity(): number[] {
    return this.drive.map((component, axis) => component + this.weight[axis]);
  }

  heatOf(temperature: Expr): Expr {
    return over(sub(temperature, this.reference), this.heatUnit);
  }

  velocityOf(velocity: readonly Expr[]): Expr[] {
    return velocity.map((component) => over(component, this.speedUnit));
  }

  fluxOf(heatFlux: Expr): Expr {
    return over(heatFlux, this.pressureUnit * this.cellSpeed);
  }

  viscosityOf(dynamicViscosity: Expr): Expr {
    return over(dynamicViscosity, this.survey.mean.density * this.cellSpeed * this.spacing);
  }

  viscosityAt(heat: Expr): Expr {
    return this.viscosityOf(viscosityAt(this.gas.viscosity, add(this.reference, mul(this.heatUnit, heat))));
  }

  /** The pressure over the density. */
  thermalAt(heat: Expr): Expr {
    return add(this.resting, mul(this.expansion, heat));
  }

  /** The pressure, less that of the reference state. */
  overpressure({ excess, heat }: State): Expr {
    return add(mul(this.resting, excess), mul(this.expansion, mul(add(1, excess), heat)));
  }

  /** Where sound is slowed, the weight of gas at the reference temperature is left to a pressure that is not stored. */
  accelerationAt(heat: Expr): Expr[] {
    if (!this.isSlowed) return this.gravity;
    return this.drive.map((drive, axis) => sub(drive, mul(this.weight[axis] / this.enthalpy, heat)));
  }

  initialState(): State {
    const { gas, survey } = this;
    const { temperature, density } = gas.initial;
    const heat = this.heatOf(temperature);
    const velocity = this.velocityOf(survey.start.velocity);
    if (!this.isSlowed) return { excess: sub(over(density, survey.mean.density), 1), velocity, heat };
    const level = this.thermalAt(this.heatOf(survey.mean.harmonicTemperature));
    const pressure = add(level, over(survey.start.pressure, this.speedUnit * this.speedUnit));
    return { excess: over(sub(pressure, this.thermalAt(heat)), this.thermalAt(heat)), velocity, heat };
  }

  /** The state at a wall, at the pressure of the gas beside it. */
  atPressureOf(beside: State, velocity: Expr[], heat: Expr): State {
    const swelling = mul(this.expansion, mul(add(1, beside.excess), sub(heat, beside.heat)));
    return { excess: sub(beside.excess, over(swelling, this.thermalAt(heat))), velocity, heat };
  }
}
