import type { Case } from "../../index.ts";
import { exact, forEach, order, percent, prototype, published, within } from "../checks.ts";
import { runWave, type Wave } from "../gas-waves.ts";
import { periodic } from "../problems.ts";
import { withSimulation } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

type GasInput = NonNullable<Case["gas"]>;
type Scheme = GasInput["scheme"];

const AS_PRINTED = { faceValue: "extrapolated" } as const;
const AIR = { prandtl: 0.71, heatCapacityRatio: 1.4, end: 1 };

/** The vortex (45) at Re = 1600: with a uniform density at Mach 0.1, and a uniform temperature at Mach 1. */
function vortex(mach: 0.1 | 1, cells: number, end: number, scheme?: Scheme, bulkViscosity?: number): Case {
  const temperature = 1 / (0.7 * mach * mach);
  const pressure = `${temperature / 2} + (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16`;
  return {
    domain: periodic({ size: [2, 2, 2].map((turns) => turns * Math.PI), cells: [cells, cells, cells] }),
    gas: {
      model: "finite-volume",
      gasConstant: 0.5,
      prandtl: mach === 1 ? 0.71 : 1,
      dynamicViscosity: { sutherland: { value: 1 / 1600, temperature, constant: 0.40417 * temperature } },
      bulkViscosity,
      initial: {
        velocity: ["sin(x) * cos(y) * cos(z)", "-cos(x) * sin(y) * cos(z)", 0],
        temperature: mach === 1 ? temperature : `2 * (${pressure})`,
        pressure,
      },
      scheme: { courant: mach === 1 ? 0.5 : 0.75, referenceTemperature: temperature, ...scheme },
    },
    time: { end },
  };
}

/** The means over the box at the start and after each of some equal intervals. */
function history(input: Case, frames: number): Promise<Record<string, number[]>> {
  return withSimulation({ ...input, output: { every: Number(input.time.end) / frames } }, async (simulation) => {
    const { divergence } = await simulation.run();
    if (divergence) throw new Error(divergence.message);
    return (await simulation.probes()).values.mean;
  });
}

async function lowMach(cells: number, end: number, scheme?: Scheme): Promise<{ peak: number; rate: number }> {
  const { kineticEnergy } = await history(vortex(0.1, cells, end, scheme), 21);
  return { peak: Math.max(...kineticEnergy), rate: (kineticEnergy[0] - kineticEnergy[21]) / end };
}

async function decayAtLowMach(): Promise<Check[]> {
  const [own, printed] = [await lowMach(32, 0.1), await lowMach(32, 0.1, AS_PRINTED)];
  return [
    exact("greatest kinetic energy", Math.max(own.peak, printed.peak), 0.125, within(1e-6)),
    exact("its rate of decay, reconstructed face values", own.rate, 0.75 / 1600, percent(8)),
    prototype("its rate of decay, face values as printed", printed.rate, 1.07e-3, percent(5)),
  ];
}

async function energyAtMachOne(reference: number, scheme?: Scheme): Promise<Check[]> {
  const { kineticEnergy } = await history(vortex(1, 32, 2, scheme), 1);
  return [prototype("kinetic energy at t = 2", kineticEnergy[1], reference, within(5e-4))];
}

async function compressiveDissipation(): Promise<Check[]> {
  const peakWith = async (bulkViscosity?: number): Promise<number> =>
    Math.max(...(await history(vortex(1, 32, 8, undefined, bulkViscosity), 80)).compressiveDissipation);
  const ratio = (await peakWith()) / (await peakWith(0));
  return [
    published("peak with Guo's model over that without bulk viscosity (published at 256^3)", ratio, 1.196, percent(3)),
  ];
}

