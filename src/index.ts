import type { Case } from "./case/schema.ts";
import { prepare } from "./simulation/prepare.ts";
import { reportPlan } from "./simulation/report.ts";
import { RunningSimulation } from "./simulation/simulation.ts";
import { Solver } from "./simulation/solver.ts";
import type { PlanReport, Simulation, SimulationOptions } from "./simulation/types.ts";

export { AdvectaError, CaseError, type Divergence, DivergenceError, EngineError } from "./errors.ts";
export type * from "./simulation/types.ts";
export type { Case };

/** Checks a case, allocates its memory and threads, and sets up its initial state. */
export async function createSimulation(input: Case, options: SimulationOptions = {}): Promise<Simulation> {
  return new RunningSimulation(await Solver.start(await prepare(input, options)));
}

/** Checks a case and says what a run would do, without allocating its memory. */
export async function checkCase(input: Case, options: SimulationOptions = {}): Promise<PlanReport> {
  const { plan, image, warnings } = await prepare(input, options);
  return reportPlan(plan, image, [...plan.warnings, ...warnings]);
}
