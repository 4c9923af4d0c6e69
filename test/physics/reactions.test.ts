import { describe, expect, test } from "vitest";
import { linearInvariants } from "../../src/scheme/sources/invariants.ts";
import { add, mul, sub } from "../../src/symbolic/arithmetic.ts";
import { variable } from "../../src/symbolic/expression.ts";
import { expectSecondOrder, largestDifference, solve, unitBox } from "../support.ts";

describe("sources are second order in time", () => {
  test.each([
    [
      "nonlinear",
      { c: { initial: 0.5, source: "c * (1 - c^2)", exact: "(1 + 3 * exp(-2*t))^-0.5", diffusivity: 1e-3 } },
    ],
    ["prescribed", { c: { source: "cos(3*t)", exact: "sin(3*t) / 3", diffusivity: 1e-3 } }],
    ["coupled", { c: { initial: 1, source: "-b", exact: "cos(t)", diffusivity: 1e-3 }, b: { source: "c" } }],
  ])("%s", (_, scalars) =>
    expectSecondOrder(
      (steps) => ({ domain: unitBox(4, 1), scalars, time: { end: 1, step: 1 / steps } }),
      [10, 20, 40],
      1e-4,
    ),
  );
});

test("Fisher's wave is second order or better", () => {
  const c = {
    initial: "wave",
    exact: "wave",
    diffusivity: 1,
    source: "c * (1 - c)",
    boundaries: { xmin: { value: "wave" }, xmax: { value: "wave" } },
  };
  const parameters = { wave: "(1 + exp((x - 5 * t / sqrt(6)) / sqrt(6)))^-2" };
  return expectSecondOrder(
    (cells) => ({
      parameters,
      domain: { size: [80], origin: [-30], cells: [cells] },
      scalars: { c },
      time: { end: 5 },
    }),
    [200, 400],
    1e-6,
  );
});

test("the field before the first step is the initial one, whatever the source", async () => {
  const { fields } = await solve(
    { domain: unitBox(4, 1), scalars: { c: { initial: "x", source: "-1e6 * c", diffusivity: 1 } }, time: { end: 1 } },
    { steps: 0 },
  );
  expect(largestDifference(fields.c, [0.125, 0.375, 0.625, 0.875])).toBeLessThan(1e-15);
});

test("a source that is switched on is timed to a part in a thousand", async () => {
  const { summary } = await solve({
    domain: unitBox(4, 1),
    scalars: { c: { source: "t > 0.37 ? 1 : 0" } },
    time: { end: 1 },
  });
  expect(summary.scalars.c.total).toBeCloseTo(0.63, 3);
});

test("Robertson's kinetics give the values of Hairer and Wanner at t = 40", async () => {
  const scalars = {
    a: { initial: 1, diffusivity: 1e-3, source: "-0.04*a + 1e4*b*c" },
    b: { diffusivity: 1e-3, source: "0.04*a - 1e4*b*c - 3e7*b^2" },
    c: { diffusivity: 1e-3, source: "3e7*b^2" },
  };
  const { a, b, c } = (await solve({ domain: unitBox(4, 1), scalars, time: { end: 40 } })).fields;
  for (const [value, expected] of [
    [a[0], 0.7158271],
    [b[0], 9.185535e-6],
    [c[0], 0.2841637],
  ])
    expect(value / expected).toBeCloseTo(1, 5);
});

