import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sharesOf } from "../../src/blocks/block-images.ts";
import { createGrid } from "../../src/geometry/grid.ts";
import { checkCase, tortuosity } from "../../src/index.ts";
import { runToDirectory } from "../../src/node/index.ts";
import { remember } from "../../src/symbolic/transform.ts";
import { finish, readAll, using } from "../checkpoint/support.ts";
import { scratch } from "../setup/programs.ts";
import { CASES } from "./cases.ts";

const REACTING = CASES["reactions, gradients and curved walls"];
const PERIODIC = CASES["a periodic flow in 3D"];

const precisionOf = (name) => (name === "a steady run" ? "f64" : "f32");
const known = new Map();
const inOneBlock = (name) => remember(known, name, () => using(CASES[name], { precision: precisionOf(name) }, finish));

test.each(Object.keys(CASES))("%s has the same bits in three blocks as in one", async (name) => {
  const [precision, one] = [precisionOf(name), await inOneBlock(name)];
  expect(["finished", "converged"]).toContain(one.summary.status);
  const three = await using(CASES[name], { precision, blocks: 3 }, (simulation) => {
    expect(simulation.plan.blocks).toHaveLength(3);
    return finish(simulation);
  });
  expect(three).toEqual(one);
});

test.each(["a flow through pores, stored sparsely", "a periodic flow in 3D"])(
  "%s keeps its bits from two blocks to three, through a checkpoint after an odd step",
  async (name) => {
    const precision = "f32";
    const resume = await using(CASES[name], { precision, blocks: 2 }, (simulation) =>
      simulation.step(5).then(() => simulation.checkpoint()),
    );
    expect(await using(CASES[name], { precision, blocks: 3, resume }, finish)).toEqual(await inOneBlock(name));
  },
);

test("long passes on two threads keep the bits, however the steps are cut up", async () => {
  const definition = {
    domain: { size: [1, 8], cells: [128, 1024], periodic: ["y"] },
    scalars: {
      c: { initial: "x * sin(pi * y)", velocity: [0, 1], diffusivity: 0.01, boundaries: { xmax: { value: "y" } } },
    },
    time: { end: 1 },
  };
  const after = (counts) => async (simulation) => {
    for (const count of counts) await simulation.step(count);
    return readAll(simulation);
  };
  expect(await using(definition, { blocks: 2, threads: 2 }, after([3, 21, 1]))).toEqual(
    await using(definition, {}, after([25])),
  );
});

test("a host's changes reach every block", async () => {
  const definition = {
    parameters: { k: 1 },
    domain: { size: [1, 2], cells: [32, 64], periodic: ["y"] },
    scalars: { c: { initial: "x * sin(pi * y)", velocity: [0, 1], diffusivity: 0.01, source: "-k * c" } },
    time: { end: 0.3 },
  };
  const steer = async (simulation) => {
    await simulation.step(3);
    await simulation.setField(
      "c",
      (await simulation.field("c")).data.map((value, cell) => value + (cell % 7) / 9),
    );
    await simulation.step(4);
    await simulation.setParameters({ k: 1.1 });
    return finish(simulation);
  };
  expect(await using(definition, { blocks: 3 }, steer)).toEqual(await using(definition, {}, steer));
});

test("a blow-up is found in the cell where it is", async () => {
  const definition = {
    domain: { size: [1, 2], cells: [32, 64] },
    scalars: { c: { diffusivity: 1e-3, initial: "1 + 9 * exp(-900 * ((x - 0.3)^2 + (y - 1.6)^2))", source: "c^2" } },
    time: { end: 0.5 },
  };
  const { divergence } = (await using(definition, { blocks: 3 }, finish)).summary;
  expect(Math.hypot(divergence.position[0] - 0.3, divergence.position[1] - 1.6)).toBeLessThan(0.1);
});

