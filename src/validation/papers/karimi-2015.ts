import type { Case, ScalarSummary } from "../../index.ts";
import { exact, forEach, percent, prototype, published, within } from "../checks.ts";
import { box, heldToExact, periodicFromNode, type Scheme } from "../problems.ts";
import { solve, sum, tabulate, withSimulation } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

const PLAIN = { soundSpeedSquared: 1 / 3, start: "equilibrium", correction: "none" } as const;
const MRT = { ...PLAIN, evenRate: 1 } as const;
const NINE = { ...MRT, lattice: "D2Q9", higherRate: 1 } as const;
/** The paper's standard rule for a value (equation 3.7), and its weighted splitting (3.8). */
const STANDARD = { faces: "remainder" } as const;
const WEIGHTED = { faces: "equilibrium" } as const;
const ZERO_WALLS = Object.fromEntries(["xmin", "xmax", "ymin", "ymax"].map((face) => [face, { value: 0 }]));

function bounded(input: Case, bounds: (number | null)[] = [0, 1]): Case {
  const scalars = Object.entries(input.scalars ?? {}).map(([name, scalar]) => [name, { ...scalar, bounds }]);
  return { ...input, scalars: Object.fromEntries(scalars) };
}

/** The last summary of the scalar c, with its extremes over every step. */
function watch(input: Case): Promise<ScalarSummary & { lowest: number; highest: number }> {
  return withSimulation(input, async (simulation) => {
    let [lowest, highest] = [Infinity, -Infinity];
    for (;;) {
      await simulation.step(1);
      const { time, scalars } = await simulation.summary();
      [lowest, highest] = [Math.min(lowest, scalars.c.min), Math.max(highest, scalars.c.max)];
      if (time >= Number(input.time.end) || Number.isNaN(lowest)) return { ...scalars.c, lowest, highest };
    }
  });
}

function keptChecks({ lowest, highest, balanceError }: Awaited<ReturnType<typeof watch>>): Check[] {
  return [
    exact("bounded: worst breach in any step", Math.max(0, -lowest, highest - 1), 1e-13, "at most"),
    exact("bounded: mass balance", Math.abs(balanceError), 1e-12, "at most"),
  ];
}

function rod(cells: number, step: number, initial: string | number, faces: Scheme): Case {
  return {
    domain: box(0, 1, cells, 1),
    scalars: { c: { initial, diffusivity: 1 / 3, boundaries: { xmax: { value: 0 } } } },
    scheme: { ...PLAIN, collision: "bgk", ...faces },
    time: { end: 0.01, step },
  };
}

/** Section 4.2. The hole's nodes are solid, and its surface passes through the outer ones. */
function hole(cells: number): Case {
  return {
    domain: box(0, 1, cells),
    regions: { hole: { inside: "max(abs(x - 0.5), abs(y - 0.5)) < 0.05 + 1e-9", solid: true } },
    scalars: {
      c: {
        diffusivity: [
          [5.0005, 4.9995],
          [4.9995, 5.0005],
        ],
        boundaries: { ...ZERO_WALLS, hole: { value: 1 } },
      },
    },
    scheme: { ...MRT, ...STANDARD, wall: "interpolated" },
    time: { end: 0.01, step: 1 / cells ** 2 },
  };
}

/** Section 4.3: diffusion almost only along circles about the origin. */
function arcs(cells: number): Case {
  return {
    domain: box(0, 1, cells),
    scalars: {
      c: {
        initial: "max(abs(x - 0.5), abs(y - 0.5)) < 0.1 + 1e-9",
        diffusivity: [
          ["1e-10 + 1e-3 * x^2 + y^2", "-0.999 * x * y"],
          ["-0.999 * x * y", "1e-10 + x^2 + 1e-3 * y^2"],
        ],
        boundaries: ZERO_WALLS,
      },
    },
    scheme: { ...NINE, ...WEIGHTED },
    time: { end: 0.025, step: 0.4 / cells ** 2 },
  };
}

async function hillChecks(cells: number, error: number): Promise<Check[]> {
  const image = (i: number, j: number): string => {
    const [x, y] = [`(x - 0.5 + ${i})`, `(y - 0.5 + ${j})`];
    return `exp(-(C * ${x}^2 - 2 * B * ${x} * ${y} + A * ${y}^2) / (2 * det))`;
  };
  const formula = `0.0025 / sqrt(det) * (${[-1, 0, 1].flatMap((i) => [-1, 0, 1].map((j) => image(i, j))).join(" + ")})`;
  const domain = periodicFromNode(box(0, 1, cells));
  const input: Case = {
    parameters: {
      ...{ a: "0.5 * 0.75 + 5e-4 * 0.25", b: "(0.5 - 5e-4) * sqrt(3) / 4", d: "0.5 * 0.25 + 5e-4 * 0.75" },
      ...{ A: "0.0025 + 2 * a * t", B: "2 * b * t", C: "0.0025 + 2 * d * t", det: "A * C - B^2" },
    },
    domain,
    scalars: heldToExact(formula, domain, {
      diffusivity: [
        ["a", "b"],
        ["b", "d"],
      ],
    }),
    scheme: NINE,
    time: { end: 0.025, step: 0.4 / cells ** 2 },
  };
  const [plain, limited] = [await solve(input), await solve(bounded(input, [0, null]))];
  const size = Math.sqrt(sum(await tabulate(input, plain, `(${formula})^2`))) / cells;
  const [plainError, limitedError] = [plain, limited].map(({ summary }) => Number(summary.scalars.c.error?.l2) / size);
  return [
    prototype(`bounded error, ${cells} cells`, limitedError, error, percent(2)),
    prototype("the same over the plain one", limitedError / plainError, 1, percent(1)),
  ];
}

