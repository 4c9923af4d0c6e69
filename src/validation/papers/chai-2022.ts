import type { Case } from "../../index.ts";
import { exact, forEach, percent, published, within } from "../checks.ts";
import { cavity, componentError, componentOf, type FlowScheme, fourRollMill } from "../flows.ts";
import { type Solution, solve } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const SCHEME: FlowScheme = { collision: "multiple-distribution", forcing: "explicit", start: "equilibrium" };

async function millErrors(cells: number, rate: number): Promise<number[]> {
  const input = fourRollMill(cells, 1e-4, 0.01, { ...SCHEME, tau: 1 / rate });
  const solution = await solve(input);
  return [
    await componentError(input, solution, ["velocity", 0], "U * sin(x) * cos(y)", 2),
    await componentError(input, solution, ["strainRate", 0], "U * cos(x) * cos(y)", 2),
    await componentError(input, solution, ["vorticity", 0], "2 * U * sin(x) * sin(y)", 2),
  ];
}

/** Table III. */
function millRows(rows: number[][]): Promise<Check[]> {
  return forEach(rows, async ([rate, ...expected]) => {
    const errors = await millErrors(64, rate);
    return ["u", "the strain rate", "the vorticity"].map((name, k) =>
      published(`s1 = ${rate}, error of ${name}`, errors[k], expected[k], percent(0.1)),
    );
  });
}

/** The errors of the velocity relative to the walls, which move at `speed`, and of the strain rate. */
async function poiseuilleErrors(speed: number, forcing: FlowScheme["forcing"]): Promise<number[]> {
  const wall = { velocity: [speed, 0] };
  const input: Case = {
    domain: { size: [1 / 32, 1], cells: [1, 32], periodic: ["x"] },
    flow: {
      viscosity: 1e-3,
      force: [1e-6, 0],
      initial: [speed, 0],
      boundaries: { ymin: wall, ymax: wall },
      outputs: ["strainRate"],
      scheme: { ...SCHEME, forcing, tau: 1 / 1.2 },
    },
    time: { end: 3000 },
  };
  const solution = await solve(input);
  const relative = { ...solution, fields: { u: componentOf(solution, "velocity").map((value) => value - speed) } };
  return [
    await componentError(input, relative, ["u", 0], "1e-3 * y * (1 - y) / 2", 2),
    await componentError(input, solution, ["strainRate", 1], "1e-3 * (1 - 2 * y) / 4", 2),
  ];
}

/** The position and the vorticity's magnitude at the least stream function, from parabolas through its neighbours. */
function primaryVortex(solution: Solution): number[] {
  const [cells] = solution.plan.cells;
  const [u, vorticity] = [componentOf(solution, "velocity"), componentOf(solution, "vorticity")];
  const stream = new Float64Array(u.length);
  for (let cell = 0; cell < u.length; cell++)
    stream[cell] = u[cell] / 2 + (cell < cells ? 0 : stream[cell - cells] + u[cell - cells] / 2);
  const least = stream.indexOf(stream.reduce((low, value) => Math.min(low, value)));
  const slope = (values: Float64Array, stride: number): number => (values[least + stride] - values[least - stride]) / 2;
  const [sx, sy] = [1, cells].map((stride) => slope(stream, stride));
  const [cx, cy] = [1, cells].map((stride) => stream[least + stride] - 2 * stream[least] + stream[least - stride]);
  const twist = (slope(stream.subarray(cells), 1) - (stream[least - cells + 1] - stream[least - cells - 1]) / 2) / 2;
  const [dx, dy] = [twist * sy - cy * sx, twist * sx - cx * sy].map((value) => value / (cx * cy - twist * twist));
  const strength = vorticity[least] + dx * slope(vorticity, 1) + dy * slope(vorticity, cells);
  return [((least % cells) + 0.5 + dx) / cells, (Math.floor(least / cells) + 0.5 + dy) / cells, Math.abs(strength)];
}

function cavityRows(cells: number, distance: number, share: number, rows: number[][]): Promise<Check[]> {
  return forEach(rows, async ([reynolds, vorticity, x, y]) => {
    const found = primaryVortex(
      await solve(cavity([cells, cells], reynolds, { scheme: SCHEME, outputs: ["vorticity"] }, 0.1 / cells)),
    );
    return [
      published(`Re = ${reynolds}, x of the vortex`, found[0], x, within(distance)),
      published(`Re = ${reynolds}, y of the vortex`, found[1], y, within(distance)),
      published(`Re = ${reynolds}, its vorticity`, found[2], vorticity, percent(share)),
    ];
  });
}

/** Table IV, from 512 by 512 cells. */
const VORTICES = [[100, 3.1655, 0.6167, 0.7373]];

export const paper: Paper = {
  title: "Chai, Shi and Zhan (2022), flow as a system of convection-diffusion equations",
  benchmarks: [
    {
      name: "Four-roll mill, Table III",
      run: async () => {
        const [coarse, fine] = [await millErrors(16, 1.2), await millErrors(32, 1.2)];
        return [
          ...(await millRows([
            [0.7, 3.9869e-3, 8.033e-4, 8.0333e-4],
            [1.2, 2.0745e-3, 8.0328e-4, 8.033e-4],
          ])),
          ...["u", "the strain rate"].map((name, k) =>
            exact(`fall of the error of ${name} from 16 to 32`, coarse[k] / fine[k], 4, within(0.1)),
          ),
        ];
      },
    },
    {
      name: "Poiseuille flow",
      run: async () => {
        const [velocity, strain] = await poiseuilleErrors(0, "explicit");
        return [
          published("error of u", velocity, 5.9427e-4, percent(0.1)),
          exact("error of the strain rate", strain, 1e-8, "at most"),
          exact("error of u with the trapezoid rule", (await poiseuilleErrors(0, "trapezoid"))[0], 1e-8, "at most"),
          published(
            "error of u with walls at 0.05",
            (await poiseuilleErrors(0.05, "explicit"))[0],
            5.9971e-4,
            percent(1.5),
          ),
        ];
      },
    },
    { name: "Lid-driven cavity on 64 by 64 cells", run: () => cavityRows(64, 0.003, 3, VORTICES) },
    {
      name: "Lid-driven cavity on 128 by 128 cells",
      long: true,
      run: () => cavityRows(128, 0.002, 1, VORTICES),
    },
  ],
  discrepancies: [
    "The cavities at Re = 400 and 1000 are left out: on the paper's 512 by 512 cells they take hours.",
    "The error of Poiseuille flow is the half step of force that the explicit rule leaves out. The trapezoid rule, which is the default, has none.",
    "The tables' vorticity has the opposite sign to its definition, so magnitudes are compared.",
  ],
};
