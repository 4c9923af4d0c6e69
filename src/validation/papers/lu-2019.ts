import type { Case } from "../../index.ts";
import { exact, percent, prototype, published, within } from "../checks.ts";
import { box, heldToExact, type Scheme } from "../problems.ts";
import { type Solution, solve, sum } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const PRESET = { preset: "lu-2019" } as const;
const BGK = { collision: "bgk", equilibrium: "linear" } as const;
const ON_NODES = { faces: "anti-bounce-back" } as const;

type Complex = [number, number];

const times = (...factors: Complex[]): Complex => factors.reduce(([a, b], [c, d]) => [a * c - b * d, a * d + b * c]);
const over = (top: Complex, [c, d]: Complex): Complex => times(top, [c, -d], [1 / (c * c + d * d), 0]);
const plus = (...terms: Complex[]): Complex => terms.reduce(([a, b], [c, d]) => [a + c, b + d]);
const minus = (a: Complex, [c, d]: Complex): Complex => plus(a, [-c, -d]);
const polar = (size: number, angle: number): Complex => [size * Math.cos(angle), size * Math.sin(angle)];

/** Equations 54 and 55, written about the interface, where the amplitude is `middle` and the flux is continuous. */
function twoFluidWave(): string {
  const layers = [
    { diffusivity: 2, conductivity: 2 },
    { diffusivity: 1, conductivity: 10 },
  ].map(({ diffusivity, conductivity }) => {
    const ratio = 10 / (Math.PI * diffusivity);
    const rate = polar(2 * Math.PI * (1 + ratio * ratio) ** 0.25, Math.atan(ratio) / 2);
    const [grow, decay] = [0.5, -0.5].map((y) => polar(Math.exp(rate[0] * y), rate[1] * y));
    return { rate, grow, decay, stiffness: over(times([conductivity, 0], rate), minus(grow, decay)) };
  });
  const middle = over(
    times([2, 0], plus(...layers.map(({ stiffness }) => stiffness))),
    plus(...layers.map(({ stiffness, grow, decay }) => times(stiffness, plus(grow, decay)))),
  );
  const wave = ([re, im]: Complex, [growth, turn]: Complex): string =>
    `${Math.hypot(re, im)} * exp(${growth} * depth) * cos(phase + ${turn} * depth + ${Math.atan2(im, re)})`;
  const [lower, upper] = layers.map(({ rate, grow, decay }) => {
    const rising = over(minus([1, 0], times(middle, decay)), minus(grow, decay));
    return `${wave(rising, rate)} + ${wave(minus(middle, rising), times([-1, 0], rate))}`;
  });
  return `y > 0.5 ? ${upper} : ${lower}`;
}

async function twoFluids(nodes: number, scheme: Scheme): Promise<number> {
  const cells = scheme.faces ? nodes - 1 : nodes;
  const domain: Case["domain"] = { ...box(0, 1, cells), periodic: scheme.faces ? [] : ["x"] };
  const { summary } = await solve({
    parameters: { depth: "abs(y - 0.5)", phase: "2 * pi * x + 20 * pi * t" },
    domain,
    regions: { A: { inside: "y > 0.5" } },
    scalars: heldToExact(twoFluidWave(), domain, {
      velocity: [10, 0],
      capacity: "A ? 10 : 1",
      diffusivity: "A ? 10 : 2",
    }),
    scheme: { ...PRESET, ...scheme },
    time: { end: 0.025, step: 0.05 / cells ** 2 },
  });
  return summary.scalars.c.error?.l2 ?? Number.NaN;
}

async function films(cells: number, error: number): Promise<Check[]> {
  const { summary } = await solve({
    domain: box(-0.5, 0.5, cells, 1),
    regions: { A: { inside: "x > 0" } },
    scalars: {
      c: {
        initial: "A ? 0 : 1",
        diffusivity: "A ? 0.025 : 0.1",
        partition: "A ? 2 : 1",
        exact: "A ? erfc(x / sqrt(0.1 * t)) : 1 - (1 + erf(x / sqrt(0.4 * t))) / 2",
      },
    },
    scheme: PRESET,
    time: { end: 0.02, step: 1 / cells ** 2 },
  });
  return [
    prototype(`error, ${cells} cells`, summary.scalars.c.error?.l2 ?? Number.NaN, error, percent(1)),
    exact(`mass, ${cells} cells`, summary.scalars.c.total, 0.5, within(1e-12)),
  ];
}

