import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import type { Lattice } from "../lattices.ts";
import { momentList, momentOrder, powersOf } from "./hermite.ts";

// Geier et al. (2015). The cumulants' generating function is the logarithm of the moments'. In the fluid's frame the
// Hermite moments' is 1 + x, where x starts at second order, so three terms of a series reach the lattice's sixth.

/** The moments whose generating function is the product of these two's. */
function times(lattice: Lattice, a: readonly Expr[], b: readonly Expr[]): Expr[] {
  return momentList(lattice, (index) => {
    const whole = powersOf(index, 3);
    const terms = a.slice(0, index).map((factor, part) => {
      const powers = powersOf(part, 3);
      if (momentOrder(part) < 2 || powers.some((power, axis) => power > whole[axis])) return 0;
      const ways = 1 << powers.filter((power, axis) => power === 1 && whole[axis] === 2).length;
      return mul(ways, factor, b[index - part]);
    });
    return add(...terms);
  });
}

/** x + second x^2 + third x^3. */
function series(lattice: Lattice, x: readonly Expr[], second: number, third: number): Expr[] {
  const squared = times(lattice, x, x);
  const cubed = times(lattice, squared, x);
  return x.map((moment, index) => add(moment, mul(second, squared[index]), mul(third, cubed[index])));
}

/** What the collision takes from the central moments' departures, when `relaxed` says what it takes from the cumulants. */
export function takenByCumulants(
  lattice: Lattice,
  departure: readonly Expr[],
  density: Expr,
  relaxed: (cumulants: Expr[]) => Expr[],
): Expr[] {
  const moments = departure.map((moment) => over(moment, density));
  const cumulants = series(lattice, moments, -1 / 2, 1 / 3);
  const left = relaxed(cumulants).map((taken, index) => sub(cumulants[index], taken));
  return series(lattice, left, 1 / 2, 1 / 6).map((moment, index) => sub(departure[index], mul(density, moment)));
}
