// Runs unchanged in Node and a browser, where gc() is exposed.
const wave = (diffusivity) => ({
  domain: { size: [1, 1], cells: [96, 96], periodic: ["x", "y"] },
  scalars: { c: { initial: "sin(2 * pi * x)", diffusivity } },
  time: { end: 0.2 },
});
const FLOW = {
  domain: { size: [1, 1], cells: [96, 96], periodic: ["x"] },
  flow: { viscosity: 0.1, force: [1, 0] },
  time: { end: 0.02 },
};
const GAS = {
  domain: { size: [1, 1], cells: [16, 16], periodic: ["x", "y"] },
  gas: {
    model: "finite-volume",
    gasConstant: 1,
    dynamicViscosity: 1e-3,
    initial: { density: 1, temperature: "1 + sin(2 * pi * x) / 10" },
  },
  time: { end: 0.1 },
};

/** The same cases one after another, and then all at once, while another is disposed of in mid-run. */
export async function sideBySide({ createSimulation }) {
  const runs = [
    [wave(0.01), { threads: 2 }],
    [wave(0.03), { threads: 2, precision: "f32" }],
    [wave(0.02), { threads: 1 }],
    [FLOW, { threads: 2 }],
    [GAS, { threads: 2 }],
  ];
  const solve = async ([definition, options]) => {
    const simulation = await createSimulation(definition, options);
    const { status } = await simulation.run();
    const { data } = await simulation.field(simulation.plan.fields[0]);
    await simulation.dispose();
    return `${status} ${new Uint8Array(await crypto.subtle.digest("SHA-256", data))}`;
  };
  const interrupt = async () => {
    const simulation = await createSimulation({ ...wave(0.01), time: { end: 1e4 } }, { threads: 2 });
    return simulation.run({ onProgress: () => void simulation.dispose() }).catch((error) => error.message);
  };
  const alone = [];
  for (const run of runs) alone.push(await solve(run));
  const [interrupted, ...together] = await Promise.all([interrupt(), ...runs.map(solve)]);
  return { alone, together, interrupted };
}

/**
 * Creates and disposes of simulations, and keeps every one of them, as a careless host would. Counts the WebAssembly
 * memories that were made and that remain. `measure` is called after a tenth of the cycles and at the end.
 */
export async function cycle({ createSimulation }, count, measure = () => 0) {
  const memories = [];
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
    construct(target, args) {
      const memory = new target(...args);
      memories.push(new WeakRef(memory));
      return memory;
    },
  });
  const [kept, measures] = [[], []];
  for (let index = 1; index <= count; index++) {
    const definition = index % 10 === 0 ? GAS : wave(0.01);
    const simulation = await createSimulation(definition, { threads: index % 2 === 0 ? 2 : 1 });
    await simulation.step(2);
    await simulation.field(simulation.plan.fields[0]);
    await simulation.dispose();
    kept.push(simulation);
    if (index !== count && index !== count / 10) continue;
    for (let round = 0; round < 3; round++) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      gc();
    }
    measures.push(measure());
  }
  return {
    made: memories.length,
    alive: memories.filter((memory) => memory.deref()).length,
    threads: kept.reduce((sum, { plan }) => sum + plan.threads, 0),
    bytes: kept.reduce((sum, { plan }) => sum + plan.memoryBytes, 0),
    measures,
  };
}
