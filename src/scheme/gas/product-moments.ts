import { add, mul, square, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { Lattice } from "../lattices.ts";

// D1Q3, D2Q9 and D3Q27 are products of three velocities per axis, so their moments are found one axis at a time.
// A moment's index holds its powers as digits in base 3, x last; a velocity's index holds 0, +1 and -1 as 0, 1 and 2.

const strideOf = (axis: number): number => [1, 3, 9][axis];

export const momentIndex = (...axes: number[]): number => axes.reduce((index, axis) => index + strideOf(axis), 0);

export function powersOf(index: number, dimensions: number): number[] {
  return Array.from({ length: dimensions }, (_, axis) => Math.floor(index / strideOf(axis)) % 3);
}

const placeOf = (velocity: readonly number[]): number =>
  velocity.reduce((index, component, axis) => index + ((component + 3) % 3) * strideOf(axis), 0);

/** Replaces each triple along an axis. `first` is the index of its first entry. */
function along(values: Expr[], axis: number, change: (triple: Expr[], first: number) => Expr[]): Expr[] {
  const stride = strideOf(axis);
  const result = [...values];
  for (const first of values.keys()) {
    if (Math.floor(first / stride) % 3 !== 0) continue;
    const triple = change([values[first], values[first + stride], values[first + 2 * stride]], first);
    for (const [step, value] of triple.entries()) result[first + step * stride] = value;
  }
  return result;
}

export function rawMoments({ velocities, dimensions }: Lattice, populations: readonly Expr[]): Expr[] {
  let values: Expr[] = [];
  for (const [direction, velocity] of velocities.entries()) values[placeOf(velocity)] = populations[direction];
  for (let axis = 0; axis < dimensions; axis++)
    values = along(values, axis, ([rest, up, down]) => [add(rest, add(up, down)), sub(up, down), add(up, down)]);
  return values;
}

/**
 * The populations with the given moments about a velocity. `central` may leave out a constant part, which the result
 * then lacks too; `whole` has all that moves with the gas.
 */
export function fromCentralMoments(
  lattice: Lattice,
  central: Expr[],
  whole: Expr[],
  velocity: readonly Expr[],
): Expr[] {
  let [values, carried] = [central, whole];
  for (const [axis, speed] of velocity.entries()) {
    const before = carried;
    const shift = ([zeroth, first, second]: Expr[], at: number): Expr[] => {
      const [flux, own] = [mul(speed, before[at]), before[at + strideOf(axis)]];
      const gain = own === 0 ? mul(square(speed), before[at]) : mul(speed, add(add(own, flux), own));
      return [zeroth, add(first, flux), add(second, gain)];
    };
    [values, carried] = [along(values, axis, shift), along(carried, axis, shift)];
  }
  for (const axis of velocity.keys())
    values = along(values, axis, ([zeroth, first, second]) => [
      sub(zeroth, second),
      mul(0.5, add(second, first)),
      mul(0.5, sub(second, first)),
    ]);
  return lattice.velocities.map((link) => values[placeOf(link)]);
}
