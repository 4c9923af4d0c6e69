import { LATTICE_NAMES } from "../case/scheme-schema.ts";

export type LatticeName = (typeof LATTICE_NAMES)[number];

/** Direction 0 is rest. The others come in opposite pairs, and the first pairs are +x -x, +y -y, +z -z. */
export interface Lattice {
  name: string;
  dimensions: number;
  velocities: number[][];
  /** The usual weights, whose second moment is 1/3. */
  weights: number[];
  /** Whether all links lie along the axes. */
  axial: boolean;
}

/** The weight of a link, by its squared length. */
const LINK_WEIGHTS: Record<LatticeName, Record<number, number>> = {
  D1Q3: { 1: 1 / 6 },
  D2Q5: { 1: 1 / 6 },
  D2Q9: { 1: 1 / 9, 2: 1 / 36 },
  D3Q7: { 1: 1 / 6 },
  D3Q15: { 1: 1 / 9, 3: 1 / 72 },
  D3Q19: { 1: 1 / 18, 2: 1 / 36 },
  D3Q27: { 1: 2 / 27, 2: 1 / 54, 3: 1 / 216 },
};

export function squaredLength(velocity: readonly number[]): number {
  return velocity.reduce((total, component) => total + component * component, 0);
}

function build(name: LatticeName): Lattice {
  const dimensions = Number(name[1]);
  let stencil: number[][] = [[]];
  for (let axis = 0; axis < dimensions; axis++) {
    stencil = [0, 1, -1].flatMap((component) => stencil.map((velocity) => [...velocity, component]));
  }
  const links = stencil
    .filter((velocity) => velocity.find((component) => component !== 0) === 1)
    .filter((velocity) => squaredLength(velocity) in LINK_WEIGHTS[name])
    .sort((a, b) => squaredLength(a) - squaredLength(b))
    .flatMap((velocity) => [velocity, velocity.map((component) => 0 - component)]);
  return {
    name,
    dimensions,
    velocities: [stencil[0], ...links],
    weights: withRestWeight(links.map((velocity) => LINK_WEIGHTS[name][squaredLength(velocity)])),
    axial: links.length === 2 * dimensions,
  };
}

function withRestWeight(moving: number[]): number[] {
  return [moving.reduce((rest, weight) => rest - weight, 1), ...moving];
}

export const LATTICES = Object.fromEntries(LATTICE_NAMES.map((name) => [name, build(name)])) as Record<
  LatticeName,
  Lattice
>;

/** One value per cell: a stored field, or a scalar that does not move. */
export const REST_ONLY: Lattice = { name: "D0Q1", dimensions: 0, velocities: [[]], weights: [1], axial: true };

export function opposite(direction: number): number {
  return direction === 0 ? 0 : direction + (direction % 2 === 1 ? 1 : -1);
}

/** The direction along an axis, towards higher (+1) or lower (-1) coordinates. */
export function axisDirection(axis: number, sign: number): number {
  return 2 * axis + (sign > 0 ? 1 : 2);
}

export function directionOf(lattice: Lattice, velocity: readonly number[]): number {
  return lattice.velocities.findIndex((other) => other.every((component, axis) => component === velocity[axis]));
}

/**
 * Weights whose second moment along each axis is as given. An axial lattice takes any; the others take one value for
 * all axes, and scale their usual weights.
 */
export function weightsFor(lattice: Lattice, secondMoments: readonly number[]): number[] {
  return withRestWeight(
    lattice.velocities.slice(1).map((_, link) => {
      return lattice.axial ? secondMoments[link >> 1] / 2 : 3 * secondMoments[0] * lattice.weights[link + 1];
    }),
  );
}

/** Products of one-dimensional weights (Chai et al. 2023, A10 to A15). D3Q19 folds its missing corners into the rest. */
export function rectangularWeights(lattice: Lattice, secondMoments: readonly number[]): number[] {
  if (lattice.axial) return weightsFor(lattice, secondMoments);
  return withRestWeight(
    lattice.velocities.slice(1).map((velocity) => {
      const along = secondMoments.filter((_, axis) => velocity[axis] !== 0);
      const across = secondMoments.filter((_, axis) => velocity[axis] === 0);
      const moving = along.reduce((product, moment) => (product * moment) / 2, 1);
      if (lattice !== LATTICES.D3Q19) return across.reduce((product, moment) => product * (1 - moment), moving);
      return along.length === 2 ? moving : moving * (1 - across[0] - across[1]);
    }),
  );
}
