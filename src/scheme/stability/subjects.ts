import type { Flow } from "../../case/flow.ts";
import type { Problem } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { isCarried, isMobile } from "../equation.ts";
import { fluidOf } from "../flow/fluid.ts";
import type { FlowSurvey } from "../flow/survey.ts";
import { formOf, isIsotropic } from "../options.ts";
import { chooseSettings } from "../settings.ts";
import { demandsOf } from "../survey/demands.ts";
import type { ScalarSurvey, Survey } from "../survey/survey.ts";
import { type Coefficients, type LocalState, type States, statesOf } from "./states.ts";
import { flowUpdate, scalarUpdate, type Update } from "./update.ts";

/** A scalar or the flow, as the stability test and the analysis see it. */
export interface Subject extends States {
  name: string;
  keys: Keys;
  /** Missing for the flow. */
  scalar?: ScalarSurvey;
  update(state: Coefficients, dt: number): Update;
}

export function scalarSubject(problem: Problem, survey: Survey, scalar: ScalarSurvey, known?: States): Subject {
  const { equation } = scalar;
  const { name, keys, laminated } = equation.scalar;
  const { speed, peclet } = demandsOf(equation, [], problem.grid);
  return {
    // The cells that an interface cuts are a sheet, in which no wave can grow.
    ...(known ?? statesOf(equation, problem, survey.lookout, [speed, peclet], laminated)),
    name,
    keys,
    scalar,
    update: (state, dt) => scalarUpdate(problem, scalar, chooseSettings(scalar, problem, dt, "f64"), dt, state),
  };
}

/** The extremes have the survey's estimate of the speed, and the median is that of the initial velocity. */
export function flowSubject(problem: Problem, { lookout }: Survey, flow: Flow, survey: FlowSurvey): Subject {
  const { grid } = flow;
  const { demands, typical, start } = survey;
  const isotropic = <Value>(viscosity: Value): (Value | 0)[][] =>
    typical.map((_, row) => typical.map((_, column) => (row === column ? viscosity : 0)));
  // A velocity that must first be made free of divergence is not worth that solve here, and counts as rest.
  const carrier = start.velocity.map((component, axis) => (component === flow.initial[axis] ? component : 0));
  const initial = { storageSlope: 1, carrier, diffusivity: isotropic(flow.viscosity) };
  const { median } = statesOf(initial, { grid, time: problem.time }, lookout);
  const extremes = [...new Set([-demands.negativeViscosity, demands.viscosity])].map(
    (viscosity): LocalState => ({ ...median, carrier: typical, diffusivity: isotropic(viscosity) }),
  );
  return {
    extremes,
    median,
    name: "flow",
    keys: ["flow"],
    update: ({ carrier, diffusivity }, dt): Update => {
      const uniform = { ...flow, viscosity: diffusivity[0][0] };
      return flowUpdate(
        problem,
        fluidOf(uniform, survey, (expr) => expr, dt, problem.time.steady),
        dt,
        carrier,
      );
    },
  };
}

/**
 * The fields that move; with `doubtful`, only those that are not stable by construction. The Shan-Chen force reads its
 * neighbours, so such a flow has no local update.
 */
export function subjectsOf(problem: Problem, survey: Survey, doubtful = false): Subject[] {
  const { flow, grid } = problem;
  // At rest, these collisions shrink the populations' norm under the weights, and streaming keeps it.
  const isContraction = ({ equation }: ScalarSurvey): boolean => {
    const { basis, beta, diffusion } = formOf(equation, problem);
    const isUsual = basis === "hermite" && beta === 1 && diffusion === "relaxation";
    return isUsual && !isCarried(equation) && isIsotropic(equation, grid);
  };
  const scalars = survey.scalars.filter((scalar) => isMobile(scalar.equation) && !(doubtful && isContraction(scalar)));
  const subjects = scalars.map((scalar) => scalarSubject(problem, survey, scalar));
  if (!flow || !survey.flow || flow.scheme.shanChen !== undefined) return subjects;
  const isStokes = flow.creeping && flow.scheme.collision !== "multiple-distribution";
  return doubtful && isStokes ? subjects : [...subjects, flowSubject(problem, survey, flow, survey.flow)];
}
