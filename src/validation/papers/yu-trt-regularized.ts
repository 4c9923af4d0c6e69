import { exact, forEach, order, percent, prototype, published, within } from "../checks.ts";
import { box, heldToExact, parabola, type Scheme } from "../problems.ts";
import { errorsOf } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "yu-trt-regularized" } as const;
const MODEL_1: Scheme = { correction: "history", sourceShape: "weights" };
const MODEL_2: Scheme = { ...MODEL_1, collision: "bgk" };

async function rotating(
  kappa: number,
  cells: number,
  scheme: Scheme = {},
  end = 1,
  step = 100 / cells ** 2,
): Promise<number> {
  const domain = box(-2 * Math.PI, 2 * Math.PI, cells);
  const errors = await errorsOf({
    parameters: { kappa, hill: "exp(-(x^2 + 3 * y^2)) * exp(-2 * kappa * t)" },
    domain,
    scalars: heldToExact("hill", domain, {
      velocity: ["-y", "x"],
      diffusivity: "kappa",
      source: "(6 * kappa - 4 * x * y - 4 * kappa * (x^2 + 9 * y^2)) * hill",
    }),
    scheme: { ...PRESET, ...scheme },
    time: { end, step },
  });
  return errors.rms;
}

type Row = [kappa: number, cells: number, error: number];

function table2(rows: Row[], tolerance: number): ReturnType<typeof forEach> {
  return forEach(rows, async ([kappa, cells, error]) =>
    published(`kappa = ${kappa}, ${cells} cells`, await rotating(kappa, cells), error, percent(tolerance)),
  );
}

const slip = async (scheme: Scheme): Promise<number> =>
  (await errorsOf(parabola(10, 0.8, { ...PRESET, ...scheme }))).max;

export const paper: Paper = {
  title: "Yu, Qin, Yuan and Shu, a two-relaxation-time regularized model",
  benchmarks: [
    {
      name: "Gaussian in a rotating flow, Table 2",
      run: async () => [
        ...(await table2(
          [
            [0.01, 40, 3.351e-3],
            [0.01, 60, 1.473e-3],
            [0.01, 100, 5.368e-4],
            [0.05, 100, 5.984e-4],
          ],
          0.3,
        )),
        published("kappa = 0.05, model 1", await rotating(0.05, 100, MODEL_1), 6.785e-4, percent(0.3)),
        published("kappa = 0.05, model 2", await rotating(0.05, 100, MODEL_2), 8.787e-4, percent(0.3)),
        await order("order", [40, 60, 100], (cells) => rotating(0.01, cells), 2, within(0.1)),
      ],
    },
    {
      name: "Stability on 40 cells, t = 2",
      run: async () => [
        prototype("error", await rotating(0.01, 40, {}, 2), 4e-3, "at most"),
        published("error of model 2, which is unstable", await rotating(0.01, 40, MODEL_2, 2), 1, "at least"),
      ],
    },
    {
      name: "Slip of a parabola",
      run: async () => [
        exact("tau2 = 1.375", await slip({ evenRate: 1 / 1.375 }), 0, within(1e-12)),
        exact("tau2 = 1", await slip({ evenRate: 1 }), 1.5e-3, percent(0.1)),
      ],
    },
    {
      name: "More of Table 2",
      long: true,
      run: () =>
        table2(
          [
            [0.005, 40, 3.741e-3],
            [0.005, 100, 5.314e-4],
            [0.01, 20, 1.11e-2],
            [0.01, 80, 8.377e-4],
          ],
          0.5,
        ),
    },
    {
      name: "Error over that of the better baseline, kappa = 0.01, 100 cells",
      long: true,
      run: () =>
        forEach([20, 35, 50, 100, 200, 500], async (steps) => {
          const errorOf = (scheme: Scheme): Promise<number> => rotating(0.01, 100, scheme, 1, 1 / steps);
          const ratio = (await errorOf({})) / Math.min(await errorOf(MODEL_1), await errorOf(MODEL_2));
          return published(`${steps} steps`, ratio, 1, "at most");
        }),
    },
  ],
  discrepancies: [
    "Models 1 and 2 reproduce only if they keep the velocity terms in the equilibrium beside their history term, which makes up for the same error twice. With a linear equilibrium, model 1 gives 5.94e-4 for kappa = 0.05, just below the paper's own scheme.",
    "Table 2 prints 3.471e-3 for kappa = 0.005 on 40 cells. The orders beside it fit 3.741e-3, which is the reference here.",
    "The errors match when the sum is divided by the (N + 1)^2 nodes, not by N^2 as equation 33 says.",
  ],
};
