import type { Case } from "../../index.ts";
import { exact, forEach, order, percent, prototype, within } from "../checks.ts";
import { box, heldToExact, periodic, type Scheme } from "../problems.ts";
import { errorsOf, solve } from "../solve.ts";
import type { Paper } from "../types.ts";

const PRESET = { preset: "yoshida-2012" } as const;

async function helmholtz(cells: number, scheme: Scheme): Promise<number> {
  const domain = box(0, 1, cells, 3);
  const { c } = heldToExact("sinh(mu * (1 - x)) * mode / cosh(mu)", domain, {
    initial: 0,
    diffusivity: 1,
    source: "-pi^2 * c",
  });
  const errors = await errorsOf({
    parameters: { mu: "sqrt(3) * pi", mode: "cos(pi * y) * sin(pi * z)" },
    domain,
    scalars: { c: { ...c, boundaries: { ...c.boundaries, xmin: { flux: "mu * mode" } } } },
    scheme: { ...PRESET, ...scheme },
    time: { end: 0.7 },
  });
  return errors.rms;
}

/** The full tensor of equation 27. The exact solution includes the nearest periodic images. */
async function hill(cells: number): Promise<number> {
  const r = (-3 * Math.SQRT2) / 40;
  const diffusivity = [
    [1 / 4, r, r],
    [r, 5 / 8, -3 / 8],
    [r, -3 / 8, 5 / 8],
  ];
  const gaussian = ([i, j, k]: number[]): string => {
    const [x, y, z] = [`(x - 10 * t + ${i})`, `(y + ${j})`, `(z + ${k})`];
    // The principal axes, whose diffusivities are 1/10, 2/5 and 1.
    const [slow, middle, fast] = [
      `${x} / sqrt(2) + (${y} + ${z}) / 2`,
      `${x} / sqrt(2) - (${y} + ${z}) / 2`,
      `(${y} - ${z}) / sqrt(2)`,
    ];
    return `exp(-((${slow})^2 / a + (${middle})^2 / b + (${fast})^2 / d) / 2)`;
  };
  const images = [
    [0, 0, 0],
    [-2, 0, 0],
    [2, 0, 0],
    [0, -2, 0],
    [0, 2, 0],
    [0, 0, -2],
    [0, 0, 2],
  ];
  const domain = periodic(box(-1, 1, cells, 3));
  const input: Case = {
    parameters: { a: "0.02 + 0.2 * t", b: "0.02 + 0.8 * t", d: "0.02 + 2 * t" },
    domain,
    scalars: heldToExact(`0.01 / sqrt((2 * pi)^3 * a * b * d) * (${images.map(gaussian).join(" + ")})`, domain, {
      velocity: [10, 0, 0],
      diffusivity,
    }),
    scheme: PRESET,
    time: { end: 0.025, step: 1.6 / cells ** 2 },
  };
  return (await errorsOf(input)).max;
}

/** The outflow through the ends over what a sphere emits, in a quarter of the box. */
async function sphere(radius: number, cells: number, scheme: Scheme): Promise<number> {
  const { summary } = await solve({
    domain: { size: [2, 1, 1], cells: [2 * cells, cells, cells] },
    regions: { ball: { inside: `sqrt((x - 1)^2 + y^2 + z^2) < ${radius}`, solid: true } },
    scalars: {
      c: {
        initial: "1 - x / 2",
        diffusivity: 1,
        boundaries: { xmin: { value: 1 }, xmax: { value: 0 }, ball: { flux: 0.5 } },
      },
    },
    scheme: { ...PRESET, tau: 3, ...scheme },
    time: { end: 5 },
  });
  const { xmin, xmax } = summary.scalars.c.boundaryFlux;
  return -(xmin + xmax) / (0.5 * Math.PI * radius * radius);
}

export const paper: Paper = {
  title: "Yoshida and Nagaoka (2012), convection and anisotropic diffusion on D3Q7",
  benchmarks: [
    {
      name: "Helmholtz equation",
      run: async () => [
        prototype("tau = 1, 10 cells", await helmholtz(10, { tau: 1 }), 3.3436e-3, percent(0.5)),
        prototype("tau = 1, 20 cells", await helmholtz(20, { tau: 1 }), 8.402e-4, percent(0.5)),
        prototype("tau = 2.5, 20 cells", await helmholtz(20, { tau: 2.5 }), 3.6407e-3, percent(0.5)),
        prototype("the same with bgk", await helmholtz(20, { tau: 2.5, collision: "bgk" }), 1.1992e-2, percent(0.5)),
      ],
    },
    {
      name: "Gaussian hill, full tensor",
      run: async () => [
        prototype("32 cells", await hill(32), 5.2266e-3, percent(1)),
        prototype("64 cells", await hill(64), 1.1864e-3, percent(1)),
      ],
    },
    {
      name: "Emitting sphere of 10 cells per radius, outflow over the exact one",
      run: async () => [
        exact("default wall", await sphere(0.5, 20, {}), 1, within(0.003)),
        prototype("staircase", await sphere(0.5, 20, { wall: "halfway" }), 1.5088, within(0.001)),
      ],
    },
    {
      name: "Emitting sphere at a spacing of 0.025",
      long: true,
      run: () =>
        forEach([0.3, 0.5, 0.7], async (radius) =>
          exact(`radius ${radius}`, await sphere(radius, 40, {}), 1, percent(0.5)),
        ),
    },
    {
      name: "Helmholtz equation, up to 40 cells",
      long: true,
      run: async () => {
        const ratio = (await helmholtz(40, { tau: 8.5 })) / (await helmholtz(40, { tau: 2.5, collision: "bgk" }));
        return [
          prototype("error at tau = 8.5 over that of bgk at 2.5", ratio, 1.125, within(0.125)),
          await order("order", [10, 20, 40], (cells) => helmholtz(cells, { tau: 1 }), 2, within(0.1)),
        ];
      },
    },
  ],
  discrepancies: [
    "The paper has figures and no tables. Its hill's variance has the wrong sign on the diffusion term, and its full tensor is turned by pi/4, not pi/6.",
    "Its cut-cell rule (equation 29) is not built. The default wall gives a curved surface its true area through the links that cross it, and is held to the same test.",
  ],
};
