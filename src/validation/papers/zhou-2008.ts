import type { Case } from "../../index.ts";
import { exact, percent } from "../checks.ts";
import { axialVariance, withSimulation } from "../solve.ts";
import type { Paper } from "../types.ts";

const shear: Case = {
  domain: { size: [400, 10], cells: [800, 20], periodic: ["x"] },
  scalars: {
    c: { initial: "abs(x - 100.25) < 0.1", velocity: ["0.1 * (1 - (y / 5 - 1)^2)", 0], diffusivity: 0.01 },
  },
  scheme: { collision: "bgk", equilibrium: "linear", soundSpeedSquared: 0.04, start: "equilibrium" },
  time: { end: 2000, step: 0.5 },
};

export const paper: Paper = {
  title: "Zhou (2008), solute transport on rectangular lattices",
  benchmarks: [
    {
      name: "Shear dispersion in a channel",
      run: () =>
        withSimulation(shear, async (simulation) => {
          const varianceAfter = async (steps: number): Promise<number> => {
            await simulation.step(steps);
            return axialVariance((await simulation.field("c")).data, simulation.plan);
          };
          const [early, late] = [await varianceAfter(2000), await varianceAfter(2000)];
          return [exact("dispersion coefficient (Taylor and Aris)", (late - early) / 2000, 0.2216, percent(2))];
        }),
    },
  ],
  discrepancies: [],
};
