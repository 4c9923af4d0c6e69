import { describe, expect, test } from "vitest";
import { analyze, caseOfScheme } from "../../src/analysis/index.ts";
import { CaseError, createSimulation } from "../../src/index.ts";
import { loadCase } from "../../src/node/index.ts";
import { modeGaps } from "../../src/validation/modes.ts";

const VELOCITY = [0.1, 0.05, -0.08];
const COARSE = [[32], [32, 24], [16, 12, 14]];
const alone = async (definition, options = {}) => {
  const { scalars, flow } = await analyze(definition, { stability: false, ...options });
  return flow ?? scalars.c;
};
const coefficient = ({ terms }, ...factors) =>
  terms.find((term) => term.factors.map(({ field, derivative }) => `${field} ${derivative}`).join() === factors.join())
    ?.coefficient;

describe("a Fourier mode's decay and phase speed in the kernels are the equation's, to fifth order", () => {
  const scalars = ["D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q15", "D3Q19", "D3Q27"].flatMap((lattice) =>
    [
      { collision: "bgk" },
      { collision: "trt", magic: 0.15 },
      { evenRate: 1.2 },
      lattice === "D3Q15" ? { basis: "raw" } : { basis: "central", equilibrium: "quadratic", evenRate: 1.2 },
    ].map((scheme) => ({ lattice, scheme })),
  );
  // With sound damped like shear, both grids hold the same mixture of the two.
  const flows = ["D2Q9", "D3Q19", "D3Q27"].flatMap((lattice) =>
    ["bgk", "trt", "mrt", "central", "cumulant"].map((collision, at) => ({
      lattice,
      flow: true,
      scheme: { collision, ...(at > 1 ? { bulkViscosity: 0.07 } : {}) },
    })),
  );
  test.each([
    ...scalars,
    ...flows,
    { lattice: "D2Q9", flow: true, scheme: { collision: "cumulant", equilibrium: "compressible" } },
    { lattice: "D2Q5", flow: true, scheme: { collision: "multiple-distribution" } },
    ...["zhao-block-triple-relaxation", "chai-2016"].map((preset) => ({ lattice: "D2Q9", scheme: { preset } })),
    { lattice: "D2Q5", scheme: { preset: "zhou-2008" } },
  ])("%j", async (bare) => {
    // The product equilibrium's sixth order still shows at 16 cells: the ratio is 27 there, and 30 at 32.
    const hasProducts = bare.lattice === "D3Q27" && /central|cumulant/.test(bare.scheme.collision);
    const coarse = hasProducts ? [24, 18, 20] : COARSE[bare.lattice[1] - 1];
    const velocity = VELOCITY.slice(0, coarse.length);
    const [far, near] = await modeGaps({ ...bare, tau: 0.8, velocity }, [coarse, coarse.map((count) => 2 * count)]);
    expect(far / near).toBeGreaterThan(28);
  });
});

