import { checkCase } from "../../index.ts";
import { exact, percent, prototype, published, within } from "../checks.ts";
import { channel, componentOf, type GasInput, gasOf, heightsOf, latticeCavity, midway, relativeL2 } from "../gases.ts";
import { solve } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const GAS = { model: "multispeed", gasConstant: 1, heatCapacityRatio: 2 } as const;
const [HEIGHT, COLD, SPEED] = [64, 0.6, 0.1];

/** The temperature over the walls' difference, from 0 at the bottom, and the speed along the channel. */
async function profiles(
  eckert: number,
  lid: number,
  gas: Partial<GasInput> & Pick<GasInput, "dynamicViscosity">,
): Promise<Record<"heights" | "theta" | "speeds", number[]>> {
  const difference = SPEED ** 2 / (2 * eckert);
  const solution = await solve(
    channel(HEIGHT, 20000, {
      ...GAS,
      initial: { temperature: `${COLD} + ${difference} * y / ${HEIGHT}`, pressure: COLD + difference / 2 },
      boundaries: { ymin: { temperature: COLD }, ymax: { temperature: COLD + difference, velocity: [lid, 0] } },
      ...gas,
    }),
  );
  return {
    heights: heightsOf(solution, HEIGHT),
    theta: [...solution.fields.temperature].map((value) => (value - COLD) / difference),
    speeds: componentOf(solution.fields.velocity, 0),
  };
}

/** Equation 36, at Pr = 0.5, Ec = 8 and a shear rate of 1 / 1.1. */
async function couette(): Promise<Check[]> {
  const gas = { prandtl: 0.5, dynamicViscosity: 0.6 * COLD };
  const { heights, theta } = await profiles(8, SPEED, gas);
  const uncorrected = await profiles(8, SPEED, { ...gas, scheme: { workCorrection: false } });
  return [
    exact("theta(1/2)", midway(theta), 1, within(0.004)),
    exact(
      "relative L2 error",
      relativeL2(
        theta,
        heights.map((y) => y + 2 * y * (1 - y)),
      ),
      2e-3,
      "at most",
    ),
    prototype("theta(1/2) without the heat flux's correction", midway(uncorrected.theta), 1.5, within(0.01)),
  ];
}

/** Re = 20, Pr = 0.71 and Ec = 50, against the profile for constant properties. */
async function poiseuille(): Promise<Check[]> {
  const viscosity = (SPEED * HEIGHT) / 20;
  const gravity = [(8 * viscosity * SPEED) / HEIGHT ** 2, 0];
  const { theta, speeds } = await profiles(50, 0, { prandtl: 0.71, dynamicViscosity: viscosity, gravity });
  return [
    exact("theta(1/2)", midway(theta), 12.333, percent(2.5)),
    exact("speed in the middle", midway(speeds), SPEED, percent(0.5)),
  ];
}

async function range(): Promise<Check[]> {
  const checks: Check[] = [];
  for (const [temperature, count] of [
    [0.4, 1],
    [0.5, 0],
    [1.1, 0],
    [1.2, 1],
  ]) {
    const { warnings } = await checkCase(
      channel(HEIGHT, 100, { ...GAS, dynamicViscosity: 0.3, initial: { temperature, density: 1 } }),
    );
    checks.push(published(`warnings at T = ${temperature}`, warnings.length, count, within(0)));
  }
  return checks;
}

/** A difference of 5%, with g H / (cp (Th - Tc)) = 0.043, so that compression work is slight. */
async function cavity(): Promise<Check[]> {
  const gas = { ...GAS, prandtl: 0.71, dynamicViscosity: 0.05 };
  const { nusselt } = gasOf(await solve(latticeCavity({ rayleigh: 1e3, cells: 128, hot: 1.025, cold: 0.975, gas })));
  return ["xmin", "xmax"].map((wall) =>
    published(`Nusselt number at ${wall}, against Boussinesq's`, nusselt[wall], 1.116, percent(2)),
  );
}

export const paper: Paper = {
  title: "Zheng, Shi and Guo (2008): one population with many relaxation times on D2Q17",
  benchmarks: [
    { name: "Thermal Couette flow", run: couette },
    { name: "Thermal Poiseuille flow", run: poiseuille },
    { name: "The range of temperature", run: range },
    { name: "Cavity at Ra = 1e3 on 128 cells", long: true, run: cavity },
  ],
  discrepancies: [
    "The Nusselt number of 1.174 at Ra = 1e3 in Table I cannot be checked. Compression work raises it by an amount that depends on the gravity and the viscosity, which are not given.",
    "The equilibrium's parameter d is left open. It is 0 here, which gives the published range of stability. The links of two cells that come from beyond a wall are left open too: here they come from mirror images, with the wall half a cell outside.",
  ],
};
