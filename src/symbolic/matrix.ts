import { add, div, mul, neg, sub } from "./arithmetic.ts";
import type { Expr } from "./expression.ts";

// Small matrices of expressions. Zero entries fold away, so a sparse matrix costs only what it holds.

export type Matrix = Expr[][];

export function matrix(size: number, entry: (row: number, column: number) => Expr): Matrix {
  return Array.from({ length: size }, (_, row) => Array.from({ length: size }, (_, column) => entry(row, column)));
}

export function diagonal(entries: readonly Expr[]): Matrix {
  return matrix(entries.length, (row, column) => (row === column ? entries[row] : 0));
}

export function isDiagonal(entries: Matrix): boolean {
  return entries.every((values, row) => values.every((value, column) => row === column || value === 0));
}

export function dot(a: readonly Expr[], b: readonly Expr[]): Expr {
  return add(...a.map((value, index) => mul(value, b[index])));
}

export function transform(entries: Matrix, vector: readonly Expr[]): Expr[] {
  return entries.map((row) => dot(row, vector));
}

export function product(a: Matrix, b: Matrix): Matrix {
  return matrix(a.length, (row, column) =>
    dot(
      a[row],
      b.map((values) => values[column]),
    ),
  );
}

export function determinant(entries: Matrix): Expr {
  return entries.length === 0 ? 1 : add(...entries[0].map((value, column) => mul(value, cofactor(entries, 0, column))));
}

function cofactor(entries: Matrix, row: number, column: number): Expr {
  const rest = entries.filter((_, index) => index !== row).map((values) => values.filter((_, at) => at !== column));
  return (row + column) % 2 === 0 ? determinant(rest) : neg(determinant(rest));
}

/** The inverse by cofactors, for up to three rows. */
export function inverse(entries: Matrix): Matrix {
  if (isDiagonal(entries)) return diagonal(entries.map((row, index) => div(1, row[index])));
  const scale = div(1, determinant(entries));
  return matrix(entries.length, (row, column) => mul(scale, cofactor(entries, column, row)));
}

/** Factors a matrix, without pivoting, and returns a function that solves with it. */
export function factorize(entries: Matrix): (rightSide: readonly Expr[]) => Expr[] {
  const size = entries.length;
  const factors = entries.map((row) => [...row]);
  const pivots: Expr[] = [];
  for (let step = 0; step < size; step++) {
    pivots.push(div(1, factors[step][step]));
    for (let row = step + 1; row < size; row++) {
      const multiplier = mul(factors[row][step], pivots[step]);
      factors[row][step] = multiplier;
      for (let column = step + 1; column < size; column++) {
        factors[row][column] = sub(factors[row][column], mul(multiplier, factors[step][column]));
      }
    }
  }
  return (rightSide) => {
    const solution = [...rightSide];
    const eliminate = (row: number, column: number): void => {
      solution[row] = sub(solution[row], mul(factors[row][column], solution[column]));
    };
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < row; column++) eliminate(row, column);
    }
    for (let row = size - 1; row >= 0; row--) {
      for (let column = row + 1; column < size; column++) eliminate(row, column);
      solution[row] = mul(solution[row], pivots[row]);
    }
    return solution;
  };
}