describe("with the products of derivatives, what the kernels leave of the equations is of fifth order", () => {
  // Central differences over nine points, for the derivatives of order 0 to 4.
  const STENCILS = [
    [0, 0, 0, 0, 1, 0, 0, 0, 0],
    [1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280],
    [-1 / 560, 8 / 315, -1 / 5, 8 / 5, -205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560],
    [-7 / 240, 3 / 10, -169 / 120, 61 / 30, 0, -61 / 30, 169 / 120, -3 / 10, 7 / 240],
    [7 / 240, -2 / 5, 169 / 60, -122 / 15, 91 / 8, -122 / 15, 169 / 60, -2 / 5, 7 / 240],
  ];
  const weighted = (stencil, valueAt) => stencil.reduce((sum, weight, at) => sum + weight * valueAt(at - 4), 0);
  const wave = (size, a, b, shift) => `${size} * e * cos(k * (${a} * x + ${b} * y) + ${shift})`;
  const velocity = [`0.08 + ${wave(1, 1, 1, 1)}`, `-0.05 + ${wave(1, 1, -1, 2)}`];

  /** At two cells, for a disturbance of size e that fits once into the box. */
  async function residuals(parts, cells, e) {
    const k = (2 * Math.PI) / cells;
    const domain = { size: [cells, cells], cells: [cells, cells], origin: [-0.5, -0.5], periodic: ["x", "y"] };
    const definition = { parameters: { k, e }, domain, time: { end: 99, step: 1 }, stability: "off", ...parts };
    const simulation = await createSimulation(definition, { threads: 1 });
    await simulation.step(cells / 2 - 4);
    const history = [];
    for (let step = 0; step < 9; step++) {
      const fields = {};
      for (const name of simulation.plan.fields) fields[name] = (await simulation.field(name)).data;
      history.push(fields);
      await simulation.step();
    }
    await simulation.dispose();
    const fieldAt = (field, x, y, step = 0) => {
      const [name, component] = field.split(".");
      const [data, axis] = [history[4 + step][name], "xy".indexOf(component)];
      if (data) return component ? data[2 * (x + cells * y) + axis] : data[x + cells * y];
      return [0.08, -0.05][axis] + e * Math.cos(k * (x + (1 - 2 * axis) * y) + 1 + axis);
    };
    const results = [];
    for (const [x, y] of [
      [3, 4],
      [10, 7],
    ].map((place) => place.map((part) => (part * cells) / 16))) {
      const isCarried = parts.flow || parts.scalars.c.velocity;
      const { equations } = await alone(definition, {
        nonlinear: true,
        velocity: isCarried && [fieldAt("velocity.x", x, y), fieldAt("velocity.y", x, y)],
        value: parts.flow ? undefined : fieldAt("c", x, y),
      });
      const slope = ({ field, derivative: [a, b] }) =>
        weighted(STENCILS[a], (i) => weighted(STENCILS[b], (j) => fieldAt(field, x + i, y + j)));
      const termAt = ({ coefficient, factors }) => factors.reduce((all, factor) => all * slope(factor), coefficient);
      for (const { field, terms } of equations) {
        const change = weighted(STENCILS[1], (step) => fieldAt(field, x, y, step));
        results.push(terms.reduce((sum, term) => sum + termAt(term), change));
      }
    }
    return results;
  }

  const carried = (scheme) => ({
    scheme,
    scalars: { c: { initial: `1 + ${wave(10, 1, 0, 0)}`, velocity, diffusivity: 0.1 } },
  });
  const flow = (collision) => ({
    flow: { viscosity: 0.1, initial: velocity, scheme: { collision, start: "equilibrium" } },
  });
  const initial = `1 + ${wave(2, 1, 1, 0)} + ${wave(2, 0, 1, 1)}`;

  test.each([
    ["a varying velocity", carried({})],
    ["the same with history", carried({ preset: "zhao-block-triple-relaxation" })],
    ["the same with central moments", carried({ lattice: "D2Q9", basis: "central", equilibrium: "full" })],
    [
      "a nonlinear flux and diffusivity",
      { scalars: { c: { initial, flux: ["c^3 / 30", "-c^2 / 40"], diffusivity: "0.04 * exp(c)" } } },
    ],
    ["a flow with cumulants", flow("cumulant")],
  ])("%s", async (_, parts) => {
    // Opposite disturbances cancel the odd powers of their size: the single terms' remainder, and the triple products.
    const evenPart = async (cells) => {
      const [up, down] = [await residuals(parts, cells, 1e-3), await residuals(parts, cells, -1e-3)];
      return Math.hypot(...up.map((value, at) => value + down[at]));
    };
    expect(Math.log2((await evenPart(64)) / (await evenPart(128)))).toBeGreaterThan(4.7);
  });
});

