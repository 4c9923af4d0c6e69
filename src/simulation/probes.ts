import { stencilAt } from "../geometry/stencil.ts";
import { componentSuffixes, type FieldSource } from "./fields.ts";
import type { Stepper } from "./stepper.ts";
import type { ProbeSeries } from "./types.ts";

interface Column {
  field: string;
  component: number;
  point: number[];
  samples: number[];
}

/** Collects the fields at a case's probes. */
export class ProbeRecorder {
  readonly series: ProbeSeries = { time: [], values: {} };
  private readonly columns: Column[] = [];

  constructor(private readonly solver: Stepper) {
    const entries = [...solver.plan.problem.probes].map(([probe, point]) => {
      const columns = [...solver.fields].flatMap(([field, source]) =>
        componentSuffixes(source).map((suffix, component): [string, number[]] => {
          const samples: number[] = [];
          this.columns.push({ field, component, point, samples });
          return [field + suffix, samples];
        }),
      );
      return [probe, Object.fromEntries(columns)];
    });
    this.series.values = Object.fromEntries(entries);
    for (const name of Object.keys(solver.means?.() ?? {}))
      this.series.values.mean = { ...this.series.values.mean, [name]: [] };
  }

  get isActive(): boolean {
    return this.columns.length > 0;
  }

  /** Takes up the samples of an earlier run with the same probes. A field that it did not have reads NaN. */
  resume({ time, values }: ProbeSeries): void {
    this.series.time = time;
    for (const [probe, fields] of Object.entries(this.series.values)) {
      for (const [field, samples] of Object.entries(fields))
        for (const row of time.keys()) samples[row] = values[probe]?.[field]?.[row] ?? Number.NaN;
    }
  }

  sample(): void {
    const { solver, series } = this;
    if (!(this.isActive || solver.means) || series.time.at(-1) === solver.time) return;
    series.time.push(solver.time);
    for (const [name, value] of Object.entries(solver.means?.() ?? {})) series.values.mean[name].push(value);
    const { fields } = solver;
    for (const { field, component, point, samples } of this.columns) {
      const source = fields.get(field) as FieldSource;
      // The solids may have changed since the last sample.
      const stencil = stencilAt(source.grid, point);
      const values = source.at(component, stencil.cells);
      // A probe in a conjugate wall has no flow to record.
      samples.push(
        values.reduce((sum, value, index) => sum + value * stencil.weights[index], values.length > 0 ? 0 : Number.NaN),
      );
    }
  }
}
