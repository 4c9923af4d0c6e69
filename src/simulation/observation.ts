import type { BlockEngine } from "../blocks/block-engine.ts";
import { heldRanges } from "../blocks/division.ts";
import { layersOfRank, outputOwn } from "../blocks/outputs.ts";
import { gatherNumbers } from "../blocks/ranks.ts";
import { cellRange } from "../checkpoint/cells.ts";
import { bandStartsOf } from "../engine/slabs.ts";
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

/** An array for the whole grid, of which only the layers that this rank needs to start anew are filled. */
export function readHeld(leg: Leg, name: string): Float64Array {
  const { grid } = leg.plan.problem;
  const { ranks } = leg.engine;
  // The system lends no memory to the pages that are never touched.
  const values = new Float64Array(grid.cellCount);
  if (ranks.count === 1) return readField(leg, name, values);
  for (const [from, to] of heldRanges(grid, ...layersOfRank(leg.engine, ranks.rank))) {
    const [first, last] = cellRange(grid, { from, to });
    readField(leg, name, values.subarray(first, last), first);
  }
  return values;
}

/** Some layers of the grid, from the cell `first` up to `last`. */
export interface Band {
  first: number;
  last: number;
  /** A field's values there. Those in the solids mean nothing. */
  read(name: string): Float64Array;
}

/** Measures each band on the rank that owns it, and gives all ranks all the results, in order. */
export function measureBands({ plan, engine }: Leg, measure: (band: Band) => number[]): number[][] {
  const { grid } = plan.problem;
  const [from, to] = layersOfRank(engine, engine.ranks.rank);
  const starts = bandStartsOf(grid).filter((layer) => layer >= from && layer <= to);
  engine.refresh();
  const results = starts.slice(1).flatMap((end, band) => {
    const [first, last] = cellRange(grid, { from: starts[band], to: end });
    const read = (name: string): Float64Array => {
      const [values, offset] = [new Float64Array(last - first), plan.fields.get(name) ?? 0];
      outputOwn(engine, fieldRoutine(name), (part, cell) => values.set(part, cell - first), first, last);
      return offset === 0 ? values : values.map((value) => value + offset);
    };
    const numbers = measure({ first, last, read });
    return [numbers.length, ...numbers];
  });
  return gatherNumbers(engine.ranks, results).flatMap((list) => {
    const rows: number[][] = [];
    for (let at = 0; at < list.length; at += 1 + list[at]) rows.push([...list.subarray(at + 1, at + 1 + list[at])]);
    return rows;
  });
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
