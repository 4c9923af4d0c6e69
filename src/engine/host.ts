// All that differs between Node, Deno, Bun and browsers.
import { WORKER_SOURCE } from "./generated/worker.ts";
import type { Reply } from "./worker.ts";

export interface Thread {
  post(message: unknown): void;
  /** Whether the thread keeps the process alive. */
  hold(busy: boolean): void;
  stop(): Promise<unknown> | undefined;
}

type WorkerThreads = typeof import("node:worker_threads");

const hasProcess = typeof process !== "undefined" && process.versions?.node !== undefined;

/** One of Node's modules, which Deno and Bun have too. The name is hidden from bundlers, which would try to resolve it. */
async function builtin<Module>(name: string): Promise<Module> {
  const specifier = `node:${name}`;
  return (process.getBuiltinModule?.(specifier) ??
    (await import(/* webpackIgnore: true */ /* @vite-ignore */ specifier))) as Module;
}

export async function coreCount(): Promise<number> {
  if (typeof navigator !== "undefined" && navigator.hardwareConcurrency) return navigator.hardwareConcurrency;
  return hasProcess ? (await builtin<typeof import("node:os")>("os")).availableParallelism() : 1;
}

/** The machine's memory, or the limit of its container. A browser does not tell. */
export async function memorySize(): Promise<number | undefined> {
  if (!hasProcess) return undefined;
  try {
    const { totalmem } = await builtin<typeof import("node:os")>("os");
    return Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
  } catch {
    // Deno asks for a permission.
    return undefined;
  }
}

export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer !== "undefined" && (hasProcess || globalThis.crossOriginIsolated !== false);
}

/** Starts a worker. A crash arrives as a reply with an error. */
export async function startThread(receive: (reply: Reply) => void): Promise<Thread> {
  if (hasProcess) {
    const { Worker } = await builtin<WorkerThreads>("worker_threads");
    const source = `import("node:worker_threads").then(({ parentPort }) => {
      const port = { postMessage: (reply) => parentPort.postMessage(reply) };
      ${WORKER_SOURCE}
      parentPort.on("message", (data) => port.onmessage({ data }));
    });`;
    const worker = new Worker(source, { eval: true, execArgv: [] });
    worker.on("message", receive);
    worker.on("error", (error) => receive({ error: String(error) }));
    worker.on("exit", (code) => receive({ error: `it exited with code ${code}` }));
    return {
      post: (message) => worker.postMessage(message),
      hold: (busy) => (busy ? worker.ref() : worker.unref()),
      stop: () => worker.terminate(),
    };
  }
  const url = URL.createObjectURL(new Blob([`const port = self; ${WORKER_SOURCE}`], { type: "text/javascript" }));
  const worker = new Worker(url, { type: "module" });
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = (event) => receive({ error: event.message ?? "it could not start" });
  return {
    post: (message) => worker.postMessage(message),
    hold: () => undefined,
    stop: () => {
      worker.terminate();
      URL.revokeObjectURL(url);
      return undefined;
    },
  };
}

/** Lets signals, timers and painting have their turn. */
export function yieldToHost(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") {
      setImmediate(resolve);
      return;
    }
    // Unlike a timer, a message is neither delayed nor throttled in a hidden tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}
