import type { Engine } from "../engine/engine.ts";
import type { Plan } from "../scheme/plan.ts";
import { fieldRoutine, RecordName } from "../scheme/records.ts";
import type { Transport } from "../scheme/transport.ts";

/** One scalar's reductions, in the user's units. `stored` leaves out what its offset holds. */
export interface Observation {
  min: number;
  max: number;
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
  engine: Engine;
}

export async function observe({ plan, engine }: Leg): Promise<Observation[]> {
  await engine.perform("observe");
  return plan.transports.map(({ name, settings: { offset, reference }, boundaries }) => {
    const unit = reference * plan.problem.grid.cellVolume;
    const names = [...boundaries.keys()];
    return {
      min: engine.record(RecordName.minimum(name)) + offset,
      max: engine.record(RecordName.maximum(name)) + offset,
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

/** Fills an array with a scalar's value in every cell, and NaN in the solid ones. */
export function readField<Values extends Float32Array | Float64Array>(
  { plan, engine }: Leg,
  { name, settings }: Transport,
  into: Values,
): Values {
  if (plan.problem.grid.solid) into.fill(Number.NaN);
  engine.output(fieldRoutine(name), (values, cell) => {
    if (settings.offset === 0) into.set(values, cell);
    else for (const [index, value] of values.entries()) into[cell + index] = value + settings.offset;
  });
  return into;
}

/** A scalar's values in a few open cells. */
export function readCells({ engine }: Leg, { name, settings }: Transport, cells: number[]): number[] {
  const found = cells.map(() => Number.NaN);
  const take = (values: Float32Array | Float64Array, first: number): void => {
    for (const [index, cell] of cells.entries()) {
      if (cell >= first && cell < first + values.length) found[index] = values[cell - first] + settings.offset;
    }
  };
  engine.output(fieldRoutine(name), take, cells);
  return found;
}
