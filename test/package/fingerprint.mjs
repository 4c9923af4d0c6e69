// Runs unchanged in Node, Deno, Bun and a browser.
const definition = {
  domain: { size: [1.31, 1], cells: [131, 100], periodic: ["y"] },
  scalars: {
    a: {
      initial: "1 + exp(-20 * hypot(x - 0.5, y - 0.5)^2) * erf(3 * x)",
      velocity: ["0.3 * sin(2 * pi * y) * cos(7 * t)", "0.2 * tanh(x - 0.6)"],
      diffusivity: "0.002 * (1.5 + atan(a)) * exp(0.1)",
      source: "-log(1 + a^2) * b^1.5",
      boundaries: { xmin: { value: "1 + sin(9 * t) * cos(2 * pi * y) / 4" }, xmax: "outflow" },
    },
    b: { initial: "2 + atan2(y, x + 1)", diffusivity: 0.003, source: "sinh(a / 3)" },
  },
  time: { end: 0.1 },
};

const gas = {
  domain: { size: [1, 1], cells: [33, 12], periodic: ["x", "y"] },
  gas: {
    model: "finite-volume",
    gasConstant: 1,
    dynamicViscosity: { powerLaw: { value: 1e-3, temperature: 1.1, exponent: 0.7 } },
    initial: { density: "hypot(x - 0.5, y - 0.5) < 0.3 ? 1.2 : 1", temperature: 1 },
  },
  time: { end: 0.02 },
};

/** For each precision and thread count: the threads used, the warnings, and every bit of the results. */
export async function fingerprints({ createSimulation }) {
  const runs = [];
  for (const precision of ["f64", "f32"]) {
    for (const threads of [1, 2, 3]) {
      const simulation = await createSimulation(definition, { precision, threads });
      const { status, dt, steps, scalars, warnings } = await simulation.run();
      const fields = [];
      for (const name of simulation.plan.fields) {
        const digest = await crypto.subtle.digest("SHA-256", (await simulation.field(name)).data);
        fields.push(new Uint8Array(digest).join());
      }
      runs.push({ threads: simulation.plan.threads, warnings, result: { status, dt, steps, scalars, fields } });
      await simulation.dispose();
      const volumes = await createSimulation(gas, { precision, threads });
      runs.at(-1).result.gas = (await volumes.run()).gas;
      await volumes.dispose();
    }
  }
  return JSON.stringify(runs);
}
