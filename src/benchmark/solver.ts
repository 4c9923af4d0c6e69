import type { Case } from "../case/schema.ts";
import type { Simulation, SimulationOptions } from "../simulation/types.ts";
import { checkField } from "./check.ts";
import type { Trial } from "./trials.ts";

export interface SolverFacts {
  description: string;
  /** What it runs in or was compiled by, with the version. */
  software?: string;
  /** The cells that a step updates. */
  cells: number;
  /** All the memory that it holds, where that is known, and the part of it that is populations. */
  bytes?: number;
  populationBytes?: number;
  threads?: number;
}

/** One solver with one problem, ready to step. */
export interface Solver extends SolverFacts {
  advance(steps: number): Promise<void>;
  /** Checks the present fields and returns their relative error. Stepping ends here. */
  verify(): Promise<number>;
  dispose(): Promise<void>;
}

export interface Library {
  createSimulation(definition: Case, options: SimulationOptions): Promise<Simulation>;
}

/** The steps in the engine's longest pass over the grid. Timing whole passes shows the rate of a long run. */
export const PASS = 8;

export function solverOf(simulation: Simulation, verify: Solver["verify"], openCells?: number): Solver {
  const { scalars, flow, precision, threads, memoryBytes, cells: sides } = simulation.plan;
  const schemes = [...(flow ? [flow] : []), ...Object.values(scalars)];
  const populations = schemes.reduce((sum, { lattice }) => sum + Number(lattice.split("Q")[1]), 0);
  const cells = openCells ?? sides.reduce((product, length) => product * length);
  const kernels = schemes.map(({ lattice, kernel }) => `${lattice} ${kernel}`).join(" + ");
  return {
    description: `${kernels} ${precision}, ${threads} thread${threads === 1 ? "" : "s"}`,
    cells,
    bytes: memoryBytes,
    populationBytes: cells * populations * (precision === "f32" ? 4 : 8),
    threads,
    advance: (steps) => simulation.step(steps),
    verify,
    dispose: () => simulation.dispose(),
  };
}

export async function startTrial(library: Library, trial: Trial, options: SimulationOptions): Promise<Solver> {
  const simulation = await library.createSimulation(trial.definition, options);
  const verify = async (): Promise<number> => {
    let worst = 0;
    for (const [name, exact] of Object.entries(trial.exact)) {
      const { data } = await simulation.field(name);
      worst = Math.max(worst, checkField(name, data, exact, simulation.plan.cells, simulation.time));
    }
    return worst;
  };
  return solverOf(simulation, verify, trial.openCells);
}
