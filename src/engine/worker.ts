// A worker's whole program. The build embeds it as text, and the host supplies `port`.
import { createBarrier } from "./barrier.ts";
import { attachLoops, type Command, type Job, type Kernels, type Outcome, Runner } from "./routine.ts";

export interface Setup {
  module: WebAssembly.Module;
  loops: WebAssembly.Module;
  memory: WebAssembly.Memory;
  control: Int32Array;
  threads: number;
  spins: number;
  job: Job;
}

export type Reply = Outcome | { error: string };

declare const port: {
  onmessage: (event: { data: Setup | Command }) => void;
  postMessage(reply: Reply): void;
};

let runner: Runner;

port.onmessage = ({ data }): void => {
  try {
    if ("routine" in data) {
      port.postMessage(runner.run(data));
      return;
    }
    const { module, loops, memory, control, threads, spins, job } = data;
    const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
    attachLoops(kernels, new WebAssembly.Instance(loops, { env: { memory } }));
    runner = new Runner(kernels, memory, job, createBarrier(control, threads, spins));
    port.postMessage({ done: 0, tripped: false });
  } catch (error) {
    port.postMessage({ error: String(error) });
  }
};
