import type { Case } from "../../index.ts";
import { forEach, order, percent, published, within } from "../checks.ts";
import { cavity, centreLines, componentError, componentOf, GHIA } from "../flows.ts";
import { box, periodic } from "../problems.ts";
import { solve, sum } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

// No case here has a scheme or a time step.

async function taylorGreenError(cells: number): Promise<number> {
  const input: Case = {
    domain: periodic(box(0, 2 * Math.PI, cells)),
    flow: { viscosity: 0.1, initial: ["sin(x) * cos(y)", "-cos(x) * sin(y)"] },
    time: { end: 5 },
  };
  return componentError(input, await solve(input), ["velocity", 0], "sin(x) * cos(y) * exp(-0.2 * t)", 2);
}

/** The spectral solution of Botella and Peyret (1998) at Re = 1000, at the points of Ghia et al. */
const SPECTRAL = [
  -0.1812881, -0.20233, -0.2228955, -0.3004561, -0.3885691, -0.2803696, -0.1081999, -0.0620561, 0.0570178, 0.1886747,
  0.3372212, 0.4723329, 0.5169277, 0.5808359, 0.6644227, 0.2807056, 0.2962703, 0.3099097, 0.3330442, 0.3769189,
  0.3339924, 0.3253592, 0.0257995, -0.3202137, -0.4264545, -0.5264392, -0.4103754, -0.3553213, -0.2936869, -0.2279225,
];

/** Before the five points by the right wall, where the two tables themselves differ by more than 1%. */
const AGREED_POINTS = 25;

function worstGap(title: string, found: number[], table: number[]): Check {
  const gap = Math.max(...table.map((value, point) => Math.abs(found[point] - value)));
  return published(`largest difference from ${title}, over the lid's speed`, gap, 0, within(0.01));
}

async function fastCavity(): Promise<Check[]> {
  const found = await centreLines(cavity([128, 128], 1000));
  return [
    worstGap("Ghia et al. at 25 of their 30 points", found, GHIA[1000].slice(0, AGREED_POINTS)),
    worstGap("Botella and Peyret at all 30", found, SPECTRAL),
  ];
}

/** Case 2D-1 of Schäfer and Turek (1996), with the coefficients of Nabh (1998). */
async function cylinder(perDiameter: number): Promise<Check[]> {
  const { summary } = await solve({
    domain: { size: [2.2, 0.41], cells: [22 * perDiameter, Math.round(4.1 * perDiameter)] },
    regions: { cylinder: { inside: "hypot(x - 0.2, y - 0.2) < 0.05", solid: true } },
    flow: {
      viscosity: 1e-3,
      boundaries: { xmin: { velocity: ["1.2 * y * (0.41 - y) / 0.41^2", 0] }, xmax: { pressure: 0 } },
    },
    time: { steady: true, tolerance: 1e-4 },
  });
  const drag = (2 * (summary.flow?.force.cylinder[0] ?? Number.NaN)) / (0.2 * 0.2 * 0.1);
  return [published(`drag coefficient, ${perDiameter} cells per diameter`, drag, 5.5795, percent(1))];
}

/** Air between a hot and a cold wall (de Vahl Davis 1983). */
function heatedCavities(rows: [rayleigh: number, cells: number, nusselt: number][]): Promise<Check[]> {
  return forEach(rows, async ([rayleigh, cells, nusselt]) => {
    const { summary } = await solve({
      domain: box(0, 1, cells),
      flow: { viscosity: 0.71, force: [0, `${0.71 * rayleigh} * (T - 300)`] },
      scalars: { T: { velocity: "flow", diffusivity: 1, boundaries: { xmin: { value: 301 }, xmax: { value: 300 } } } },
      time: { steady: true, tolerance: 1e-3 },
    });
    return published(
      `Nusselt number at Ra = ${rayleigh}, ${cells} cells`,
      summary.scalars.T.boundaryFlux.xmin,
      nusselt,
      percent(1),
    );
  });
}

/** Between plates held at 0, far from the inlet, the mixed temperature decays as exp(-4 Nu x / (Pe Dh)). */
async function graetz(): Promise<Check[]> {
  const [along, across, peclet] = [336, 24, 200];
  const cold = { value: 0 };
  const solution = await solve({
    domain: { size: [14, 1], cells: [along, across] },
    flow: { viscosity: 0.2, boundaries: { xmin: { velocity: [1, 0] }, xmax: { pressure: 0 } } },
    scalars: {
      T: {
        velocity: "flow",
        diffusivity: 2 / peclet,
        boundaries: { xmin: { value: 1 }, xmax: "outflow", ymin: cold, ymax: cold },
      },
    },
    time: { steady: true, tolerance: 1e-4 },
  });
  const u = componentOf(solution, "velocity");
  const carried = (x: number): number =>
    sum(u.map((speed, cell) => (cell % along === x * across ? speed * solution.fields.T[cell] : 0)));
  return [
    published(
      `Nusselt number at Pe = ${peclet}, ${across} cells across`,
      (peclet * Math.log(carried(11) / carried(13))) / 4,
      7.5407,
      percent(0.5),
    ),
  ];
}

export const paper: Paper = {
  title: "Classic flows, with the default scheme and time step",
  benchmarks: [
    {
      name: "Taylor-Green vortex",
      run: async () => [await order("order of the velocity", [32, 64, 128], taylorGreenError, 2, within(0.15))],
    },
    {
      name: "Lid-driven cavity at Re = 100, on 64 by 64 cells",
      run: async () => [worstGap("Ghia et al.", await centreLines(cavity([64, 64], 100)), GHIA[100])],
    },
    { name: "Cylinder in a channel", run: () => cylinder(10) },
    {
      name: "Heated cavity",
      run: () =>
        heatedCavities([
          [1e3, 32, 1.118],
          [1e4, 48, 2.243],
          [1e5, 64, 4.519],
        ]),
    },
    { name: "Graetz problem between plates", run: graetz },
    { name: "Lid-driven cavity at Re = 1000, on 128 by 128 cells", long: true, run: fastCavity },
    { name: "Cylinder in a channel, on a finer grid", long: true, run: () => cylinder(20) },
    { name: "Heated cavity at Ra = 1e6", long: true, run: () => heatedCavities([[1e6, 128, 8.8]]) },
  ],
  discrepancies: [
    "At Re = 1000 the table of Ghia et al. is 1.1% to 1.8% of the lid's speed from the spectral solution at the five points nearest the right wall, so no converged result is within 1% of it there.",
  ],
};
