import { afterEach, expect, test, vi } from "vitest";
import * as storage from "../../src/scheme/storage.ts";
import { largestDifference, solve } from "../support.ts";

vi.mock("../../src/scheme/storage.ts", { spy: true });
afterEach(() => vi.mocked(storage.isSparse).mockReset());

/** A rock of whole cells, with about a third of them open. */
function rock(cells) {
  const [nx, ny] = cells;
  const inside = Uint8Array.from({ length: cells.reduce((product, count) => product * count) }, (_, cell) => {
    const [x, y, z] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / nx / ny)];
    return (
      Math.sin(0.5 * x + 0.3) * Math.cos(0.4 * y) +
        Math.sin(0.4 * y) * Math.cos(0.45 * z) +
        Math.sin(0.45 * z) * Math.cos(0.5 * x) <
      0.3
    );
  });
  return { rock: { inside, solid: true } };
}

const inRock = (cells, periodic, rest) => ({
  domain: { size: cells, cells, periodic },
  regions: rock(cells),
  time: { end: 1000 },
  ...rest,
});
const dye = { initial: "sin(x / 5) * cos(y / 3)", diffusivity: "1 + x / 50", velocity: [0.1, "0.1 * cos(t)", 0] };
const CASES = {
  "diffusion between two faces": inRock([45, 48, 104], [], {
    scalars: { c: { diffusivity: 1, boundaries: { zmin: { value: 1 }, zmax: { value: 0 } } } },
    time: { steady: true },
  }),
  "reactions on the rock": inRock([41, 40, 39], ["x", "z"], {
    scalars: {
      c: {
        ...dye,
        source: "-0.1 * c * b + 0.1 * ddx(b)",
        boundaries: { rock: { robin: { rate: "0.1 * b^2", value: 0 } } },
      },
      b: { initial: "1 + y / 40", diffusivity: 0.5 },
    },
  }),
  "diagonal links": inRock([33, 34, 35], ["y"], {
    scalars: { c: { ...dye, scheme: { lattice: "D3Q19" }, boundaries: { xmin: { value: 1 }, zmax: "outflow" } } },
  }),
  "the general update": inRock([33, 34, 35], ["z"], { scalars: { c: { ...dye, scheme: { lattice: "D3Q15" } } } }),
  "a flow that carries a scalar": inRock([34, 33, 35], ["x"], {
    flow: {
      viscosity: 1,
      force: [1e-3, 0, 0],
      boundaries: { ymin: "slip", zmin: { pressure: 0.01 }, zmax: { pressure: 0 } },
    },
    scalars: { c: { ...dye, velocity: "flow" } },
  }),
};

test.each(Object.keys(CASES))("storing only the open cells does not change %s", async (name) => {
  const sparse = await solve(CASES[name], { steps: 21, threads: 2 });
  expect(vi.mocked(storage.isSparse)).toHaveLastReturnedWith(true);
  vi.mocked(storage.isSparse).mockReturnValue(false);
  const dense = await solve(CASES[name], { steps: 21 });
  for (const [field, values] of Object.entries(dense.fields)) {
    const open = (all) => all.filter((value) => !Number.isNaN(value));
    expect(open(values).length).toBeGreaterThan(values.length / 4);
    expect(largestDifference(open(sparse.fields[field]), open(values)), field).toBeLessThan(1e-13);
  }
  expect(sparse.summary.scalars.c.total).toBeCloseTo(dense.summary.scalars.c.total, 8);
  expect(Math.abs(sparse.summary.scalars.c.balanceError)).toBeLessThan(1e-13);
});
