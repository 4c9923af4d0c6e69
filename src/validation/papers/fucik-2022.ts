import { analyze, type BareScheme, caseOfScheme, type FieldAnalysis } from "../../analysis/index.ts";
import type { Case } from "../../index.ts";
import { exact, forEach, prototype, published, within } from "../checks.ts";
import { modeGaps } from "../modes.ts";
import { box, HILL_TENSORS, heldToExact, hill, periodic, type Scheme, sineWave } from "../problems.ts";
import { relativeError } from "../solve.ts";
import type { Check, Paper } from "../types.ts";

// In lattice units, apart from the tuned cases.

const VELOCITY = [0.1, 0.05, -0.08];
const AXES = ["x", "y", "z"];
const ROUND_OFF = within(1e-12);
const PAIRS = [0, 1, 2].flatMap((a) => [0, 1, 2].slice(a).map((b) => [a, b]));

async function analysisOf(bare: BareScheme): Promise<FieldAnalysis> {
  const { scalars, flow } = await analyze(caseOfScheme(bare), { stability: false });
  return flow ?? scalars.c;
}

/** In the first equation, of one field's derivative by these axes. */
function coefficientOf({ equations: [{ terms }] }: FieldAnalysis, field: string, ...derivative: number[]): number {
  const term = terms.find(({ factors: [only] }) => only.field === field && `${only.derivative}` === `${derivative}`);
  return term?.coefficient ?? 0;
}

/** Equation 26b, which is 26a if the rates are equal. */
function tensorChecks(title: string, { diffusivity }: FieldAnalysis, rates: number[]): Check[] {
  return PAIRS.map(([a, b]) => {
    const [own, other] = [1 / rates[a], 1 / rates[b]];
    const entry = a === b ? (own - 1 / 2) / 4 : ((1 - own - other) / 2) * VELOCITY[a] * VELOCITY[b];
    return published(`${title}D${AXES[a]}${AXES[b]}`, diffusivity[a][b], entry, ROUND_OFF);
  });
}

/** The paper writes its equation in the density and the velocity, and the analysis in the pressure and the momentum. */
async function massEquation(collision: "central" | "cumulant"): Promise<Check[]> {
  const scheme = { collision, equilibrium: "compressible", oddRate: 1.3, higherRate: 0.9 } as const;
  const analysis = await analysisOf({ lattice: "D3Q27", flow: true, scheme, tau: 0.8, velocity: VELOCITY });
  const byVelocity = (axis: number, ...derivative: number[]): number =>
    3 * coefficientOf(analysis, `momentum.${AXES[axis]}`, ...derivative);
  const byDensity = VELOCITY.reduce(
    (sum, component, axis) => sum + component * byVelocity(axis, 3, 0, 0),
    coefficientOf(analysis, "pressure", 3, 0, 0),
  );
  const [u] = VELOCITY;
  return [
    published(`${collision}, rho_xxx`, byDensity, u ** 3 / 12, ROUND_OFF),
    published(`${collision}, u_xxx`, byVelocity(0, 3, 0, 0), (3 * u * u - 2 / 3) / 12, ROUND_OFF),
    published(`${collision}, u_xyy`, byVelocity(0, 1, 2, 0), -1 / 18, ROUND_OFF),
  ];
}

const FLUX_RATES = [1.2, 1.5, 0.8];
const BGK: BareScheme = { lattice: "D3Q7", scheme: { collision: "bgk" }, tau: 0.8, velocity: VELOCITY };
const manyRates = (basis: "raw" | "central"): BareScheme => ({
  lattice: "D3Q7",
  scheme: { basis, equilibrium: "quadratic", evenRate: 1.1 },
  tau: FLUX_RATES.map((rate) => 1 / rate),
  velocity: VELOCITY,
});

/** Fifth order would give 32. */
async function remainder(title: string, bare: BareScheme): Promise<Check> {
  const coarse = [[32], [32, 24], [16, 12, 14]][Number(bare.lattice[1]) - 1];
  const [far, near] = await modeGaps(bare, [coarse, coarse.map((count) => 2 * count)]);
  return exact(title, far / near, 28, "at least");
}

/** By what factor the suggested rates divide the error of a magic parameter of 1/4, on the same grid and step. */
async function gain(title: string, input: Case, plain: Scheme): Promise<Check> {
  const { suggestion } = (await analyze({ ...input, scheme: plain }, { tune: true, stability: false })).scalars.c;
  const tuned = await relativeError({ ...input, scheme: { ...plain, ...suggestion?.scheme } });
  return exact(title, (await relativeError({ ...input, scheme: plain })) / tuned, 3, "at least");
}

