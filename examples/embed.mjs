// Advecta as a library: a sine wave that decays by diffusion. Run it with `node examples/embed.mjs`.
import { createSimulation } from "advecta";

const simulation = await createSimulation({
  parameters: { D: 0.01 },
  domain: { size: [1, 1], cells: [64, 64], periodic: ["x", "y"] },
  scalars: {
    c: {
      initial: "sin(2 * pi * x)",
      diffusivity: "D",
      exact: "sin(2 * pi * x) * exp(-4 * pi^2 * D * t)",
    },
  },
  time: { end: 1 },
});

try {
  const summary = await simulation.run();
  const { data, shape } = await simulation.field("c");
  console.log(`${summary.status} after ${summary.steps} steps`);
  console.log(`shape ${shape.join(" x ")}, first value ${data[0]}`);
  console.log(`largest error ${summary.scalars.c.error.max}`);
} finally {
  await simulation.dispose();
}
