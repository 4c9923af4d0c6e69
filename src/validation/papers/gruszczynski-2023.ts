import type { Case } from "../../index.ts";
import { exact, forEach, order, percent, prototype, within } from "../checks.ts";
import { box, periodicFromNode, type Scheme } from "../problems.ts";
import { errorsOf, solve, sum, type Values, withSimulation } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "gruszczynski-2023" } as const;

/** A decaying wave with Fo = 0.001 and Da = 1000, in 16 steps for each cell. */
async function wave(cells: number, peclet: number, scheme: Scheme = {}): Promise<number> {
  const solution = "exp(-(1 + 4e-3 * pi^2) * t) * cos(2 * pi * (x - u * t))";
  const input: Case = {
    parameters: { u: peclet / 1000 },
    domain: periodicFromNode(box(0, 1, cells, 1)),
    scalars: { c: { initial: solution, exact: solution, velocity: ["u"], diffusivity: 1e-3, source: "-c" } },
    scheme: { ...PRESET, collision: "bgk", ...scheme },
    time: { end: 1, step: 1 / (16 * cells) },
  };
  return (await errorsOf(input)).rms;
}

function uniform(source: string, initial: number, time: Case["time"]): Case {
  return {
    domain: { size: [1], cells: [1], periodic: ["x"] },
    scalars: { c: { initial, source } },
    scheme: PRESET,
    time,
  };
}

async function uniformAllenCahn(steps: number): Promise<number> {
  const { fields } = await solve(uniform("c * (1 - c^2)", 0.5, { end: 1, step: 1 / steps }));
  return Math.abs(fields.c[0] - 1 / Math.sqrt(1 + 3 * Math.exp(-2)));
}

/** The sources of Table 1, as the case writes them and as functions. */
const SOURCES: [string, (value: number) => number][] = [
  ["1", () => 1],
  ["-(c - 0.2)", (value) => 0.2 - value],
  ["-(c^2 - c + 0.1)", (value) => value - value * value - 0.1],
  ["c * (1 - c / 2)", (value) => value * (1 - value / 2)],
  ["-c * log(c / 2)", (value) => -value * Math.log(value / 2)],
  ["c * (1 - c^2)", (value) => value * (1 - value * value)],
];

/** Pe = 1e3, Fo = 1e-6 and Da = 1e6, in a step for every four cells. */
async function allenCahn(cells: number): Promise<Values> {
  const initial = "(exp(sin(2 * pi * x)) - 2 * exp(sin(4 * pi * y))) / (2 * exp(1) - exp(-1))";
  const { fields } = await solve({
    domain: periodicFromNode(box(0, 1, cells)),
    scalars: { c: { initial, velocity: [1e-3, 0], diffusivity: 1e-6, source: "c * (1 - c^2)" } },
    scheme: PRESET,
    time: { end: 1, step: 4 / cells },
  });
  return fields.c;
}

/** The root mean square difference from the grid that is twice as fine. */
async function selfDifference(cells: number): Promise<number> {
  const [coarse, fine] = [await allenCahn(cells), await allenCahn(2 * cells)];
  const squares = coarse.map(
    (value, cell) => (value - fine[2 * (cell % cells) + 4 * cells * Math.floor(cell / cells)]) ** 2,
  );
  return Math.sqrt(sum(squares) / coarse.length);
}

/** The paper fits its slopes by least squares. */
function fittedOrder(series: [number, number][]): number {
  const logs = series.map((point) => point.map(Math.log));
  const middle = sum(logs.map(([x]) => x)) / logs.length;
  return -sum(logs.map(([x, y]) => (x - middle) * y)) / sum(logs.map(([x]) => (x - middle) ** 2));
}

export const paper: Paper = {
  title: "Gruszczynski, Dzikowski and Laniewski-Wollk (2023), second order with reaction sources",
  benchmarks: [
    {
      name: "Decaying wave",
      run: async () => [
        prototype("Pe = 1000, 32 cells", await wave(32, 1000), 4.593e-5, percent(1)),
        prototype("Pe = 1000, 64 cells", await wave(64, 1000), 9.709e-6, percent(1)),
        prototype("Pe = 1000, 128 cells", await wave(128, 1000), 2.323e-6, percent(1)),
        await order("order, Pe = 0", [64, 128, 256], (cells) => wave(cells, 0), 2.075, within(0.125)),
        await order(
          "order, explicit source",
          [64, 128, 256],
          (cells) => wave(cells, 0, { source: "explicit" }),
          1.025,
          within(0.125),
        ),
      ],
    },
    {
      name: "Uniform Allen-Cahn",
      run: async () => [
        prototype("10 steps", await uniformAllenCahn(10), 2.088e-4, percent(1)),
        prototype("20 steps", await uniformAllenCahn(20), 5.215e-5, percent(1)),
      ],
    },
    {
      name: "The shift and its inverse, for the sources of Table 1",
      run: () =>
        forEach(SOURCES, ([source, rate]) =>
          withSimulation(uniform(source, 0.7, { end: 3, step: 0.3 }), async (simulation) => {
            const [before] = (await simulation.field("c")).data;
            await simulation.step();
            const [after] = (await simulation.field("c")).data;
            const residual = after - 0.7 - 0.15 * (rate(0.7) + rate(after));
            return exact(
              `${source}: start and trapezoid rule`,
              Math.abs(before - 0.7) + Math.abs(residual),
              0,
              within(1e-12),
            );
          }),
        ),
    },
    {
      name: "Allen-Cahn, difference from the next grid",
      run: async () => [
        prototype("64 cells", await selfDifference(64), 2.152e-3, percent(2)),
        prototype("128 cells", await selfDifference(128), 5.573e-4, percent(2)),
      ],
    },
    {
      name: "Orders on finer grids",
      long: true,
      run: async () => {
        const grids = [32, 64, 128, 256, 512, 1024, 2048];
        const waves = await order("decaying wave, fitted", grids, (cells) => wave(cells, 1000), 2.095, within(0.105));
        return [
          { ...waves, origin: "published", obtained: fittedOrder(waves.series ?? []) },
          await order("Allen-Cahn, up to 1024 cells in place of 4096", [128, 256, 512], selfDifference, 2, within(0.1)),
        ];
      },
    },
  ],
  discrepancies: [
    "The paper prints slopes and no errors. Its Table 1 garbles the logistic and Gompertz inverses; Newton's method is used for all of them here.",
  ],
};
