import type { Flow } from "../../case/flow.ts";
import type { Duration } from "../../case/problem.ts";
import { finestWidth, refuseOption } from "./settings.ts";
import { cellReynolds, type FlowSurvey } from "./survey.ts";

/** The speed over that of sound, on the coarsest grid. A steady state does not depend on it, but its stability does. */
export const MACH = 0.17;
/** The coarsest grid that the product is meant for has this cell Reynolds number, and this many cells along a side. */
const COARSEST_REYNOLDS = 10;
const COARSEST_CELLS = 32;
/** The range of the density, on that grid. */
const COMPRESSION = 0.1;
/** The share of a run that the pressure may take to build up against a drag. */
const PRESSURE_DELAY = 0.01;
/** Where the viscosity is greater than the least by more than this, the fluid hardly moves. */
const GREATEST_CONTRAST = 10;

interface Limit {
  dt: number;
  reason: string;
}

/** The speed of sound that a step gives the lattice. */
export function soundSpeed(flow: Flow, dt: number): number {
  return (Math.sqrt(finestWidth(flow)) * Math.min(...flow.grid.spacing)) / dt;
}

function stepForTau(flow: Flow, viscosity: number, tau: number): number {
  const sound = soundSpeed(flow, 1);
  return ((tau - 0.5) * sound * sound) / viscosity;
}

/** The step that `flow.scheme.tau` fixes. */
export function givenFlowStep(flow: Flow, { demands }: FlowSurvey, time: Duration): Limit[] {
  const { tau } = flow.scheme;
  if (tau === undefined) return [];
  if (time.step !== undefined) refuseOption("tau", "both this and time.step set the time step", "Remove one of them");
  if (tau <= 0.5) refuseOption("tau", `this is ${tau}`, "Give more than 0.5");
  return [{ dt: stepForTau(flow, demands.viscosity, tau), reason: "flow.scheme.tau" }];
}

export function flowLimits(flow: Flow, survey: FlowSurvey, time: Duration): Limit[] {
  const { grid, creeping, density } = flow;
  const { speed, pressure, negativePressure, negativeViscosity } = survey.demands;
  const viscosity = Math.min(survey.demands.viscosity, -GREATEST_CONTRAST * negativeViscosity);
  const sound = soundSpeed(flow, 1);
  const longest = Math.max(...grid.cells.map((count, axis) => count * grid.spacing[axis]));
  // Against a drag, pressure spreads by diffusion, in the time resistance * length / c^2. A steady run settles fastest
  // where that is about the time in which sound crosses the box.
  const { resistance = 0 } = survey;
  const drag = {
    dt: sound * (time.steady ? Math.PI / resistance : Math.sqrt((PRESSURE_DELAY * time.end) / (resistance * longest))),
    reason: "the flow's drag",
  };
  if (time.steady) {
    // The shear across a passage, and the pressure along the box, then settle at the same rate.
    const lag = (0.5 * survey.gap * survey.gap) / (longest * Math.min(...grid.spacing));
    const isStepFree =
      flow.scheme.collision !== "bgk" &&
      flow.scheme.collision !== "multiple-distribution" &&
      flow.scheme.oddRate === undefined;
    return [
      {
        dt: stepForTau(flow, viscosity, 0.5 + (isStepFree ? Math.min(Math.max(lag, 0.25), 2) : 0.5)),
        reason: "the viscosity",
      },
      { dt: creeping ? Infinity : (MACH * sound) / speed, reason: "the flow's Mach number" },
      drag,
    ];
  }
  // On grids finer than the coarsest, the step falls with the square of the spacing, and so does the error.
  const refinement = Math.max(
    1,
    Math.min(Math.max(...grid.cells) / COARSEST_CELLS, COARSEST_REYNOLDS / cellReynolds(survey, grid)),
  );
  return [
    { dt: stepForTau(flow, viscosity, 1), reason: "the viscosity" },
    { dt: (MACH * sound) / (speed * refinement), reason: "the flow's Mach number" },
    {
      dt: (sound * Math.sqrt((COMPRESSION * density) / (pressure + negativePressure))) / refinement,
      reason: "the flow's pressure differences",
    },
    drag,
  ];
}
