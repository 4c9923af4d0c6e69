// Runs unchanged in every runtime. It fetches one call after another from the benchmark, answering the last as it does.
import { type Library, type Solver, type SolverFacts, startTrial } from "../src/benchmark/solver.ts";
import type { SimulationOptions } from "../src/simulation/types.ts";
import { TRIALS } from "./trials.ts";

/** Filled in when this file is bundled. */
declare const HOST_URL: string;

const library: Library = await import(new URL("advecta.mjs", import.meta.url).href);
let solver: Solver;

const calls = {
  async start(trial: string, cells: number[], steps: number, options: SimulationOptions): Promise<SolverFacts> {
    if (globalThis.crossOriginIsolated === false && "document" in globalThis)
      throw new Error("the page is not isolated");
    solver = await startTrial(library, TRIALS[trial](cells, steps), options);
    return solver;
  },
  advance: (steps: number): Promise<void> => solver.advance(steps),
  verify: (): Promise<number> => solver.verify(),
  /** On Linux, maxRSS starts from the parent's size at the fork, and VmHWM does not. */
  async peakBytes(): Promise<number> {
    const { readFile } = await import("node:fs/promises");
    const status = await readFile("/proc/self/status", "utf8").catch(() => "");
    return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
  },
};

export type Calls = typeof calls;

for (let reply = {}; ; ) {
  const response = await fetch(`${HOST_URL}/next`, { method: "POST", body: JSON.stringify(reply) });
  const [name, ...args]: [keyof Calls, ...unknown[]] = await response.json();
  reply = await (calls[name] as (...args: unknown[]) => Promise<unknown>)(...args).then(
    (value) => ({ value }),
    (error) => ({ error: String(error.message) }),
  );
}
