import { GHOSTS } from "../../assembly/finite-volume/layout.ts";

export type Values = Float32Array | Float64Array;

/** A view of planes that follow each other in memory. Lines and cells are counted through all of them. */
export class Block {
  constructor(
    private readonly values: Values,
    private readonly length: number,
    readonly rows: number,
    private readonly stride: number,
  ) {}

  row(row: number, line: number): Values {
    const first = this.start(row, line);
    return this.values.subarray(first, first + this.length);
  }

  /** One row's values in the cells from `first` up to `last`. */
  read(row: number, first: number, last: number): Values {
    const into = this.values instanceof Float32Array ? new Float32Array(last - first) : new Float64Array(last - first);
    this.forEachStretch(first, last, (line, x, at, count) => into.set(this.row(row, line).subarray(x, x + count), at));
    return into;
  }

  /** Writes every row in consecutive cells, and their periodic images after each line's end. */
  write(rows: readonly Values[], first: number): void {
    const { values, length, stride } = this;
    this.forEachStretch(first, first + rows[0].length, (line, x, at, count) => {
      for (const [row, source] of rows.entries()) {
        const start = this.start(row, line);
        values.set(source.subarray(at, at + count), start + x);
        if (x + count < length) continue;
        for (let image = start + length; image < start + stride - GHOSTS; image++)
          values[image] = values[image - length];
      }
    });
  }

  private start(row: number, line: number): number {
    return (line * this.rows + row) * this.stride + GHOSTS;
  }

  private forEachStretch(
    first: number,
    last: number,
    visit: (line: number, x: number, at: number, count: number) => void,
  ): void {
    for (let cell = first; cell < last; ) {
      const x = cell % this.length;
      const count = Math.min(this.length - x, last - cell);
      visit((cell - x) / this.length, x, cell - first, count);
      cell += count;
    }
  }
}
