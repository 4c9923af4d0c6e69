import { expect, test } from "vitest";
import { createSimulation } from "../../src/index.ts";
import { image } from "../porous/samples.ts";

async function settle(definition, time = {}) {
  const simulation = await createSimulation({ ...definition, time: { steady: true, ...time } }, { threads: 1 });
  const summary = await simulation.run();
  await simulation.dispose();
  return { ...summary, ...summary.scalars.c };
}

const rod = (cells, c) => ({
  domain: { size: [1], cells: [cells] },
  scalars: { c: { diffusivity: 1, boundaries: { xmin: { value: 1 }, xmax: { value: 0 } }, ...c } },
});

const COLD = { xmin: { value: 0 }, xmax: { value: 0 } };
const NONLINEAR = {
  "a conductivity that follows the value": { diffusivity: "exp(3 * c)" },
  "a diffusivity that vanishes": { diffusivity: "c^2" },
  radiation: { initial: 1, boundaries: { xmin: { value: 2 }, xmax: { flux: "-c^4" } } },
  "a second-order reaction": { source: "-5 * c^2" },
  "ignition, which has a second steady state": { source: "3 * exp(c)", boundaries: COLD },
};

test.each(Object.entries(NONLINEAR))("%s: fewer steps to the same state", async (_, c) => {
  const [tuned, plain] = [await settle(rod(64, c)), await settle({ ...rod(64, c), scheme: { tau: 1 } })];
  expect([tuned.status, plain.status]).toEqual(["converged", "converged"]);
  expect(tuned.total / plain.total).toBeCloseTo(1, 6);
  expect(Math.abs(tuned.balanceError)).toBeLessThan(1e-12);
  expect(tuned.steps).toBeLessThan(plain.steps / 8);
});

test("the steps of a nonlinear run grow with N, and its flux is Kirchhoff's", async () => {
  const [coarse, fine] = [
    await settle(rod(64, { diffusivity: "1 + 5 * c" })),
    await settle(rod(256, { diffusivity: "1 + 5 * c" })),
  ];
  expect(fine.boundaryFlux.xmin).toBeCloseTo(3.5, 6);
  expect(fine.steps / coarse.steps).toBeLessThan(6);
});

test("a winding pore is given the step of its own length, and not of the box", async () => {
  const maze = image([31, 31], (x, y) => Number(Math.floor(y) % 2 === 1 && (y % 4 < 2 ? x < 30 : x > 1)));
  const length = maze.data.filter((label) => label === 0).length - 60;
  const { status, steps, boundaryFlux } = await settle({
    domain: { size: maze.shape, cells: maze.shape },
    regions: { hedge: { image: maze, values: 1, solid: true } },
    scalars: { c: { diffusivity: 1, boundaries: { ymin: { value: 1 }, ymax: { value: 0 } } } },
  });
  expect(status).toBe("converged");
  // The first and the last row lie along the faces, and shorten the chain by less than a voxel each.
  expect(Math.abs(1 / boundaryFlux.ymin - length)).toBeLessThan(2);
  expect(steps).toBeLessThan(40 * length);
});

test("a run without a steady state is still reported as such", async () => {
  expect((await settle(rod(16, { source: 1, boundaries: {} }), { maxSteps: 2e4 })).status).toBe("not-converged");
});
