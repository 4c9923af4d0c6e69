import type { Case } from "../../index.ts";
import { exact, forEach, order, percent, prototype, published, within } from "../checks.ts";
import { box, HILL_TENSORS, hill, periodic, type Tensor } from "../problems.ts";
import { errorsOf, relativeError, solve, sum, tabulate } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "perko-2018" } as const;

interface Setting {
  speed?: number;
  end?: number;
  tau?: number;
  /** The reference diffusivity, which sets the step together with tau. */
  reference?: number;
}

function hillCase(
  tensor: Tensor,
  cells: number,
  { speed = 0.01, end = 10, tau = 1, reference = 1e-3 }: Setting = {},
): Case {
  const step = ((tau - 1 / 2) * (2 / cells) ** 2) / (3 * reference);
  return {
    ...hill(periodic(box(-1, 1, cells)), tensor, speed, { end, step }),
    scheme: { ...PRESET, evenRate: 1 / tau },
  };
}

/** The paper's own form, equations 20 and 21: BGK, with a diffusion velocity in the equilibrium. */
function diffusionVelocityForm(
  initial: ArrayLike<number>,
  cells: number,
  steps: number,
  tau: number,
  tensor: number[],
  speed: number,
): Float64Array {
  const [axx, axy, ayy] = tensor.map((entry, index) => (3 * entry - (index === 1 ? 0 : tau - 1 / 2)) / tau);
  const links = [
    [0, 0],
    [1, 0],
    [-1, 0],
    [0, 1],
    [0, -1],
  ];
  const equilibrium = (link: number, value: number, jx: number, jy: number): number =>
    link === 0 ? value / 3 : value / 6 + (links[link][0] * jx + links[link][1] * jy) / 2;
  let f = links.map((_, link) =>
    Float64Array.from(initial, (value) => equilibrium(link, value, speed * value, speed * value)),
  );
  let next = f.map((values) => values.slice());
  const valueAt = (cell: number): number => f[0][cell] + f[1][cell] + f[2][cell] + f[3][cell] + f[4][cell];
  const across = (own: number, other: number, aOwn: number, aOther: number): number =>
    (aOwn * own + axy * other - (axy * (aOther * other + axy * own)) / (1 + aOther)) /
    (1 + aOwn - (axy * axy) / (1 + aOther));
  for (let step = 0; step < steps; step++) {
    for (let cell = 0; cell < cells * cells; cell++) {
      const value = valueAt(cell);
      const fx = f[1][cell] - f[2][cell] - speed * value;
      const fy = f[3][cell] - f[4][cell] - speed * value;
      const jx = speed * value + across(fx, fy, axx, ayy);
      const jy = speed * value + across(fy, fx, ayy, axx);
      for (let link = 0; link < 5; link++) {
        const to =
          ((cell + cells + links[link][0]) % cells) +
          cells * ((Math.floor(cell / cells) + cells + links[link][1]) % cells);
        next[link][to] = f[link][cell] + (equilibrium(link, value, jx, jy) - f[link][cell]) / tau;
      }
    }
    [f, next] = [next, f];
  }
  return Float64Array.from(initial, (_, cell) => valueAt(cell));
}

/** The outlet shares a face with the inlet, so an exchange rate stands for both: none, and next to infinite. */
const smithHutton: Case = {
  domain: { size: [2, 1], cells: [200, 100], origin: [-1, 0] },
  scalars: {
    c: {
      velocity: ["2 * y * (1 - x^2)", "-2 * x * (1 - y^2)"],
      diffusivity: 5e-4,
      dispersivity: { longitudinal: 1e-3, transverse: 1e-4 },
      boundaries: {
        ymin: { robin: { rate: "x < 0 ? 1e9 : 0", value: "(tanh(100 * (0.6 + x)) - tanh(100 * (0.4 + x))) / 2" } },
      },
    },
  },
  scheme: PRESET,
  time: { end: 1.7, step: 1 / 3000 },
};

