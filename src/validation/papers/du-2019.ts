import { exact, forEach, percent, prototype, published } from "../checks.ts";
import { graetz } from "../graetz.ts";
import type { Scheme } from "../problems.ts";
import { solve, sum } from "../solve.ts";
import type { Paper } from "../types.ts";

/** In lattice units. An infinite Damkohler number stands for the absorbing walls of the paper's first test. */
interface Channel {
  peclet: number;
  damkohler: number;
  /** The rows of fluid nodes, and the distance from the outer ones to the walls. */
  rows: number;
  delta: number;
  length: number;
  alpha: number;
  speed: number;
  wall: Scheme["wall"];
}

const REACTING: Channel = {
  peclet: 10,
  damkohler: 1,
  rows: 9,
  delta: 1,
  length: 100,
  alpha: 0.5,
  speed: 0.1,
  wall: "extrapolated",
};
const FAST: Channel = { ...REACTING, peclet: 50, length: 500, alpha: 0.2 };
const ABSORBING: Channel = { ...REACTING, damkohler: Infinity, rows: 10, delta: 0.5, length: 60 };

/** Columns beyond those that are measured, since the paper gives no rule for the outlet. */
const RUN_OUT = 11;

const widthOf = ({ rows, delta }: Channel): number => rows - 1 + 2 * delta;
const sharpnessOf = ({ damkohler }: Channel): number => (Number.isFinite(damkohler) ? damkohler : 50);

function seriesOf(channel: Channel): (x: number, y: number) => number {
  return graetz(channel.peclet, channel.damkohler, (y) => Math.exp(-sharpnessOf(channel) * (y - 0.5) ** 2));
}

/** The values by column and fluid row; NaN if the run does not settle. The inlet is a solid whose surface is column 0. */
async function run(channel: Channel): Promise<(x: number, row: number) => number> {
  const { peclet, damkohler, rows, delta, length, alpha, speed, wall } = channel;
  const cells = [length + RUN_OUT, rows + 2];
  const { summary, fields } = await solve({
    parameters: { H: widthOf(channel), D: `2 * ${speed} * H / (3 * ${peclet})` },
    domain: { size: cells, cells, origin: [-0.5, delta - 1.5] },
    regions: {
      inlet: { inside: "x < 1e-9", solid: true },
      walls: { inside: "abs(y - H / 2) > H / 2 - 1e-9", solid: true },
    },
    scalars: {
      c: {
        velocity: [`4 * ${speed} * y * (H - y) / H^2`, 0],
        diffusivity: "D",
        boundaries: {
          inlet: { value: `exp(-${sharpnessOf(channel)} * (y / H - 0.5)^2)` },
          walls: Number.isFinite(damkohler) ? { robin: { rate: `${damkohler} * D / H`, value: 0 } } : { value: 0 },
          xmax: "outflow",
        },
      },
    },
    scheme: { preset: "du-2019", soundSpeedSquared: alpha, wall },
    time: { steady: true, step: 1, tolerance: 1e-6, maxSteps: 1e5 },
  });
  return (x, row) => (summary.status === "converged" ? fields.c[x + (row + 1) * cells[0]] : Number.NaN);
}

/** Equations 16 and 17, corrected. */
function wallValue(channel: Channel, first: number, second: number): number {
  const { delta, damkohler, wall } = channel;
  const biot = (delta * damkohler) / widthOf(channel);
  if (wall === "extrapolated-linear") return first / (1 + biot);
  return ((1 + delta) ** 2 * first - delta ** 2 * second) / (1 + 2 * delta + (1 + delta) * biot);
}

function relativeNorm(count: number, pairAt: (index: number) => [obtained: number, reference: number]): number {
  const pairs = Array.from({ length: count }, (_, index) => pairAt(index));
  return Math.sqrt(sum(pairs.map(([a, b]) => (a - b) ** 2)) / sum(pairs.map(([, b]) => b * b)));
}

/** The paper's BRE: the relative L2 error of the values on the wall. */
async function wallError(channel: Channel): Promise<number> {
  const [at, series] = [await run(channel), seriesOf(channel)];
  return relativeNorm(channel.length, (index) => [
    wallValue(channel, at(index + 1, 0), at(index + 1, 1)),
    series((index + 1) / widthOf(channel), 0),
  ]);
}

async function profileError(channel: Channel): Promise<number> {
  const [at, series, width] = [await run(channel), seriesOf(channel), widthOf(channel)];
  return relativeNorm(channel.rows, (row) => [at(5, row), series(5 / width, (channel.delta + row) / width)]);
}