describe("ten species with rates 1e9 apart", () => {
  // Five pairs, each in fast equilibrium at 1 : 2. A slow step leads from each pair to the next.
  const names = Array.from({ length: 10 }, (_, index) => `s${index}`);
  const fast = (pair) => `${10 ** (9 - pair / 2)} * (2 * s${2 * pair} - s${2 * pair + 1})`;
  const sourceOf = (index) =>
    index % 2 === 0
      ? `-${fast(index / 2)}${index > 0 ? ` + 1.5 * s${index - 1}` : ""}`
      : `${fast((index - 1) / 2)}${index < 9 ? ` - 1.5 * s${index}` : ""}`;
  const profile = "(1 + exp(-4 * pi^2 * 0.02 * t) * sin(2 * pi * (x - t)) / 2)";
  const network = (source) => ({
    domain: unitBox(48, 1, true),
    scalars: Object.fromEntries(
      names.map((name, index) => [
        name,
        { initial: index === 0 ? profile : 0, exact: profile, velocity: [1], diffusivity: 0.02, source: source(index) },
      ]),
    ),
    time: { end: 1 },
  });

  test("are integrated at the transport's step, and keep their total in every cell", async () => {
    const [reacting, passive] = [await solve(network(sourceOf)), await solve(network(() => 0))];
    expect(reacting.summary.steps).toBe(passive.summary.steps);
    const total = passive.fields.s0;
    expect(
      largestDifference(
        total.map((_, cell) => names.reduce((sum, name) => sum + reacting.fields[name][cell], 0)),
        total,
      ),
    ).toBeLessThan(1e-13);
    // Each pair decays at a rate of 1, so at t = 1 the pairs hold Poisson's shares, to within the transport's error.
    for (const [pair, factorial] of [1, 1, 2, 6].entries()) {
      expect(
        largestDifference(
          reacting.fields[`s${2 * pair + 1}`],
          total.map((value) => ((2 / 3) * value) / Math.E / factorial),
        ),
      ).toBeLessThan(passive.summary.scalars.s0.error.max / 10);
    }
  });

  test("are refused in f32, which cannot hold them", () =>
    expect(solve(network(sourceOf), { precision: "f32" })).rejects.toThrow(/source.*f64/));
});

test("an instantaneous reaction between separate species leaves the positive part of their difference", async () => {
  const common = { diffusivity: 0.01, source: "-1e8 * a * b" };
  const scalars = {
    a: { ...common, initial: "x < 0.5", exact: "max(0, erf((0.5 - x) / sqrt(0.04 * t)))" },
    b: { ...common, initial: "x > 0.5" },
  };
  const { summary } = await solve({ domain: unitBox(100, 1), scalars, time: { end: 0.3 } });
  expect(summary.steps).toBeLessThan(200);
  expect(summary.scalars.a.error.max).toBeLessThan(1e-3);
  expect(summary.scalars.a.total - summary.scalars.b.total).toBeCloseTo(0, 13);
});

test("fast growth from a tiny seed is not damped away", async () => {
  const { fields } = await solve({
    domain: unitBox(4, 1),
    scalars: { c: { initial: 1e-30, diffusivity: 1e-3, source: "1e7 * c * (1 - c)" } },
    time: { end: 1 },
  });
  expect(fields.c[0]).toBeCloseTo(1, 6);
});

test("a reaction that becomes fast only later is followed", async () => {
  const scalars = {
    k: { source: 200 },
    c: { initial: 1, diffusivity: 1e-3, source: "-k * (c - 0.25)", exact: "0.25 + 0.75 * exp(-100 * t^2)" },
  };
  for (const end of [0.1, 0.2, 5])
    expect((await solve({ domain: unitBox(4, 1), scalars, time: { end } })).summary.scalars.c.error.max).toBeLessThan(
      5e-4,
    );
});

test("linear invariants are found from the sources, whatever their rates", () => {
  const [a, b] = [variable("a"), variable("b")];
  const [fast, slow] = [mul(1e9, sub(mul(a, b), mul(0.5, variable("c")))), mul(0.3, a)];
  // a + 2 b <-> c, and a -> 0.37 d
  const [first, second, ...others] = linearInvariants([
    sub(mul(-1, fast), slow),
    mul(-2, fast),
    fast,
    add(mul(0.37, slow)),
  ]);
  expect(others).toEqual([]);
  for (const weights of [first, second]) {
    expect(-weights[0] - 2 * weights[1] + weights[2]).toBeCloseTo(0, 12);
    expect(-weights[0] + 0.37 * weights[3]).toBeCloseTo(0, 12);
  }
});

test("fast sorption on a solid that does not move acts as a retardation, at second order", () => {
  const wave = "1 + exp(-4 * pi^2 * 0.02 * t / 3) * sin(2 * pi * (x - t / 3)) / 2";
  const scalars = {
    c: { initial: "wave", exact: "wave", velocity: [1], diffusivity: 0.02, source: "-1e8 * (2 * c - s)" },
    s: { initial: "2 * wave", source: "1e8 * (2 * c - s)" },
  };
  return expectSecondOrder(
    (cells) => ({ parameters: { wave }, domain: unitBox(cells, 1, true), scalars, time: { end: 1 } }),
    [64, 128, 256],
    2e-4,
  );
});
