import type { Case } from "../index.ts";
import { box, periodicFromNode } from "./problems.ts";
import { type Solution, sum, tabulate, withSimulation } from "./solve.ts";

// Flows that several papers share, and measures of their fields.

export type Flow = NonNullable<Case["flow"]>;
export type FlowScheme = NonNullable<Flow["scheme"]>;

/** One component of a vector or a tensor, whose entries are numbered row by row. */
export function componentOf({ fields, plan }: Solution, field: string, component = 0): Float64Array {
  const cells = plan.cells.reduce((product, count) => product * count);
  const stride = fields[field].length / cells;
  return Float64Array.from({ length: cells }, (_, cell) => fields[field][cell * stride + component]);
}

/** The relative error of a component against an expression, in the norm of this `power`. Solid cells are left out. */
export async function componentError(
  input: Case,
  solution: Solution,
  [field, component]: [string, number],
  expression: string,
  power: number,
): Promise<number> {
  const [values, expected] = [componentOf(solution, field, component), await tabulate(input, solution, expression)];
  if (solution.summary.status === "diverged") return Infinity;
  const norm = (of: (cell: number) => number): number =>
    sum(values.map((value, cell) => (Number.isNaN(value) ? 0 : Math.abs(of(cell)) ** power))) ** (1 / power);
  return norm((cell) => values[cell] - expected[cell]) / norm((cell) => expected[cell]);
}

/** The steady flow u = U (sin x cos y, -cos x sin y), with nodes at multiples of the spacing. */
export function fourRollMill(cells: number, U: number, nu: number, scheme: FlowScheme): Case {
  return {
    parameters: { U, nu },
    domain: periodicFromNode(box(0, 2 * Math.PI, cells)),
    flow: {
      viscosity: nu,
      force: [
        "U^2 * sin(x) * cos(x) + 2 * nu * U * sin(x) * cos(y)",
        "U^2 * sin(y) * cos(y) - 2 * nu * U * sin(y) * cos(x)",
      ],
      outputs: ["strainRate", "stress", "vorticity"],
      scheme,
    },
    time: { steady: true },
  };
}

/** The unit square under a lid of speed 1. */
export function cavity(cells: number[], reynolds: number, rest: Partial<Flow> = {}, step?: number): Case {
  return {
    domain: { size: [1, 1], cells },
    flow: { viscosity: 1 / reynolds, boundaries: { ymax: { velocity: [1, 0] } }, ...rest },
    time: { steady: true, tolerance: 1e-3, step },
  };
}

/** Where Ghia et al. (1982) give u on the vertical centre line, and then v on the horizontal one. */
const HEIGHTS = [
  0.0547, 0.0625, 0.0703, 0.1016, 0.1719, 0.2813, 0.4531, 0.5, 0.6172, 0.7344, 0.8516, 0.9531, 0.9609, 0.9688, 0.9766,
];
const WIDTHS = [
  0.0625, 0.0703, 0.0781, 0.0938, 0.1563, 0.2266, 0.2344, 0.5, 0.8047, 0.8594, 0.9063, 0.9453, 0.9531, 0.9609, 0.9688,
];

export const GHIA: Record<100 | 1000, number[]> = {
  100: [
    -0.03717, -0.04192, -0.04775, -0.06434, -0.1015, -0.15662, -0.2109, -0.20581, -0.13641, 0.00332, 0.23151, 0.68717,
    0.73722, 0.78871, 0.84123, 0.09233, 0.10091, 0.1089, 0.12317, 0.16077, 0.17507, 0.17527, 0.05454, -0.24533,
    -0.22445, -0.16914, -0.10313, -0.08864, -0.07391, -0.05906,
  ],
  1000: [
    -0.18109, -0.20196, -0.2222, -0.2973, -0.38289, -0.27805, -0.10648, -0.0608, 0.05702, 0.18719, 0.33304, 0.46604,
    0.51117, 0.57492, 0.65928, 0.27485, 0.29012, 0.30353, 0.32627, 0.37095, 0.33075, 0.32235, 0.02526, -0.31966,
    -0.42665, -0.5155, -0.39188, -0.33714, -0.27669, -0.21388,
  ],
};

/** A cavity's velocities at those thirty points; not numbers unless it has converged. */
export function centreLines(input: Case): Promise<number[]> {
  const points = [...HEIGHTS.map((y) => [0.5, y]), ...WIDTHS.map((x) => [x, 0.5])];
  return withSimulation(
    { ...input, probes: Object.fromEntries(points.map((point, index) => [`p${index}`, point])) },
    async (simulation) => {
      const { status } = await simulation.run();
      const { values } = await simulation.probes();
      const latest = (index: number): number =>
        values[`p${index}`][index < HEIGHTS.length ? "velocity.x" : "velocity.y"].at(-1) as number;
      return points.map((_, index) => (status === "converged" ? latest(index) : Number.NaN));
    },
  );
}

/** The sum of the squared velocity after each of some numbers of steps, with `pressureWeight` times the squared pressure. */
export function energiesAfter(input: Case, steps: number[], pressureWeight = 0): Promise<number[]> {
  return withSimulation(input, async (simulation) => {
    const squares = async (field: string): Promise<number> =>
      sum((await simulation.field(field)).data.map((value) => value * value));
    const energies: number[] = [];
    for (const count of steps) {
      await simulation.step(count - simulation.steps);
      energies.push((await squares("velocity")) + pressureWeight * (await squares("pressure")));
    }
    return energies;
  });
}
