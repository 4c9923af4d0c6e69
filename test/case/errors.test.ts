import fc from "fast-check";
import { expect, test } from "vitest";
import { CaseError, checkCase } from "../../src/index.ts";

const GOOD = {
  parameters: { k: 2 },
  domain: { size: [1, 1], cells: [10, 10], periodic: ["y"] },
  scalars: {
    c: { initial: "x", velocity: [1, 0], diffusivity: 0.1, source: "-k * c", boundaries: { xmin: { value: 1 } } },
  },
  time: { end: 1 },
  output: { every: 0.5 },
  probes: { middle: [0.5, 0.5] },
};

function changed(path, value) {
  const copy = structuredClone(GOOD);
  const keys = path.split(".");
  keys.slice(0, -1).reduce((parent, key) => parent[key], copy)[keys.at(-1)] = value;
  return copy;
}

const failureOf = (definition, options) =>
  checkCase(definition, options).then(
    () => undefined,
    (error) => error,
  );

test.each([
  ["scalars.c.difusivity", 1, "scalars.c.difusivity", /unknown key.*"diffusivity"/],
  ["scalars.c.boundaries.xmin", { valeu: 1 }, "scalars.c.boundaries.xmin.valeu", /"value"/],
  ["scalars.c.boundaries.xmin", { value: 1, flux: 0 }, "scalars.c.boundaries.xmin", /exactly one/],
  ["scalars.c.boundaries.xmin", 1, "scalars.c.boundaries.xmin", /\{ value: \.\.\. \}/],
  ["scalars.c.boundaries.left", "outflow", "scalars.c.boundaries.left", /unknown boundary.*xmin, xmax/],
  ["scalars.c.boundaries.ymin", "outflow", "scalars.c.boundaries.ymin", /periodic/],
  ["scalars.c.boundaries.xmin", { value: "1 / x" }, "scalars.c.boundaries.xmin.value", /Infinity at x = 0,/],
  ["scalars.c.boundaries.xmin", { robin: { rate: -1, value: 0 } }, "scalars.c.boundaries.xmin.robin.rate", /negative/],
  ["scalars.c.source", "-K * c", "scalars.c.source", /unknown name "K".*"k"/],
  ["scalars.c.source", "z", "scalars.c.source", /domain has 2/],
  ["scalars.c.source", "ln(c)", "scalars.c.source", /log\(/],
  ["scalars.c.source", "constructor(c)", "scalars.c.source", /unknown function/],
  ["scalars.c.source", "atan2(c)", "scalars.c.source", /Give it 2/],
  ["scalars.c.source", "ddx(2 * c)", "scalars.c.source", /name of a scalar/],
  ["scalars.c.diffusivity", -1, "scalars.c.diffusivity", /negative/],
  [
    "scalars.c.diffusivity",
    "x > 0.7 && x < 0.8 && y < 0.1 ? -1 : 1",
    "scalars.c.diffusivity",
    /negative.*x = 0.75, y = 0.05/,
  ],
  ["scalars.c.diffusivity", "0.5 - t", "scalars.c.diffusivity", /negative.*t = 1/],
  ["scalars.c.diffusivity", [1, 2], "scalars.c.diffusivity[0]", /list of rows, such as \[\[/],
  ["scalars.c.boundaries.xmin", { "value:1": null }, "scalars.c.boundaries.xmin.value:1", /space after the colon/],
  ["gas", { viscosity: 1e-5 }, "gas.viscosity", /"dynamicViscosity" or "bulkViscosity"/],
  ["scalars.c.capacity", 0, "scalars.c.capacity", /above zero/],
  ["scalars.c.velocity", [1], "scalars.c.velocity", /1 entry.*2 axes/],
  ["scalars.c.initial", "log(x - 0.5)", "scalars.c.initial", /NaN at x = 0.05/],
  ["scalars.c.initial", Number.NaN, "scalars.c.initial", /finite/],
  [
    "scalars.c.initial",
    new Float32Array(100).fill(Infinity, 99),
    "scalars.c.initial",
    /Infinity at x = 0.95, y = 0.95/,
  ],
  ["scalars.c.initial", new Float32Array(99), "scalars.c.initial", /99 values.*100 cells/],
  ["scalars.c.initial", "c", "scalars.c.initial", /cannot depend on a scalar/],
  ["scalars.c.scheme", { lattice: "D3Q7" }, "scalars.c.scheme.lattice", /D2Q5, D2Q9/],
  ["scalars.t", {}, "scalars.t", /taken/],
  ["scalars.my dye", {}, "scalars.my dye", /letters/],
  ["parameters.k", "2 * k", "parameters.k", /defined by itself/],
  ["domain.cells", [10, 2.5], "domain.cells[1]", /whole number/],
  ["domain.size", [1, 0], "domain.size[1]", /above zero/],
  ["domain.periodic", ["z"], "domain.periodic[0]", /no z axis/],
  ["domain.cells", [1e5, 1e5], "domain.cells", /needs \d{12} bytes/],
  ["time", {}, "time", /end, or steady/],
  ["time", undefined, "time", /missing/],
  ["time.end", "x", "time.end", /constant/],
  ["time.steady", true, "time.end", /no end/],
  ["output.every", 1e-9, "output.every", /frames/],
  ["probes.middle", [2, 0.5], "probes.middle[0]", /outside the domain/],
  ["version", 2, "version", /version 1/],
])("%s = %o is refused at %s", async (path, value, at, message) => {
  const error = await failureOf(changed(path, value));
  expect(error).toBeInstanceOf(CaseError);
  expect(error.path).toBe(at);
  expect(error.message).toMatch(message);
});

test("options are checked too", async () => {
  for (const options of [{ threads: 0 }, { precision: "f16" }, { thread: 2 }])
    expect((await failureOf(GOOD, options)).path).toBe(Object.keys(options)[0]);
  expect((await failureOf(GOOD, { memoryLimit: 1000 })).message).toMatch(/needs \d+ bytes/);
});

test("a run of more steps than can be counted is refused", async () => {
  expect((await failureOf(changed("scalars.c.diffusivity", 1e20))).message).toMatch(/time.end.*steps.*diffusion of c/);
});

test("any value at any key gives a plan or a CaseError", () => {
  const paths = (node, prefix) =>
    Object.entries(node).flatMap(([key, value]) => [
      prefix + key,
      ...(typeof value === "object" ? paths(value, `${prefix}${key}.`) : []),
    ]);
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(0, -1, 1e300, 1e-300, "c", "t", "1/0", "sqrt(-1)", "x^c", undefined),
  );
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...paths(GOOD, "")), values, async (path, value) => {
      const outcome = await checkCase(changed(path, value)).catch((error) => error);
      if (!(outcome instanceof CaseError)) expect(outcome.dt, String(outcome)).toBeGreaterThan(0);
    }),
    { seed: 11, numRuns: 500 },
  );
});