describe("the user's units", () => {
  const definition = {
    domain: { size: [4, 3], cells: [20, 30] },
    scalars: {
      c: {
        initial: "300 + x",
        capacity: 0.4,
        retardation: 5,
        velocity: [0.3, -0.2],
        diffusivity: [
          [0.02, 0.005],
          [0.005, 0.01],
        ],
      },
    },
    time: { end: 10 },
  };

  test("the default scheme gives back a scalar's own equation, on rectangular cells", async () => {
    const { equations, numericalDiffusion, state } = await alone(definition, { nonlinear: true });
    expect(equations[0].storage).toBeCloseTo(2, 12);
    expect(coefficient(equations[0], "c 1,0")).toBeCloseTo(0.12, 12);
    expect(coefficient(equations[0], "c 1,1")).toBeCloseTo(-0.01, 12);
    expect(coefficient(equations[0], "velocity.y 0,1")).toBeCloseTo(0.4 * state.value, 9);
    expect(numericalDiffusion.flat()).toEqual([0, 0, 0, 0]);
  });

  test("a linear equilibrium without its correction loses (tau - 1/2) u u", async () => {
    const bare = { lattice: "D2Q9", scheme: { correction: "none" }, tau: 0.9, velocity: [0.1, 0.2] };
    const { numericalDiffusion } = await alone(caseOfScheme(bare));
    for (const [at, product] of [0.01, 0.02, 0.02, 0.04].entries())
      expect(numericalDiffusion.flat()[at]).toBeCloseTo(-0.4 * product, 13);
  });

  test("a flow's equations have its density and its viscosity", async () => {
    const flow = { viscosity: 0.02, density: 800, boundaries: { ymax: { velocity: [0.1, 0] } } };
    const { equations, diffusivity } = await alone({ ...definition, scalars: undefined, flow }, { velocity: [0, 0] });
    expect(coefficient(equations[2], "pressure 0,1")).toBeCloseTo(1 / 800, 14);
    expect(diffusivity[0][0]).toBeCloseTo(0.02, 12);
    expect(diffusivity[1][1]).toBeCloseTo(0.02, 12);
  });
});

test("text and LaTeX hold the terms, order by order", async () => {
  const { domain, scheme, scalars, time } = caseOfScheme({
    lattice: "D1Q3",
    scheme: { collision: "bgk" },
    tau: 0.8,
    velocity: [0.1],
  });
  const result = await analyze({ domain, scheme, scalars: { na_cl: scalars.c }, time }, { stability: false });
  const [{ text, latex }] = result.scalars.na_cl.equations;
  expect(text).toBe("na_cl_t + 0.1 na_cl_x\n  - 0.1 na_cl_xx\n  - 6.6667e-6 na_cl_xxx\n  + 0.0051102 na_cl_xxxx = 0");
  expect(latex).toContain("\\\\\n& - 6.6667 \\cdot 10^{-6} \\, \\partial_{xxx} \\mathit{na\\_cl} \\\\\n");
});

const GAS = (await loadCase("examples/taylor-green.yaml")).definition;
const PLAIN = caseOfScheme({ lattice: "D2Q5" });
test.each([
  ["field", () => analyze(PLAIN, { field: "d" }), /Choose from c/],
  ["velocity", () => analyze(PLAIN, { velocity: [1] }), /each of the 2 axes/],
  ["wavelength", () => analyze(PLAIN, { wavelength: 1 }), /two cells/],
  ["tuned", () => analyze(PLAIN, { tuned: true }), /unknown option/],
  ["scalars", () => analyze({ ...PLAIN, scheme: {}, scalars: { c: { source: 1 } } }), /nothing moves/],
  ["scalars.c", () => analyze({ ...PLAIN, scalars: { c: { velocity: [0.1, 0] } } }), /does not relax/],
  ["gas", () => analyze(GAS), /covers scalars and incompressible flows/],
  ["lattice", async () => caseOfScheme({ lattice: "D2Q7" }), /Choose from D1Q3/],
  ["tau", async () => caseOfScheme({ lattice: "D2Q5", tau: 0.5 }), /above 0.5/],
])("a fault in %s is named", async (path, action, message) => {
  const error = await action().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CaseError);
  expect(error).toMatchObject({ path, message: expect.stringMatching(message) });
});
