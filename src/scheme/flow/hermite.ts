import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { Lattice } from "../lattices.ts";

// A list of moments has 3^d entries: the digits of an index, in base 3, are the powers of the velocity's components.
// All transforms work one axis at a time. D3Q19 lacks the moments in which all three components appear.

type Triple = [Expr, Expr, Expr];
const STRIDES = [1, 3, 9];

export function powersOf(index: number, dimensions: number): number[] {
  return STRIDES.slice(0, dimensions).map((stride) => Math.floor(index / stride) % 3);
}

/** The index of the product of these components. */
export function momentIndex(...axes: number[]): number {
  return axes.reduce((index, axis) => index + STRIDES[axis], 0);
}

export function momentOrder(index: number): number {
  return powersOf(index, 3).reduce((order, power) => order + power);
}

/** Where a direction sits in a list, before the transform. */
function placeOf(velocity: readonly number[]): number {
  return velocity.reduce((index, component, axis) => index + ((component + 3) % 3) * STRIDES[axis], 0);
}

/** A list with `moment(index)` for each moment that the lattice has. */
export function momentList({ velocities, dimensions }: Lattice, moment: (index: number) => Expr): Expr[] {
  const places = new Set(velocities.map(placeOf));
  return Array.from({ length: 3 * STRIDES[dimensions - 1] }, (_, index) => (places.has(index) ? moment(index) : 0));
}

function alongEachAxis(lattice: Lattice, list: readonly Expr[], map: (line: Triple, axis: number) => Triple): Expr[] {
  let result = [...list];
  for (const [axis, stride] of STRIDES.slice(0, lattice.dimensions).entries()) {
    for (const first of result.keys()) {
      if (powersOf(first, 3)[axis] > 0) continue;
      const places = [first, first + stride, first + 2 * stride];
      const line = map(places.map((place) => result[place]) as Triple, axis);
      for (const [power, place] of places.entries()) result[place] = line[power];
    }
    result = momentList(lattice, (index) => result[index]);
  }
  return result;
}

/** The moments in the Hermite polynomials of weights whose second moments are `widths`. */
export function hermiteMoments(lattice: Lattice, widths: readonly number[], populations: readonly Expr[]): Expr[] {
  const places = lattice.velocities.map(placeOf);
  const list = momentList(lattice, (index) => populations[places.indexOf(index)]);
  const raw = alongEachAxis(lattice, list, ([rest, ahead, behind]) => {
    const moving = add(ahead, behind);
    return [add(rest, moving), sub(ahead, behind), moving];
  });
  return alongEachAxis(lattice, raw, ([zeroth, first, second], axis) => [
    zeroth,
    first,
    sub(second, mul(widths[axis], zeroth)),
  ]);
}

export function populationsWith(lattice: Lattice, widths: readonly number[], moments: readonly Expr[]): Expr[] {
  const raw = alongEachAxis(lattice, moments, ([zeroth, first, second], axis) => [
    zeroth,
    first,
    add(second, mul(widths[axis], zeroth)),
  ]);
  // The halves that each axis would bring are taken at the end, once for each population.
  const list = alongEachAxis(lattice, raw, ([zeroth, first, second]) => [
    sub(zeroth, second),
    add(second, first),
    sub(second, first),
  ]);
  return lattice.velocities.map((velocity) =>
    mul(1 / (1 << velocity.filter((component) => component !== 0).length), list[placeOf(velocity)]),
  );
}

/** The same moments, about a frame that moves with `velocity`. */
export function shiftedMoments(lattice: Lattice, moments: readonly Expr[], velocity: readonly Expr[]): Expr[] {
  return alongEachAxis(lattice, moments, ([zeroth, first, second], axis) => {
    const moved = sub(first, mul(velocity[axis], zeroth));
    return [zeroth, moved, sub(second, mul(velocity[axis], add(first, moved)))];
  });
}

/** One population's part of some moments, scaled, as a plain sum. Equal shares are equal numbers, so products are shared. */
export function populationOf(
  lattice: Lattice,
  widths: readonly number[],
  moments: readonly Expr[],
  direction: number,
  scale: Expr = 1,
): Expr {
  const terms = moments.map((moment, index) => {
    if (moment === 0) return 0;
    const unit = momentList(lattice, (other) => Number(other === index));
    const share = populationsWith(lattice, widths, unit)[direction] as number;
    return { share: Math.abs(share) < 1e-15 ? 0 : Number(share.toPrecision(15)), index };
  });
  // The mixed moments come last, as the two diagonals of a plane differ only in them.
  const isMixed = (index: number): number => Number(powersOf(index, 3).filter((power) => power === 1).length > 1);
  return terms
    .filter((term) => term !== 0)
    .sort((a, b) => isMixed(a.index) - isMixed(b.index))
    .reduce<Expr>(
      (sum, { share, index }) => (share < 0 ? sub : add)(sum, mul(Math.abs(share), scale, moments[index])),
      0,
    );
}
