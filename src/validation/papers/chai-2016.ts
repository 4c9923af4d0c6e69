import type { Case } from "../../index.ts";
import { exact, forEach, order, percent, prototype, published, within } from "../checks.ts";
import {
  box,
  burgersFisher,
  HILL_TENSORS,
  heldToExact,
  hill,
  parabola,
  periodicFromNode,
  type Scheme,
  sineWave,
  varyingTensor,
  WAVES,
} from "../problems.ts";
import { errorsOf, relativeError } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "chai-2016" } as const;
const SCHEME_A = { source: "extrapolated" } as const;

const errorWith = (input: Case, scheme: Scheme = {}): Promise<number> =>
  relativeError({ ...input, scheme: { ...PRESET, ...scheme } });
const unitSquare = (cells: number): Case["domain"] => periodicFromNode(box(0, 1, cells));
const hillSquare = (cells: number): Case["domain"] => periodicFromNode(box(-1, 1, cells));

/** Section 3.6, with the signs of the source's diffusion terms corrected. */
function nonlinear(cells: number): Case {
  const domain = unitSquare(cells);
  const diffusion = "2 * (E * sx^2 * cy^2 + p * cx * cy) + 3 * p * (2 * E * sy^2 * cx^2 + p * cx * cy)";
  return {
    parameters: { ...WAVES, D: 1e-3, E: "exp(-t)", p: "1.1 - E * cx * cy" },
    domain,
    scalars: heldToExact("p", domain, {
      flux: ["0.1 * c^2", "0.1 * c^2"],
      diffusivity: [
        ["2 * D * c", 0],
        [0, "3 * D * c^2"],
      ],
      source: `E * (cx * cy - 4 * pi^2 * D * (${diffusion}) + 0.4 * pi * p * (sx * cy + cx * sy))`,
    }),
    time: { end: 3, step: 50 / cells ** 2 },
  };
}

const varying = (cells: number): Promise<number> => errorWith(varyingTensor(unitSquare(cells), 1e-3, 50 / cells ** 2));
const front = (cells: number): Promise<number> =>
  errorWith(burgersFisher(cells, 9 / cells ** 2, { a: 4, b: 1, D: 0.12 }), SCHEME_A);
const sine = (cells: number): Promise<number> =>
  errorWith(sineWave(periodicFromNode(box(0, 2, cells)), 0.1, 2e-3, { end: 3, step: 400 / cells ** 2 }));

/** The tensor in the equilibrium, and a scalar diffusivity in the rate, for 400 cells and a step of 0.005. */
const route2 = (diffusivity: number): Scheme => ({ diffusion: "equilibrium", tau: 1 / 2 + 600 * diffusivity });

const HILLS: [keyof typeof HILL_TENSORS, 1 | 2, number][] = [
  ["isotropic", 1, 1.199e-4],
  ["diagonal", 1, 3.853e-4],
  ["full", 1, 6.531e-4],
  ["diagonal", 2, 2.118e-4],
  ["full", 2, 4.572e-4],
];

export const paper: Paper = {
  title: "Chai, Shi and Guo (2016), nonlinear anisotropic convection-diffusion",
  benchmarks: [
    {
      name: "Slip of a parabola on 4 cells",
      run: async () => {
        const slip = async (scheme: Scheme): Promise<number> =>
          (await errorsOf(parabola(4, 1 / 0.6, { ...PRESET, ...scheme }))).max;
        const spare = (8 * (0.6 - 2)) / (0.6 - 8);
        return [
          exact("rates of equation 84", await slip({ evenRate: spare, higherRate: spare }), 0, within(1e-12)),
          exact("bgk, equation 83", await slip({ collision: "bgk" }), 9.780093e-2, within(1e-8)),
        ];
      },
    },
    {
      name: "Gaussian hill, full tensor, 200 cells",
      run: async () => {
        const input = hill(hillSquare(200), HILL_TENSORS.full, 0.01, { end: 10, step: 0.02 });
        return [
          prototype("the paper's basis", await errorWith(input), 2.6047e-3, percent(0.1)),
          prototype("Hermite basis", await errorWith(input, { basis: "hermite" }), 2.314e-3, percent(0.1)),
        ];
      },
    },
    {
      name: "Varying and nonlinear tensors, scheme B",
      run: async () => [
        prototype("varying, 50 cells", await varying(50), 1.905e-3, percent(1)),
        prototype("varying, 100 cells", await varying(100), 4.8038e-4, percent(1)),
        prototype("nonlinear, 50 cells", await errorWith(nonlinear(50)), 5.4108e-4, percent(1)),
        prototype("nonlinear, 100 cells", await errorWith(nonlinear(100)), 1.3995e-4, percent(1)),
      ],
    },
    {
      name: "Burgers-Fisher, scheme A",
      run: async () => [
        prototype("75 cells", await front(75), 3.547e-4, percent(3)),
        prototype("150 cells", await front(150), 9.033e-5, percent(3)),
      ],
    },
    {
      name: "Gaussian hill, 400 cells",
      long: true,
      run: async () => {
        const faint = hill(hillSquare(400), [1e-4, 1e-4, 2e-4], 0.1, { end: 5, step: 0.005 });
        const rates = { evenRate: 0.6, higherRate: 0.6 };
        return [
          ...(await forEach(HILLS, async ([tensor, route, error]) => {
            const input = hill(hillSquare(400), HILL_TENSORS[tensor], 0.01, { end: 10, step: 0.005 });
            return published(
              `${tensor}, route ${route}`,
              await errorWith(input, route === 2 ? route2(1e-3) : {}),
              error,
              percent(0.1),
            );
          })),
          published(
            "kappa = 1e-4, spare rates 0.6",
            await errorWith(faint, { ...route2(1e-4), ...rates }),
            4.438e-2,
            percent(0.1),
          ),
        ];
      },
    },
    {
      name: "Varying tensor, 400 cells",
      long: true,
      run: async () => {
        const input = varyingTensor(unitSquare(400), 1e-3, 0.0025);
        const c = input.scalars?.c ?? {};
        // The paper starts its shifted populations from the equilibrium, which adds half a step of the source.
        const scalars = { c: { ...c, initial: `${c.initial} + 0.0025 / 2 * ${c.source}` } };
        return [published("Pe = 100", await errorWith({ ...input, scalars }), 6.207e-4, percent(1))];
      },
    },
    {
      name: "Orders",
      long: true,
      run: async () => [
        await order("sine wave, which nears its order from above", [100, 200, 400], sine, 1.9, "at least"),
        await order("Burgers-Fisher", [75, 150, 225], front, 2, within(0.1)),
        await order(
          "nonlinear flux and tensor",
          [50, 100, 200],
          (cells) => errorWith(nonlinear(cells)),
          2,
          within(0.1),
        ),
      ],
    },
  ],
  discrepancies: [
    "Burgers-Fisher (5.044e-4) cannot have been run at the printed c = 1, since the wave speed reaches 4. Equation 52 lacks a square in the front's speed.",
    "The sine wave (3.265e-4) and the nonlinear case (2.865e-3) agree only in size. Both depend on an unstated start, and the source of equation 75 has the wrong sign on its diffusion terms. Their order is checked.",
  ],
};
