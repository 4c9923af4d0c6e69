// Cases that run, but not as their author meant.
import { expect, test } from "vitest";
import { checkCase, createSimulation } from "../../src/index.ts";

const warningsOf = async (definition) => (await checkCase(definition, { threads: 1 })).warnings;

const box = {
  domain: { size: [1, 1], cells: [12, 12] },
  regions: { pin: { inside: "hypot(x - 0.5, y - 0.5) < 0.25" } },
  time: { end: 1 },
};

test("a region that is neither solid nor named is warned of", async () => {
  expect(await warningsOf({ ...box, flow: { viscosity: 0.1 } })).toEqual([
    expect.stringMatching(/^regions.pin: it has no effect. Add solid: true/),
  ]);
});

test.each([
  ["a coefficient", { scalars: { c: { diffusivity: "pin ? 1 : 2" } } }],
  ["a contact resistance", { scalars: { c: { diffusivity: 1, contactResistance: { pin: 1 } } } }],
  ["a flow's boundaries", { flow: { viscosity: 0.1, boundaries: { pin: "wall" } } }],
  ["another region", { flow: { viscosity: 0.1 }, regions: { ...box.regions, rest: { inside: "!pin", solid: true } } }],
])("a region that is named in %s is not", async (_, keys) => {
  expect((await warningsOf({ ...box, ...keys })).join()).not.toMatch(/no effect/);
});

const soaking = (cells, keys) => ({
  domain: { size: [0.1], cells: [cells] },
  scalars: { c: { capacity: 0.25, diffusivity: 0.25e-9, boundaries: { xmin: { value: 1 } }, ...keys } },
  time: { end: 4000 },
});

test("a layer thinner than a cell is warned of, with a grid that resolves it", async () => {
  const [warning] = await warningsOf(soaking(10));
  expect(warning).toMatch(/^scalars.c: .* only 0.2 cells from xmin/);
  const simulation = await createSimulation(soaking(Number(/\[(\d+)\] would do/.exec(warning)[1])), { threads: 1 });
  const { scalars, warnings } = await simulation.run().finally(() => simulation.dispose());
  expect(warnings).toEqual([]);
  const uptake = 0.25 * 2 * Math.sqrt((1e-9 * 4000) / Math.PI);
  expect(Math.abs(scalars.c.total / uptake - 1)).toBeLessThan(0.02);
});

test("a boundary at the initial value makes no layer", async () => {
  expect(await warningsOf(soaking(10, { initial: 1 }))).toEqual([]);
});

async function channel(drag, sides, time) {
  const boundaries = { xmin: { velocity: [1e-4, 0] }, xmax: { pressure: 0 }, ymin: sides, ymax: sides };
  const flow = { viscosity: 1e-6, density: 1000, drag, boundaries };
  const simulation = await createSimulation(
    { domain: { size: [0.1, 0.02], cells: [30, 6] }, flow, time },
    { threads: 1 },
  );
  return simulation.run().finally(() => simulation.dispose());
}

test("a porous bed whose pressure has not built up is warned of, with a step that gives Darcy's law", async () => {
  const [warning] = (await channel(10, "slip", { end: 100, step: 0.1 })).warnings;
  expect(warning).toMatch(/^flow.drag: the pressure has not built up/);
  const step = Number(/time.step of (\S+)/.exec(warning)[1]);
  const { flow, warnings } = await channel(10, "slip", { end: 100, step });
  expect(warnings).toEqual([]);
  expect(-flow.force.xmin[0] / 0.02).toBeCloseTo(1000 * 10 * 1e-4 * 0.1, 3);
});

test.each([90, 95, 100, 105])(
  "a tight plug with too long a step is warned of however the sound behind it stands, at t = %d",
  async (end) => {
    const { warnings } = await channel("abs(x - 0.05) < 0.01 ? 1000 : 0", "slip", { end, step: 0.05 });
    expect(warnings).toContainEqual(expect.stringMatching(/^flow.drag: /));
  },
);

test("a flow starts round a drag of any strength, and needs no warning", async () => {
  const run = (drag) => channel(`abs(x - 0.05) < 0.01 && y < 0.01 ? ${drag} : 0`, "wall", { end: 5000 });
  const [strong, stronger] = [await run(1e3), await run(1e8)];
  expect(stronger).toMatchObject({ status: "finished", warnings: [] });
  expect(stronger.flow.force.xmin[0] / strong.flow.force.xmin[0]).toBeCloseTo(1, 1);
});
