import { factorize } from "../../symbolic/matrix.ts";
import { type Lattice, squaredLength } from "../lattices.ts";
import { type Settings, weightsOf } from "../settings.ts";

// A moment is named by the power, 0 to 2, of each component of the velocity. Its shares are the populations that have
// one unit of it, and none of the other moments up to second order. The bases differ only in their higher moments.

export type Powers = number[];

export function orderOf(powers: Powers): number {
  return powers.reduce((sum, power) => sum + power);
}

/** The moments of the orders from `lowest` to `highest`. An axial lattice has no mixed ones. */
export function momentsOf({ dimensions, axial }: Lattice, lowest: number, highest: number): Powers[] {
  let all: Powers[] = [[]];
  for (let axis = 0; axis < dimensions; axis++) all = [0, 1, 2].flatMap((power) => all.map((rest) => [...rest, power]));
  return all
    .filter((powers) => orderOf(powers) >= lowest && orderOf(powers) <= highest)
    .filter((powers) => !axial || powers.filter(Boolean).length === 1);
}

/** The axes of a moment, each as often as its power. */
export function axesIn(powers: Powers): number[] {
  return powers.flatMap((power, axis) => Array.from({ length: power }, () => axis));
}

export function monomial(powers: Powers, velocity: readonly number[]): number {
  return axesIn(powers).reduce((product, axis) => product * velocity[axis], 1);
}

/** For each direction. That of the rest population is not to be used: it takes the balance. */
export function sharesOf(settings: Settings, powers: Powers, basis: Settings["basis"]): number[] {
  const { lattice } = settings;
  if (lattice.axial || basis === "raw") return rawShares(lattice, powers);
  return basis === "hermite" ? hermiteShares(settings, powers) : orthogonalShares(lattice, powers);
}

/** Scaled weights keep the polynomials of the usual ones. */
function hermiteShares(settings: Settings, powers: Powers): number[] {
  const { lattice, secondMoments } = settings;
  const isScaled = settings.weights === "scaled";
  const weights = isScaled ? lattice.weights : weightsOf(settings);
  return lattice.velocities.map((velocity, direction) =>
    powers.reduce((share, power, axis) => {
      const [component, moment] = [velocity[axis], isScaled ? 1 / 3 : secondMoments[axis]];
      return share * [1, component / moment, (component * component - moment) / (moment * (1 - moment))][power];
    }, weights[direction]),
  );
}

/** The shortest links that can carry the moment do so alone, which leaves the higher plain moments at zero. */
function rawShares({ velocities }: Lattice, powers: Powers): number[] {
  const shortest = Math.min(...velocities.filter((velocity) => monomial(powers, velocity) !== 0).map(squaredLength));
  return normalised(
    velocities.map((velocity) => (squaredLength(velocity) === shortest ? monomial(powers, velocity) : 0)),
  );
}

/** The least sum of squares, as in the basis of Lallemand and Luo (2000). */
function orthogonalShares(lattice: Lattice, powers: Powers): number[] {
  const moments = momentsOf(lattice, 0, 2);
  const rows = moments.map((moment) => lattice.velocities.map((velocity) => monomial(moment, velocity)));
  const gram = rows.map((row) => rows.map((other) => row.reduce((sum, value, at) => sum + value * other[at], 0)));
  const factors = factorize(gram)(moments.map((moment) => Number(String(moment) === String(powers)))) as number[];
  return lattice.velocities.map((_, at) => rows.reduce((sum, row, index) => sum + factors[index] * row[at], 0));
}

function normalised(values: number[]): number[] {
  return values.map((value) => value / squaredLength(values));
}
