import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../scripts/up-to-date.ts";
import { type Library, solverOf, startTrial } from "../src/benchmark/solver.ts";
import type { Case } from "../src/case/schema.ts";
import type { SimulationOptions } from "../src/simulation/types.ts";
import { caseOf, type Problem } from "./problems.ts";
import type { Solver, Workload } from "./timing.ts";
import { TRIALS } from "./trials.ts";
import { NotRun, verifyField } from "./verify.ts";

export const LIBRARY_URL: string = pathToFileURL(join(ROOT, "dist/index.js")).href;
export const COMMAND_PATH: string = join(ROOT, "dist/cli.js");

/** Later than any timed run gets. */
const END = 10_000;

/** The built package on a problem, with the lattice and time step left to it. */
export function advecta(problem: Problem, { precision = "f32", threads = 1 }: SimulationOptions = {}): Workload {
  return async (side): Promise<Solver> => {
    const { createSimulation }: Library = await import(LIBRARY_URL);
    const simulation = await createSimulation(caseOf(problem, side, END) as Case, { precision, threads }).catch(
      (error) => {
        throw error.name === "CaseError" ? new NotRun(`the case is refused: ${error.message}`) : error;
      },
    );
    return solverOf(simulation, async (): Promise<number> => {
      let worst = 0;
      for (const name of Object.keys(problem.scalars)) {
        const { data } = await simulation.field(name);
        worst = Math.max(worst, verifyField(problem, name, data, side, simulation.time));
      }
      return worst;
    });
  };
}

/** The built package on one of `TRIALS`, in this process. The grid is the run's cube unless it is given. */
export function advectaTrial(trial: string, options: SimulationOptions = {}, grid?: number[]): Workload {
  return async (side, runLength): Promise<Solver> => {
    const cells = grid ?? [side, side, side];
    const steps = runLength(cells.reduce((product, length) => product * length));
    return startTrial(await import(LIBRARY_URL), TRIALS[trial](cells, steps), {
      precision: "f32",
      threads: 1,
      ...options,
    });
  };
}
