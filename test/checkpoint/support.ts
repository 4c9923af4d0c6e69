import { expect } from "vitest";
import { Checkpoint } from "../../src/checkpoint/format.ts";
import { createSimulation } from "../../src/index.ts";

/** Everything that a user can read of a simulation, but for its speed. Fields are given as their bytes. */
export async function readAll(simulation) {
  const fields = {};
  for (const name of simulation.plan.fields) {
    const { data } = await simulation.field(name);
    fields[name] = Buffer.from(data.map((value) => (Number.isNaN(value) ? Number.NaN : value)).buffer).toString(
      "base64",
    );
  }
  const { mlups: _, ...summary } = await simulation.summary();
  return { fields, summary, probes: await simulation.probes() };
}

export async function using(definition, options, action) {
  const simulation = await createSimulation(definition, { threads: 1, ...options });
  try {
    return await action(simulation);
  } finally {
    await simulation.dispose();
  }
}

export async function finish(simulation) {
  await simulation.run();
  return readAll(simulation);
}

/**
 * Runs a case once, saving it on the way at each of `stops`, and checks that every checkpoint leads to the same end.
 * Returns that end.
 */
export async function expectResumable(definition, stops, options = {}, resumedWith = options) {
  const saved = [];
  const unbroken = await using(definition, options, async (simulation) => {
    for (const stop of stops) {
      await simulation.step(stop - simulation.steps);
      saved.push(await simulation.checkpoint());
    }
    return finish(simulation);
  });
  expect(unbroken.summary.steps).toBeGreaterThan(stops.at(-1));
  expect(["finished", "converged"]).toContain(unbroken.summary.status);
  for (const [index, resume] of saved.entries()) {
    const resumed = await using(definition, { ...resumedWith, resume }, async (simulation) => {
      expect(simulation.steps).toBe(stops[index]);
      // Some of the books show in the results only when things go wrong.
      expect(new Checkpoint(await simulation.checkpoint()).head).toEqual(new Checkpoint(resume).head);
      return finish(simulation);
    });
    expect(resumed.summary).toEqual(unbroken.summary);
    expect(resumed.fields).toEqual(unbroken.fields);
    // Only `run` takes samples.
    expect(resumed.probes.time.slice(-3)).toEqual(unbroken.probes.time.slice(-3));
  }
  return unbroken;
}
