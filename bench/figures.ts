import { advecta, advectaTrial } from "./advecta.ts";
import { eachTrial, entrant, SMALL_GRIDS, type Variant } from "./entrants.ts";
import { gasSpeed } from "./gas.ts";
import { commandTime, growth, lowest, type Measure, memoryRatio, speedRatio, timeRatio } from "./measures.ts";
import { stepRatio } from "./porous.ts";
import * as problems from "./problems.ts";
import { haloCost, largeFlow, ranksOverThreads } from "./scale.ts";

export interface Figure {
  title: string;
  measure: Measure;
  atLeast?: number;
  atMost?: number;
  /** Set if it is measured only when it is named. */
  isOptional?: boolean;
}

const passive = entrant("scalar", "Node");
const tenfold = growth("scalar");

function overPeer(trial: string, ours: Variant, theirs: Variant, atLeast?: number): Figure {
  return {
    title: `speed of the ${trial} workload over ${theirs}`,
    measure: speedRatio(entrant(trial, ours), entrant(trial, theirs)),
    atLeast,
  };
}

/** The lowest ratio among the standard workloads. */
function overall(title: string, variant: Variant, base: Variant, atLeast?: number): Figure {
  const measure = lowest(eachTrial((trial) => speedRatio(entrant(trial, variant), entrant(trial, base))));
  return { title: `lowest speed ${title}`, measure, atLeast };
}

const smallGrids = SMALL_GRIDS.map((grid) => [
  grid.join("x"),
  speedRatio(advectaTrial("scalar", { threads: 2 }, grid), advectaTrial("scalar", {}, grid)),
]);

export const FIGURES: Readonly<Record<string, Figure>> = {
  "native-f32": overPeer("scalar", "Node", "C", 1),
  "native-f64": overPeer("scalar", "Node, f64", "C, f64", 1),
  "palabos-f32": overPeer("scalar", "Node", "Palabos", 8),
  "palabos-f64": overPeer("scalar", "Node, f64", "Palabos, f64", 4),
  javascript: overPeer("scalar", "Node", "JavaScript"),
  "native-flow": overPeer("flow", "Node", "C", 0.8),
  "palabos-flow": overPeer("flow", "Node", "Palabos", 6),
  threads: overall("of two threads over one", "Node, 2 threads", "Node", 1.8),
  "threads-f64": overall("of two threads over one, f64", "Node, f64, 2 threads", "Node, f64", 1.8),
  // Where the target is "no slower", the margin is for noise.
  "threads-small": {
    title: "lowest speed of a small grid with two threads allowed over one",
    measure: lowest(Object.fromEntries(smallGrids)),
    atLeast: 0.95,
  },
  cache: overall("in cache over beyond it", "Node, in cache", "Node"),
  deno: overall("in Deno over Node", "Deno", "Node", 0.8),
  bun: overall("in Bun over Node", "Bun", "Node", 0.8),
  chromium: overall("in Chromium over Node", "Chromium", "Node", 0.8),
  firefox: overall("in Firefox over Node", "Firefox", "Node"),
  fma: overall("with fused multiply-add over without, in Deno", "Deno, fma", "Deno"),
  duct: {
    title: "speed with walls, an inlet, a stored velocity and a reaction over the periodic box",
    measure: speedRatio(advectaTrial("duct"), passive),
    atLeast: 0.5,
  },
  underflow: {
    title: "speed of a Gaussian whose tails underflow over the plain wave",
    measure: speedRatio(advectaTrial("gaussian"), passive),
    atLeast: 0.95,
  },
  "growth-time": { title: "time for ten times the cells, set-up included", measure: tenfold.seconds, atMost: 11 },
  "growth-memory": { title: "peak memory for ten times the cells", measure: tenfold.bytes, atMost: 11 },
  memory: { title: "memory over the populations", measure: memoryRatio(problems.selfChecked, 0), atMost: 1.25 },
  "memory-stored": {
    title: "memory over the populations and a stored velocity",
    measure: memoryRatio(problems.storedVelocity, 3),
    atMost: 1.25,
  },
  startup: {
    title: "seconds for the command to run a 64^2 case",
    measure: commandTime(problems.smallCase),
    atMost: 0.5,
  },
  "tensor-constant": {
    title: "speed with a constant full tensor over isotropic",
    measure: speedRatio(advecta(problems.constantTensor), passive),
    atLeast: 0.6,
  },
  "tensor-varying": {
    title: "speed with a tensor varying in space over isotropic",
    measure: speedRatio(advecta(problems.varyingTensor), passive),
    atLeast: 0.35,
  },
  "gray-scott": {
    title: "speed of Gray-Scott over two passive scalars",
    measure: speedRatio(advecta(problems.grayScott), advecta(problems.twoPassive)),
    atLeast: 0.4,
  },
  obstacles: {
    title: "speed with four spheres over the empty box",
    measure: speedRatio(advecta(problems.obstacles), passive),
    atLeast: 0.8,
  },
  "bounds-idle": {
    title: "time with idle bounds over the plain run",
    measure: timeRatio(advecta(problems.idleBounds), passive),
    atMost: 1.3,
  },
  "bounds-active": {
    title: "time with active bounds over the plain run",
    measure: timeRatio(advecta(problems.humps(true)), advecta(problems.humps(false))),
    atMost: 2.5,
  },
  blocks: {
    title: "speed of the flow workload in two blocks over one",
    measure: speedRatio(advectaTrial("flow", { blocks: 2 }), entrant("flow", "Node")),
    atLeast: 0.85,
  },
  "blocks-512": {
    title: "speed of a 512^3 flow in blocks over the cube in one",
    measure: largeFlow,
    atLeast: 0.85,
    isOptional: true,
  },
  ranks: {
    title: "speed of the flow workload on two MPI ranks over two threads",
    measure: ranksOverThreads,
    atLeast: 0.85,
  },
  halo: { title: "layers' worth of time that a rank's halos add to a step", measure: haloCost("shared memory") },
  "halo-tcp": { title: "the same over loopback TCP", measure: haloCost("loopback TCP") },
  gas: {
    title: "speed of Guo's gas as published over flow plus one passive scalar, on D2Q9",
    measure: gasSpeed,
    atLeast: 0.6,
  },
  "tortuosity-steps": {
    title: "steps at tau = 1 over those of tortuosity",
    measure: stepRatio("tortuosity"),
    atLeast: 10,
  },
  "permeability-steps": {
    title: "steps at tau = 1 over those of permeability",
    measure: stepRatio("permeability"),
    atLeast: 5,
  },
};

/** Whether a value meets the figure's target, and that target in words. */
export function judge({ atLeast, atMost }: Figure, value: number): { target: string; met: boolean } | undefined {
  if (atLeast !== undefined) return { target: `at least ${atLeast}`, met: value >= atLeast };
  return atMost === undefined ? undefined : { target: `at most ${atMost}`, met: value <= atMost };
}
