import type { Case } from "../../index.ts";
import { order, percent, prototype, published, within } from "../checks.ts";
import type { Scalars } from "../problems.ts";
import { box, heldToExact, type Scheme } from "../problems.ts";
import { relativeError } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "li-2015" } as const;
const UNCORRECTED = { correction: "none" } as const;

/** A unit pulse on one node. The exact solution is singular at t = 0, and next to nothing on the faces. */
function pulse(domain: Case["domain"], at: number, exact: string, rest: Scalars[string]): Scalars {
  const spacing = Number(domain.size[0]) / Number(domain.cells[0]);
  const value = `t > 0 ? ${exact} : 0`;
  const initial = `(abs(x - ${at}) < ${spacing / 2}) / ${spacing}`;
  return { c: { initial, exact, boundaries: { xmin: { value }, xmax: { value } }, ...rest } };
}

/** The diffusivity grows with time and sits in the equilibrium, so beta sets tau. */
function example1(end: number, speed: number, beta: number): Promise<number> {
  const domain = box(-2, 8, 400, 1);
  return relativeError({
    parameters: { m: "exp(t + t^2 / 2)", v: "4 * (exp(t^2) - 1)" },
    domain,
    scalars: pulse(domain, 1, "exp(-(x - m)^2 / v) / sqrt(pi * v)", { velocity: ["t * x + m"], diffusivity: "2 * t" }),
    scheme: { ...PRESET, diffusion: "equilibrium", tau: 1 / 2 + 3 / (beta * speed * 0.025) },
    time: { end, step: 0.025 / speed },
  });
}

function example2(scheme: Scheme): Promise<number> {
  const domain = box(-5, 5, 100, 1);
  const exact = "(exp(-(x - 2 * t)^2 / (4 * t)) + exp(-(x + 2 * t)^2 / (4 * t))) / (4 * sqrt(pi * t))";
  return relativeError({
    domain,
    scalars: pulse(domain, 0, exact, { velocity: ["2 * tanh(x)"], diffusivity: 1 }),
    scheme: { ...PRESET, ...scheme },
    time: { end: 1, step: 1 / 750 },
  });
}

function example3(end: number, scheme: Scheme): Promise<number> {
  const domain = box(-1, 1, 100, 1);
  return relativeError({
    domain,
    scalars: heldToExact("x * t", domain, { flux: ["c^2 * x"], diffusivity: 1, source: "x + 3 * x^2 * t^2" }),
    scheme: { ...PRESET, ...scheme },
    time: { end, step: 1 / 15000 },
  });
}

/** Examples 5 and 6. */
function expanding(dimensions: number, cells: number, speed: number, scheme: Scheme, end = 1): Promise<number> {
  const domain = box(0, 1, cells, dimensions);
  const axes = ["x", "y", "z"].slice(0, dimensions);
  return relativeError({
    parameters: { s: axes.join(" + ") },
    domain,
    scalars: heldToExact("exp(s + t)", domain, {
      velocity: axes.map((axis) => `10 * ${axis}`),
      diffusivity: 1,
      source: `c * (10 * s + ${1 + 9 * dimensions})`,
    }),
    scheme: { ...PRESET, ...scheme },
    time: { end, step: 1 / (cells * speed) },
  });
}

export const paper: Paper = {
  title: "Li, Chai and Shi (2015), convection-diffusion with variable coefficients",
  benchmarks: [
    {
      name: "Fokker-Planck equations and a nonlinear flux, t = 1",
      run: async () => [
        published("example 1, c = 400, beta = 0.7", await example1(1, 400, 0.7), 3.7124e-5, percent(0.5)),
        published("example 2", await example2({}), 2.0817e-4, percent(0.5)),
        published("example 2, no correction", await example2(UNCORRECTED), 3.9005e-4, percent(0.5)),
        prototype("example 3", await example3(1, {}), 2e-8, "at most"),
        published("example 3, no correction", await example3(1, UNCORRECTED), 2.2173e-6, percent(1)),
      ],
    },
    {
      name: "Expanding flow",
      run: async () => [
        prototype("example 5, c = 100, beta = 3", await expanding(2, 50, 100, { beta: 3 }), 2.873e-4, percent(2)),
        prototype("example 6, D3Q15, 10 cells", await expanding(3, 10, 20, { beta: 1.5 }), 2.672e-3, percent(5)),
        prototype(
          "example 6, D3Q19, 10 cells",
          await expanding(3, 10, 20, { beta: 1.5, lattice: "D3Q19" }),
          7.39e-3,
          percent(5),
        ),
      ],
    },
    {
      name: "Late times and fine grids",
      long: true,
      run: async () => [
        published("example 1, t = 0.5", await example1(0.5, 1000, 0.350877), 1.0082e-4, percent(0.5)),
        published("example 1, t = 1", await example1(1, 1000, 0.350877), 2.6409e-5, percent(0.5)),
        published("example 1, t = 2.5", await example1(2.5, 1000, 0.350877), 7.9306e-6, percent(0.5)),
        published("example 3, t = 10", await example3(10, {}), 3.1257e-6, percent(1)),
        published("example 6, D3Q15, 50 cells", await expanding(3, 50, 100, { beta: 1.5 }), 1.2443e-3, "at most"),
        await order(
          "order of example 5",
          [25, 50, 100],
          (cells) => expanding(2, cells, 2 * cells, { beta: 3 }, 0.3),
          2,
          within(0.1),
        ),
      ],
    },
  ],
  discrepancies: [
    "Example 3 at t = 1 is printed as 7.0887e-12. Table 6 seems to come from fields rounded to six decimals, which hides errors below 1e-6.",
    "Example 5 (7.8733e-4 for c = 100, beta = 3) does not follow from the scheme as described. A separate program gets all five digits by leaving the source's history on the walls at its first value; that slip is not copied.",
    "Example 6 comes out about four times below Table 10. The cause is not known.",
  ],
};