/** Table 1 on 400 and 800 cells. The diagonal tensor's last entry breaks the trend and is left out. */
const TABLE_1 = [
  ["isotropic", 2.1e-4, 5.22e-5],
  ["diagonal", 2.98e-4],
  ["full", 5.07e-4, 1.28e-4],
] as const;

export const paper: Paper = {
  title: "Perko (2018), anisotropic dispersion through a diffusion velocity",
  benchmarks: [
    {
      name: "Gaussian hill, 200 cells",
      run: async () => {
        const input = hillCase(HILL_TENSORS.full, 200);
        const solution = await solve(input);
        const { relative } = await errorsOf(input, solution);
        return [
          prototype("isotropic", await relativeError(hillCase(HILL_TENSORS.isotropic, 200)), 9.43e-4, percent(1)),
          prototype("diagonal", await relativeError(hillCase(HILL_TENSORS.diagonal, 200)), 1.512e-3, percent(1)),
          prototype("full", relative, 2.281e-3, percent(1)),
          published("full, against Table 1", relative, 2.04e-3, percent(15)),
          exact("change of mass", solution.summary.scalars.c.balanceError, 0, within(1e-12)),
        ];
      },
    },
    {
      name: "The diffusion velocity is a matrix of rates",
      run: () =>
        forEach([1, 0.8], async (tau) => {
          const input = hillCase(HILL_TENSORS.full, 100, { tau });
          const solution = await solve(input);
          const { plan, summary, fields } = solution;
          const initial = await tabulate(input, solution, "exp(-(x^2 + y^2) / 2e-4)");
          const perCell = plan.dt / plan.spacing[0];
          const tensor = HILL_TENSORS.full.map((entry) => (entry * perCell) / plan.spacing[0]);
          const literal = diffusionVelocityForm(initial, 100, summary.steps, tau, tensor, 0.01 * perCell);
          const difference = sum(literal.map((value, cell) => Math.abs(value - fields.c[cell]))) / sum(literal);
          return exact(`difference of the fields, tau = ${tau}`, difference, 0, within(1e-12));
        }),
    },
    {
      name: "Hill at 0.3 m/s",
      run: async () => {
        const errorOf = (setting: Setting): Promise<number> =>
          relativeError(hillCase(HILL_TENSORS.full, 200, { speed: 0.3, end: 2, ...setting }));
        return [
          prototype("reference diffusivity 0.01", await errorOf({ reference: 0.01 }), 1.52e-2, percent(2)),
          prototype("tau = 0.55", await errorOf({ tau: 0.55 }), 2.17e-2, percent(2)),
        ];
      },
    },
    {
      name: "Smith-Hutton flow with dispersivities 0.001 and 0.0001",
      run: async () => {
        const { summary, fields } = await solve(smithHutton);
        return [
          prototype("least value", summary.scalars.c.min, -0.005, "at least"),
          prototype("greatest value", summary.scalars.c.max, 1.005, "at most"),
          prototype("peak at the outlet", Math.max(...fields.c.subarray(100, 200)), 0.64, within(0.03)),
        ];
      },
    },
    ...TABLE_1.map(([tensor, ...errors]) => ({
      name: `Table 1, ${tensor}`,
      long: true,
      run: async () => {
        const slope = await order(
          `order, ${tensor}`,
          [400, 600, 800],
          (cells) => relativeError(hillCase(HILL_TENSORS[tensor], cells)),
          2,
          within(0.1),
        );
        const obtained = new Map(slope.series);
        return [
          ...errors.map((error, index) =>
            published(`${400 * (index + 1)} cells`, obtained.get(400 * (index + 1)) ?? Number.NaN, error, percent(30)),
          ),
          slope,
        ];
      },
    })),
    {
      name: "Singular tensor",
      long: true,
      run: async () => [prototype("error", await relativeError(hillCase([1e-3, 1e-3, 1e-3], 400)), 3e-2, "at most")],
    },
  ],
  discrepancies: [
    "Table 1 states neither tau nor the reference diffusivity. With 1 and 1e-3 the errors are 11% to 27% above it.",
    "Its entry for the diagonal tensor on 800 cells, 8.14e-6, breaks the table's own second order.",
  ],
};
