import { type Case, CaseError, checkCase } from "../../index.ts";
import { exact, order, percent, prototype, published, within } from "../checks.ts";
import { heldToExact, periodic, periodicFromNode } from "../problems.ts";
import { errorsOf, type Solution, solve, tabulate, variancesAfter, withSimulation } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const PRESET = { preset: "zhou-2008" } as const;

/** A strip source in an aquifer. Each inlet node takes the share of its cell that the strip covers. */
function aquifer(cells: number): Case {
  const covered = "max(0, min(y + dy / 2, y2) - max(y - dy / 2, y1)) / dy";
  return {
    parameters: {
      y1: 121.92,
      y2: 609.9,
      dy: 900 / cells,
      u: 3.527777e-6,
      Dx: 2.150533e-4,
      Dy: 6.4516e-5,
      s: "2 * sqrt(Dx * t)",
    },
    domain: { size: [1500, 900], cells: [cells, cells] },
    scalars: {
      c: {
        velocity: ["u", 0],
        diffusivity: [
          ["Dx", 0],
          [0, "Dy"],
        ],
        boundaries: { xmin: { value: covered }, xmax: "outflow" },
        initial: `x < 1 ? ${covered} : 0`,
      },
    },
    scheme: { ...PRESET, tau: 0.9 },
    time: { end: 259 * 5e5, step: 5e5 * (60 / cells) ** 2 },
  };
}

/** The largest error from x = 100 m on, against the series of equations 43 to 47. */
async function aquiferError(input: Case, solution: Solution): Promise<number> {
  const errors = Float64Array.from(solution.fields.c);
  const term = (n: number): string => {
    const [h, B] = [`${(n * Math.PI) / 900}`, `sqrt(u^2 + 4 * ${((n * Math.PI) / 900) ** 2} * Dx * Dy)`];
    const strength = n === 0 ? "(y2 - y1) / 1800" : `(sin(${h} * y2) - sin(${h} * y1)) / (${n} * pi)`;
    const ahead = `exp(-((x - u * t) / s)^2 - ${h}^2 * Dy * t) * erfcx((x + ${B} * t) / s)`;
    return `${strength} * cos(${h} * y) * (exp(x * (u - ${B}) / (2 * Dx)) * erfc((x - ${B} * t) / s) + ${ahead})`;
  };
  for (let first = 0; first < 80; first += 10) {
    const terms = await tabulate(input, solution, Array.from({ length: 10 }, (_, n) => term(first + n)).join(" + "));
    for (const [cell, value] of terms.entries()) errors[cell] -= value;
  }
  const { cells, spacing } = solution.plan;
  return errors.reduce(
    (most, error, cell) => ((cell % cells[0]) * spacing[0] >= 100 ? Math.max(most, Math.abs(error)) : most),
    0,
  );
}

function column(tau: number): Case {
  const boundaries = { xmin: { value: 1 }, xmax: "outflow" } as const;
  return {
    domain: { size: [0.3048], cells: [40] },
    scalars: { c: { initial: "x < 1e-3", velocity: [4.23e-6], diffusivity: 1.075e-7, boundaries } },
    scheme: { ...PRESET, tau },
    time: { end: 472 * 76.2, step: 76.2 },
  };
}

/** Equations 36 and 37, at a share of the column's length. */
function columnSolution(share: number): number {
  const [peclet, fourier] = [(4.23e-6 * 0.3048) / (2 * 1.075e-7), (1.075e-7 * 472 * 76.2) / 0.3048 ** 2];
  let series = 0;
  for (let n = 1; n <= 30; n++) {
    let root = n * Math.PI;
    for (let pass = 0; pass < 60; pass++) root = n * Math.PI - Math.atan(root / peclet);
    series +=
      (root * Math.sin(root * share) * Math.exp(-root * root * fourier)) / (root * root + peclet * peclet + peclet);
  }
  return 1 - 2 * Math.exp(peclet * share - peclet * peclet * fourier) * series;
}

async function release(end: number, peak: number): Promise<Check[]> {
  const input: Case = {
    domain: periodicFromNode({ size: [400], cells: [400] }),
    scalars: {
      c: {
        initial: "abs(x - 10) < 0.5",
        velocity: [0.01],
        diffusivity: 0.01,
        exact: "exp(-(x - 10 - 0.01 * t)^2 / (0.04 * t)) / sqrt(0.04 * pi * t)",
      },
    },
    scheme: { ...PRESET, tau: 1.1 },
    time: { end, step: 0.1 },
  };
  const { max, error } = (await solve(input)).summary.scalars.c;
  return [
    prototype("peak", max, peak, within(1e-6)),
    prototype("largest error over the peak", (error?.max ?? Number.NaN) / max, 0.015, "at most"),
  ];
}

