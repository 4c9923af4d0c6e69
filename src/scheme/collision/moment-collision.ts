import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { dot, transform } from "../../symbolic/matrix.ts";
import { type Forcing, sharePair } from "../sources/forcing.ts";
import type { Transport } from "../transport.ts";
import { axisRates, evenEquilibrium, evenRateFor, fluxRelaxation, meanRate, oddEquilibrium } from "./equilibrium.ts";
import { momentsOf, monomial, sharesOf } from "./moments.ts";

/**
 * Post-collision populations of any scheme: f* = f - L (f - feq + lead) + gain. L relaxes the odd and the even part
 * of each link at the rates of the higher moments; the flux and the second moments then get what their own rates add.
 */
export function momentCollision(transport: Transport, f: Expr[], { lead, gain, drift }: Forcing): Expr[] {
  const { settings } = transport;
  const { lattice, basis } = settings;
  const oddRate = meanRate(transport);
  const evenRate = evenRateFor(transport, oddRate);
  const links = lattice.velocities.flatMap((velocity, direction) => {
    if (direction % 2 === 0) return [];
    const early = sharePair(transport, direction, lead);
    const even = sub(evenEquilibrium(transport, direction), early.even);
    const odd = sub(oddEquilibrium(transport, direction, transport.flux), early.odd);
    const evenExcess = sub(mul(0.5, add(f[direction], f[direction + 1])), even);
    const oddExcess = sub(mul(0.5, sub(f[direction], f[direction + 1])), odd);
    return [{ velocity, direction, even, odd, evenExcess, oddExcess }];
  });
  const [first, second] = [1, 2].map((order) => {
    const moments = momentsOf(lattice, order, order);
    const parts = links.map(({ evenExcess, oddExcess }) => (order === 1 ? oddExcess : evenExcess));
    const excess = moments.map((powers) =>
      dot(
        links.map(({ velocity }) => 2 * monomial(powers, velocity)),
        parts,
      ),
    );
    return { excess, shares: moments.map((powers) => sharesOf(settings, powers, basis)) };
  });

  // An axial lattice has no higher moments, so any rate will do for them, and 1 costs least.
  const higherRate = lattice.axial ? 1 : settings.higherRate;
  const [higherOdd, higherEven] = [higherRate ?? oddRate, higherRate ?? evenRate];
  const hasOneRate = settings.collision !== "mrt" && higherRate === undefined;
  const fluxRates = fluxRelaxation(transport).map((row, axis) => row.with(axis, sub(row[axis], higherOdd)));
  const fluxLoss = hasOneRate ? first.excess.map(() => 0) : transform(fluxRates, first.excess);
  const secondLoss = second.excess.map((excess, index) => {
    const rate = lattice.axial ? evenRateFor(transport, axisRates(transport)[index]) : evenRate;
    return rate === higherEven ? 0 : mul(sub(rate, higherEven), excess);
  });

  const moving = links.flatMap(({ direction, even, odd, evenExcess, oddExcess }) => {
    const added = sharePair(transport, direction, gain);
    const lost = ({ shares }: typeof first, loss: Expr[]): Expr =>
      dot(
        shares.map((share) => share[direction]),
        loss,
      );
    const evenAfter = sub(add(even, mul(sub(1, higherEven), evenExcess), added.even), lost(second, secondLoss));
    const oddAfter = sub(add(odd, mul(sub(1, higherOdd), oddExcess), added.odd), lost(first, fluxLoss));
    return [add(evenAfter, oddAfter, drift[direction]), add(sub(evenAfter, oddAfter), drift[direction + 1])];
  });
  const moved = add(...moving.map((value, index) => sub(value, f[index + 1])));
  return [add(f[0], sub(add(gain.amount, ...drift), moved)), ...moving];
}