/** Section 4.4.2: the least product of the instant reaction A + 2B -> C, from its two invariants. */
async function leastProduct(cells: number, isBounded: boolean): Promise<number> {
  const eddies = [
    [4, 1, 0.08],
    [5, 5, 0.02],
    [10, 10, 0.01],
  ];
  const along = eddies.map(([p, q, a]) => `${a * q} * pi * sin(${p / 2} * pi * x) * cos(${q} * pi * y)`);
  const across = eddies.map(([p, q, a]) => `${(a * p) / 2} * pi * cos(${p / 2} * pi * x) * sin(${q} * pi * y)`);
  const invariant = (inlet: string): NonNullable<Case["scalars"]>[string] => ({
    velocity: [`1 + ${along.join(" + ")}`, `-(${across.join(" + ")})`],
    diffusivity: 1e-5,
    dispersivity: { longitudinal: 1, transverse: 1e-4 },
    boundaries: { xmin: { value: inlet } },
  });
  const input: Case = {
    domain: { size: [2, 1], cells: [2 * cells, cells] },
    scalars: { F: invariant("y > 0.5"), G: invariant("y < 0.5") },
    scheme: NINE,
    time: { end: 0.25, step: 0.1 / cells ** 2 },
  };
  const { F, G } = (await solve(isBounded ? bounded(input, [0, null]) : input)).summary.scalars;
  return Math.min(F.min, G.min / 2);
}

async function holeChecks(cells: number): Promise<Check[]> {
  const { min } = (await solve(hole(cells))).summary.scalars.c;
  return [published("plain minimum", min, -0.3, "at most"), ...keptChecks(await watch(bounded(hole(cells))))];
}

async function arcsChecks(cells: number, least: number, greatest: number): Promise<Check[]> {
  const { min, max } = (await solve(arcs(cells))).summary.scalars.c;
  const kept = await watch(bounded(arcs(cells)));
  return [
    prototype("plain minimum", min, least, within(5e-4)),
    prototype("plain maximum", max, greatest, within(1e-3)),
    prototype("bounded maximum", kept.max, greatest, within(1e-3)),
    ...keptChecks(kept),
  ];
}

export const paper: Paper = {
  title: "Karimi and Nakshatrala (2015), maximum principles, with the limiter of `bounds`",
  benchmarks: [
    {
      name: "Cooling rod (4.1)",
      run: async () => [
        prototype("overshoot, standard rule", (await watch(rod(10, 1e-3, 1, STANDARD))).highest, 1.3889, within(1e-4)),
        prototype("overshoot, weighted rule", (await watch(rod(10, 1e-3, 1, WEIGHTED))).highest, 1.0854, within(1e-4)),
        ...(await forEach([1, "abs(x - 0.5) < 0.1 + 1e-9"], async (initial) => {
          const { lowest, highest } = await watch(rod(100, 5e-5, initial, WEIGHTED));
          const label = `breach at tau = 1, from a ${initial === 1 ? "uniform value" : "pulse"}`;
          return published(label, Math.max(0, -lowest, highest - 1), 1e-12, "at most");
        })),
      ],
    },
    { name: "Plate with a hole (4.2), 80 cells", run: () => holeChecks(80) },
    { name: "Diffusion along arcs (4.3), 40 cells", run: () => arcsChecks(40, -0.0088, 0.6408) },
    {
      name: "Anisotropic hill",
      run: async () => [...(await hillChecks(40, 2.32e-2)), ...(await hillChecks(80, 4.67e-3))],
    },
    {
      name: "A smooth solution that touches its bound",
      run: async () => {
        const input: Case = {
          domain: box(0, 1, 40),
          scalars: { c: { initial: "sin(pi * x) * sin(pi * y)", diffusivity: 1, boundaries: ZERO_WALLS } },
          scheme: { ...MRT, ...STANDARD },
          time: { end: 0.05, step: 1.25 / 40 ** 2 },
        };
        const [plain, limited] = [await solve(input), await solve(bounded(input))];
        const change = Math.max(...plain.fields.c.map((value, cell) => Math.abs(value - limited.fields.c[cell])));
        return [
          exact("greatest change by the limiter", change, 1e-14, "at most"),
          exact("share of cells limited", Number(limited.summary.scalars.c.limitedShare), 0, within(0)),
        ];
      },
    },
    { name: "Plate with a hole (4.2), 200 cells", long: true, run: () => holeChecks(200) },
    { name: "Diffusion along arcs (4.3), 200 cells", long: true, run: () => arcsChecks(200, -0.0025, 0.6179) },
    { name: "Anisotropic hill, 160 cells", long: true, run: () => hillChecks(160, 1.094e-3) },
    {
      name: "Instant reaction in a dispersing flow (4.4.2)",
      long: true,
      run: () =>
        forEach([40, 80], async (cells) => [
          published(`least product, ${cells} cells`, await leastProduct(cells, false), -0.01, "at most"),
          exact("the same with bounds", await leastProduct(cells, true), -1e-13, "at least"),
        ]),
    },
  ],
  discrepancies: [
    "The paper's failures reproduce in kind, but none of its errors or extremes does in value: it leaves out sizes, initial values and some of its collision's constants. The limiter is not from the paper, whose only general remedy is clipping.",
    "In 4.2 the hole is taken as [0.45, 0.55]^2. A solid cannot carry the paper's rule on nodes, so its surface passes through those nodes and has `wall: interpolated`. In 4.4.2 the faces are half-way, the upper half of the inlet feeds A and the lower half B.",
  ],
};
