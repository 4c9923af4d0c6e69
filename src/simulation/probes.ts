import { cellAt, type Grid, isOpen, wrap } from "../geometry/grid.ts";
import { readCells } from "./observation.ts";
import type { Solver } from "./solver.ts";
import type { ProbeSeries } from "./types.ts";

interface Stencil {
  cells: number[];
  weights: number[];
}

/** Multilinear interpolation between cell centres, continued to the faces. Solid cells are left out. */
export function stencilAt(grid: Grid, point: readonly number[]): Stencil {
  let corners: { indices: number[]; weight: number }[] = [{ indices: [], weight: 1 }];
  for (const [axis, count] of grid.cells.entries()) {
    const index = (point[axis] - grid.origin[axis]) / grid.spacing[axis] - 0.5;
    const low = grid.periodic[axis] ? Math.floor(index) : Math.max(0, Math.min(Math.floor(index), count - 2));
    const shares =
      count === 1
        ? [[0, 1]]
        : [
            [low, 1 - (index - low)],
            [low + 1, index - low],
          ];
    corners = corners.flatMap(({ indices, weight }) =>
      shares.map(([at, share]) => ({ indices: [...indices, at], weight: weight * share })),
    );
  }
  const open = corners
    .map(({ indices, weight }) => ({ indices: wrap(grid, indices), weight }))
    .filter(({ indices }) => isOpen(grid, indices));
  const total = open.reduce((sum, { weight }) => sum + weight, 0);
  return { cells: open.map(({ indices }) => cellAt(grid, indices)), weights: open.map(({ weight }) => weight / total) };
}

/** Collects the fields at a case's probes. */
export class ProbeRecorder {
  readonly series: ProbeSeries;
  private readonly stencils: [string, Stencil][];

  constructor(private readonly solver: Solver) {
    const { grid, probes, scalars } = solver.plan.problem;
    this.stencils = [...probes].map(([name, point]) => [name, stencilAt(grid, point)]);
    const empty = (): Record<string, number[]> => Object.fromEntries(scalars.map(({ name }) => [name, []]));
    this.series = { time: [], values: Object.fromEntries([...probes.keys()].map((name) => [name, empty()])) };
  }

  get isActive(): boolean {
    return this.stencils.length > 0;
  }

  sample(): void {
    const { solver, series } = this;
    if (!this.isActive || series.time.at(-1) === solver.time) return;
    series.time.push(solver.time);
    for (const [name, { cells, weights }] of this.stencils) {
      for (const transport of solver.plan.transports) {
        const values = readCells(solver, transport, cells);
        series.values[name][transport.name].push(values.reduce((sum, value, index) => sum + value * weights[index], 0));
      }
    }
  }
}
