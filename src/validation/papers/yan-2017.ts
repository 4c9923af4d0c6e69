import type { Case } from "../../index.ts";
import { exact, forEach, prototype, published, within } from "../checks.ts";
import type { Scheme } from "../problems.ts";
import { errorsOf, solve } from "../solve.ts";
import type { Paper } from "../types.ts";

// All in lattice units, where the paper's sound speed squared is 3/8.

type Rates = [odd: number, even: number];

const diffusivityOf = ([odd]: Rates): number => (3 / 8) * (odd - 1 / 2);
const schemeOf = ([, even]: Rates): Scheme => ({ preset: "yan-2017", evenRate: 1 / even });

/** The mean error of a periodic Gaussian, in per cent of its peak. */
async function gaussian(rates: Rates, speed: number, steps = 198720): Promise<number> {
  const images = [-4000, -2000, 0, 2000, 4000].map((image) => `exp(-(offset + ${image})^2 / (2 * variance))`);
  const solution = `220 / sqrt(variance) * (${images.join(" + ")})`;
  const diffusivity = diffusivityOf(rates);
  const { summary } = await solve({
    parameters: {
      variance: `220^2 + 2 * ${diffusivity} * t`,
      offset: `x - 1000 - ${speed} * t + 2000 * floor(${speed} * t / 2000 + 1 / 2)`,
    },
    domain: { size: [2000], cells: [2000], periodic: ["x"] },
    scalars: { c: { initial: "exp(-(x - 1000)^2 / (2 * 220^2))", exact: solution, velocity: [speed], diffusivity } },
    scheme: schemeOf(rates),
    time: { end: steps, step: 1 },
  });
  const { error, max } = summary.scalars.c;
  return summary.status === "diverged" || !error || max > 2 ? Infinity : (100 * error.l1) / max;
}

/** Decay at a rate of 1e-4 behind a held inlet. */
function decay(rates: Rates): Case {
  return {
    parameters: { u: 0.1, k: 1e-4, D: diffusivityOf(rates), w: "sqrt(u^2 + 4 * k * D)", s: "2 * sqrt(D * t)" },
    domain: { size: [1399], cells: [1399] },
    scalars: {
      c: {
        initial: "x < 0.5",
        velocity: ["u"],
        diffusivity: "D",
        source: "-k * c",
        boundaries: { xmin: { value: 1 }, xmax: "outflow" },
        exact:
          "(exp(x * (u - w) / (2 * D)) * erfc((x - w * t) / s) + exp(-((x - u * t) / s)^2 - k * t) * erfcx((x + w * t) / s)) / 2",
      },
    },
    scheme: { ...schemeOf(rates), faces: "remainder" },
    time: { end: 10008, step: 1 },
  };
}

/** For V = 0.1, 0.5 and 0.79. */
const TABLE_1: [Rates, number[]][] = [
  [
    [0.7, 1.75],
    [0.041, 0.051, 0.057],
  ],
  [
    [0.7, 0.7],
    [0.04, 0.05, 0.057],
  ],
  [
    [0.52, 125.5],
    [0.19, 0.526, 0.05],
  ],
  [
    [0.52, 13],
    [0.019, 0.059, 0.049],
  ],
  [
    [0.52, 0.52],
    [0.014, 0.036, 0.049],
  ],
];

export const paper: Paper = {
  title: "Yan, Yang, Li, Scheibe and Hilpert (2017), two relaxation times for reactive transport",
  benchmarks: [
    {
      name: "Periodic Gaussian, error in per cent",
      run: async () => [
        prototype("tau 0.52 and 13, V = 0.5", await gaussian([0.52, 13], 0.5), 0.046, within(0.002)),
        published("tau 0.7 and 1.75, V = 0.79, 5000 steps", await gaussian([0.7, 1.75], 0.79, 5000), 0.057, "at most"),
        published("the same at V = 0.8, which diverges", await gaussian([0.7, 1.75], 0.8, 5000), 100, "at least"),
        published("tau 0.52 and 2.5, V = 0.3, which diverges", await gaussian([0.52, 2.5], 0.3, 5000), 100, "at least"),
      ],
    },
    {
      name: "Decay behind an inlet",
      run: () =>
        forEach(
          [
            [0.52, 6e-3],
            [13, 1.2e-2],
          ],
          async ([even, bound]) => {
            const input = decay([0.52, even]);
            const solution = await solve(input);
            return [
              prototype(`largest error, even tau ${even}`, (await errorsOf(input, solution)).max, bound, "at most"),
              exact("value at 0.5 m", solution.fields.c[500], 0.60655, within(1e-4)),
            ];
          },
        ),
    },
    {
      name: "Table 1, as upper bounds",
      long: true,
      run: () =>
        forEach(TABLE_1, ([rates, errors]) =>
          forEach([...[0.1, 0.5, 0.79].entries()], async ([column, speed]) =>
            published(
              `tau ${rates.join(" and ")}, V = ${speed}`,
              await gaussian(rates, speed),
              errors[column],
              "at most",
            ),
          ),
        ),
    },
  ],
  discrepancies: ["Every error of Table 1 comes out smaller than in print. Its pattern of stability does reproduce."],
};
