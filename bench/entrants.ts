import { STANDARD_TRIALS } from "../src/benchmark/trials.ts";
import { advectaTrial } from "./advecta.ts";
import { inRuntime } from "./guests.ts";
import { plainJavaScript } from "./javascript.ts";
import { cLoop, palabos } from "./native.ts";
import type { Workload } from "./timing.ts";

/** Its populations take 3 MB for a scalar and 8 MB for a flow. */
const IN_CACHE = [48, 48, 48];

/** On either side of the size from which a second thread is used. */
export const SMALL_GRIDS: readonly number[][] = [
  [64, 64],
  [96, 96],
  [128, 128],
  [256, 256],
  [24, 24, 24],
  [32, 32, 32],
];

/** The ways to run a standard workload: in f32 on one thread, unless the name says otherwise. */
export const VARIANTS = {
  Node: (trial) => advectaTrial(trial),
  "Node, 2 threads": (trial) => advectaTrial(trial, { threads: 2 }),
  "Node, f64": (trial) => advectaTrial(trial, { precision: "f64" }),
  "Node, f64, 2 threads": (trial) => advectaTrial(trial, { precision: "f64", threads: 2 }),
  "Node, in cache": (trial) => advectaTrial(trial, {}, IN_CACHE),
  Deno: (trial) => inRuntime("Deno", trial),
  "Deno, fma": (trial) => inRuntime("Deno", trial, true),
  Bun: (trial) => inRuntime("Bun", trial),
  Chromium: (trial) => inRuntime("Chromium", trial),
  Firefox: (trial) => inRuntime("Firefox", trial),
  C: (trial) => cLoop(trial, "f32"),
  "C, f64": (trial) => cLoop(trial, "f64"),
  Palabos: (trial) => palabos(trial, "f32"),
  "Palabos, f64": (trial) => palabos(trial, "f64"),
  JavaScript: () => plainJavaScript,
} satisfies Record<string, (trial: string) => Workload>;

export type Variant = keyof typeof VARIANTS;

const entrants = new Map<string, Workload>();

/** The same object each time, so that it is measured once for all the figures that name it. */
export function entrant(trial: string, variant: Variant): Workload {
  const key = `${trial} ${variant}`;
  const workload = entrants.get(key) ?? Object.assign(VARIANTS[variant](trial), { entry: { trial, variant } });
  entrants.set(key, workload);
  return workload;
}

export function eachTrial<Value>(make: (trial: string) => Value): Record<string, Value> {
  return Object.fromEntries(Object.keys(STANDARD_TRIALS).map((trial) => [trial, make(trial)]));
}
