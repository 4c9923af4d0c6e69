import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { createGrid } from "../../src/geometry/grid.ts";
import { Multigrid } from "../../src/scheme/flow/multigrid.ts";
import { forEachInnerFace, solvePoisson } from "../../src/scheme/flow/poisson.ts";

const noise = (cell, seed) => Math.abs(Math.sin(1e3 * (cell + 1) * (seed + 0.37)) * 1e4) % 1;

function outflows(grid, anchors, potential) {
  const result = potential.map((value, cell) => anchors[cell] * value);
  for (const [axis, spacing] of grid.spacing.entries()) {
    forEachInnerFace(grid, axis, (lower, upper) => {
      const flux = (potential[lower] - potential[upper]) / spacing ** 2;
      result[lower] += flux;
      result[upper] -= flux;
    });
  }
  return result;
}

test("the solve matches the load in any box, with solids, sealed pockets, periodic sides or no anchor", () => {
  const axis = fc.record({
    cells: fc.integer({ min: 1, max: 19 }),
    spacing: fc.constantFrom(0.5, 1, 3),
    wraps: fc.boolean(),
  });
  const shares = [fc.constantFrom(0, 0.2, 0.5), fc.constantFrom(0, 0.02)];
  const property = fc.property(fc.array(axis, { minLength: 2, maxLength: 3 }), ...shares, (axes, solids, anchored) => {
    const part = (key) => axes.map((entry) => entry[key]);
    const grid = createGrid(part("cells"), part("spacing"), [0, 0, 0], part("wraps"));
    grid.solid = new Uint8Array(grid.cellCount).map((_, cell) => noise(cell, 1) < solids);
    const field = (value) => new Float64Array(grid.cellCount).map((_, cell) => (grid.solid[cell] ? 0 : value(cell)));
    const anchors = field((cell) => noise(cell, 2) < anchored);
    const load = outflows(
      grid,
      anchors,
      field((cell) => noise(cell, 3)),
    );
    const matched = outflows(grid, anchors, solvePoisson(grid, anchors, load.slice()));
    expect(Math.hypot(...matched.map((value, cell) => value - load[cell]))).toBeLessThanOrEqual(
      1.1e-5 * Math.hypot(...load),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
});

test("the number of cycles hardly grows with the grid", () => {
  const cycles = vi.spyOn(Multigrid.prototype, "apply");
  for (const cells of [32, 256]) {
    const grid = createGrid([cells, cells], [1, 1], [0, 0], [false, false]);
    const onColumn = (column) => new Float64Array(grid.cellCount).map((_, cell) => 2 * (cell % cells === column));
    cycles.mockClear();
    const potential = solvePoisson(grid, onColumn(cells - 1), onColumn(0));
    expect(potential[0] / (2 * cells - 1)).toBeCloseTo(1, 4);
    expect(cycles.mock.calls.length).toBeLessThan(15);
  }
  cycles.mockRestore();
});
