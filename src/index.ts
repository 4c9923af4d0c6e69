import type { Case } from "./case/schema.ts";
import { freezeFlow } from "./simulation/frozen-flow.ts";
import { prepare } from "./simulation/prepare.ts";
import { reportPlan } from "./simulation/report.ts";
import { RunningSimulation } from "./simulation/simulation.ts";
import { Solver } from "./simulation/solver.ts";
import type { PlanReport, Simulation, SimulationOptions } from "./simulation/types.ts";

export { AdvectaError, CaseError, type Divergence, DivergenceError, EngineError } from "./errors.ts";
export type { Labels, Voxels } from "./geometry/labels.ts";
export { permeability } from "./porous/permeability.ts";
export { tortuosity } from "./porous/tortuosity.ts";
export type * from "./porous/types.ts";
export type * from "./simulation/types.ts";
export type { Case };

/** Checks a case, allocates its memory and threads, and sets up its initial state. */
export async function createSimulation(input: Case, options: SimulationOptions = {}): Promise<Simulation> {
  return new RunningSimulation(await Solver.start(await freezeFlow(await prepare(input, options))));
}

/** Checks a case and says what a run would do, without allocating its memory. */
export async function checkCase(input: Case, options: SimulationOptions = {}): Promise<PlanReport> {
  const { plan, image, warnings, prelude } = await prepare(input, options);
  const first = prelude && reportPlan(prelude.flow.plan, prelude.flow.image, prelude.flow.plan.warnings);
  return reportPlan(
    plan,
    image,
    [...new Set([...plan.warnings, ...(first?.warnings ?? []), ...warnings])],
    first?.flow,
  );
}