/** The greatest grid Peclet number, in steps of 5 up to 80, below which every run settles. */
async function stableLimit(alpha: number, damkohler: number): Promise<number> {
  for (let limit = 0; limit < 80; limit += 5) {
    const at = await run({ ...ABSORBING, alpha, damkohler, peclet: 10 * (limit + 5) });
    if (Number.isNaN(at(1, 0))) return limit;
  }
  return 80;
}

const SERIES_VALUES = [
  [0.5, 0.70836, 0.93011],
  [1, 0.65315, 0.8606],
  [5, 0.34695, 0.45748],
];

export const paper: Paper = {
  title: "Du, Wang and Sun (2019), reacting walls by non-equilibrium extrapolation",
  benchmarks: [
    {
      name: "Reacting channel, Pe = 10, Da = 1",
      run: async () => {
        const [at, series] = [await run(REACTING), seriesOf(REACTING)];
        return SERIES_VALUES.flatMap(([x, wall, centre]) => [
          prototype(`series on the wall at x/H = ${x}`, series(x, 0), wall, percent(0.01)),
          exact(`wall at x/H = ${x}`, wallValue(REACTING, at(10 * x, 0), at(10 * x, 1)), wall, percent(2)),
          exact(`centre at x/H = ${x}`, at(10 * x, 4), centre, percent(2)),
        ]);
      },
    },
    {
      name: "Table 2, error on the wall",
      run: () =>
        forEach<[Channel, number?]>(
          [[{ ...REACTING, damkohler: 0.1 }], [REACTING], [{ ...FAST, damkohler: 0.1 }, 3.6795e-3], [FAST, 1.6095e-2]],
          async ([channel, printed]) => {
            const label = `Pe = ${channel.peclet}, Da = ${channel.damkohler}`;
            const [second, first] = [
              await wallError(channel),
              await wallError({ ...channel, wall: "extrapolated-linear" }),
            ];
            return [
              ...(printed ? [published(`${label}, second order`, second, printed, "at most")] : []),
              published(`${label}, second order over first`, second / first, 1, "at most"),
            ];
          },
        ),
    },
    {
      name: "Reacting wall half-way between nodes",
      run: async () => {
        const coarse = await wallError({ ...REACTING, rows: 10, delta: 0.5 });
        const fine = await wallError({ ...REACTING, rows: 20, delta: 0.5, length: 200, speed: 0.05 });
        return [
          prototype("error at H = 10", coarse, 2.5e-2, "at most"),
          prototype("its fall at H = 20", coarse / fine, 3, "at least"),
        ];
      },
    },
    {
      name: "Absorbing channel, Pe = 10",
      run: async () => [
        prototype("series at the centre, x/H = 0.5", seriesOf(ABSORBING)(0.5, 0.5), 0.38895, percent(0.01)),
        ...(await forEach([0.25, 0.5, 0.75, 1], async (delta) =>
          prototype(`error at delta = ${delta}`, await profileError({ ...ABSORBING, delta }), 1.2e-2, "at most"),
        )),
      ],
    },
    {
      name: "Absorbing channel at a grid Peclet number of 30",
      run: async () => {
        const at = await run({ ...ABSORBING, peclet: 300, alpha: 0.025 });
        return [prototype("settles, with a centre value at x/H = 5 of", at(50, 4), 1, "at most")];
      },
    },
    {
      name: "Greatest stable grid Peclet number, searched up to 80",
      long: true,
      run: () =>
        forEach([0.025, 0.1, 0.5], (alpha) =>
          forEach([Infinity, 1, 0.1], async (damkohler) =>
            prototype(
              `alpha = ${alpha}, Da = ${damkohler}`,
              await stableLimit(alpha, damkohler),
              alpha === 0.025 ? 30 : 1,
              "at least",
            ),
          ),
        ),
    },
  ],
  discrepancies: [
    "The paper states neither its flow speed, its inlet and outlet rules, nor its analytic solution. Here the peak speed is 0.1, the inlet has the wall rule, the outlet is 10 cells beyond the measured length, and the reference is the eigenfunction series with axial diffusion. Table 2 is therefore met as a bound at Pe = 50, and not digit for digit.",
    "Equation 17 has delta^2 (1 + delta) where a parabola gives delta (1 + delta), and equations 16 and 17 divide by the link's cosine where they should multiply. Both are corrected: as printed, the rule does not converge.",
    "The paper's greatest stable grid Peclet numbers, 75 and 40, are not reached. The map is held only to what the prototype ran: 30 at alpha = 0.025, and 1 otherwise.",
    "On a curved wall the rule takes the slope along a link for that along the normal, and its uptake stays several percent off. Choosing it there gives a warning.",
  ],
};
