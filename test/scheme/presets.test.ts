import { describe, expect, test } from "vitest";
import { PRESET_NAMES } from "../../src/case/scheme-schema.ts";
import { CaseError } from "../../src/index.ts";
import { solve } from "../../src/validation/solve.ts";

// Every preset either solves these manufactured problems at second order, and well at the step that it chooses, or refuses.

const parameters = {
  e: "exp(-t)",
  s: "2 + e * sin(2 * x + y)",
  st: "-e * sin(2 * x + y)",
  g: "e * cos(2 * x + y)",
};
const held = { xmin: { value: "s" }, xmax: { value: "s" }, ymin: { value: "s" }, ymax: { value: "s" } };

// The gradient of s is (2 g, g), and its second derivatives are 4, 2 and 1 times st.
const PROBLEMS = {
  "a varying flow, every kind of face": {
    velocity: ["0.5 + 0.3 * x", "0.2 * t"],
    diffusivity: 0.1,
    source: "st + (1 + 0.6 * x + 0.2 * t) * g + 0.3 * s - 0.5 * st + s - c",
    boundaries: {
      xmin: { value: "s" },
      xmax: { robin: { rate: 2, value: "s + 0.1 * g" } },
      ymin: { flux: "0.2 * t * s - 0.1 * g" },
      ymax: { robin: { rate: 0.5, value: "s + 0.2 * g" } },
    },
  },
  "a nonlinear flux and diffusivity, a varying capacity": {
    retardation: "1 + x",
    flux: ["0.1 * c^2", "0.05 * c^2"],
    diffusivity: "0.05 * c",
    source: "(1 + x) * st + 0.5 * s * g - 0.25 * (g^2 + s * st)",
    boundaries: held,
  },
  "a full tensor": {
    velocity: [0.3, 0.1],
    diffusivity: [
      [0.1, 0.03],
      [0.03, 0.06],
    ],
    source: "st + 0.7 * g - 0.58 * st",
    boundaries: held,
  },
  "a full tensor at flux faces": {
    diffusivity: [
      [0.1, 0.03],
      [0.03, 0.06],
    ],
    source: "st - 0.58 * st",
    boundaries: { ...held, xmax: { flux: "0.23 * g" }, ymin: { flux: "-0.12 * g" } },
  },
  "a varying diffusivity on oblong cells": {
    aspect: 2,
    velocity: [0.3, 0.1],
    diffusivity: "0.1 + 0.1 * y",
    source: "st + 0.7 * g - 0.1 * g - 0.5 * (1 + y) * st",
    boundaries: { ...held, xmax: { robin: { rate: 1, value: "s + 0.2 * (1 + y) * g" } } },
  },
};

const REFUSED = {
  "a full tensor": ["zhou-2008"],
  "a full tensor at flux faces": ["du-2019", "gruszczynski-2023", "li-2015", "shi-2008", "yan-2017", "zhou-2008"],
  "a varying diffusivity on oblong cells": ["zhou-2008"],
};

function run({ aspect = 1, ...scalar }, scheme, cells, step = undefined) {
  return solve({
    parameters,
    domain: { size: [1, 1], cells: [cells, aspect * cells] },
    scalars: { c: { initial: "s", exact: "s", ...scalar } },
    scheme,
    time: { end: 0.25, step },
  });
}

const SCHEMES = [
  ...PRESET_NAMES.map((preset) => ({ preset })),
  { faces: "extrapolated" },
  { faces: "remainder" },
  { faces: "anti-bounce-back" },
  { beta: 0.6, lattice: "D2Q9" },
];

describe.each(Object.entries(PROBLEMS))("%s", (name, problem) => {
  test.each(SCHEMES)("%j", async (scheme) => {
    if (REFUSED[name]?.includes(scheme.preset)) return expect(run(problem, scheme, 16)).rejects.toThrow(CaseError);
    const errorOn = async (cells, step) => {
      const { scalars, warnings } = (await run(problem, scheme, cells, step)).summary;
      expect(Math.abs(scalars.c.balanceError)).toBeLessThan(1e-12);
      if (!step) expect(warnings).toEqual([]);
      return scalars.c.error.l2;
    };
    const pace = problem.aspect ? 0.25 : 1;
    const order = Math.log2((await errorOn(16, pace / 16 ** 2)) / (await errorOn(32, pace / 32 ** 2)));
    // With diagonal links and beta, a skew tensor's corner brings a logarithm: ratios of 3.3 in place of 4.
    expect(order).toBeGreaterThan(scheme.beta && name.endsWith("at flux faces") ? 1.65 : 1.8);
    expect(await errorOn(24)).toBeLessThan(5e-3);
  });
});