/** The growth of a line source's variance in a channel, over the last 1000 s, against Taylor and Aris. */
function shear(cells: number[], step: number, end: number): Promise<Check[]> {
  const input: Case = {
    domain: { size: [400, 10], cells, periodic: ["x"] },
    scalars: {
      c: {
        initial: `x > 50 && x < 50 + 400 / ${cells[0]}`,
        velocity: ["0.1 * (1 - (y / 5 - 1)^2)", 0],
        diffusivity: 0.01,
      },
    },
    scheme: { ...PRESET, tau: 1, faces: "halfway" },
    time: { end, step },
  };
  return withSimulation(input, async (simulation) => {
    const [early, late] = await variancesAfter(simulation, [(end - 1000) / step, end / step]);
    return [
      exact(`dispersion coefficient, ${cells.join(" x ")} cells`, (late - early) / 2000, 0.2216, percent(2)),
      exact("change of mass", (await simulation.summary()).scalars.c.balanceError, 0, within(1e-11)),
    ];
  });
}

async function boxGaussian(cells: number): Promise<number> {
  const domain = periodic({ size: [2, 2, 2], cells: [cells, cells * 1.5, cells * 2], origin: [-1, -1, -1] });
  const factor = (axis: string, speed: number, diffusivity: number): string =>
    `exp(-(${axis} - ${speed} * t)^2 / (0.03 + ${4 * diffusivity} * t)) / sqrt(0.03 + ${4 * diffusivity} * t)`;
  const solution = [factor("x", 0.1, 0.01), factor("y", 0.05, 0.005), factor("z", 0, 0.002)].join(" * ");
  const diffusivity = [
    [0.01, 0, 0],
    [0, 0.005, 0],
    [0, 0, 0.002],
  ];
  const scalars = heldToExact(solution, domain, { velocity: [0.1, 0.05, 0], diffusivity });
  return (await errorsOf({ domain, scalars, scheme: { ...PRESET, tau: 1 }, time: { end: 1, step: 32 / cells ** 2 } }))
    .relative;
}

export const paper: Paper = {
  title: "Zhou (2008), solute transport on rectangular lattices",
  benchmarks: [
    {
      name: "Strip source in an aquifer",
      run: async () => {
        const [coarse, fine] = [await solve(aquifer(60)), await solve(aquifer(120))];
        const error = await aquiferError(aquifer(60), coarse);
        return [
          prototype("largest error", error, 3e-3, "at most"),
          prototype("value at (500, 360)", coarse.fields.c[20 + 61 * 24], 0.5068, within(0.001)),
          prototype("gain from half the spacing", error / (await aquiferError(aquifer(120), fine)), 3.5, "at least"),
        ];
      },
    },
    {
      name: "Soil column",
      run: async () => {
        const errors = (await solve(column(1.1))).fields.c.map((value, node) =>
          Math.abs(value - columnSolution(node / 40)),
        );
        const isRefused = await checkCase(column(0.6)).then(
          () => false,
          (error) => error instanceof CaseError && error.path === "scheme.tau",
        );
        return [
          prototype("largest error, tau = 1.1", Math.max(...errors), 1e-2, "at most"),
          prototype("the series, half-way along", columnSolution(1 / 2), 0.60615, within(1e-5)),
          published("tau = 0.6 breaks equation 32 and is refused", Number(isRefused), 1, within(0)),
        ];
      },
    },
    { name: "Point release, 10,000 s", run: () => release(10000, 0.0282385) },
    { name: "Shear dispersion", run: () => shear([800, 20], 0.5, 2000) },
    { name: "Point release, 30,000 s", long: true, run: () => release(30000, 0.0162956) },
    {
      name: "Shear dispersion on rectangular and square cells, 3000 s",
      long: true,
      run: async () => [...(await shear([3000, 20], 0.25, 3000)), ...(await shear([2800, 70], 0.25, 3000))],
    },
    {
      name: "Gaussian on D3Q7 with three spacings",
      long: true,
      run: async () => [await order("order", [32, 48, 64], boxGaussian, 2, within(0.1))],
    },
  ],
  discrepancies: [
    "The paper prints no errors. It plots the column at tau = 0.6, which breaks its own equation 32 and diverges.",
    "Its rule for a known concentration (equation 28) holds no value. The inlet here gives the unknown population the remainder.",
  ],
};
