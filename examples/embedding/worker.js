// A worker sees no import map, so it names the file. Under a bundler, "advecta" does too.
import { createSimulation } from "../../dist/index.js";

self.onmessage = async ({ data: definition }) => {
  let simulation;
  try {
    simulation = await createSimulation(definition, { threads: 2 });
    const { status } = await simulation.run();
    const { data } = await simulation.field("c");
    // A field is a copy, so it can be handed over without another.
    self.postMessage({ status, threads: simulation.plan.threads, values: data }, [data.buffer]);
  } catch (error) {
    self.postMessage({ error: error.message });
  } finally {
    await simulation?.dispose();
  }
};
