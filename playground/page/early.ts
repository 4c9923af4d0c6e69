// A script of its own, so that the solver loads while the page's larger script does.

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
// The page starts another, and reports the fault, if this one fails before it is taken.
worker.onerror = (): void => {
  globalThis.spareWorker = undefined;
};
globalThis.spareWorker = worker;

declare global {
  var spareWorker: Worker | undefined;
}

export {};
