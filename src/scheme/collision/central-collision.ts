import { add, div, mul, neg, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { transform } from "../../symbolic/matrix.ts";
import {
  hermiteMoments,
  momentIndex,
  momentList,
  momentOrder,
  populationsWith,
  powersOf,
  shiftedMoments,
} from "../flow/hermite.ts";
import { type Forcing, type Share, sharePair } from "../sources/forcing.ts";
import type { Transport } from "../transport.ts";
import { axisRates, evenEquilibrium, evenRateFor, fluxRelaxation, meanRate, oddEquilibrium } from "./equilibrium.ts";

/** f* = f - L (f - feq + lead) + gain, where L relaxes the Hermite moments in the frame that moves with the scalar. */
export function centralCollision(transport: Transport, f: Expr[], { lead, gain, drift }: Forcing): Expr[] {
  const { settings, carrier, storageSlope, flux } = transport;
  const { lattice, secondMoments, higherRate } = settings;
  const shareAt = (direction: number, share: Share): Expr =>
    add(...Object.values(sharePair(transport, direction, share)));
  const moving = f.slice(1).map((population, link) => {
    const equilibrium = add(evenEquilibrium(transport, link + 1), oddEquilibrium(transport, link + 1, flux));
    return add(sub(population, equilibrium), shareAt(link + 1, lead));
  });
  const frame = carrier.map((component) => div(component, storageSlope));
  const excess = hermiteMoments(lattice, secondMoments, [neg(add(...moving)), ...moving]).with(0, 0);
  const central = shiftedMoments(lattice, excess, frame);

  const oddRate = meanRate(transport);
  const fluxLoss = transform(
    fluxRelaxation(transport),
    frame.map((_, axis) => central[momentIndex(axis)]),
  );
  const taken = momentList(lattice, (index) => {
    const [order, axis] = [momentOrder(index), powersOf(index, 3).findIndex(Boolean)];
    if (order < 2) return fluxLoss[axis] ?? 0;
    const byParity =
      order % 2 === 1 ? oddRate : evenRateFor(transport, lattice.axial ? axisRates(transport)[axis] : oddRate);
    return mul(order > 2 ? (higherRate ?? byParity) : byParity, central[index]);
  });
  const losses = populationsWith(lattice, secondMoments, shiftedMoments(lattice, taken, frame.map(neg)));
  const changes = losses.slice(1).map((loss, link) => sub(add(shareAt(link + 1, gain), drift[link + 1]), loss));
  return [sub(add(gain.amount, ...drift), add(...changes)), ...changes].map((change, at) => add(f[at], change));
}
