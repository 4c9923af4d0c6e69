import { exact, forEach, order, percent, prototype, published, within } from "../checks.ts";
import {
  airCavity,
  type Cavity,
  channel,
  componentOf,
  type GasInput,
  gasOf,
  heightsOf,
  latticeCavity,
  midlineSpeeds,
  midway,
  relativeL2,
} from "../gases.ts";
import { solve } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const AS_PRINTED = { model: "decoupled", scheme: { form: "published" } } as const;
/** The gas constant that gives a heat capacity cp, at the default ratio. */
const constantFor = (cp: number): number => (cp * 0.4) / 1.4;

interface Profiles {
  middle: number;
  heatError: number;
  flowError: number;
}

/** Thermal Poiseuille flow at Re = 20 and a shear rate of 0.8, against equation 71. */
async function poiseuille(
  height: number,
  prandtl: number,
  eckert: number,
  steps: number,
  scheme: GasInput["scheme"] = {},
): Promise<Profiles> {
  const [viscosity, cold] = [0.25, 1e4];
  const speed = (20 * viscosity) / height;
  const solution = await solve(
    channel(height, steps, {
      model: "decoupled",
      scheme: { form: "published", ...scheme },
      gasConstant: constantFor(speed ** 2 / eckert),
      prandtl,
      dynamicViscosity: viscosity,
      gravity: [(8 * viscosity * speed) / height ** 2, 0],
      initial: {
        temperature: `${cold} + y / ${height}`,
        pressure: constantFor(speed ** 2 / eckert) / Math.log(1 + 1 / cold),
      },
      boundaries: { ymin: { temperature: cold }, ymax: { temperature: cold + 1 } },
    }),
  );
  const heights = heightsOf(solution, height);
  const theta = [...solution.fields.temperature].map((value) => value - cold);
  return {
    middle: midway(theta),
    heatError: relativeL2(
      theta,
      heights.map((y) => y + ((prandtl * eckert) / 3) * (1 - (1 - 2 * y) ** 4)),
    ),
    flowError: relativeL2(
      componentOf(solution.fields.velocity, 0),
      heights.map((y) => 4 * speed * y * (1 - y)),
    ),
  };
}

async function heatedChannel(): Promise<Check[]> {
  const { middle, heatError, flowError } = await poiseuille(64, 0.71, 20, 30000);
  const errorOn = async (height: number): Promise<number> => (await poiseuille(height, 0.71, 20, 30000)).heatError;
  return [
    exact("theta(1/2), Pr = 0.71, Ec = 20", middle, 5.2333, percent(0.3)),
    exact("relative L2 error of theta", heatError, 2.5e-3, "at most"),
    exact("relative L2 error of u", flowError, 1e-3, "at most"),
    await order("order of theta", [32, 64], errorOn, 2, within(0.1)),
    exact("theta(1/2), Pr = 4, Ec = 10", (await poiseuille(64, 4, 10, 80000)).middle, 13.833, percent(0.5)),
    prototype(
      "the same without the Z term",
      (await poiseuille(64, 4, 10, 80000, { workCorrection: false })).middle,
      28.8,
      percent(1),
    ),
  ];
}

/** A shear rate of 1.6. The heat capacity is so large that no work shows. */
function boussinesq(rayleigh: number, cells: number, steps?: number): Cavity {
  const gas = { ...AS_PRINTED, gasConstant: 1e9, prandtl: 0.71, dynamicViscosity: 1 / 24 };
  return { rayleigh, cells, hot: 310, cold: 300, gas, steps };
}

async function coarseCavity(): Promise<Check[]> {
  const cavity = boussinesq(1e3, 32, 8000);
  const solution = await solve(latticeCavity(cavity));
  const [across, up] = midlineSpeeds(solution, cavity);
  return [
    prototype("Nusselt number", gasOf(solution).nusselt.xmin, 1.119, within(0.005)),
    prototype("greatest u", across, 3.59, percent(1)),
    prototype("greatest v", up, 3.64, percent(1)),
  ];
}

const TABLE_I = [
  [1e3, 1.1195, 3.643, 3.6919],
  [1e4, 2.2545, 16.1254, 19.5577],
  [1e5, 4.5278, 34.6033, 68.082],
  [1e6, 8.7746, 64.9059, 218.9],
];

function tableOne(): Promise<Check[]> {
  return forEach(TABLE_I, async ([rayleigh, ...values]) => {
    const cavity = boussinesq(rayleigh, 128);
    const solution = await solve(latticeCavity(cavity));
    const found = [gasOf(solution).nusselt.xmin, ...midlineSpeeds(solution, cavity)];
    return ["Nusselt number", "greatest u", "greatest v"].map((name, index) =>
      published(`${name} at Ra = ${rayleigh}`, found[index], values[index], percent(rayleigh < 1e5 ? 0.5 : 1)),
    );
  });
}

/** The Eckert number of 1e-5 is that of the speed diffusivity / side. */
async function tableTwo(): Promise<Check[]> {
  const cavity = boussinesq(1e5, 256);
  const speed = cavity.gas.dynamicViscosity / cavity.cells;
  const gas = { ...cavity.gas, prandtl: 1, gasConstant: constantFor(speed ** 2 / (1e-5 * (cavity.hot - cavity.cold))) };
  const { nusselt } = gasOf(await solve(latticeCavity({ ...cavity, gas })));
  return ["xmin", "xmax"].map((wall) => published(`Nusselt number at ${wall}`, nusselt[wall], 13.2, percent(2)));
}

/** The references are those that Table I quotes. */
function air(rows: [rayleigh: number, cells: number, nusselt: number][]): Promise<Check[]> {
  return forEach(rows, async ([rayleigh, cells, nusselt]) => {
    const found = gasOf(await solve(airCavity(rayleigh, cells, 301, 299))).nusselt.xmin;
    return published(`Nusselt number at Ra = ${rayleigh}, ${cells} cells`, found, nusselt, percent(0.5));
  });
}

export const paper: Paper = {
  title: "Guo, Zheng, Shi and Zhao (2007): a decoupled model with viscous heating and compression work",
  benchmarks: [
    { name: "Thermal Poiseuille flow", run: heatedChannel },
    { name: "Cavity at Ra = 1e3 on 32 cells", run: coarseCavity },
    {
      name: "Cavity of air in SI units, with no scheme",
      run: () =>
        air([
          [1e3, 32, 1.1168],
          [1e4, 32, 2.2442],
        ]),
    },
    {
      name: "Faster cavities of air, with no scheme",
      long: true,
      run: () =>
        air([
          [1e5, 64, 4.5216],
          [1e6, 128, 8.8251],
        ]),
    },
    { name: "Table I: cavities on 128 cells", long: true, run: tableOne },
    { name: "Table II: cavity with pressure work and dissipation, on 256 cells", long: true, run: tableTwo },
  ],
  discrepancies: [
    "The rule for walls leaks mass, by a fifth before the cavity at Ra = 1e6 is steady. That scales all populations alike, so the heat flows are reported at the initial mass.",
    "The text puts the hot wall at the bottom of the channel and the cold wall on the left of the cavity. Equation 71 and the positions in Table I need the opposite of both.",
    "Equation 66 multiplies by R T0 where it must divide. Table II defines neither its speed nor its expansion coefficient: diffusivity over side, and 1/305 per kelvin, reproduce it.",
  ],
};
