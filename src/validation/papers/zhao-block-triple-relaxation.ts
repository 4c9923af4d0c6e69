import type { Case } from "../../index.ts";
import { exact, order, percent, prototype, published, within } from "../checks.ts";
import {
  box,
  burgersFisher,
  HILL_TENSORS,
  hill,
  parabola,
  periodic,
  periodicFromNode,
  type Scheme,
  sineWave,
  varyingTensor,
} from "../problems.ts";
import { errorsOf, relativeError } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "zhao-block-triple-relaxation" } as const;
const BGK = { collision: "bgk", equilibrium: "linear" } as const;
const REGULARIZED = { evenRate: 1 } as const;

const errorWith = (input: Case, scheme: Scheme = {}): Promise<number> =>
  relativeError({ ...input, scheme: { ...PRESET, ...scheme } });

function hillError(tensor: keyof typeof HILL_TENSORS, cells: number): Promise<number> {
  const time = { end: 10, step: 800 / cells ** 2 };
  return errorWith(hill(periodicFromNode(box(-1, 1, cells)), HILL_TENSORS[tensor], 0.01, time), REGULARIZED);
}

const HILLS = [
  ["isotropic", 4.5926e-5],
  ["diagonal", 6.0109e-5],
  ["full", 1.3145e-4],
] as const;

export const paper: Paper = {
  title: "Zhao, Wu, Chai and Shi, a block triple-relaxation-time model",
  benchmarks: [
    {
      name: "Slip of a parabola on 5 cells",
      run: async () => {
        const slip = async (scheme: Scheme): Promise<number> =>
          (await errorsOf(parabola(5, 0.8, { ...PRESET, ...scheme }))).max;
        return [
          exact("rate of equation 61", await slip({}), 0, within(1e-12)),
          exact("k2 = 1, equation 60", await slip(REGULARIZED), 6e-3, within(1e-10)),
        ];
      },
    },
    {
      name: "Burgers-Fisher, Table 4, a = 2",
      run: async () => {
        const input = burgersFisher(120, 1 / 200, { a: 2, b: 0.05, D: 0.05 });
        return [
          published("bgk", await errorWith(input, BGK), 3.2058e-3, percent(0.05)),
          published("regularized", await errorWith(input, REGULARIZED), 9.9594e-4, percent(0.05)),
          published("slip-free", await errorWith(input), 9.5559e-4, percent(0.05)),
        ];
      },
    },
    {
      name: "Sine wave, Table 3, u = 2.5",
      run: async () => {
        const input = sineWave(box(0, 2, 100), 2.5, 0.01, { end: 1, step: 1 / 250 });
        return [
          published("slip-free", await errorWith(input), 1.7531e-2, percent(0.2)),
          published("bgk, which diverges", await errorWith(input, BGK), 1, "at least"),
          published("regularized, which diverges", await errorWith(input, REGULARIZED), 1, "at least"),
        ];
      },
    },
    {
      name: "Gaussian hill, 200 cells",
      run: async () => [prototype("full tensor", await hillError("full", 200), 2.0593e-3, percent(0.5))],
    },
    ...HILLS.map(([tensor, error]) => ({
      name: `Gaussian hill, 800 cells, ${tensor}`,
      long: true,
      run: async () => [published("error", await hillError(tensor, 800), error, percent(1.5))],
    })),
    {
      name: "Varying tensor",
      long: true,
      run: async () => {
        const errorOn = (cells: number): Promise<number> =>
          errorWith(varyingTensor(periodic(box(0, 1, cells)), 0.01, 25 / cells ** 2), REGULARIZED);
        return [await order("order", [50, 100, 200], errorOn, 2, within(0.1))];
      },
    },
  ],
  discrepancies: [
    "The hill's errors need c = 2, not the printed c = 1.",
    "Table 6 (the varying tensor) states no time step, and none that was tried in a separate program fits it. Its order is checked.",
    "In a separate program, the rows of the regularized and the slip-free model in Table 4 are swapped for a = 4, and two entries of Table 3 for u = 1 differ. Equation 68 lacks a square in the front's speed.",
  ],
};
