import { add, div, mul, over, pow } from "../symbolic/arithmetic.ts";
import type { Expr } from "../symbolic/expression.ts";
import type { GAS_MODELS, GasSchemeInput, NUMERIC_GAS_OPTIONS } from "./gas-schema.ts";

export type GasModel = (typeof GAS_MODELS)[number];

type NumericOption = keyof typeof NUMERIC_GAS_OPTIONS;
export type GasOptions = Omit<GasSchemeInput, NumericOption> & Partial<Record<NumericOption, number>>;

/** value (T / temperature)^exponent, times Sutherland's factor if there is a `constant`. */
export interface ViscosityLaw {
  value: number;
  temperature: number;
  exponent: number;
  constant?: number;
}

/** Without a temperature, the heat flux into the gas is given. */
export interface GasWall {
  velocity: Expr[];
  temperature?: Expr;
  heatFlux: Expr;
}

/** A case's ideal gas, in the user's units. */
export interface Gas {
  model: GasModel | "auto";
  gasConstant: number;
  heatCapacityRatio: number;
  prandtl: number;
  viscosity: ViscosityLaw;
  /** `value` plus `ratio` times the viscosity, of which one is zero. Unset if the case leaves it to the model. */
  bulkViscosity?: { value: number; ratio: number };
  gravity: number[];
  /** Functions of position alone. `given` is the key that has set the density. */
  initial: { velocity: Expr[]; temperature: Expr; density: Expr; given: "density" | "pressure" };
  /** One for every face that is not periodic. */
  boundaries: Map<string, GasWall>;
  scheme: GasOptions;
}

export function viscosityAt({ value, temperature, exponent, constant }: ViscosityLaw, at: Expr): Expr {
  const power = mul(value, pow(over(at, temperature), exponent));
  return constant === undefined ? power : mul(power, div(temperature + constant, add(at, constant)));
}

export function heatCapacities({ gasConstant, heatCapacityRatio }: Gas): { cp: number; cv: number } {
  const cv = gasConstant / (heatCapacityRatio - 1);
  return { cp: cv + gasConstant, cv };
}

export function conductivityAt(gas: Gas, temperature: Expr): Expr {
  return mul(heatCapacities(gas).cp / gas.prandtl, viscosityAt(gas.viscosity, temperature));
}
