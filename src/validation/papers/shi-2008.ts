import type { Case } from "../../index.ts";
import { forEach, order, percent, prototype, published, within } from "../checks.ts";
import { box, heldToExact, periodicFromNode, type Scheme, sineWave } from "../problems.ts";
import { relativeError } from "../solve.ts";
import type { Paper } from "../types.ts";

const stepFor = (cells: number): number => (cells === 256 ? 0.001 : 10.24 / (cells * cells));

/** Test 2. */
function carried(cells: number, peclet: number, scheme: Scheme = {}, domain = box(0, 2, cells)): Promise<number> {
  const input = sineWave(domain, 1, 1 / peclet, { end: 1, step: stepFor(cells) });
  return relativeError({ ...input, scheme: { preset: "shi-2008", ...scheme } });
}

/** Test 1, with the source from the exact solution or from the computed one. */
function reacting(reynolds: number, isComputed: boolean, scheme: Scheme): Case {
  const domain = box(0, 2, 256);
  const exact = `exp((1 - 2 * pi^2 / ${reynolds}) * t) * sin(pi * (x + y))`;
  return {
    domain,
    scalars: heldToExact(exact, domain, { diffusivity: 1 / reynolds, source: isComputed ? "c" : exact }),
    scheme: { preset: "shi-2008", ...scheme },
    time: { end: 1, step: 0.001 },
  };
}

const COLUMNS: [string, boolean, Scheme][] = [
  ["forward", false, {}],
  ["forward, computed source", true, {}],
  ["backward", false, { source: "interpolated" }],
  ["analytic", false, { source: "taylor" }],
];

/** Table 1 for theta = 0. */
const TABLE_1: [number, number[]][] = [
  [10, [0.0143, 0.0248, 0.0143, 0.0143]],
  [100, [5.2578e-5, 8.4764e-5, 5.2393e-5, 5.2484e-5]],
  [1000, [1.0318e-4, 2.0183e-4, 1.029e-4, 1.0303e-4]],
  [10000, [9.0947e-5, 1.88e-4, 9.0639e-5, 9.0947e-5]],
];

/** Test 2 at Pe = 1000. */
const VARIANTS: [string, Scheme, number][] = [
  ["backward, theta 0", { source: "interpolated" }, 1.2956e-4],
  ["analytic, theta 0 (exponent corrected)", { source: "taylor" }, 1.2966e-4],
  ["backward, theta 1 (exponent corrected)", { source: "interpolated", theta: 1 }, 1.1968e-4],
  ["analytic, theta 1 (exponent corrected)", { source: "taylor", theta: 1 }, 1.2775e-4],
];

export const paper: Paper = {
  title: "Shi, Deng, Du and Chen (2008), a source term with a derivative correction",
  benchmarks: [
    {
      name: "Sine wave, Pe = 100",
      run: async () => {
        const wrapped = periodicFromNode(box(0, 2, 64));
        const backward = { source: "interpolated", theta: 1 } as const;
        const shifted = { source: "trapezoid", sourceShape: "equilibrium" } as const;
        return [
          prototype("forward, 32 cells", await carried(32, 100), 7.539e-3, percent(1)),
          prototype("forward, 64 cells", await carried(64, 100), 1.987e-3, percent(1)),
          prototype("model 1, 32 cells", await carried(32, 100, { source: "explicit" }), 2.823e-2, percent(1)),
          prototype("model 1, 64 cells", await carried(64, 100, { source: "explicit" }), 7.372e-3, percent(1)),
          prototype("periodic, backward, theta 1", await carried(64, 100, backward, wrapped), 1.577e-3, percent(1)),
          prototype("periodic, shifted", await carried(64, 100, shifted, wrapped), 1.578e-3, percent(1)),
        ];
      },
    },
    {
      name: "Order of each source rule, to t = 0.25",
      long: true,
      run: () =>
        forEach(
          (["extrapolated", "interpolated", "taylor"] as const).flatMap((source) =>
            [0, 1].map((theta) => ({ source, theta })),
          ),
          (scheme) =>
            order(
              `${scheme.source}, theta ${scheme.theta}`,
              [128, 256],
              (cells) =>
                relativeError({
                  ...sineWave(box(0, 2, cells), 1, 0.01, { end: 0.25, step: 10.24 / cells ** 2 }),
                  scheme: { preset: "shi-2008", ...scheme },
                }),
              2,
              within(0.1),
            ),
        ),
    },
    {
      name: "Published errors on 256 x 256 cells",
      run: async () => [
        published("test 2, Pe = 100", await carried(256, 100), 9.8746e-5, percent(1)),
        published("test 2, Pe = 1000", await carried(256, 1000), 1.2979e-4, percent(1)),
        published("test 1, Rs = 10, computed source", await relativeError(reacting(10, true, {})), 0.0248, percent(1)),
      ],
    },
    {
      name: "Table 1, theta 0",
      long: true,
      run: () =>
        forEach(TABLE_1, ([reynolds, errors]) =>
          forEach([...COLUMNS.entries()], async ([column, [name, isComputed, scheme]]) => {
            const error = await relativeError(reacting(reynolds, isComputed, scheme));
            return published(`Rs = ${reynolds}, ${name}`, error, errors[column], percent(15));
          }),
        ),
    },
    {
      name: "Table 2, u = 1, Pe = 1000",
      long: true,
      run: async () => [
        ...(await forEach(VARIANTS, async ([name, scheme, error]) =>
          published(name, await carried(256, 1000, scheme), error, percent(1)),
        )),
        prototype("forward, theta 1", await carried(256, 1000, { theta: 1 }), 1.48577e-4, percent(1)),
      ],
    },
  ],
  discrepancies: [
    "Three entries of Table 2 print e-5 for e-4. The digits agree.",
    "The forward rule with theta = 1 is printed as 1.1923e-4 (Table 2) and 1.8101e-6 (Table 1, Rs = 100). Equation 18 gives 1.49e-4 for the first, with the source's change taken in place where a link starts outside the box; the paper has no rule there. With the formula continued outside, a separate program gives 1.83e-4 and 1.05e-4. The paper has forward and backward nearly equal, though their leading errors have opposite signs.",
    "With u up to 0.1 and Pe of 100 or more, the errors for theta = 0 are up to 14% above print. The cause is not known.",
    "The text speaks of a periodic box, but the tables need values on the walls.",
  ],
};
