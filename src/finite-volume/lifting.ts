// The Hermite lifting (28), (30) of Qi et al. 2023. All is in units of the reference density and of sqrt(R T0).
import { add, mul, square, sub } from "../symbolic/arithmetic.ts";
import type { Expr } from "../symbolic/expression.ts";
import { dot, type Matrix, transform } from "../symbolic/matrix.ts";
import { ENERGY_VELOCITIES, excessOf, MASS_VELOCITIES } from "./velocities.ts";

export interface Moments {
  density: Expr;
  velocity: Expr[];
  temperature: Expr;
  /** What the second moment of g lacks against the equilibrium. */
  stress: Matrix;
  /** What the first moment of h has beyond the equilibrium: the heat flux less the work of the stress. */
  flux: Expr[];
}

/** The 40 populations that have these moments, and no others outside the equilibrium. `capacity` is cv / R. */
export function lift({ density, velocity, temperature, stress, flux }: Moments, capacity: number): Expr[] {
  const halfSquare = mul(0.5, dot(velocity, velocity));
  const warmth = sub(temperature, 1);
  const pressure = mul(density, temperature);
  const energy = add(mul(capacity, pressure), mul(density, halfSquare));
  const trace = add(...stress.map((row, axis) => row[axis]));
  return [MASS_VELOCITIES, ENERGY_VELOCITIES].flatMap((set) =>
    set.map((particle) => {
      const { vector, weight } = particle;
      const excess = excessOf(particle);
      const speed = dot(vector, velocity);
      const second = sub(mul(0.5, square(speed)), halfSquare);
      const shape = add(1, speed, second, mul(excess, warmth));
      if (set === ENERGY_VELOCITIES) {
        const work = add(speed, mul(2, second), mul(excess, temperature));
        return mul(weight, add(mul(energy, shape), mul(pressure, work), dot(vector, flux)));
      }
      const third = mul(speed, add(sub(mul(1 / 6, square(speed)), halfSquare), mul(excess - 1, warmth)));
      const shear = mul(0.5, sub(trace, dot(vector, transform(stress, vector))));
      return mul(weight, add(mul(density, add(shape, third)), shear));
    }),
  );
}
