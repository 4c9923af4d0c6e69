import { LuDecomposition, Matrix } from "ml-matrix";
import { linearise } from "../scheme/stability/jacobian.ts";
import type { Update } from "../scheme/stability/update.ts";
import { derivative } from "../symbolic/derivative.ts";
import { Monomials, type Series } from "./series.ts";

// Fucik et al. (2022) eliminate first the moments that are not conserved (their Algorithm 1), and then the derivatives
// in time (Algorithm 2). At a given state both act on series in z, the symbol of the gradient, with numbers for
// coefficients: the first finds the states that the conserved fields enslave, and the second is a logarithm.

/** An update at its equilibrium, with the combinations of its state that the collision conserves, as rows. */
export interface Model extends Update {
  conserved: number[][];
}

/** A moment that takes more steps than this to relax cannot be eliminated in double precision. */
const LONGEST_MEMORY = 1e10;

/** Solves (I - K) x = r for the x that has no conserved part, if r has none either. NaN if some moment never relaxes. */
function relaxationInverse(jacobian: Matrix, conserved: Matrix): Matrix {
  const identity = Matrix.eye(jacobian.rows);
  const factors = new LuDecomposition(Matrix.sub(identity, jacobian).add(conserved.transpose().mmul(conserved)));
  const inverse = factors.isSingular() ? undefined : factors.solve(identity);
  return inverse && inverse.norm() < LONGEST_MEMORY ? inverse : identity.fill(Number.NaN);
}

/** The uniform state with the base's conserved part that the collision leaves alone, by Newton's method. */
export function settled(model: Model): Model {
  let { base } = model;
  for (let iteration = 0; iteration < 3; iteration++) {
    const { values, jacobian } = linearise(model.next, model.state, base);
    const change = Matrix.columnVector(values).sub(Matrix.columnVector(base));
    const step = relaxationInverse(new Matrix(jacobian), new Matrix(model.conserved)).mmul(change);
    base = base.map((value, at) => value + step.get(at, 0));
  }
  return { ...model, base };
}

/**
 * Algorithm 1. For a step G(z), finds the states V(z) and the fields' own step L(z) with G V = V L, degree by degree.
 * V's conserved part is the identity.
 */
function enslave(monomials: Monomials, step: Series, conserved: Matrix): { states: Series; reduced: Series } {
  const solver = relaxationInverse(step[0] as Matrix, conserved);
  const resting = solver.mmul(conserved.transpose());
  const states: Series = [resting];
  const reduced: Series = [Matrix.eye(conserved.rows)];
  for (let index = 1; index < monomials.powers.length; index++) {
    const arriving = monomials.productAt(index, step, states) as Matrix;
    reduced[index] = conserved.mmul(arriving);
    states[index] = solver.mmul(arriving.sub(monomials.productAt(index, states, reduced) as Matrix));
  }
  return { states, reduced };
}

/** Streaming, which is exp(-link . z) for each entry of the state. `links` has a component for each variable. */
function streaming({ powers }: Monomials, links: readonly number[][]): Matrix[] {
  const factorials = [1, 1, 2, 6, 24];
  return powers.map((exponents) =>
    Matrix.diag(
      links.map((link) =>
        exponents.reduce((product, power, at) => (product * (-link[at]) ** power) / factorials[power], 1),
      ),
    ),
  );
}

function linearPart(model: Model, monomials: Monomials): ReturnType<typeof enslave> & { jacobian: Matrix } {
  const jacobian = new Matrix(linearise(model.next, model.state, model.base).jacobian);
  const step = streaming(monomials, model.links).map((shift) => shift.mmul(jacobian));
  return { ...enslave(monomials, step, new Matrix(model.conserved)), jacobian };
}

/** d(field)/dt is the sum, over the derivatives, of `rates[field][other]` times that derivative of the other. */
export function linearTerms(model: Model): { derivative: number[]; rates: number[][] }[] {
  const monomials = new Monomials(model.links[0].length);
  return monomials
    .logarithm(linearPart(model, monomials).reduced)
    .map((rates, index) => ({ derivative: monomials.powers[index], rates: rates.to2DArray() }));
}

/**
 * The terms of second order in the fields' departure from the state: d(field)/dt gains half of
 * `rates[field][count * a + b]` times the `first` derivative of a and the `second` of b.
 *
 * Two waves, with symbols z1 and z2, drive a third at z1 + z2 through the collision's second derivative. The product of
 * their amplitudes evolves linearly too, so joining it to the state makes the problem linear in twice the variables.
 */
export function productTerms(model: Model): { first: number[]; second: number[]; rates: number[][] }[] {
  const { state, next, base, links, conserved } = model;
  const dimensions = links[0].length;
  const [single, double] = [new Monomials(dimensions), new Monomials(2 * dimensions)];
  const [size, count] = [state.length, conserved.length];
  const { states, reduced, jacobian } = linearPart(model, single);
  const slopes = state.map((by) => {
    const column = next.map((expr) => derivative(expr, by));
    return linearise(column, state, base).jacobian;
  });
  const hessians = next.map((_, row) => new Matrix(slopes.map((slope) => slope[row])));

  const halves = double.powers.map((powers) => [powers.slice(0, dimensions), powers.slice(dimensions)]);
  const pairs = halves.map((both) => both.map((powers) => single.indexOf(powers)));
  const bent = states.map((right) => hessians.map((hessian) => hessian.mmul(right as Matrix)));
  const driven = pairs.map(([left, right]) => {
    const transposed = (states[left] as Matrix).transpose();
    return new Matrix(bent[right].map((half) => transposed.mmul(half).to1DArray()));
  });
  const shifts = streaming(
    double,
    links.map((link) => [...link, ...link]),
  );
  const joined = size + count * count;
  const step = pairs.map(([left, right], index) =>
    Matrix.zeros(joined, joined)
      .setSubMatrix(shifts[index].mmul(jacobian), 0, 0)
      .setSubMatrix(double.productAt(index, shifts, driven) as Matrix, 0, size)
      .setSubMatrix((reduced[left] as Matrix).kroneckerProduct(reduced[right] as Matrix), size, size),
  );
  const kept = Matrix.zeros(count + count * count, joined)
    .setSubMatrix(conserved, 0, 0)
    .setSubMatrix(Matrix.eye(count * count), count, size);
  return double.logarithm(enslave(double, step, kept).reduced).map((rates, index) => ({
    first: halves[index][0],
    second: halves[index][1],
    rates: rates.subMatrix(0, count - 1, count, rates.columns - 1).to2DArray(),
  }));
}
