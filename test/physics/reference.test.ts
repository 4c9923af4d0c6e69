import { describe, expect, test } from "vitest";
import { referenceScalar } from "../reference/scalar.ts";
import { AXES, largestDifference, solve } from "../support.ts";

const STEPS = 7;
const SHAPES = { D1Q3: [19], D2Q5: [11, 6], D2Q9: [7, 9], D3Q7: [5, 4, 3], D3Q19: [6, 3, 4] };
const COLLISIONS = [
  { collision: "bgk" },
  { collision: "trt", magic: 0.1875 },
  { collision: "mrt", evenRate: 1 },
  { collision: "mrt", evenRate: 1.3 },
];

/** The same problem for the product and the reference. Cells and steps are 1, so the units are the lattice's. */
function problem(lattice, rates, { varying, walls, reacting, tensor }) {
  const cells = SHAPES[lattice];
  const axes = AXES.slice(0, cells.length);
  const phase = (point) => point.reduce((sum, x, axis) => sum + (axis + 1) * x, 0);
  const phaseText = `(${axes.map((name, axis) => `${axis + 1}*${name}`).join("+")})`;
  const drift = [0.08, -0.05, 0.03];
  const entry = (row, column) => (row === column ? 0.07 + (tensor ? 0.02 * row : 0) : tensor ? 0.015 : 0);
  const soundSpeedSquared = lattice === "D3Q7" ? 1 / 4 : 1 / 3;
  const faces = axes.map((_, axis) =>
    walls
      ? [axis === 0 ? { value: (point, t) => 1 + 0.1 * Math.cos(phase(point) + t) } : { flux: 0.01 }, { flux: 0 }]
      : "periodic",
  );
  const definition = {
    domain: { size: cells, cells, periodic: walls ? [] : axes },
    scheme: { lattice, soundSpeedSquared, start: "equilibrium", source: "trapezoid", ...rates },
    scalars: {
      c: {
        initial: `1 + sin(${phaseText}) / 2`,
        velocity: axes.map((_, axis) => (varying ? `${drift[axis]} * cos(${phaseText} + ${axis})` : drift[axis])),
        diffusivity: tensor
          ? axes.map((_, row) =>
              axes.map((_, column) => (varying ? `${entry(row, column)} * (1.5 + sin(x))` : entry(row, column))),
            )
          : varying
            ? "0.07 * (1.5 + sin(x))"
            : 0.07,
        source: reacting ? "0.1 * c * (1 - c^2) + 0.01 * x" : 0,
        boundaries: walls
          ? Object.fromEntries(
              axes.map((name, axis) => [
                `${name}min`,
                axis === 0 ? { value: `1 + 0.1 * cos(${phaseText} + t)` } : { flux: 0.01 },
              ]),
            )
          : {},
      },
    },
    time: { end: STEPS, step: 1 },
  };
  const reference = {
    lattice,
    cells,
    soundSpeedSquared,
    ...rates,
    faces,
    steps: STEPS,
    initial: (point) => 1 + Math.sin(phase(point)) / 2,
    velocity: (point) => axes.map((_, axis) => drift[axis] * (varying ? Math.cos(phase(point) + axis) : 1)),
    diffusivity: ([x]) =>
      axes.map((_, row) => axes.map((_, column) => entry(row, column) * (varying ? 1.5 + Math.sin(x) : 1))),
    source: (value, [x]) => (reacting ? 0.1 * value * (1 - value ** 2) + 0.01 * x : 0),
  };
  return { definition, reference };
}

describe.each(Object.keys(SHAPES))("%s matches the plain implementation", (lattice) => {
  test.each(COLLISIONS)("with %o", async (rates) => {
    const variants = [{}, { varying: true }, { reacting: true }, { varying: true, reacting: true }];
    // With diagonal links and a quadratic equilibrium, the product's mirrors have a term that the plain ones lack.
    if (rates.collision === "mrt" || !["D2Q9", "D3Q19"].includes(lattice))
      variants.push({ walls: true }, { walls: true, varying: true, reacting: true });
    if (rates.collision === "mrt")
      variants.push({ tensor: true }, { tensor: true, varying: true, reacting: true, walls: true });
    for (const variant of variants) {
      const { definition, reference } = problem(lattice, rates, variant);
      const expected = referenceScalar(reference);
      const [double, single] = [await solve(definition), await solve(definition, { precision: "f32" })];
      expect(double.plan.scalars.c.kernel).toBe("fused");
      expect(largestDifference(double.fields.c, expected), JSON.stringify(variant)).toBeLessThan(1e-13);
      expect(largestDifference(single.fields.c, expected), JSON.stringify(variant)).toBeLessThan(3e-6);
    }
  });
});
