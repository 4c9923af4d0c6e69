import type { Outline } from "../checkpoint/case-identity.ts";
import type { SavedRun } from "../checkpoint/head.ts";
import { DivergenceError } from "../errors.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import { samples } from "../symbolic/expression.ts";
import { frozenField } from "./fields.ts";
import { carriersOf } from "./flow-watch.ts";
import type { Prepared } from "./prepare.ts";
import { resumeSolver, withSavedFlow } from "./resuming.ts";
import type { LatticeState } from "./saving.ts";
import { type RunBooks, RunningSimulation } from "./simulation.ts";
import { Solver } from "./solver.ts";
import type { FlowReport, FlowSummary, SimulationOptions } from "./types.ts";

/** What lets the flow's own run be saved and resumed. */
interface FlowRun extends Pick<SimulationOptions, "onFrozenFlow"> {
  identity?: Outline;
  saved?: SavedRun<LatticeState, RunBooks>;
}

/** Whether a checkpoint is of the flow's own run, from before the scalars had started. */
export function isOfFrozenFlow({ prelude }: Prepared, saved: SavedRun<LatticeState>): boolean {
  return prelude !== undefined && !saved.head.state.frozen;
}

/** Starts a prepared case, or continues a checkpoint of it or of its frozen flow's own run. */
export async function startSolver(prepared: Prepared, run: FlowRun): Promise<Solver> {
  const { saved } = run;
  if (!saved || isOfFrozenFlow(prepared, saved)) return Solver.start(await freezeFlow(prepared, run));
  // A release that carries the scalars otherwise solves the flow again.
  return resumeSolver((await withSavedFlow(prepared, saved)) ?? (await freezeFlow(prepared)), saved);
}

/** Solves a frozen flow to its steady state, and plans the scalars' run in it. */
export async function freezeFlow(
  prepared: Prepared,
  { identity, saved, onFrozenFlow }: FlowRun = {},
): Promise<Prepared> {
  if (!prepared.prelude) return prepared;
  const solver = await (saved ? resumeSolver(prepared.prelude.flow, saved) : Solver.start(prepared.prelude.flow));
  const simulation = new RunningSimulation(solver, identity, saved?.head.run);
  try {
    await onFrozenFlow?.(simulation);
    const { divergence, status, warnings, flow } = await simulation.run();
    if (divergence) throw new DivergenceError(divergence);
    const { precision } = solver.plan.schedule;
    const fluid = solver.plan.fluid as Fluid;
    const next = await prepared.prelude.transport(carriersOf(solver, fluid).map(samples));
    const unsettled = `flow.steady: the flow did not settle in ${solver.steps} steps, so the scalars ride on a snapshot of it. If it has no steady state, remove this key.`;
    const own = warnings.filter((warning) => warning.startsWith("flow"));
    if (status !== "converged") own.push(unsettled);
    return {
      ...next,
      warnings: [...next.warnings, ...own],
      frozen: {
        warnings: own,
        fields: [...solver.fields].map(([name, source]) => [name, frozenField(source, precision)]),
        summary: flow as FlowSummary,
        report: simulation.plan.flow as FlowReport,
      },
    };
  } finally {
    await simulation.dispose();
  }
}
