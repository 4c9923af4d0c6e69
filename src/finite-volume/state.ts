import { State } from "../../assembly/finite-volume/layout.ts";
import type { Block } from "./block.ts";
import type { Scheme } from "./scheme.ts";
import { SLOPE_STENCIL } from "./stencils.ts";

/** Reads the gas's density, velocity and temperature, and their slopes, a line at a time and in the user's units. */
export class GasState {
  readonly length: number;
  readonly lines: number;

  constructor(
    private readonly scheme: Scheme,
    private readonly block: Block,
  ) {
    const { cells } = scheme;
    this.length = cells[0];
    this.lines = cells[1] * cells[2];
  }

  values(row: number, line: number, into: Float64Array): void {
    const [stored, unit] = [this.block.row(row, line), this.unit(row)];
    const base = row === State.density || row === State.temperature ? unit : 0;
    for (let x = 0; x < into.length; x++) into[x] = base + unit * stored[x];
  }

  /** To fourth order. */
  slopes(row: number, axis: number, line: number, into: Float64Array): void {
    const { cells, axes, problem } = this.scheme;
    const { length } = this;
    into.fill(0);
    if (!axes.includes(axis)) return;
    const stride = axis === 1 ? 1 : cells[1];
    const index = Math.floor(line / stride) % cells[axis];
    const wrapped = (from: number): number => (from + 2 * cells[axis]) % cells[axis];
    for (const [offset, weight] of SLOPE_STENCIL) {
      const stored = this.block.row(row, axis === 0 ? line : line + (wrapped(index + offset) - index) * stride);
      const factor = (weight * this.unit(row)) / problem.grid.spacing[axis];
      for (let x = 0, from = axis === 0 ? wrapped(offset) : 0; x < length; x++) {
        into[x] += factor * stored[from];
        if (++from === length) from = 0;
      }
    }
  }

  private unit(row: number): number {
    const { density, temperature, speed } = this.scheme.units;
    if (row === State.density) return density;
    return row === State.temperature ? temperature : speed;
  }
}
