import { Matrix } from "ml-matrix";

/** The fourth derivatives are the last that are kept. */
export const ORDER = 4;

/** A power series with matrices for coefficients, one for each monomial. A missing one is zero. */
export type Series = (Matrix | undefined)[];

export const degreeOf = (powers: readonly number[]): number => powers.reduce((sum, power) => sum + power, 0);

/** The monomials of some variables up to the order, by rising degree. */
export class Monomials {
  readonly powers: number[][];
  /** For each, the pairs of monomials whose product it is. */
  readonly splits: [number, number][][];
  private readonly places: Map<string, number>;

  constructor(variables: number) {
    let all: number[][] = [[]];
    for (let count = 0; count < variables; count++) {
      all = all.flatMap((head) =>
        Array.from({ length: ORDER + 1 - degreeOf(head) }, (_, power) => [...head, power]).reverse(),
      );
    }
    this.powers = all.sort((a, b) => degreeOf(a) - degreeOf(b));
    this.places = new Map(all.map((powers, at) => [String(powers), at]));
    this.splits = all.map((whole) =>
      all.flatMap((part, at): [number, number][] =>
        part.every((power, variable) => power <= whole[variable])
          ? [[at, this.indexOf(whole.map((power, variable) => power - part[variable]))]]
          : [],
      ),
    );
  }

  indexOf(powers: readonly number[]): number {
    return this.places.get(String(powers)) as number;
  }

  /** One coefficient of a product. */
  productAt(index: number, a: Series, b: Series): Matrix | undefined {
    let sum: Matrix | undefined;
    for (const [left, right] of this.splits[index]) {
      const term = a[left] && b[right] && a[left].mmul(b[right]);
      if (term) sum = sum?.add(term) ?? term;
    }
    return sum;
  }

  product(a: Series, b: Series): Series {
    return this.powers.map((_, index) => this.productAt(index, a, b));
  }

  /** Of a series that starts with the identity. */
  logarithm(series: Series): Matrix[] {
    const excess = series.with(0, undefined);
    const { rows } = series[0] as Matrix;
    const sum = this.powers.map(() => Matrix.zeros(rows, rows));
    let power = excess;
    for (let exponent = 1; exponent <= ORDER; exponent++) {
      if (exponent > 1) power = this.product(power, excess);
      for (const [index, term] of power.entries()) {
        if (term) sum[index].add(Matrix.mul(term, (exponent % 2 === 1 ? 1 : -1) / exponent));
      }
    }
    return sum;
  }
}
