import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../scripts/up-to-date.ts";
import type { Simulation, SimulationOptions } from "../src/simulation/types.ts";
import { caseOf, type Problem } from "./problems.ts";
import type { Solver, Workload } from "./timing.ts";
import { NotRun, verifyField } from "./verify.ts";

export const LIBRARY_URL: string = pathToFileURL(join(ROOT, "dist/index.js")).href;
export const COMMAND_PATH: string = join(ROOT, "dist/cli.js");

/** Later than any timed run gets. */
const END = 10_000;

interface Library {
  createSimulation(definition: object, options: SimulationOptions): Promise<Simulation>;
}

/** The built package on a problem, with the lattice and time step left to it. */
export function advecta(problem: Problem, { precision = "f32", threads = 1 }: SimulationOptions = {}): Workload {
  return async (side): Promise<Solver> => {
    const { createSimulation }: Library = await import(LIBRARY_URL);
    const simulation = await createSimulation(caseOf(problem, side, END), { precision, threads }).catch((error) => {
      throw error.name === "CaseError" ? new NotRun(`the case is refused: ${error.message}`) : error;
    });
    const { plan } = simulation;
    const schemes = Object.values(plan.scalars).map(({ lattice, kernel }) => `${lattice} ${kernel}`);
    return {
      description: `${schemes.join(" + ")} ${precision}, ${plan.threads} thread${plan.threads === 1 ? "" : "s"}`,
      advance: (steps) => simulation.step(steps),
      async verify(): Promise<number> {
        let worst = 0;
        for (const name of Object.keys(problem.scalars)) {
          const { data } = await simulation.field(name);
          worst = Math.max(worst, verifyField(problem, name, data, side, simulation.time));
        }
        return worst;
      },
      dispose: () => simulation.dispose(),
    };
  };
}
