import { add, div, mul, square, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { dot, inverse, type Matrix, matrix, product } from "../../symbolic/matrix.ts";
import type { Transport } from "../transport.ts";

// All of these are expressions of the scalars' variables.

/** The part of a moving population's equilibrium that its opposite shares. */
export function evenEquilibrium({ settings, weights, variable, carrier }: Transport, direction: number): Expr {
  const linear = mul(weights[direction], variable);
  if (settings.equilibrium === "linear") return linear;
  const along = square(dot(settings.lattice.velocities[direction], carrier));
  if (settings.lattice.axial) return add(linear, mul(0.5, along, variable));
  return add(
    linear,
    mul(settings.lattice.weights[direction], sub(mul(4.5, along), mul(1.5, dot(carrier, carrier))), variable),
  );
}

/** The part of a moving population that carries a flux. */
export function oddPart({ settings, weights }: Transport, direction: number, flux: readonly Expr[]): Expr {
  const shares = settings.lattice.velocities[direction].map(
    (component, axis) => (component * weights[direction]) / settings.secondMoments[axis],
  );
  return dot(shares, flux);
}

/**
 * The tensor W in: diffusive flux = -(S^-1 - I/2) W grad c. Without a quadratic term in the equilibrium, the flux's own
 * change in time takes carrier carrier / storageSlope away from the weights' second moment.
 */
export function responseTensor({ settings, carrier, storageSlope }: Transport): Matrix {
  return matrix(carrier.length, (row, column) =>
    sub(
      row === column ? settings.secondMoments[row] : 0,
      settings.compensated ? div(mul(carrier[row], carrier[column]), storageSlope) : 0,
    ),
  );
}

/** The tensor that turns minus the gradient into the flux's departure from equilibrium: W/2 + D. */
export function departureTensor(transport: Transport): Matrix {
  const response = responseTensor(transport);
  return matrix(response.length, (row, column) =>
    add(mul(0.5, response[row][column]), transport.diffusivity[row][column]),
  );
}

/** The relaxation S of the flux moments that gives the scalar's diffusivity. */
export function fluxRelaxation(transport: Transport): Matrix {
  return product(responseTensor(transport), inverse(departureTensor(transport)));
}

/** The single rate that gives a diffusivity with weights of this second moment. */
export function rateFor(diffusivity: Expr, secondMoment: number): Expr {
  return div(secondMoment, add(secondMoment / 2, diffusivity));
}

export function evenRateFor({ settings: { even } }: Transport, oddRate: Expr): Expr {
  if (even === "equal") return oddRate;
  if ("rate" in even) return even.rate;
  const rest = sub(2, oddRate);
  return even.magic === 1 / 4 ? rest : div(rest, add(1, mul(2 * even.magic - 0.5, oddRate)));
}
