import { requireSameOnAll } from "./blocks/ranks.ts";
import type { Case } from "./case/schema.ts";
import { identityOf } from "./checkpoint/case-identity.ts";
import { Checkpoint } from "./checkpoint/format.ts";
import { type Head, requireSameRun, withEndOnStep } from "./checkpoint/head.ts";
import { reportScheme } from "./finite-volume/report.ts";
import { FiniteVolumeSolver, prepareFiniteVolume } from "./finite-volume/solver.ts";
import { isOfFrozenFlow, startSolver } from "./simulation/frozen-flow.ts";
import { bind, prepareLattice } from "./simulation/prepare.ts";
import { reportPlan } from "./simulation/report.ts";
import { type RunBooks, RunningSimulation } from "./simulation/simulation.ts";
import { Steering } from "./simulation/steering.ts";
import type { PlanReport, Simulation, SimulationOptions } from "./simulation/types.ts";

export type { Ranks } from "./blocks/ranks.ts";
export type { CheckpointSource } from "./checkpoint/format.ts";
export { AdvectaError, CaseError, type Divergence, DivergenceError, EngineError } from "./errors.ts";
export type { Labels, Voxels } from "./geometry/labels.ts";
export { permeability } from "./porous/permeability.ts";
export { tortuosity } from "./porous/tortuosity.ts";
export type * from "./porous/types.ts";
export type * from "./simulation/types.ts";
export type { Case };

/** Checks a case, allocates its memory and threads, and sets up its initial state or that of a checkpoint. */
export async function createSimulation(input: Case, options: SimulationOptions = {}): Promise<Simulation> {
  const saved = options.resume === undefined ? undefined : new Checkpoint<Head<never, RunBooks>>(options.resume);
  const settings = { ...options, precision: options.precision ?? saved?.head.precision };
  const bound = await bind(input, settings);
  const identity = identityOf(input);
  if (options.ranks)
    requireSameOnAll(options.ranks, [identity, input.time, settings.precision, settings.blocks, saved?.head.id]);
  if (saved) {
    requireSameRun(saved.head, identity, options.precision);
    bound.problem = withEndOnStep(bound.problem, saved.head);
  }
  if (bound.problem.gas?.model === "finite-volume")
    return new RunningSimulation(await FiniteVolumeSolver.start(bound, settings, saved), identity, saved?.head.run);
  const prepared = await prepareLattice(bound, settings);
  const solver = await startSolver(prepared, { identity, saved, onFrozenFlow: options.onFrozenFlow });
  const isFixed = bound.problem.gas || (options.ranks?.count ?? 1) > 1;
  const steering = isFixed ? undefined : new Steering(solver, input, settings);
  const books = saved && !isOfFrozenFlow(prepared, saved) ? saved.head.run : undefined;
  return new RunningSimulation(solver, identity, books, steering);
}

/** Checks a case and says what a run would do, without allocating its memory. */
export async function checkCase(input: Case, options: SimulationOptions = {}): Promise<PlanReport> {
  const bound = await bind(input, options);
  if (bound.problem.gas?.model === "finite-volume") return reportScheme(await prepareFiniteVolume(bound, options));
  const { plan, image, warnings, prelude } = await prepareLattice(bound, options);
  const first = prelude && reportPlan(prelude.flow.plan, prelude.flow.image, prelude.flow.plan.warnings);
  return reportPlan(
    plan,
    image,
    [...new Set([...plan.warnings, ...(first?.warnings ?? []), ...warnings])],
    first?.flow,
  );
}
