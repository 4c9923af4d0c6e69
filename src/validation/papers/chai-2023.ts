import { forEach, percent, published } from "../checks.ts";
import { periodicFromNode, sineWave } from "../problems.ts";
import { relativeError } from "../solve.ts";
import type { Check, Paper } from "../types.ts";
import { FLOW_BENCHMARKS } from "./chai-2023-flow.ts";

/** The sound speed is the paper's, in units of dx/dt. */
type Row = [
  cells: [number, number],
  speed: number,
  kappa: number,
  soundSpeedSquared: number,
  errors: [end: number, error: number][],
];

function scalarRows(rows: Row[]): Promise<Check[]> {
  return forEach(rows, ([cells, speed, kappa, soundSpeedSquared, errors]) =>
    forEach(errors, async ([end, error]) => {
      const aspect = cells[0] / cells[1];
      const input = sineWave(periodicFromNode({ size: [2, 2], cells }), speed, kappa, { end, step: 2 / cells[0] });
      const scheme = { preset: "chai-2023", soundSpeedSquared: soundSpeedSquared / Math.min(1, aspect) ** 2 } as const;
      const quantity = `dy/dx = ${aspect}, kappa = ${kappa}, t = ${end}`;
      return published(quantity, await relativeError({ ...input, scheme }), error, percent(0.1));
    }),
  );
}

export const paper: Paper = {
  title: "Chai, Yuan and Shi (2023), rectangular lattices",
  benchmarks: [
    {
      name: "Periodic convection-diffusion, Table I",
      run: () =>
        scalarRows([
          [
            [100, 50],
            0.1,
            2e-3,
            1 / 3,
            [
              [2, 8.3104e-4],
              [10, 8.2754e-4],
            ],
          ],
          [
            [50, 100],
            0.1,
            2e-3,
            0.05,
            [
              [2, 4.0012e-4],
              [10, 4.7679e-4],
            ],
          ],
        ]),
    },
    {
      name: "More of Tables I and II",
      long: true,
      run: () =>
        scalarRows([
          [
            [100, 100],
            0.1,
            2e-3,
            0.2,
            [
              [2, 4.442e-4],
              [10, 4.594e-4],
            ],
          ],
          [[100, 125], 0.1, 2e-3, 1 / 3, [[10, 8.9251e-4]]],
          [[50, 250], 0.01, 2e-4, 0.005, [[10, 6.0628e-4]]],
          [
            [100, 50],
            0.1,
            2e-4,
            0.05,
            [
              [2, 2.4966e-4],
              [10, 2.5395e-4],
            ],
          ],
        ]),
    },
    ...FLOW_BENCHMARKS,
  ],
  discrepancies: [
    "Two entries of Table I at t = 2 seem to have swapped digits: 8.0818e-4 for 8.8018e-4 (dy/dx = 0.8), and 5.8079e-4 for 5.0879e-4 (0.2).",
    "The tables need the source's first moment to be extrapolated in time like the source, which equation 1 does not say.",
    "The row of Table II with dy/dx = 0.1 has weights of zero, and is refused.",
  ],
};