const TWO_RATES = { lattice: "D2Q9", collision: "trt", magic: 1 / 4 } as const;

const hillOf = (tensor: keyof typeof HILL_TENSORS): Case =>
  hill(periodic(box(-1, 1, 200)), HILL_TENSORS[tensor], 0.01, { end: 10, step: 0.02 });

/** That of Gruszczynski et al. (2023), at Pe = 1000. */
function decayingWave(): Case {
  const domain = periodic(box(0, 1, 32, 1));
  const solution = "exp(-(1 + 4e-3 * pi^2) * t) * cos(2 * pi * (x - t))";
  const scalars = heldToExact(solution, domain, { velocity: [1], diffusivity: 1e-3, source: "-c" });
  return { domain, scalars, time: { end: 1, step: 1 / 512 } };
}

export const paper: Paper = {
  title: "Fucik, Eichler, Klinkovsky, Straka and Oberhuber (2022), equivalent partial differential equations",
  benchmarks: [
    {
      name: "Diffusion tensor of D3Q7 with one rate, equation 26a",
      run: async () => {
        const analysis = await analysisOf(BGK);
        return [
          ...tensorChecks("", analysis, [1.25, 1.25, 1.25]),
          prototype("c_xxx", coefficientOf(analysis, "c", 3, 0, 0), 1.6e-4, ROUND_OFF),
          prototype("c_xxxx", coefficientOf(analysis, "c", 4, 0, 0), 4.0994e-3, within(5e-8)),
          prototype("c_xxyy", coefficientOf(analysis, "c", 2, 2, 0), -2.1993e-3, within(5e-8)),
        ];
      },
    },
    {
      name: "Diffusion tensor of D3Q7 with many rates, equation 26b",
      run: () =>
        forEach(
          [
            ["raw", 2.535353535e-3],
            ["central", 1.272727273e-3],
          ] as const,
          async ([basis, dispersion]) => {
            const analysis = await analysisOf(manyRates(basis));
            return [
              ...tensorChecks(`${basis}, `, analysis, FLUX_RATES),
              prototype(`${basis}, c_xxx`, analysis.dispersion[0], dispersion, within(1e-11)),
            ];
          },
        ),
    },
    {
      name: "Mass equation of D3Q27, equation 27",
      run: () => forEach(["central", "cumulant"] as const, massEquation),
    },
    {
      name: "Diffusion on D1Q3",
      run: async () => {
        const analysis = await analysisOf({ lattice: "D1Q3", scheme: { collision: "bgk" }, tau: 0.8 });
        return [
          exact("c_xx", coefficientOf(analysis, "c", 2), -0.1, ROUND_OFF),
          exact("c_xxxx", coefficientOf(analysis, "c", 4), 0.016 / 3, ROUND_OFF),
        ];
      },
    },
    {
      name: "A Fourier mode in the kernels: the fall of its gap to the equation as the wave vector halves",
      run: async () => [
        await remainder("D3Q7, bgk", BGK),
        await remainder("D3Q7, raw moments", manyRates("raw")),
        await remainder("D3Q7, central moments", manyRates("central")),
        await remainder("D2Q9 flow, cumulant", {
          lattice: "D2Q9",
          flow: true,
          scheme: { collision: "cumulant" },
          tau: 0.8,
          velocity: VELOCITY.slice(0, 2),
        }),
      ],
    },
    {
      name: "Error with a magic parameter of 1/4, over that with tuned rates",
      run: async () => [
        await gain("Gaussian hill, 200 cells", hillOf("isotropic"), TWO_RATES),
        await gain("decaying wave, 32 cells", decayingWave(), { collision: "trt", magic: 1 / 4 }),
        await gain(
          "sine wave with a source, 50 cells",
          sineWave(periodic(box(0, 2, 50)), 1, 0.01, { end: 1, step: 1 / 250 }),
          TWO_RATES,
        ),
      ],
    },
  ],
  discrepancies: [
    "Equation 26 needs second moments of rho (cs² + v²) in the equilibrium, and equation 27 the full product equilibrium. The paper's text states neither. Of the flow's collisions, `central` and `cumulant` have the latter.",
    "The weight of the Taylor terms in equations 10, 12 and 14 lacks a factorial, and the second sum of equation 24 a minus sign.",
    "The coefficients of the momentum equation and of the products of derivatives are only in the paper's supplements, and have not been compared. The tests hold them against the kernels.",
  ],
};
