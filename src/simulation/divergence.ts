import type { Divergence } from "../errors.ts";
import { axesOf, cellAt, describePosition, type Grid, indicesOf, positionOf } from "../geometry/grid.ts";
import { boundaryTerms } from "../scheme/equation.ts";
import { variableField } from "../scheme/records.ts";
import type { Transport } from "../scheme/transport.ts";
import { brief } from "../scheme/warnings.ts";
import { type Band, type Leg, measureBands, type Observation, readCells } from "./observation.ts";

/** How far beyond its data a scalar may oscillate. One that is fed can grow by itself, patterns and all. */
const PASSIVE_GROWTH = 10;
const FED_GROWTH = 1e6;
/** An instability changes sign this often within this many cells of its peak, at this share of the peak. */
const SIGN_CHANGES = 2;
const REACH = 6;
const SIGNIFICANT = 0.05;
/** A watch adds up a run of as many as 256 populations, so it trips before the field has grown this much. */
const WATCH_FACTOR = 1024;

/** Tells numerical blow-up from real growth. */
export class DivergenceGuard {
  /** For each scalar, the size of its data; where that is zero, the first size that it reaches. */
  scales: number[] = [];

  inspect(leg: Leg, observations: readonly Observation[], step: number, time: number): Divergence | undefined {
    for (const [index, transport] of leg.plan.transports.entries()) {
      const [below, above] = extentOf(observations[index]);
      const limit = (isFed(transport) ? FED_GROWTH : PASSIVE_GROWTH) * (this.scales[index] || Infinity);
      const isSwinging = Math.max(below, above) > limit && Math.min(below, above) > SIGNIFICANT * limit;
      const isImpossible = below > limit + transport.settings.offset && staysPositive(transport);
      const isSuspect = isSwinging || isImpossible || !Number.isFinite(below + above);
      const fault = isSuspect ? findFault(leg, transport, isImpossible) : undefined;
      if (fault) return describe(leg, transport, fault, step, time);
    }
    return undefined;
  }

  /** A host has given a scalar data of this size. */
  admit(index: number, size: number): void {
    this.scales[index] = Math.max(this.scales[index], size);
  }

  /** Has the engine stop when a field grows well beyond its present size. */
  arm({ plan, engine }: Leg, observations: readonly Observation[]): void {
    const { cellCount, cellVolume } = plan.problem.grid;
    for (const [index, transport] of plan.transports.entries()) {
      const peak = Math.max(transport.scale, ...extentOf(observations[index]));
      const meanStored = observations[index].magnitude / (transport.settings.reference * cellVolume * cellCount);
      this.scales[index] ||= peak;
      engine.setWatchLimit(transport.array, WATCH_FACTOR * Math.max(peak, meanStored));
    }
  }
}

/** How far the variable reaches below and above zero. */
function extentOf({ low, high }: Observation): [number, number] {
  return [-low, high];
}

function isFed(transport: Transport): boolean {
  const fluxes = new Map([...transport.boundaries].filter(([, { kind }]) => kind === "flux"));
  return transport.source !== 0 || boundaryTerms({ boundaries: fluxes }).some((term) => term !== 0);
}

/** However a flow piles it up, a passive scalar keeps the sign of its data. */
function staysPositive(transport: Transport): boolean {
  const { range, settings, equation } = transport;
  return !isFed(transport) && range.low + settings.offset >= 0 && equation.scalar.flux.every((entry) => entry === 0);
}

function findFault(leg: Leg, transport: Transport, isCertain: boolean): { cell: number; value: number } | undefined {
  const { grid } = leg.plan.problem;
  const field = variableField(transport);
  const scan = ({ first, read }: Band): { invalid: number[]; peak: number; size: number } => {
    const found = { invalid: [] as number[], peak: -1, size: -1 };
    for (const [at, value] of read(field).entries()) {
      if (grid.solid?.[first + at]) continue;
      if (!Number.isFinite(value)) found.invalid.push(first + at);
      else if (Math.abs(value) > found.size) [found.peak, found.size] = [first + at, Math.abs(value)];
    }
    return found;
  };
  const bands = measureBands(leg, (band) => {
    const { invalid, peak, size } = scan(band);
    return [band.first, invalid.length, peak, size];
  });
  const [, , peak] = bands.reduce((best, band) => (band[3] > best[3] ? band : best));
  // A bad value has had one step to reach its neighbours, so the middle one is where it began.
  let middle = bands.reduce((sum, [, count]) => sum + count, 0) >> 1;
  let cell: number | undefined;
  for (const [first, count] of bands) {
    if (middle >= 0 && middle < count)
      [cell] = measureBands(leg, (band) => (band.first === first ? [scan(band).invalid[middle]] : [])).flat();
    middle -= count;
  }
  const valuesAt = (cells: number[]): number[] => readCells(leg, field, cells);
  cell ??= isCertain || oscillatesAround(valuesAt, grid, peak, transport.settings.offset) ? peak : undefined;
  return cell === undefined ? undefined : { cell, value: valuesAt([cell])[0] };
}

function oscillatesAround(valuesAt: (cells: number[]) => number[], grid: Grid, peak: number, offset: number): boolean {
  const centre = indicesOf(grid.cells, peak);
  const [height] = valuesAt([peak]);
  return axesOf(grid).some((axis) => {
    const line = Array.from({ length: 2 * REACH + 1 }, (_, at) => centre[axis] + at - REACH)
      .filter((index) => index >= 0 && index < grid.cells[axis])
      .map((index) => cellAt(grid, centre.with(axis, index)));
    const signs = valuesAt(line)
      .map((value) => value - offset)
      .filter((value) => Math.abs(value) > SIGNIFICANT * Math.abs(height - offset))
      .map(Math.sign);
    return signs.filter((sign, at) => at > 0 && sign !== signs[at - 1]).length >= SIGN_CHANGES;
  });
}

function describe(
  { plan }: Leg,
  { name }: Transport,
  fault: { cell: number; value: number },
  step: number,
  time: number,
): Divergence {
  const cell = indicesOf(plan.problem.grid.cells, fault.cell);
  const position = positionOf(plan.problem.grid, cell);
  const numerical = plan.step.given
    ? "Shorten the time step or leave it out, or refine the grid"
    : "Refine the grid, or give a shorter time.step";
  const [what, remedy] = Number.isFinite(fault.value)
    ? [`oscillates and has grown to ${brief(fault.value)}`, numerical]
    : [
        `is ${fault.value}`,
        `Look for a source or coefficient that blows up or is undefined there. If there is none: ${numerical.toLowerCase()}`,
      ];
  const message = `Diverged at step ${step} (t = ${Number(time.toPrecision(6))}): ${name} ${what} in cell [${cell.join(", ")}], at ${describePosition(position)}. ${remedy}.`;
  return { field: name, step, time, cell, position, message };
}
