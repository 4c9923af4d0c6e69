import fc from "fast-check";
import { expect, test } from "vitest";
import { AXES, largestDifference, solve } from "../support.ts";

const RUNS = { seed: 20261220, numRuns: 40 };
const number = (min, max) => fc.integer({ min: 0, max: 1000 }).map((step) => min + ((max - min) * step) / 1000);

const problems = fc.constantFrom("D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q19").chain((lattice) => {
  const perAxis = (arbitrary) => fc.array(arbitrary, { minLength: Number(lattice[1]), maxLength: Number(lattice[1]) });
  return fc.record({
    lattice: fc.constant(lattice),
    cells: perAxis(fc.integer({ min: 1, max: 9 })),
    spacing: perAxis(number(0.7, 1.4)),
    velocity: perAxis(number(-1, 1)),
    sides: perAxis(fc.constantFrom("periodic", "closed", "value", "flux", "robin", "outflow")),
    diffusivity: number(0.3, 2),
    data: fc.array(number(0, 1), { minLength: 37, maxLength: 37 }),
    steps: fc.integer({ min: 1, max: 25 }),
  });
});

const CONDITIONS = {
  value: { value: "1 + 0.1 * t" },
  flux: { flux: "0.2 * t" },
  robin: { robin: { rate: "c^2 + 1", value: 0.3 } },
  outflow: "outflow",
};

/** `order` moves a cell's data, and `side` is the face that holds each axis's condition. */
function caseOf(
  { lattice, cells, spacing, velocity, sides, diffusivity, data },
  source,
  order = (cell) => cell,
  side = () => "min",
) {
  const count = cells.reduce((product, length) => product * length);
  const boundaries = sides.flatMap((kind, axis) =>
    CONDITIONS[kind] ? [[`${AXES[axis]}${side(axis)}`, CONDITIONS[kind]]] : [],
  );
  const initial = Float64Array.from({ length: count }, (_, cell) => data[order(cell) % data.length]);
  return {
    domain: {
      size: cells.map((length, axis) => length * spacing[axis]),
      cells,
      periodic: AXES.filter((_, axis) => sides[axis] === "periodic"),
    },
    scalars: {
      c: { initial, velocity, diffusivity, source, boundaries: Object.fromEntries(boundaries), scheme: { lattice } },
    },
    time: { end: 5, step: 0.05 },
  };
}

test("closed and periodic boxes keep their total", () =>
  fc.assert(
    fc.asyncProperty(problems, async (problem) => {
      const definition = caseOf(
        { ...problem, sides: problem.sides.map((kind) => (kind === "periodic" ? kind : "closed")) },
        0,
      );
      const sum = (values) => values.reduce((total, value) => total + value, 0);
      const { fields, summary } = await solve(definition, { steps: problem.steps });
      expect(sum(fields.c)).toBeCloseTo(sum(definition.scalars.c.initial), 11);
      expect(summary.scalars.c.total).toBeCloseTo(
        sum(fields.c) * problem.spacing.reduce((volume, length) => volume * length),
        11,
      );
    }),
    RUNS,
  ));

test("the balance closes with any faces and a source, and the reported fluxes are the change of the total", () =>
  fc.assert(
    fc.asyncProperty(problems, async (problem) => {
      const { summary } = await solve(caseOf(problem, "0.3 - c^2"), { steps: problem.steps });
      expect(Math.abs(summary.scalars.c.balanceError)).toBeLessThan(1e-13);
      const [before, after] = [
        await solve(caseOf(problem, 0), { steps: problem.steps - 1 }),
        await solve(caseOf(problem, 0), { steps: problem.steps }),
      ];
      const inflow = Object.values(after.summary.scalars.c.boundaryFlux).reduce((total, flux) => total + flux, 0);
      expect((after.summary.scalars.c.total - before.summary.scalars.c.total) / 0.05).toBeCloseTo(inflow, 9);
    }),
    RUNS,
  ));

test("mirroring a problem mirrors its solution", () =>
  fc.assert(
    fc.asyncProperty(problems, async (problem) => {
      const [width] = problem.cells;
      const mirror = (cell) => cell + width - 1 - 2 * (cell % width);
      const mirrored = caseOf(
        { ...problem, velocity: problem.velocity.with(0, -problem.velocity[0]) },
        "0.3 - c^2",
        mirror,
        (axis) => (axis === 0 ? "max" : "min"),
      );
      const [{ fields }, image] = [
        await solve(caseOf(problem, "0.3 - c^2"), { steps: problem.steps }),
        await solve(mirrored, { steps: problem.steps }),
      ];
      expect(
        largestDifference(
          fields.c,
          fields.c.map((_, cell) => image.fields.c[mirror(cell)]),
        ),
      ).toBeLessThan(1e-12);
    }),
    RUNS,
  ));

test("exchanging x and y transposes the solution", () =>
  fc.assert(
    fc.asyncProperty(
      problems.filter(({ cells }) => cells.length > 1),
      async (problem) => {
        const [nx, ny] = problem.cells;
        const swap = ([x, y, ...rest]) => [y, x, ...rest];
        const original = (cell) => cell - (cell % (nx * ny)) + (cell % ny) * nx + (Math.floor(cell / ny) % nx);
        const swapped = Object.fromEntries(
          ["cells", "spacing", "velocity", "sides"].map((key) => [key, swap(problem[key])]),
        );
        const { fields } = await solve(caseOf(problem, "0.3 - c^2"), { steps: problem.steps });
        const image = await solve(caseOf({ ...problem, ...swapped }, "0.3 - c^2", original), { steps: problem.steps });
        expect(
          largestDifference(
            image.fields.c,
            fields.c.map((_, cell) => fields.c[original(cell)]),
          ),
        ).toBeLessThan(1e-12);
      },
    ),
    RUNS,
  ));
