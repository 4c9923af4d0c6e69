import { add, div, mul, over, select, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { diagonal, dot, inverse, type Matrix, matrix, product } from "../../symbolic/matrix.ts";
import { antiderivative } from "../../symbolic/quadrature.ts";
import type { Settings } from "../settings.ts";
import type { Transport } from "../transport.ts";
import { axesIn, momentsOf, orderOf, sharesOf } from "./moments.ts";

// All of these are expressions of the scalars' variables.

const ORDERS: Record<Settings["equilibrium"], number> = { linear: 1, quadratic: 2, cubic: 3, full: 6 };

/** The slope, by the scalar, of a moment that the motion adds: the storage's slope times the wave's velocities. */
function velocitySlope({ settings, carrier, storageSlope }: Transport, axes: number[]): Expr {
  if (axes.length > ORDERS[settings.equilibrium]) return 0;
  return mul(carrier[axes[0]], ...axes.slice(1).map((axis) => div(carrier[axis], storageSlope)));
}

function integral({ variable, range }: Transport, slope: Expr): Expr {
  return antiderivative(slope, variable, Math.min(Math.max(0, range.low), range.high));
}

/** For two axes this is c u u, or the integral of B' B' for a nonlinear flux B (Chai et al. 2016, eq. 7). */
export function velocityMoment(transport: Transport, axes: number[]): Expr {
  return integral(transport, velocitySlope(transport, axes));
}

/** The slope of the equilibrium's second moment, apart from the motion. */
function restingTensor({ settings: { tau, beta, secondMoments }, diffusivity }: Transport): Matrix {
  if (tau === undefined) return diagonal(secondMoments.map((moment) => beta * moment));
  return diffusivity.map((row) => row.map((entry) => over(entry, tau - 0.5)));
}

/** The sum of a moving population's Hermite terms of one parity, from second order up. `weigh` takes their slopes. */
function higherTerms(transport: Transport, direction: number, parity: number, weigh: (slope: Expr) => Expr): Expr {
  const { settings } = transport;
  const moments = momentsOf(settings.lattice, 2, Math.max(2, ORDERS[settings.equilibrium]));
  const terms = moments
    .filter((powers) => orderOf(powers) % 2 === parity)
    .map((powers) => {
      const axes = axesIn(powers);
      const [row, column] = axes;
      const usual = row === column ? settings.secondMoments[row] : 0;
      const resting = axes.length === 2 ? sub(restingTensor(transport)[row][column], usual) : 0;
      return mul(sharesOf(settings, powers, "hermite")[direction], weigh(add(resting, velocitySlope(transport, axes))));
    });
  return add(...terms);
}

/** The part of a moving population's equilibrium that its opposite shares. */
export function evenEquilibrium(transport: Transport, direction: number): Expr {
  const higher = higherTerms(transport, direction, 0, (slope) => integral(transport, slope));
  return add(mul(transport.weights[direction], transport.variable), higher);
}

/** The part whose sign its opposite turns, when the first moment is `flux`. */
export function oddEquilibrium(transport: Transport, direction: number, flux: readonly Expr[]): Expr {
  const higher = higherTerms(transport, direction, 1, (slope) => integral(transport, slope));
  return add(oddPart(transport, direction, flux), higher);
}

/** The slopes of these two parts by the scalar, without the first moment. */
export function equilibriumSlope(transport: Transport, direction: number): { even: Expr; odd: Expr } {
  const [even, odd] = [0, 1].map((parity) => higherTerms(transport, direction, parity, (slope) => slope));
  return { even: add(transport.weights[direction], even), odd };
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
export function responseTensor(transport: Transport): Matrix {
  const { settings, carrier, storageSlope } = transport;
  const resting = restingTensor(transport);
  return matrix(carrier.length, (row, column) =>
    sub(
      resting[row][column],
      settings.correction === "relaxation" ? div(mul(carrier[row], carrier[column]), storageSlope) : 0,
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
  if (transport.settings.collision !== "mrt" || transport.settings.tau !== undefined)
    return diagonal(transport.flux.map(() => meanRate(transport)));
  return product(responseTensor(transport), inverse(departureTensor(transport)));
}

/** The single rate that gives a diffusivity with weights of this second moment. */
export function rateFor(diffusivity: Expr, secondMoment: number): Expr {
  return div(secondMoment, add(secondMoment / 2, diffusivity));
}

/** The rate that each axis would need by itself. */
export function axisRates({ settings: { tau, beta, secondMoments }, diffusivity }: Transport): Expr[] {
  return diffusivity.map((row, axis) => (tau === undefined ? rateFor(row[axis], beta * secondMoments[axis]) : 1 / tau));
}

/**
 * A laminate's flux enters and leaves by different faces, which the usual magic parameter resists. Divided by this, it
 * lets the flux follow a curved interface.
 */
export const easeOf = (laminated: Expr): Expr => select(laminated, 10, 1);

/** The even rates along each axis. */
export function axisEvenRates(transport: Transport): Expr[] {
  const ease = easeOf(transport.equation.scalar.laminated);
  const diffusivity = transport.diffusivity.map((row) => row.map((entry) => mul(ease, entry)));
  return axisRates({ ...transport, diffusivity }).map((rate) => evenRateFor(transport, rate));
}

/** The rate of the odd moments other than the flux, and of the flux too unless it relaxes by a matrix. */
export function meanRate(transport: Transport): Expr {
  const rates = axisRates(transport);
  return transport.isotropic || transport.settings.collision !== "mrt" ? rates[0] : over(add(...rates), rates.length);
}

export function evenRateFor({ settings: { even } }: Transport, oddRate: Expr): Expr {
  if (even === "equal") return oddRate;
  if ("rate" in even) return even.rate;
  const { magic, growth = 0 } = even;
  return div(sub(2, oddRate), add(1 + 2 * growth, mul(2 * magic - 0.5 - growth, oddRate)));
}
