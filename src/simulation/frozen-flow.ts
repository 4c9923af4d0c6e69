import { DivergenceError } from "../errors.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import { samples } from "../symbolic/expression.ts";
import { frozenField } from "./fields.ts";
import { velocityOf } from "./flow-watch.ts";
import type { Prepared } from "./prepare.ts";
import { RunningSimulation } from "./simulation.ts";
import { Solver } from "./solver.ts";
import type { FlowReport, FlowSummary } from "./types.ts";

/** Solves a frozen flow to its steady state, and plans the scalars' run in it. */
export async function freezeFlow(prepared: Prepared): Promise<Prepared> {
  if (!prepared.prelude) return prepared;
  const solver = await Solver.start(prepared.prelude.flow);
  const simulation = new RunningSimulation(solver);
  try {
    const { divergence, status, warnings, flow } = await simulation.run();
    if (divergence) throw new DivergenceError(divergence);
    const { precision } = solver.plan.schedule;
    const fluid = solver.plan.fluid as Fluid;
    const next = await prepared.prelude.transport(velocityOf(solver, fluid, "carrier").map(samples));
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