const WAVES: [string, Omit<Wave, "viscosity" | keyof typeof AIR>][] = [
  ["sound, Guo's model", { kind: "sound", cells: [32] }],
  ["sound, Qi's model without bulk viscosity", { kind: "sound", cells: [32], bulkRatio: 0 }],
  ["sound at Mach 0.5, Qi's model with a bulk ratio of 3", { kind: "sound", cells: [32], bulkRatio: 3, drift: 0.6 }],
  ["heat at Mach 0.5, Guo's model", { kind: "heat", cells: [32], drift: 0.6 }],
  ["heat at Mach 0.5, Qi's model", { kind: "heat", cells: [32], drift: 0.6, bulkRatio: 0 }],
  ["shear at Mach 0.5", { kind: "shear", cells: [24, 24], drift: 0.6 }],
];

function damping(): Promise<Check[]> {
  return forEach(WAVES, async ([name, wave]) => {
    const { decay, exactDecay } = await runWave({ ...AIR, viscosity: 1e-3, ...wave });
    return exact(name, decay, exactDecay, percent(0.5));
  });
}

/** The viscosity is tiny, so that the kinetic model's distance from the Navier-Stokes equations does not show. */
function convergence(): Promise<Check[]> {
  const errorOf =
    (wave: Partial<Wave> & Pick<Wave, "kind">, axes = 1) =>
    async (size: number): Promise<number> =>
      (await runWave({ ...AIR, viscosity: 1e-7, cells: new Array(axes).fill(size), ...wave })).error;
  const rows: [string, number[], (size: number) => Promise<number>][] = [
    ["sound, Guo's model", [32, 64, 128], errorOf({ kind: "sound" })],
    ["sound, Qi's model", [32, 64, 128], errorOf({ kind: "sound", bulkRatio: 0 })],
    ["sound, face values as printed", [32, 64, 128], errorOf({ kind: "sound", scheme: AS_PRINTED })],
    ["shear at Mach 0.5", [32, 64], errorOf({ kind: "shear", drift: 0.6, end: 0.05 }, 2)],
  ];
  return forEach(rows, ([name, grids, errorOn]) => order(name, grids, errorOn, 2, within(0.25)));
}

export const paper: Paper = {
  title: "Qi, Wang, Guo and Chen 2023: lifting relations for total-energy kinetic models",
  benchmarks: [
    { name: "Rates of decay of small waves", run: damping },
    { name: "Orders of convergence of small waves", run: convergence },
    { name: "Taylor-Green vortex at Mach 0.1 on 32^3 cells", run: decayAtLowMach },
    { name: "Taylor-Green vortex at Mach 1 on 32^3 cells", run: () => energyAtMachOne(0.1261) },
    { name: "The same with face values as printed", long: true, run: () => energyAtMachOne(0.1256, AS_PRINTED) },
    {
      name: "Taylor-Green vortex at Mach 0.1 on 64^3 cells, face values as printed",
      long: true,
      run: async () => [
        prototype(
          "rate of decay of the kinetic energy",
          (await lowMach(64, 0.13, AS_PRINTED)).rate,
          5.44e-4,
          percent(5),
        ),
      ],
    },
    { name: "Compressive dissipation at Mach 1 on 32^3 cells", long: true, run: compressiveDissipation },
  ],
  discrepancies: [
    "Equation (20) extrapolates from the cell's centre to the face, which more than doubles the decay of the vortex on 32^3 cells. The default takes the reconstructed face value instead; `faceValue: extrapolated` is the printed form.",
    "The smoothness indicator (C2d) is printed 240 times too large, and the numerator of (C3) lacks its absolute value. Both are corrected. The printed ideal weights are kept, and give fifth order.",
    "The Chapman-Enskog lifting, which the paper advises against, is not built, so its overshoots in Table II are not checked. The runs on 128^3 and 256^3 cells are published only as curves, and have not been repeated. The published 1.196 is over a finite-difference run without bulk viscosity, and Qi's model stands in for that here. The ratio is mostly that of their coefficients, 1.2, so it is a weak check.",
  ],
};
