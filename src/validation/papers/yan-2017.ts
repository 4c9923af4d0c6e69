import type { Case } from "../../index.ts";
import { exact, forEach, prototype, published, within } from "../checks.ts";
import type { Scheme } from "../problems.ts";
import { errorsOf, solve, variancesAfter, withSimulation } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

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
    stability: "warn",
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

/** The error of Taylor's dispersion coefficient, in per cent, in a pipe of voxels that is 10 cells across. */
function pipe(rates: Rates, speed: number, length: number, [early, late]: number[]): Promise<number> {
  const diffusivity = diffusivityOf(rates);
  const start = Math.round(length / 2 - (speed * late) / 2);
  const input: Case = {
    domain: { size: [length, 12, 12], cells: [length, 12, 12], origin: [0, -6, -6], periodic: ["x"] },
    regions: { pipe: { inside: "hypot(y, z) > 5", solid: true } },
    scalars: {
      c: { initial: `abs(x - ${start}) < 5`, velocity: [`${2 * speed} * (1 - (y^2 + z^2) / 25)`, 0, 0], diffusivity },
    },
    scheme: { ...schemeOf(rates), wall: "halfway" },
    time: { end: late, step: 1 },
  };
  return withSimulation(input, async (simulation) => {
    const variances = await variancesAfter(simulation, [early, late]);
    const taylor = diffusivity * (1 + ((10 * speed) / diffusivity) ** 2 / 192);
    return 100 * ((variances[1] - variances[0]) / (2 * (late - early)) / taylor - 1);
  });
}

type PipeRow = [rates: Rates, speed: number, error: number];

function table2(rows: PipeRow[], length: number, steps: number[], tolerance: number): Promise<Check[]> {
  return forEach(rows, async ([rates, speed, error]) =>
    published(
      `tau ${rates.join(" and ")}, V = ${speed}`,
      await pipe(rates, speed, length, steps),
      error,
      within(tolerance),
    ),
  );
}

/** Bacteria that eat a contaminant and swim up its gradient, among round grains. In mm and s; both start at 1. */
async function chemotaxis(): Promise<Check[]> {
  const input: Case = {
    parameters: {
      slope: "hypot(ddx(c), ddy(c))",
      Kd: 2.1e-3 / 2.8e-2,
      swimming: "2 * 0.048 / 3 * tanh(1.8e-3 / (2 * 0.048) * Kd / (Kd + max(c, 0))^2 * slope) / (slope + 1e-12)",
    },
    domain: { size: [3, 3], cells: [200, 200], origin: [-1.5, -1.5] },
    regions: { grains: { inside: "hypot(x, y) > 0.4 && cos(5 * pi * x) + cos(5 * pi * y) < -1.4", solid: true } },
    scalars: {
      b: { initial: "hypot(x, y) < 0.3", velocity: ["swimming * ddx(c)", "swimming * ddy(c)"], diffusivity: 3.2e-5 },
      c: { initial: 1, diffusivity: 7.5e-4, source: "-7.9e-13 * 4e8 / 2.8e-2 * b * c / (abs(c) + 1.3e-4 / 2.8e-2)" },
    },
    scheme: { preset: "yan-2017", wall: "halfway" },
    time: { end: 936, step: 0.3125 / 4 },
  };
  const { summary, fields } = await solve(input);
  const peak = fields.b.indexOf(summary.scalars.b.max);
  const radius = 0.015 * Math.hypot((peak % 200) - 99.5, Math.floor(peak / 200) - 99.5);
  return [
    exact("change of the bacteria's mass", summary.scalars.b.balanceError, 0, within(1e-12)),
    published("distance of the densest cell, beyond the cavity's 0.3 mm", radius, 0.3, "at least"),
  ];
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
      name: "Taylor dispersion in a pipe, Table 2, error in per cent",
      run: async () => [
        ...(await table2(
          [
            [[0.7, 1.75], 0.225, 8.36],
            [[0.7, 0.7], 0.225, 2.78],
          ],
          400,
          [400, 600],
          0.05,
        )),
        ...(await table2(
          [
            [[0.7, 1.75], 0.0075, -6.15],
            [[0.7, 0.7], 0.0075, -2.94],
          ],
          160,
          [400, 600],
          0.05,
        )),
      ],
    },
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
      name: "Table 2 at Pe = 100",
      long: true,
      run: async () => [
        ...(await table2(
          [
            [[0.52, 13], 0.075, 10.05],
            [[0.52, 0.52], 0.075, 1.41],
          ],
          1000,
          [3000, 4000],
          0.1,
        )),
        ...(await table2([[[0.52, 125.5], 0.075, 77.14]], 1400, [5000, 6000], 0.1)),
      ],
    },
    {
      name: "Table 2 at Pe = 100, tau 0.502",
      long: true,
      run: () => table2([[[0.502, 125.5], 0.0075, 10.05]], 700, [25000, 30000], 0.1),
    },
    { name: "Chemotaxis among grains, in place of the paper's medium", long: true, run: chemotaxis },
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
  discrepancies: [
    "Every error of Table 1 comes out smaller than in print. Its pattern of stability does reproduce.",
    "Table 2 reproduces if its error is relative to the exact coefficient, not to the simulated one as its caption says. In a separate program two entries still differ: 10.33 for 9.70 (V = 0.375), and 1.43 for 5.03 (both taus 0.502).",
    "The bead column and the porous medium come from other publications, and are not repeated.",
  ],
};
