import type { Case } from "../../index.ts";
import { exact, forEach, percent, prototype, published, within } from "../checks.ts";
import { componentError, componentOf, type FlowScheme, fourRollMill } from "../flows.ts";
import { solve, sum } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

/** The paper's rates, with a step of `dt` and a sound speed of 1 / sqrt(3). */
function rates(bulkRate: number, dt: number): FlowScheme {
  const bulkViscosity = ((1 / bulkRate - 0.5) * dt) / 3;
  return {
    collision: "mrt",
    equilibrium: "compressible",
    start: "equilibrium",
    bulkViscosity,
    higherRate: bulkRate,
    oddRate: 1.9,
  };
}

async function millErrors(cells: number, reynolds: number): Promise<number[]> {
  const dt = (2 * Math.PI) / cells;
  const nu = ((1 / 1.11 - 0.5) * dt) / 3;
  const input: Case = {
    ...fourRollMill(cells, (reynolds * nu) / (2 * Math.PI), nu, rates(0.8, dt)),
    time: { steady: true, step: dt },
  };
  const solution = await solve(input);
  return [
    await componentError(input, solution, ["velocity", 0], "U * sin(x) * cos(y)", 1),
    await componentError(input, solution, ["stress", 0], "2 * nu * U * cos(x) * cos(y)", 1),
  ];
}

async function millOrders(grids: number[], reynolds: number, tolerance: number): Promise<Check[]> {
  const errors: number[][] = [];
  for (const cells of grids) errors.push(await millErrors(cells, reynolds));
  return grids
    .slice(1)
    .flatMap((cells, at) =>
      ["u", "stress"].map((name, k) =>
        exact(
          `Re = ${reynolds}, fall of the error of ${name} from ${grids[at]} to ${cells}`,
          errors[at][k] / errors[at + 1][k],
          4,
          within(tolerance),
        ),
      ),
    );
}

const HEIGHT = 64;
const PUSH = 1e-6;

/** Liquid under its vapour in a channel, in lattice units. Gives the two densities and the stress's error (eqs. 53, 54). */
async function twoPhases(
  width: number,
  [shanChen, vapour, liquid]: number[],
  strain: FlowScheme["strain"],
): Promise<number[]> {
  const solution = await solve({
    domain: { size: [width, HEIGHT], cells: [width, HEIGHT], periodic: ["x"] },
    flow: {
      viscosity: (1 / 0.9 - 0.5) / 3,
      force: [PUSH, 0],
      initialPressure: `(${vapour} + ${(liquid - vapour) / 2} * (1 - tanh((y - 32) / 2)) - 1) / 3`,
      outputs: ["stress"],
      scheme: { ...rates(0.9, 1), shanChen, strain },
    },
    time: { end: 200_000, step: 1 },
  });
  const column = (values: Float64Array): Float64Array => values.filter((_, cell) => cell % width === 0);
  const density = column(componentOf(solution, "pressure")).map((pressure) => 1 + 3 * pressure);
  const weight = density.map((own, cell) => -PUSH * (sum(density.subarray(0, cell)) + own / 2));
  const mean = sum(weight.map((value, cell) => value / density[cell])) / sum(density.map((value) => 1 / value));
  const stress = column(componentOf(solution, "stress", 1));
  const error =
    sum(stress.map((value, cell) => Math.abs(value - (weight[cell] - mean)))) /
    sum(weight.map((value) => Math.abs(value - mean)));
  return [density[HEIGHT - 8], density[8], error];
}

/** Table I: the strength, the two densities, and the errors with and without the correction. */
function tableRows(width: number, rows: number[][]): Promise<Check[]> {
  return forEach(rows, async (row) => {
    const [vapour, liquid, corrected] = await twoPhases(width, row, "corrected");
    const [, , uncorrected] = await twoPhases(1, row, "uncorrected");
    return [
      published(`G = ${row[0]}, density of the vapour`, vapour, row[1], within(2e-4)),
      published(`G = ${row[0]}, density of the liquid`, liquid, row[2], within(2e-4)),
      published(`G = ${row[0]}, error of the stress`, corrected, row[3], "at most"),
      published(`G = ${row[0]}, the same without the correction`, uncorrected, row[4], percent(0.5)),
    ];
  });
}

const TABLE = [
  [-4.5, 0.233, 1.4704, 5.0042e-4, 0.3266],
  [-4.8, 0.156, 1.7313, 4.8377e-4, 0.3756],
  [-5, 0.1194, 1.8884, 6.1021e-4, 0.3966],
  [-5.4, 0.067, 2.1794, 6.1784e-4, 0.4234],
];

export const paper: Paper = {
  title: "Chai and Zhao (2012), forcing and the local strain rate",
  benchmarks: [
    {
      name: "Four-roll mill",
      run: async () => {
        const [velocity, stress] = await millErrors(32, 10);
        return [
          prototype("error of u on 32 cells", velocity, 4.874e-3, percent(1)),
          prototype("error of the stress on 32 cells", stress, 5.315e-3, percent(1)),
          ...(await millOrders([16, 32, 64], 10, 0.15)),
        ];
      },
    },
    { name: "Two-phase Poiseuille flow in one column, Table I", run: () => tableRows(1, [TABLE[2]]) },
    { name: "All of Table I, on 64 by 64 cells", long: true, run: () => tableRows(HEIGHT, TABLE) },
    {
      name: "Four-roll mill on finer grids",
      long: true,
      run: async () => [...(await millOrders([64, 128], 10, 0.15)), ...(await millOrders([64, 128], 50, 0.4))],
    },
  ],
  discrepancies: [
    "Table I's errors without the correction are proportional to the relaxation rate. They are met at a rate of 0.9, and are 22% higher at the stated 1.1.",
    "Its errors with the correction depend on the walls' unstated interaction. With neutral walls they are over 20 times smaller, so they serve as upper bounds.",
  ],
};