test("a scan has the same tortuosity in blocks", async () => {
  const image = { data: CASES["a flow through pores, stored sparsely"].regions.rock.inside, shape: [26, 26, 39] };
  const options = { pore: 0, threads: 1, tolerance: 0.02 };
  expect(await tortuosity(image, { ...options, blocks: 2 })).toEqual(await tortuosity(image, options));
});

test("blocks write the files of one", async () => {
  const folder = scratch();
  const definition = { ...PERIODIC, output: { formats: ["png"] } };
  for (const blocks of [1, 3]) await runToDirectory(definition, join(folder, `${blocks}`), { blocks, threads: 1 });
  for (const name of ["velocity.npy", "pressure.npy", "velocity.png", "final.vti"])
    expect(readFileSync(join(folder, "3", name)).equals(readFileSync(join(folder, "1", name))), name).toBe(true);
});

test("a field's layers are those of the whole field", () =>
  using({ ...PERIODIC, flow: { ...PERIODIC.flow, outputs: ["vorticity"] } }, { blocks: 2 }, async (simulation) => {
    await simulation.step(3);
    const { data } = await simulation.field("vorticity");
    for (const [from, to] of [
      [0, 1],
      [30, 35],
      [63, 64],
      [9, 9],
    ]) {
      const part = { data: data.slice(from * 192, to * 192), shape: [to - from, 8, 8, 3] };
      expect(await simulation.field("vorticity", { layers: [from, to] })).toEqual(part);
    }
    await expect(simulation.field("vorticity", { layers: [3, 65] })).rejects.toThrow(/layers: .* from 0 up to 64/);
  }));

test("past 4 GiB a case is cut into blocks, unless it cannot be", async () => {
  const options = { memoryLimit: Infinity, threads: 1 };
  const box = (cells, extra = {}) => ({
    domain: { size: cells, cells },
    scalars: { c: { diffusivity: 1, ...extra } },
    time: { end: 1 },
  });
  const { blocks, memoryBytes } = await checkCase(box([11000, 11000]), options);
  expect(blocks).toEqual([
    { rank: 0, from: 0, to: 5500 },
    { rank: 0, from: 5500, to: 11000 },
  ]);
  expect(memoryBytes / (5 * 8 * 11000 ** 2)).toBeGreaterThan(1);
  expect(memoryBytes / (5 * 8 * 11000 ** 2)).toBeLessThan(1.05);
  await expect(checkCase(box([11000, 11000], { bounds: [0, 1] }), options)).rejects.toThrow(
    /bounds cannot be enforced across blocks/,
  );
  await expect(checkCase(box([11000, 11000]), { memoryLimit: 2 ** 32 })).rejects.toThrow(/4 GiB are available/);
  await expect(checkCase(box([1300, 1300, 1300]), options)).rejects.toThrow(/the limit is 2147483647/);
  await expect(checkCase(REACTING, { blocks: 0 })).rejects.toThrow(/blocks: this is 0/);
});

test("shares cover the layers once, and a rank's do not depend on its blocks", () => {
  const count = fc.integer({ min: 1, max: 12 });
  const property = fc.property(
    fc.integer({ min: 1, max: 300 }),
    count,
    count,
    fc.double({ min: 0, max: 1, noNaN: true }),
    (layers, ranks, blocks, filled) => {
      const grid = createGrid([300, layers], [1, 1], [0, 0], [false, false]);
      grid.solid = new Uint8Array(grid.cellCount).fill(1, 0, filled * grid.cellCount);
      const shares = sharesOf(grid, ranks, blocks);
      expect([...shares.map(({ from }) => from), layers]).toEqual([0, ...shares.map(({ to }) => to)]);
      expect(shares.every(({ from, to }) => to > from)).toBe(true);
      for (const { rank, from } of sharesOf(grid, ranks, 1))
        expect(shares.find((share) => share.rank === rank).from).toBe(from);
    },
  );
  fc.assert(property, { seed: 10, numRuns: 50 });
});
