import type { Portion } from "../../geometry/portion.ts";

/**
 * A network of conductances between the cells of a box: the operator of a Poisson equation. It always has three axes
 * and wraps round them, with no conductance where the cells do not.
 */
export interface Network {
  cells: number[];
  /** For each axis, from each cell to the next. */
  links: Float64Array[];
  /** From each cell to a potential of zero. */
  anchors: Float64Array;
  /** Set if these are one rank's layers, across the axis with this number. */
  share?: { portion: Portion; axis: number };
}

/** One grid of a V-cycle, whose coarser grids join the cells in twos along each axis. */
export class Multigrid {
  private readonly diagonal: Float64Array;
  private readonly coarse?: { grid: Multigrid; parents: Int32Array; load: Float64Array; correction: Float64Array };
  /** Set if every rank holds all of the coarser grid. */
  private readonly gathered?: { portion: Portion; places: Int32Array };

  constructor(private readonly network: Network) {
    const { cells, links, anchors, share } = network;
    const halves = cells.map((count) => Math.ceil(count / 2));
    const blank = (): Float64Array => new Float64Array(halves[0] * halves[1] * halves[2]);
    let joined: Network = { cells: halves, links: links.map(blank), anchors: blank() };
    const parents = new Int32Array(anchors.length);
    this.diagonal = anchors.slice();
    for (let z = 0, cell = 0; z < cells[2]; z++) {
      for (let y = 0; y < cells[1]; y++)
        for (let x = 0; x < cells[0]; x++) parents[cell++] = (x >> 1) + halves[0] * ((y >> 1) + halves[1] * (z >> 1));
    }
    // Parallel conductances add up, and are halved since the coarse cells lie twice as far apart.
    for (let cell = 0; cell < parents.length; cell++) joined.anchors[parents[cell]] += anchors[cell] / 2;
    for (let axis = 0, stride = 1; axis < 3; stride *= cells[axis++]) {
      const span = stride * cells[axis];
      for (let cell = 0; cell < parents.length; cell++) {
        const link = links[axis][cell];
        if (link === 0) continue;
        const next = (cell % span) + stride < span ? cell + stride : cell + stride - span;
        this.diagonal[cell] += link;
        this.diagonal[next] += link;
        if (parents[next] !== parents[cell]) joined.links[axis][parents[cell]] += link / 2;
      }
    }
    const portion = share?.portion.halved();
    if (share && portion?.isDivisible) joined.share = { ...share, portion };
    else if (share && portion) {
      this.gathered = { portion, places: portion.placesOf(joined.anchors.length) };
      const [anchors, ...links] = [joined.anchors, ...joined.links].map((values) => portion.joined(values));
      joined = { cells: halves.with(share.axis, portion.depth), links, anchors };
    }
    if (parents.length > 1) this.coarse = { grid: new Multigrid(joined), parents, load: blank(), correction: blank() };
  }

  /** What flows out of each cell at these potentials. */
  apply(values: Float64Array, into: Float64Array): void {
    this.sweep(values, into, 0);
  }

  /** Approximates the potentials that a load causes. The cycle is symmetric, so conjugate gradients can use it. */
  cycle(load: Float64Array, into: Float64Array, scratch: Float64Array): void {
    this.sweep(into.fill(0), load, 1);
    if (this.coarse) {
      const { grid, parents, load: left, correction } = this.coarse;
      this.sweep(into, scratch, 0);
      left.fill(0);
      for (let cell = 0; cell < parents.length; cell++) left[parents[cell]] += load[cell] - scratch[cell];
      if (this.gathered) {
        const all = this.gathered.portion.joined(left);
        const solved = new Float64Array(all.length);
        grid.cycle(all, solved, new Float64Array(all.length));
        for (const [cell, place] of this.gathered.places.entries()) correction[cell] = solved[place];
      } else grid.cycle(left, correction, scratch);
      for (let cell = 0; cell < parents.length; cell++) into[cell] += correction[parents[cell]];
    }
    this.sweep(into, load, -1);
  }

  /** A Gauss-Seidel sweep forwards (1) or backwards (-1). With 0 it writes the load that the values balance. */
  private sweep(values: Float64Array, load: Float64Array, direction: number): void {
    const { cells, share } = this.network;
    const [from, to] = share?.portion.own(cells[1] * cells[2]) ?? [0, cells[1] * cells[2]];
    const work = (): void => this.sweepRows(values, load, direction, from, to);
    if (share && direction !== 0) share.portion.inTurn(direction, values, work);
    else work();
  }

  private sweepRows(values: Float64Array, load: Float64Array, direction: number, from: number, to: number): void {
    const { diagonal } = this;
    const [nx, ny, nz] = this.network.cells;
    const [alongX, alongY, alongZ] = this.network.links;
    for (let turn = 0; turn < to - from; turn++) {
      const row = direction < 0 ? to - 1 - turn : from + turn;
      const [y, z] = [row % ny, Math.floor(row / ny)];
      const [south, north] = [nx * (y > 0 ? -1 : ny - 1), nx * (y + 1 < ny ? 1 : 1 - ny)];
      const [below, above] = [nx * ny * (z > 0 ? -1 : nz - 1), nx * ny * (z + 1 < nz ? 1 : 1 - nz)];
      for (let step = 0; step < nx; step++) {
        const x = direction < 0 ? nx - 1 - step : step;
        const cell = row * nx + x;
        const west = x > 0 ? cell - 1 : cell + nx - 1;
        let pull = alongY[cell] * values[cell + north] + alongY[cell + south] * values[cell + south];
        if (nz > 1) pull += alongZ[cell] * values[cell + above] + alongZ[cell + below] * values[cell + below];
        pull += alongX[cell] * values[x + 1 < nx ? cell + 1 : cell + 1 - nx] + alongX[west] * values[west];
        if (direction === 0) load[cell] = diagonal[cell] * values[cell] - pull;
        else values[cell] = diagonal[cell] > 0 ? (load[cell] + pull) * (1 / diagonal[cell]) : 0;
      }
    }
  }
}