/** Melting from a wall at a spacing of 0.01. With two phases, the solid starts below its melting point. */
function melt(phases: 1 | 2, end: number, scheme: Scheme = {}): Promise<Solution> {
  const length = phases === 1 ? 1 : 8;
  const properties =
    phases === 1
      ? { diffusivity: 1 / 6 }
      : { diffusivity: "1/3 - liquidFraction / 6", capacity: "4 - 3 * liquidFraction" };
  return solve({
    domain: box(0, length, 100 * length, 1),
    scalars: {
      T: {
        ...properties,
        melting: { temperature: (phases - 1) / 2, latentHeat: 100 },
        boundaries: { xmin: { value: 1 } },
      },
    },
    scheme: { ...PRESET, ...scheme },
    time: { end, step: 1.5e-4 },
  });
}

const partlyMolten = ({ fields }: Solution): number =>
  fields.liquidFraction.filter((fraction) => fraction > 1e-9 && fraction < 1 - 1e-9).length;

async function front(phases: 1 | 2, end: number, tolerance: number): Promise<Check[]> {
  const solution = await melt(phases, end);
  const position = 2 * (phases === 1 ? 0.070593 : 0.045863) * Math.sqrt(end / 6);
  const label = `${phases === 1 ? "one phase" : "two phases"}, t = ${end}`;
  return [
    exact(`${label}: front`, sum(solution.fields.liquidFraction) / 100, position, within(tolerance)),
    published(`${label}: partly molten cells`, partlyMolten(solution), 1, within(0)),
  ];
}

async function layersMean(cells: number, time: Case["time"]): Promise<number> {
  const [along, skew] = ["right ? 0.15 : 0.6", "right ? -0.05 : 0.4"];
  const { fields } = await solve({
    domain: box(0, 1, cells),
    regions: { right: { inside: "x > 0.5" } },
    scalars: {
      T: {
        capacity: "right ? 100 : 10",
        diffusivity: [
          [along, skew],
          [skew, along],
        ],
        boundaries: { xmin: { value: 1 }, xmax: { value: 0 } },
      },
    },
    scheme: PRESET,
    time,
  });
  return sum(fields.T) / cells ** 2;
}

export const paper: Paper = {
  title: "Lu, Lei and Dai (2019), transport across phase interfaces",
  benchmarks: [
    { name: "Two liquid films", run: async () => [...(await films(100, 6.741e-4)), ...(await films(200, 1.665e-4))] },
    {
      name: "Two fluids in a channel",
      run: async () => {
        const [coarse, fine] = [await twoFluids(40, ON_NODES), await twoFluids(80, ON_NODES)];
        return [
          prototype("40 nodes", coarse, 1.777e-2, percent(3)),
          prototype("80 nodes", fine, 4.273e-3, percent(3)),
          published("order", Math.log(coarse / fine) / Math.log(79 / 39), 1.994, within(0.1)),
          prototype("bgk over this scheme", (await twoFluids(40, { ...ON_NODES, ...BGK })) / coarse, 2.5, "at least"),
          prototype("half-way walls, 40 cells", await twoFluids(40, {}), 1.491e-3, percent(3)),
        ];
      },
    },
    {
      name: "Melting",
      run: async () => [
        ...(await front(1, 10, 0.001)),
        prototype("the same with bgk", partlyMolten(await melt(1, 10, BGK)), 11, "at least"),
        ...(await front(2, 5, 0.002)),
      ],
    },
    {
      name: "Two anisotropic layers",
      run: async () => [
        prototype(
          "mean at F = 1, 40 cells",
          await layersMean(40, { end: 1 / 0.06, step: 4 / 40 ** 2 }),
          0.4691,
          within(5e-4),
        ),
      ],
    },
    {
      name: "The paper's grids and times",
      long: true,
      run: async () => [
        prototype("two fluids, 100 nodes", await twoFluids(100, ON_NODES), 2.705e-3, percent(3)),
        ...(await front(1, 100, 0.001)),
        ...(await front(2, 50, 0.002)),
        prototype("layers, mean at F = 1", await layersMean(100, { end: 1 / 0.06, step: 4e-4 }), 0.47, within(0.001)),
        prototype("layers, steady mean", await layersMean(100, { steady: true, tolerance: 1e-6 }), 0.6358, percent(1)),
      ],
    },
  ],
  discrepancies: [
    "The paper has plots and no tables. Its two relaxation times for the channel are swapped, and its equations 64 and 66 to 69 have misprints; the corrected forms are used.",
    "The preset has half-way walls, which are 12 times as accurate in the channel as the paper's rule on nodes. `faces: anti-bounce-back` gives that rule.",
    "With a tensor, the paper ties all the even rates to the flux's rate along x. Here each axis has its own. The layers' steady mean is compared with a prototype's value on 40 cells at F = 20.",
  ],
};
