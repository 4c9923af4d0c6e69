import { createSimulation } from "advecta";

const definition = {
  domain: { size: [1, 1], cells: [100, 100], periodic: ["x", "y"] },
  scalars: { c: { initial: "sin(2 * pi * x)", velocity: [1, 0], diffusivity: 0.01 } },
  time: { end: 1 },
  output: { every: 0.05 },
};
const simulation = await createSimulation(definition, { threads: 2 });

async function draw() {
  const { data, shape } = await simulation.field("c");
  const image = new ImageData(shape[1], shape[0]);
  for (const [cell, value] of data.entries()) image.data[4 * cell + 3] = 128 + 127 * value;
  document.querySelector("canvas").getContext("2d").putImageData(image, 0, 0);
  await new Promise(requestAnimationFrame);
}

const { status, scalars } = await simulation.run({ onOutput: draw });
const { threads } = simulation.plan;
await simulation.dispose();
document.querySelector("output").value = `${status}, peak ${scalars.c.max.toFixed(3)}, threads ${threads}`;
