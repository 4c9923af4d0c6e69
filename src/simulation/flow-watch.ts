import { carrierVelocities, isOpenEnd } from "../case/flow.ts";
import type { Divergence } from "../errors.ts";
import { axesOf, describePosition, indicesOf, positionOf } from "../geometry/grid.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import type { FlowState } from "../scheme/flow/initial.ts";
import { componentName, FlowRecord } from "../scheme/flow/records.ts";
import { cellReynolds, type FlowDemands, type FlowSurvey } from "../scheme/flow/survey.ts";
import { soundSpeed } from "../scheme/flow/time-step.ts";
import { brief } from "../scheme/warnings.ts";
import type { Expr } from "../symbolic/expression.ts";
import { type Leg, measureBands, readField } from "./observation.ts";
import type { FlowReport, FlowSummary } from "./types.ts";

// What the host reads of a running flow. All but the fields take the records of the latest `observe` or `monitor`.

/** A watch adds up a run of as many as 256 populations, each a fraction of the speed or the density. */
const WATCH_FACTOR = 512;
/** No flow with inertia means anything at this Mach number. */
const HOPELESS_MACH = 1.5;
/** A flow that has outgrown its estimate this far, to this cell Reynolds number, is unstable. No shorter step cures that. */
const RUNAWAY_GROWTH = 5;
const RUNAWAY_REYNOLDS = 200;
/** The share of the flow through the box that may go into compressing the fluid. */
const VISIBLE_STORAGE = 0.05;

export function summariseFlow({ engine, plan }: Leg, { flow, grid, speeds }: Fluid): FlowSummary {
  const rate = grid.cellVolume / plan.dt;
  const names = [...flow.boundaries.keys()];
  const forceOn = (name: string): number[] =>
    speeds.map((speed, axis) => flow.density * rate * speed * engine.record(FlowRecord.force(name, axis)));
  return {
    maxSpeed: engine.record(FlowRecord.speed),
    force: Object.fromEntries(names.map((name) => [name, forceOn(name)])),
    flowRate: Object.fromEntries(names.map((name) => [name, rate * engine.record(FlowRecord.inflow(name))])),
  };
}

/** Against a drag, pressure only diffuses on the lattice, in a time that falls with the square of the step. */
export function storageWarnings(
  { plan, engine }: Leg,
  { flow, grid }: Fluid,
  { maxSpeed, flowRate }: FlowSummary,
  time: number,
): string[] {
  if (flow.drag === 0 || ![...flow.boundaries.values()].some(isOpenEnd)) return [];
  const [inflow, outflow] = [1, -1].map((sign) =>
    Object.values(flowRate).reduce((sum, rate) => sum + Math.max(sign * rate, 0), 0),
  );
  const through = Math.max(inflow, outflow);
  // Less than the fastest cell carries is no flow through the box.
  if (!(through > (0.5 * maxSpeed * grid.cellVolume) / Math.min(...grid.spacing))) return [];
  // Sound can balance the two rates by chance, so the volume that an inlet has pressed in counts too.
  const isFed = !plan.problem.time.steady && [...flow.boundaries.values()].some(({ kind }) => kind === "velocity");
  const stored = isFed ? (0.5 * engine.record(FlowRecord.compression) * grid.cellCount * grid.cellVolume) / time : 0;
  const share = Math.max(Math.abs(inflow - outflow), stored) / through;
  if (share <= VISIBLE_STORAGE) return [];
  return [
    `flow.drag: the pressure has not built up against it, and about ${Math.round(100 * Math.min(share, 1))}% of the flow goes into compressing the fluid. Try a time.step of ${brief(plan.dt / 10)} or less.`,
  ];
}

