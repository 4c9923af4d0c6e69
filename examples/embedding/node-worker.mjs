// Advecta in a worker thread of your own, in Node, Deno or Bun. The file is both the program and its worker.
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { createSimulation } from "advecta";

if (isMainThread) {
  const definition = {
    domain: { size: [1, 1], cells: [100, 100], periodic: ["x", "y"] },
    scalars: { c: { initial: "sin(2 * pi * x)", diffusivity: 0.01 } },
    time: { end: 1 },
  };
  new Worker(new URL(import.meta.url), { workerData: definition }).on("message", console.log);
} else {
  const simulation = await createSimulation(workerData, { threads: 2 });
  const { status, scalars } = await simulation.run();
  await simulation.dispose();
  parentPort.postMessage(`${status}, peak ${scalars.c.max.toFixed(3)}, threads ${simulation.plan.threads}`);
}
