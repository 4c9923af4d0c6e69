// Formulas of the gas's state and its slopes, in the user's units, and their values on the grid.
import { State } from "../../assembly/finite-volume/layout.ts";
import { conductivityAt, viscosityAt } from "../case/gas.ts";
import { add, mul, neg, square, sub } from "../symbolic/arithmetic.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { type Expr, samples } from "../symbolic/expression.ts";
import { dot, type Matrix, matrix } from "../symbolic/matrix.ts";
import { remember } from "../symbolic/transform.ts";
import type { Scheme } from "./scheme.ts";
import type { GasState } from "./state.ts";
import { gather, type Statistics } from "./statistics.ts";

const AXES = [0, 1, 2];
/** Cells that are evaluated together, unless one line has more. */
const CHUNK_CELLS = 32768;

/** The gas in some cells. Each quantity is read from the grid when it is first named. */
export class Quantities {
  private readonly leaves = new Map<string, Expr>();

  constructor(
    private readonly scheme: Scheme,
    private readonly state: GasState,
    private readonly lines: number[],
  ) {}

  get density(): Expr {
    return this.leaf(State.density);
  }

  get temperature(): Expr {
    return this.leaf(State.temperature);
  }

  get velocity(): Expr[] {
    return AXES.map((axis) => this.leaf(State.velocity + axis));
  }

  get pressure(): Expr {
    return mul(this.scheme.gas.gasConstant, this.density, this.temperature);
  }

  get kineticEnergy(): Expr {
    return mul(0.5, this.density, dot(this.velocity, this.velocity));
  }

  get viscosity(): Expr {
    return viscosityAt(this.scheme.gas.viscosity, this.temperature);
  }

  get bulkViscosity(): Expr {
    const { value, ratio } = this.scheme.bulkViscosity;
    return add(value, mul(ratio, this.viscosity));
  }

  get divergence(): Expr {
    return add(...AXES.map((axis) => this.leaf(State.velocity + axis, axis)));
  }

  get vorticity(): Expr[] {
    return AXES.map((axis) => {
      const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
      return sub(this.leaf(State.velocity + b, a), this.leaf(State.velocity + a, b));
    });
  }

  get stress(): Matrix {
    const { viscosity } = this;
    const normal = mul(sub(this.bulkViscosity, mul(2 / 3, viscosity)), this.divergence);
    return matrix(3, (a, b) => {
      const strain = add(this.leaf(State.velocity + a, b), this.leaf(State.velocity + b, a));
      return add(mul(viscosity, strain), a === b ? normal : 0);
    });
  }

  get heatFlux(): Expr[] {
    const conductivity = conductivityAt(this.scheme.gas, this.temperature);
    return AXES.map((axis) => neg(mul(conductivity, this.leaf(State.temperature, axis))));
  }

  /** The two dissipations are (46) of Qi et al. 2023. In a periodic box with a uniform viscosity they add up to the whole. */
  get solenoidalDissipation(): Expr {
    return mul(this.viscosity, add(...this.vorticity.map(square)));
  }

  get compressiveDissipation(): Expr {
    return mul(add(this.bulkViscosity, mul(4 / 3, this.viscosity)), square(this.divergence));
  }

  /** A row of the state, or its slope along an axis. */
  private leaf(row: number, axis?: number): Expr {
    const { state, lines, scheme } = this;
    if (axis !== undefined && !scheme.axes.includes(axis)) return 0;
    return remember(this.leaves, `${row} ${axis}`, () => {
      const values = new Float64Array(lines.length * state.length);
      for (const [index, line] of lines.entries()) {
        const into = values.subarray(index * state.length, (index + 1) * state.length);
        if (axis === undefined) state.values(row, line, into);
        else state.slopes(row, axis, line, into);
      }
      return samples(values);
    });
  }
}

export type Formulas = (gas: Quantities) => Expr[];

/** Evaluates formulas of the present state. */
export class Observer {
  constructor(
    private readonly scheme: Scheme,
    readonly state: GasState,
    private readonly evaluator: Evaluator,
  ) {}

  /** Passes on the values in all cells, in batches, with the number of each batch's first cell. */
  everywhere(formulas: Formulas, consume: (rows: Float64Array[], cell: number) => void): void {
    const { length, lines } = this.state;
    const chunk = Math.ceil(CHUNK_CELLS / length);
    for (let first = 0; first < lines; first += chunk) {
      const taken = Array.from({ length: Math.min(chunk, lines - first) }, (_, index) => first + index);
      this.onLines(formulas, taken, (rows, at) => consume(rows, first * length + at));
    }
  }

  /** The first formula's values in a few cells. */
  at(formulas: Formulas, cells: number[]): number[] {
    const { length } = this.state;
    const values = new Float64Array(cells.length * length);
    const lines = cells.map((cell) => Math.floor(cell / length));
    this.onLines(formulas, lines, ([row], at) => values.set(row, at));
    return cells.map((cell, index) => values[index * length + (cell % length)]);
  }

  /** Over all cells, in a fixed order. */
  statistics(formulas: Formulas): Statistics[] {
    const found: Statistics[] = [];
    this.everywhere(formulas, (rows) => gather(found, rows, this.scheme.problem.grid.cellCount));
    return found;
  }

  private onLines(formulas: Formulas, lines: number[], consume: (rows: Float64Array[], at: number) => void): void {
    const exprs = formulas(new Quantities(this.scheme, this.state, lines));
    this.evaluator.forEachBatch(exprs, { count: lines.length * this.state.length }, consume);
  }
}
