import { type Stencil, stencilAt } from "../geometry/stencil.ts";
import { readCells } from "./observation.ts";
import type { Solver } from "./solver.ts";
import type { ProbeSeries } from "./types.ts";

/** Collects the fields at a case's probes. */
export class ProbeRecorder {
  readonly series: ProbeSeries;
  private readonly stencils: [string, Stencil][];

  constructor(private readonly solver: Solver) {
    const { grid, probes } = solver.plan.problem;
    this.stencils = [...probes].map(([name, point]) => [name, stencilAt(grid, point)]);
    const empty = (): Record<string, number[]> =>
      Object.fromEntries([...solver.plan.fields.keys()].map((name) => [name, []]));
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
      for (const field of solver.plan.fields.keys()) {
        const values = readCells(solver, field, cells);
        series.values[name][field].push(values.reduce((sum, value, index) => sum + value * weights[index], 0));
      }
    }
  }
}
