import { advecta } from "./advecta.ts";
import { commandTime, type Measure, memoryRatio, speedRatio, timeRatio } from "./measures.ts";
import { native } from "./native.ts";
import { stepRatio } from "./porous.ts";
import * as problems from "./problems.ts";

export interface Figure {
  title: string;
  measure: Measure;
  atLeast?: number;
  atMost?: number;
}

const passive = advecta(problems.passive);

export const FIGURES: Readonly<Record<string, Figure>> = {
  "native-f32": { title: "speed over the C loop, f32", measure: speedRatio(passive, native("f32")), atLeast: 0.7 },
  "native-f64": {
    title: "speed over the C loop, f64",
    measure: speedRatio(advecta(problems.passive, { precision: "f64" }), native("f64")),
  },
  threads: {
    title: "speed of two threads over one",
    measure: speedRatio(advecta(problems.passive, { threads: 2 }), passive),
    atLeast: 1.6,
  },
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