export function reportFlow({ plan }: Pick<Leg, "plan">, { flow, grid, settings, survey }: Fluid): FlowReport {
  const { speed, viscosity, negativeViscosity } = survey.demands;
  const sound = soundSpeed(flow, plan.dt);
  const rate = (value: number): number => 1 / (0.5 + value / (sound * sound * plan.dt));
  const effects = plan.schedule.routines.step.flat().flatMap((sweep) => sweep.effects);
  return {
    lattice: settings.lattice.name,
    collision: settings.collision,
    kernel: effects.some((effect) => effect.kind === "collide" && effect.array >= plan.transports.length)
      ? "fused"
      : "general",
    shearRate: [rate(viscosity), rate(-negativeViscosity)],
    speed,
    length: survey.length,
    reynolds: (speed * survey.length) / -negativeViscosity,
    cellReynolds: cellReynolds(survey, grid),
    latticeMach: speed / sound,
  };
}

/** Has the engine stop when the flow grows well beyond its present size. */
export function armFlowWatch({ engine, plan }: Leg, { speeds, survey }: Fluid): void {
  const speed = Math.max(engine.record(FlowRecord.speed), survey.demands.speed) / Math.min(...speeds);
  const watch = plan.schedule.routines.step[0][0].effects.findLast((effect) => effect.kind === "watch");
  if (watch)
    engine.setWatchLimit(watch.slot.array, WATCH_FACTOR * Math.max(speed, engine.record(FlowRecord.compression)));
}

export function flowDivergence(leg: Leg, fluid: Fluid, step: number, time: number): Divergence | undefined {
  const { flow, grid } = fluid;
  const speed = leg.engine.record(FlowRecord.speed);
  const { survey } = fluid;
  const reynolds = cellReynolds({ ...survey, demands: { ...survey.demands, speed } }, grid);
  const isRunaway = reynolds > RUNAWAY_REYNOLDS && speed > RUNAWAY_GROWTH * Math.max(...survey.typical);
  const isHopeless = isRunaway || speed > HOPELESS_MACH * soundSpeed(flow, leg.plan.dt);
  if (Number.isFinite(speed) && (flow.creeping || !isHopeless)) return undefined;
  const peaks = measureBands(leg, ({ first, last, read }) => {
    const sizes = new Float64Array(last - first);
    for (const values of axesOf(grid).map((axis) => read(componentName("velocity", axis)))) {
      for (let at = 0; at < sizes.length; at++)
        sizes[at] += grid.solid?.[first + at] ? 0 : Number.isFinite(values[at]) ? Math.abs(values[at]) : Infinity;
    }
    const most = sizes.reduce((greatest, size) => Math.max(greatest, size));
    return [first + sizes.indexOf(most), most];
  });
  const cell = indicesOf(grid.cells, peaks.reduce((best, peak) => (peak[1] > best[1] ? peak : best))[0]);
  const position = positionOf(grid, cell);
  const remedy = leg.plan.step.given ? "Shorten the time step or leave it out, or refine the grid" : "Refine the grid";
  const message = `Diverged at step ${step} (t = ${Number(time.toPrecision(6))}): the flow's speed is ${brief(speed)} in cell [${cell.join(", ")}], at ${describePosition(position)}. ${remedy}.`;
  return { field: "velocity", step, time, cell, position, message };
}

/** The survey, with each demand raised to what the run has met. */
export function raiseDemands({ engine }: Leg, survey: FlowSurvey): FlowSurvey {
  const entries = Object.entries(survey.demands).map(([name, value]) => {
    const measured = engine.record(FlowRecord.demand(name), "latest", "maximum");
    return [name, measured > value && measured < (name === "negativeViscosity" ? 0 : Infinity) ? measured : value];
  });
  return { ...survey, demands: Object.fromEntries(entries) as FlowDemands };
}

export function carriersOf(leg: Leg, { flow, grid }: Fluid): Float64Array[] {
  return carrierVelocities(flow).map((_, axis) =>
    readField(leg, componentName("carrier", axis), new Float64Array(grid.cellCount)),
  );
}

export function flowState({ grid }: Fluid, copyOf: (field: string) => Expr): FlowState {
  const velocity = axesOf(grid).map((axis) => copyOf(componentName("velocity", axis)));
  return { velocity, pressure: copyOf(componentName("pressure")) };
}
