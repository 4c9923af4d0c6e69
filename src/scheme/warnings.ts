import type { Flow } from "../case/flow.ts";
import type { Problem } from "../case/problem.ts";
import { formatPath } from "../errors.ts";
import { carriedWarnings } from "./flow/carried.ts";
import { cellReynolds, type FlowSurvey } from "./flow/survey.ts";
import { MACH, soundSpeed } from "./flow/time-step.ts";
import { schemeWarnings } from "./scheme-warnings.ts";
import { diffusionRates, UNBOUNDED_PECLET } from "./survey/demands.ts";
import type { ScalarSurvey, Survey } from "./survey/survey.ts";
import { COARSEST_PECLET, fastestReaction, LATTICE_SPEED, RESOLVED_RATE, type StepChoice } from "./time-step.ts";

/** A given step is called too long when it passes the one that would be chosen by these factors. */
const SPEED_MARGIN = 2;
const DIFFUSION_MARGIN = 4;
const RATE_MARGIN = 4;
/** Above this cell Reynolds number, boundary layers and wakes are thinner than the cells can show. */
export const RESOLVED_REYNOLDS = 25;
/** A passage needs this many cells across. */
const RESOLVED_GAP = 3;
/** A layer of diffusion, sqrt(D t), of this many cells holds its amount to 1%. */
const RESOLVED_LAYER = 2;

export const brief = (value: number): number => Number(value.toPrecision(3));

/** What the user should know before trusting the run. Each warning starts with the key that it is about. */
export function planWarnings(problem: Problem, survey: Survey, step: StepChoice, dt: number): string[] {
  const warnings = survey.scalars.flatMap((scalar) => [
    ...gridWarnings(scalar, problem),
    ...layerWarnings(scalar, problem),
    ...(step.given ? stepWarnings(scalar, problem, step, dt) : []),
    ...schemeWarnings(scalar, problem, dt),
  ]);
  if (problem.flow && survey.flow)
    warnings.push(
      ...flowWarnings(problem.flow, survey.flow, dt, problem.time.steady, step.given ? step.reason : undefined),
    );
  warnings.push(...carriedWarnings(problem));
  const pace = Math.max(step.stiff ? 0 : fastestReaction(survey), survey.frequency);
  if (step.given && !problem.time.steady && pace * dt > RATE_MARGIN * RESOLVED_RATE) {
    warnings.push(
      `${step.reason}: sources or boundary terms change by ${brief(100 * pace * dt)}% in a step. A step of ${brief(RESOLVED_RATE / pace)} would follow them.`,
    );
  }
  if (step.stiff && problem.time.steady) {
    warnings.push(
      "time.steady: the reactions are much faster than the transport across a cell, so layers at the boundaries are not resolved. Check the result on a finer grid.",
    );
  }
  return [...problem.warnings, ...(survey.stability?.warnings ?? []), ...warnings];
}

function gridWarnings({ equation, demands: { peclet } }: ScalarSurvey, { grid }: Problem): string[] {
  const path = formatPath(equation.scalar.keys);
  if (peclet >= UNBOUNDED_PECLET) {
    return [
      `${path}: it is carried where it does not diffuse, so sharp changes will ripple on any grid. A diffusivity of speed * spacing / ${COARSEST_PECLET} would do.`,
    ];
  }
  if (peclet <= 1.05 * COARSEST_PECLET) return [];
  const cells = grid.cells.map((count) => Math.ceil((count * peclet) / COARSEST_PECLET - 1e-9));
  return [
    `${path}: the grid is too coarse, with a cell Peclet number of ${brief(peclet)}; expect ripples above ${COARSEST_PECLET}. domain.cells of [${cells.join(", ")}] would do.`,
  ];
}

/** What enters a uniform field through a layer of one cell is 5% too little, and through a tenth of a cell 82%. */
function layerWarnings({ equation: { scalar }, demands }: ScalarSurvey, { grid, time }: Problem): string[] {
  if (time.steady || demands.speed > 0 || typeof scalar.initial !== "number") return [];
  const depth = Math.sqrt(demands.conductance * demands.mobility * time.end);
  const [name] =
    [...scalar.boundaries].find(([, condition]) => condition.kind === "value" && condition.value !== scalar.initial) ??
    [];
  if (!name || depth === 0 || 1.05 * depth >= 1) return [];
  const cells = grid.cells.map((count) => Math.ceil((count * RESOLVED_LAYER) / depth - 1e-9));
  return [
    `${formatPath(scalar.keys)}: by the end it has diffused only ${brief(depth)} cells from ${name}, so the amount that crosses there is not resolved. domain.cells of [${cells.join(", ")}] would do.`,
  ];
}

function stepWarnings(
  { equation, demands }: ScalarSurvey,
  { grid, time }: Problem,
  { reason }: StepChoice,
  dt: number,
): string[] {
  const { name } = equation.scalar;
  const speed = demands.speed * demands.mobility * dt;
  const diffusion = 6 * Math.max(...diffusionRates(demands, grid.dimensions)) * dt;
  const warnings: string[] = [];
  if (speed > SPEED_MARGIN * LATTICE_SPEED) {
    warnings.push(
      `${reason}: ${name} moves ${brief(speed)} cells in a step, which may be unstable. A step of ${brief((dt * LATTICE_SPEED) / speed)} would do.`,
    );
  }
  if (diffusion > DIFFUSION_MARGIN && !time.steady) {
    warnings.push(
      `${reason}: the step is ${brief(diffusion)} times the one that diffuses ${name} accurately. A step of ${brief(dt / diffusion)} would do.`,
    );
  }
  return warnings;
}

/** `given` names the key that fixes the step. */
function flowWarnings(flow: Flow, survey: FlowSurvey, dt: number, isSteady: boolean, given?: string): string[] {
  const { grid, creeping } = flow;
  const warnings: string[] = [];
  const finer = (factor: number): string =>
    `domain.cells of [${grid.cells.map((count) => Math.ceil(count * factor - 1e-9)).join(", ")}] would do.`;
  const reynolds = cellReynolds(survey, grid);
  const across = survey.gap / Math.min(...grid.spacing);
  if (!creeping && reynolds > 1.05 * RESOLVED_REYNOLDS) {
    warnings.push(
      `flow: the grid is too coarse, with a cell Reynolds number of about ${brief(reynolds)}; expect errors above ${RESOLVED_REYNOLDS}. ${finer(reynolds / RESOLVED_REYNOLDS)}`,
    );
  } else if (grid.solid && across < RESOLVED_GAP) {
    warnings.push(
      `flow: the passages are only about ${brief(across)} cells wide, so the walls' staircase sets their resistance. ${finer(RESOLVED_GAP / across)}`,
    );
  }
  const mach = survey.demands.speed / soundSpeed(flow, dt);
  if (given && mach > 2 * MACH && !(creeping && isSteady)) {
    warnings.push(
      `${given}: the flow's Mach number on the lattice is about ${brief(mach)}, which is inaccurate and may be unstable. A step of ${brief((dt * MACH) / mach)} would do.`,
    );
  }
  return warnings;
}
