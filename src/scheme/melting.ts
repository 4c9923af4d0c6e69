import type { Melting, Scalar } from "../case/problem.ts";
import { add, atMost, clamp, div, less, max, min, mul, over, select, sub } from "../symbolic/arithmetic.ts";
import type { Expr } from "../symbolic/expression.ts";
import { type Rewrite, substituting } from "../symbolic/transform.ts";

// The enthalpy method, as in Lu et al. (2019), eqs. 62 to 65: the populations sum to the enthalpy, and the temperature
// and the liquid fraction follow from it.

export interface Phases extends Melting {
  /** The storage's slope in the liquid. */
  liquidHolding: Expr;
}

export interface PhaseState {
  value: Expr;
  fraction: Expr;
}

/** The enthalpy beyond that of the solid at the same temperature. */
export function latentStorage(
  { temperature, range, latentHeat, fraction, liquidHolding }: Phases,
  holding: Expr,
  value: Expr,
): Expr {
  const excess = liquidHolding === holding ? 0 : sub(liquidHolding, holding);
  return add(mul(latentHeat, fraction), mul(excess, max(sub(value, add(temperature, range)), 0)));
}

export function phaseState(
  { temperature, range, latentHeat, liquidHolding }: Phases,
  holding: Expr,
  enthalpy: Expr,
): PhaseState {
  const width = add(mul(holding, range), latentHeat);
  const above = sub(enthalpy, mul(holding, temperature));
  const progress = clamp(mul(select(width, div(1, width), 0), above), 0, 1);
  return {
    value: add(
      add(temperature, over(min(above, 0), holding)),
      mul(range, progress),
      over(max(sub(above, width), 0), liquidHolding),
    ),
    fraction: select(latentHeat, progress, 0),
  };
}

/** The liquid fraction that a temperature implies. At the melting point itself it is solid, unless told otherwise. */
export function fractionAt({ temperature, range, latentHeat }: Melting, value: Expr, liquidAtPoint = false): Expr {
  const progress = select(
    range,
    clamp(div(sub(value, temperature), range), 0, 1),
    (liquidAtPoint ? atMost : less)(temperature, value),
  );
  return select(latentHeat, progress, 0);
}

/** Gives the scalars these values. The liquid fractions come after them in the list, or else follow from them. */
export function stateSubstitution(scalars: readonly Scalar[], values: readonly Expr[]): Rewrite {
  const melting = scalars.flatMap((scalar, index) => (scalar.melting ? [{ ...scalar.melting, index }] : []));
  return substituting(
    [...scalars.map(({ variable }) => variable), ...melting.map(({ fraction }) => fraction)],
    values.length > scalars.length
      ? values
      : [...values, ...melting.map((entry) => fractionAt(entry, values[entry.index]))],
  );
}
