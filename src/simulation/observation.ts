import type { BlockEngine } from "../blocks/block-engine.ts";
import type { Plan } from "../scheme/plan.ts";
import { fieldRoutine, RecordName, variableField } from "../scheme/records.ts";

/** One scalar's reductions, in the user's units. `stored` leaves out what its offset holds. */
export interface Observation {
  min: number;
  max: number;
  /** The extremes of the variable, without the offset. */
  low: number;
  high: number;
  stored: number;
  magnitude: number;
  /** Amounts added since the engine started, by sources and through each boundary. */
  produced: number;
  entered: number[];
  /** Rates into the domain over the latest step. */
  fluxes: Record<string, number>;
}

/** A plan and the engine that runs it. */
export interface Leg {
  plan: Plan;
  engine: BlockEngine;
}

export async function observe({ plan, engine }: Leg): Promise<Observation[]> {
  await engine.perform("observe");
  return plan.transports.map((transport) => {
    const { name, boundaries } = transport;
    const { offset, reference } = transport.settings;
    const unit = reference * plan.problem.grid.cellVolume;
    const names = [...boundaries.keys()];
    return {
      min: engine.record(RecordName.minimum(name)) + offset,
      max: engine.record(RecordName.maximum(name)) + offset,
      low: engine.record(RecordName.minimum(variableField(transport))),
      high: engine.record(RecordName.maximum(variableField(transport))),
      stored: unit * engine.record(RecordName.stored(name)),
      magnitude: unit * engine.record(RecordName.magnitude(name)),
      produced: unit * (engine.record(RecordName.source(name), "overall") + engine.record(RecordName.lead(name))),
      entered: names.map((boundary) => unit * engine.record(RecordName.inflow(name, boundary), "overall")),
      fluxes: Object.fromEntries(
        names.map((boundary) => [boundary, (unit / plan.dt) * engine.record(RecordName.inflow(name, boundary))]),
      ),
    };
  });
}

/** Fills an array with a field's value in every cell from `first` on, and NaN in the solid ones. */
export function readField<Values extends Float32Array | Float64Array>(
  { plan, engine }: Leg,
  name: string,
  into: Values,
  first = 0,
): Values {
  const offset = plan.fields.get(name) ?? 0;
  if (plan.problem.grid.solid) into.fill(Number.NaN);
  const take = (values: Float32Array | Float64Array, cell: number): void => {
    if (offset === 0) into.set(values, cell - first);
    else for (let index = 0; index < values.length; index++) into[cell - first + index] = values[index] + offset;
  };
  engine.outputRange(fieldRoutine(name), take, first, first + into.length);
  return into;
}

/** A field's values in a few open cells. */
export function readCells({ plan, engine }: Leg, name: string, cells: number[]): number[] {
  const offset = plan.fields.get(name) ?? 0;
  const found = cells.map(() => Number.NaN);
  const take = (values: Float32Array | Float64Array, first: number): void => {
    for (const [index, cell] of cells.entries()) {
      if (cell >= first && cell < first + values.length) found[index] = values[cell - first] + offset;
    }
  };
  engine.output(fieldRoutine(name), take, cells);
  return found;
}
