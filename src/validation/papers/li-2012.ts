import { exact, forEach, percent, prototype, published, within } from "../checks.ts";
import {
  ATMOSPHERE,
  airCavity,
  type Cavity,
  channel,
  componentOf,
  type GasInput,
  gasOf,
  latticeCavity,
  midlineSpeeds,
  waveIn,
} from "../gases.ts";
import { solve, withSimulation } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const RATIO = 5 / 3;
/** b = 3, and a temperature of 1 is the lattice's own. */
const MONATOMIC = { model: "coupled", gasConstant: 1 / 3, heatCapacityRatio: RATIO } as const;
const UNCORRECTED = { form: "published", stressCorrection: false } as const;

/** Of a wave, per unit time and squared wavenumber. */
const damping = (viscosity: number, prandtl: number): number => (viscosity / 2) * (4 / 3 + (RATIO - 1) / prandtl);

/** Equation 52: an adiabatic wall at rest, and a viscosity in proportion to the temperature. */
function couette(): Promise<Check[]> {
  const rows = [
    [1, 60000, 4e-4],
    [3, 150000, 1.2e-3],
  ];
  return forEach(rows, async ([prandtl, steps, tolerance]) => {
    const solution = await solve(
      channel(60, steps, {
        ...MONATOMIC,
        scheme: { ...UNCORRECTED, traceRate: 1.5 },
        prandtl,
        dynamicViscosity: { powerLaw: { value: 0.25, temperature: 1, exponent: 1 } },
        initial: { temperature: 1, density: 1 },
        boundaries: { ymax: { temperature: 1, velocity: [0.35 * Math.sqrt(RATIO / 3), 0] } },
      }),
    );
    const recovery = 1 + (prandtl * (RATIO - 1) * 0.35 ** 2) / 2;
    return [
      exact(
        `T / T0 at the adiabatic wall, Pr = ${prandtl}`,
        solution.fields.temperature[0],
        recovery,
        within(tolerance),
      ),
      exact(`drift of the mass, Pr = ${prandtl}`, Math.abs(gasOf(solution).mass / 60 - 1), 2e-4, "at most"),
    ];
  });
}

/** Equations 54 to 56, at Pr = 2. The wave does not reach the far wall. */
async function drivenWave(): Promise<Check[]> {
  const [sound, wavelength] = [Math.sqrt(RATIO / 3), 50];
  const wavenumber = (2 * Math.PI) / wavelength;
  const signal = `0.01 * sin(${wavenumber * sound} * t)`;
  const { fields } = await solve(
    channel(650, 800, {
      ...MONATOMIC,
      scheme: UNCORRECTED,
      prandtl: 2,
      dynamicViscosity: 0.1,
      initial: { temperature: 1, density: 1 },
      boundaries: { ymin: { temperature: `1 + ${RATIO - 1} * ${signal}`, velocity: [0, `${sound} * ${signal}`] } },
    }),
  );
  const [near, far] = [50, 450].map((from) => waveIn(componentOf(fields.velocity, 1).slice(from, from + wavelength)));
  const slip = Math.asin(Math.sin(far.phase - near.phase));
  return [
    exact(
      "attenuation per cell",
      Math.log(near.amplitude / far.amplitude) / 400,
      (wavenumber ** 2 * damping(0.1, 2)) / sound,
      percent(5),
    ),
    exact("wavelength", (2 * Math.PI) / (wavenumber + slip / 400), wavelength, percent(0.5)),
  ];
}

/** The measured over the exact damping of a wave at 0.7 of the lattice's temperature, where the correction matters. */
function coldWave(scheme: GasInput["scheme"]): Promise<number> {
  const [cells, theta] = [100, 0.7];
  const wave = `1e-5 * sin(2 * pi * x / ${cells})`;
  const gas = {
    ...MONATOMIC,
    scheme,
    prandtl: 0.71,
    dynamicViscosity: 0.1,
    initial: {
      density: `1 + ${wave}`,
      temperature: `${theta} * (1 + ${RATIO - 1} * ${wave})`,
      velocity: [`${Math.sqrt((RATIO * theta) / 3)} * ${wave}`, 0],
    },
  };
  const domain = { size: [cells, 1], cells: [cells, 1], periodic: ["x" as const, "y" as const] };
  return withSimulation({ domain, gas, time: { end: 2000, step: 1 } }, async (simulation) => {
    const amplitudeAt = async (step: number): Promise<number> => {
      await simulation.step(step - simulation.steps);
      const [velocity, pressure] = [await simulation.field("velocity"), await simulation.field("pressure")];
      // With both halves of the wave's energy, a trace of a wave the other way does not beat.
      const parts = [
        componentOf(velocity.data, 0),
        [...pressure.data].map((value) => value / Math.sqrt((RATIO * theta) / 3)),
      ];
      return Math.hypot(...parts.map((part) => waveIn(part).amplitude));
    };
    const rate = Math.log((await amplitudeAt(400)) / (await amplitudeAt(2000))) / 1600;
    return rate / (((2 * Math.PI) / cells) ** 2 * damping(0.1, 0.71));
  });
}

