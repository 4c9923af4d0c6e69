import { expect, test } from "vitest";
import { referenceFlow } from "../reference/flow.ts";
import { AXES, largestDifference, solve } from "../support.ts";

const rows = ["D2Q9", "D3Q19", "D3Q27"].flatMap((lattice) =>
  [
    ["bgk", "compressible", "varying", false],
    ["trt", "creeping", "uniform", false],
    ["trt", "incompressible", "none", false],
    ["trt", "incompressible", "varying", false],
    ["mrt", "compressible", "varying", false],
    ["mrt", "incompressible", "uniform", true],
    ["central", "incompressible", "none", false],
    ["central", "incompressible", "none", false, { oddRate: 1, higherRate: 1, bulkViscosity: 0.11 }],
    ["central", "incompressible", "varying", false],
    ["central", "compressible", "varying", true],
  ].map((row) => [lattice, ...row]),
);

test.each(rows)(
  "%s, %s, %s, force %s, rectangular %s",
  async (lattice, collision, equilibrium, forcing, isRectangular, given?) => {
    const cells = lattice === "D2Q9" ? [7, 4] : [5, 2, 3];
    const spacing = cells.map((_, axis) => (isRectangular ? [1, 1.5, 0.8][axis] : 1));
    const size = cells.map((count, axis) => count * spacing[axis]);
    const ripple = (position, seed) =>
      Math.sin(seed + position.reduce((phase, x, axis) => phase + (axis + seed) * x, 0));
    const initial = (position) => ({
      velocity: position.map((_, axis) => 0.08 * ripple(position, axis + 1)),
      pressure: 0.02 * ripple(position, 5),
    });
    const force = (position) =>
      position.map(
        (_, axis) => ({ none: 0, uniform: 0.002 * (axis + 1), varying: 0.01 * ripple(position, axis + 7) })[forcing],
      );
    const sampled = (of) =>
      Float64Array.from({ length: cells.reduce((a, b) => a * b) }, (_, cell) =>
        of(
          [cell % cells[0], Math.floor(cell / cells[0]) % cells[1], Math.floor(cell / cells[0] / cells[1])]
            .slice(0, cells.length)
            .map((index, axis) => (index + 0.5) * spacing[axis]),
        ),
      );
    const rates = given ??
      { bgk: {}, trt: { oddRate: 1.3 } }[collision] ?? {
        oddRate: 1.3,
        higherRate: 0.8,
        bulkViscosity: 0.11,
      };
    const creeping = equilibrium === "creeping";
    const definition = {
      domain: { size, cells, periodic: AXES.slice(0, cells.length) },
      flow: {
        viscosity: 0.03,
        creeping,
        initial: cells.map((_, axis) => sampled((position) => initial(position).velocity[axis])),
        initialPressure: sampled((position) => initial(position).pressure),
        force: cells.map((_, axis) =>
          forcing === "varying" ? sampled((position) => force(position)[axis]) : force(cells)[axis],
        ),
        scheme: { lattice, collision, start: "equilibrium", ...rates, ...(creeping ? {} : { equilibrium }) },
      },
      time: { end: 3, step: 1 },
    };
    const expected = referenceFlow({
      lattice,
      cells,
      spacing,
      initial,
      force,
      viscosity: 0.03,
      steps: 3,
      collision,
      equilibrium,
      ...rates,
    });
    for (const [precision, tolerance] of [
      ["f64", 1e-13],
      ["f32", 1e-7],
    ]) {
      const { fields, plan } = await solve(definition, { precision });
      expect(largestDifference(fields.velocity, expected.velocity)).toBeLessThan(tolerance);
      expect(largestDifference(fields.pressure, expected.pressure)).toBeLessThan(tolerance);
      const isCommon = lattice !== "D3Q27" && !isRectangular && equilibrium !== "compressible";
      if (isCommon) expect(plan.flow.kernel).toBe("fused");
    }
  },
);
