import type { Case } from "../../index.ts";
import { exact, forEach, percent, published } from "../checks.ts";
import { cavity, centreLines, energiesAfter, type Flow, type FlowScheme, GHIA } from "../flows.ts";
import { periodic } from "../problems.ts";
import type { Benchmark, Check } from "../types.ts";

/** The paper's scheme. It gives the sound speed in units of dx/dt; the option takes it along the finest axis. */
function rectangular(aspects: number[], soundSpeedSquared: number, bulkViscosity: number): FlowScheme {
  const width = soundSpeedSquared / Math.min(...aspects) ** 2;
  return {
    collision: "mrt",
    equilibrium: "compressible",
    start: "equilibrium",
    oddRate: 1,
    soundSpeedSquared: width,
    bulkViscosity,
  };
}

/** A periodic cube with dx = dt = 1, and its lowest wave number k. */
function wave(cells: number[], flow: Flow): Case {
  return {
    parameters: { k: (2 * Math.PI) / cells[0] },
    domain: periodic({ size: cells.map(() => cells[0]), cells }),
    flow,
    time: { end: 1e6, step: 1 },
  };
}

/** The rate at which the energy decays between two steps, over the squared wave number. */
async function decay(input: Case, steps: number[], pressureWeight?: number): Promise<number> {
  const [earlier, later] = await energiesAfter(input, steps, pressureWeight);
  return Math.log(earlier / later) / (steps[1] - steps[0]) / Number(input.parameters?.k) ** 2;
}

async function viscosities(): Promise<Check[]> {
  const planar = await forEach(
    [
      [2, 1 / 3],
      [0.5, 1 / 12],
    ],
    async ([aspect, sound]) => {
      const initial = ["1e-3 * sin(k * x) * cos(k * y)", "-1e-3 * cos(k * x) * sin(k * y)"];
      const input = wave([64, 64 / aspect], {
        viscosity: 0.02,
        initial,
        scheme: rectangular([1, aspect], sound, 0.02),
      });
      return exact(
        `Taylor-Green vortex, dy/dx = ${aspect}`,
        (await decay(input, [1297, 2594])) / 4,
        0.02,
        percent(0.5),
      );
    },
  );
  const spatial = await forEach(["D3Q19", "D3Q27"] as const, async (lattice) => {
    const initial = [1, 2, -3].map((factor) => `${factor}e-4 * sin(k * (x + y + z))`);
    const input = wave([32, 16, 40], {
      viscosity: 0.04,
      initial,
      scheme: { ...rectangular([1, 2, 0.8], 0.2, 0.08 / 3), lattice },
    });
    return exact(
      `shear wave on cells of 1 x 2 x 0.8, ${lattice}`,
      (await decay(input, [100, 200])) / 6,
      0.04,
      percent(1),
    );
  });
  return [...planar, ...spatial];
}

/** The energy of a standing wave swings within each half period, so it is measured ten whole periods apart. */
function soundDamping(): Promise<Check[]> {
  return forEach(["x", "y"], async (axis) => {
    const initial = ["x", "y"].map((along) => (along === axis ? `1e-5 * sin(k * ${axis})` : 0));
    const input = wave([64, 32], { viscosity: 0.02, initial, scheme: rectangular([1, 2], 1 / 3, 0.1) });
    return exact(`shear plus bulk viscosity, along ${axis}`, await decay(input, [111, 1220], 3), 0.12, percent(1));
  });
}

const EXTREMES = { 100: [6, 23, 21], 1000: [4, 25, 19] };

function cavityRows(rows: [reynolds: 100 | 1000, cells: number[], speed: number, sound: number][]): Promise<Check[]> {
  return forEach(rows, async ([reynolds, cells, speed, sound]) => {
    const aspect = cells[0] / cells[1];
    const scheme = { ...rectangular([1, aspect], sound, 1 / reynolds), equilibrium: "incompressible" } as const;
    const found = await centreLines(cavity(cells, reynolds, { scheme }, speed / cells[0]));
    return ["least u", "least v", "greatest v"].map((name, k) => {
      const point = EXTREMES[reynolds][k];
      return published(
        `Re = ${reynolds}, dy/dx = ${aspect}, ${name} of Ghia et al.`,
        found[point],
        GHIA[reynolds][point],
        percent(3),
      );
    });
  });
}

export const FLOW_BENCHMARKS: Benchmark[] = [
  { name: "Viscosity on rectangular cells", run: viscosities },
  { name: "Damping of sound", run: soundDamping },
  { name: "Lid-driven cavity on 64 by 32 cells", run: () => cavityRows([[100, [64, 32], 0.1, 1 / 3]]) },
  {
    name: "Lid-driven cavity at Re = 1000",
    long: true,
    run: () => cavityRows([[1000, [200, 50], 0.1, 1 / 3]]),
  },
];