async function correction(): Promise<Check[]> {
  return [
    exact("damping over the exact one", await coldWave({ form: "published" }), 1, percent(1)),
    prototype("the same without the correction", await coldWave(UNCORRECTED), 1.567, percent(1)),
  ];
}

/** The internal-energy form, between 315 K and 285 K. */
function cavity(rayleigh: number, cells: number, dynamicViscosity: number, steps?: number): Cavity {
  const gas = {
    model: "low-mach",
    scheme: { form: "published" },
    gasConstant: 1 / 900,
    prandtl: 0.71,
    dynamicViscosity,
  } as const;
  return { rayleigh, cells, hot: 315, cold: 285, gas, steps };
}

async function coarseCavity(): Promise<Check[]> {
  const { nusselt } = gasOf(await solve(latticeCavity(cavity(1e3, 50, 0.1, 10000))));
  return ["xmin", "xmax"].map((wall) => prototype(`Nusselt number at ${wall}`, nusselt[wall], 1.119, within(0.006)));
}

const TABLE_II = [
  [1e3, 100, 1.1207, 3.664, 3.699],
  [1e4, 150, 2.2528, 16.351, 19.589],
  [1e5, 200, 4.535, 35.703, 68.536],
];

function tableTwo(): Promise<Check[]> {
  return forEach(TABLE_II, async ([rayleigh, cells, ...values]) => {
    // The viscosity is not given. This one makes g H / (R T) equal to the relative difference of temperature, 0.1.
    const box = cavity(rayleigh, cells, 0.1 * cells * Math.sqrt(0.71 / (3 * rayleigh)));
    const solution = await solve(latticeCavity(box));
    const found = [gasOf(solution).nusselt.xmax, ...midlineSpeeds(solution, box)];
    return ["Nusselt number", "greatest u", "greatest v"].map((name, index) =>
      published(`${name} at Ra = ${rayleigh}`, found[index], values[index], percent(index === 1 ? 3 : 1)),
    );
  });
}

/** Cases T1 and T2 of Le Quéré et al. (2005): 960 K and 240 K, at Ra = 1e6. */
function hotAir(): Promise<Check[]> {
  const sutherland = { value: 1.68e-5, temperature: 273, constant: 110.5 };
  const atMean = (1.68e-5 * (600 / 273) ** 1.5 * (273 + 110.5)) / (600 + 110.5);
  const rows = [
    { name: "constant viscosity", law: undefined, nusselt: 8.85978, pressure: 0.856338 },
    { name: "Sutherland's law", law: { sutherland }, nusselt: 8.6866, pressure: 0.924487 },
  ];
  return forEach(rows, async ({ name, law, nusselt, pressure }) => {
    const gas = gasOf(await solve(airCavity(1e6, 96, 960, 240, law, atMean)));
    return [
      published(`Nusselt number, ${name}`, gas.nusselt.xmin, nusselt, percent(1)),
      published(`pressure over the initial one, ${name}`, gas.meanPressure / ATMOSPHERE, pressure, percent(1)),
    ];
  });
}

export const paper: Paper = {
  title: "Li, Luo, He, Gao and Tao (2012): a coupled thermal model on D2Q9",
  benchmarks: [
    { name: "Couette flow at Mach 0.35", run: couette },
    { name: "Sound from a moving wall", run: drivenWave },
    { name: "Damping of sound in a cold gas", run: correction },
    { name: "Cavity at Ra = 1e3 on 50 cells", run: coarseCavity },
    { name: "Table II: cavities", long: true, run: tableTwo },
    { name: "Air between 960 K and 240 K on 96 cells, with no scheme (Le Quéré et al. 2005)", long: true, run: hotAir },
  ],
  discrepancies: [
    "Table II gives no viscosity, which at a fixed Rayleigh number sets how much gravity thins the gas towards the top. Here that is 10%. With the viscosity of the paper's hot cavity it is 38% at Ra = 1e5, and the greatest u is 39.2.",
    "Equation 34 subtracts the correction, which doubles the error that it should remove. It is added here, as in equation 44.",
    "The density at a wall is not given, and copying it from the neighbour leaks mass. Here each node on a wall conserves the mass of its half cell.",
    "The total-energy form is unstable in two dimensions at the Prandtl numbers of 3 and 5 in Table I, and above about 1.1 times the lattice's temperature. Those cases run only as a single column.",
  ],
};
