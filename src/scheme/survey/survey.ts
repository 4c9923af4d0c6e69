import { carrierVelocities } from "../../case/flow.ts";
import type { Problem, Scalar } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { axesOf } from "../../geometry/grid.ts";
import { mul, over, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import type { Evaluator } from "../../symbolic/evaluation.ts";
import { COORDINATES, type Expr, isUniform, type Node, TIME, Varies, variesWith } from "../../symbolic/expression.ts";
import { findNodes, type Rewrite, substituting } from "../../symbolic/transform.ts";
import { dependsOnState, type Equation, equationOf, guardingRoots, partsOf } from "../equation.ts";
import { type FlowSurvey, surveyFlow } from "../flow/survey.ts";
import { type GasSurvey, surveyGas } from "../gas/survey.ts";
import { stateSubstitution } from "../melting.ts";
import type { EvenRule } from "../settings.ts";
import type { Stability } from "../stability/stabilise.ts";
import type { Lookout } from "../stability/states.ts";
import { type Inspect, requireValid, requireValidCoefficients, requireWithinBounds } from "./admissibility.ts";
import { placesOn } from "./boundary-places.ts";
import { type Demands, demandsOf, mapDemands } from "./demands.ts";
import { type Ceiling, guardingWallRates, principleOf } from "./principle.ts";
import { type Extremes, mergeExtremes, type Places, Sampler } from "./sampler.ts";
import { withSteadyStorage } from "./steady-storage.ts";

/** The scalars are tried at this many levels across their ranges: a wave speed may peak in the middle. */
const TRIAL_LEVELS = 9;

export interface Range {
  low: number;
  high: number;
}

export interface ScalarSurvey {
  equation: Equation;
  /** Of the initial and boundary values. */
  range: Range;
  /** The limits that the exact solution keeps to; infinite where none is known. */
  principle: Range;
  demands: Demands;
  /** In place of the usual rule, where the stability test has found that wanting. */
  even?: EvenRule;
}

/** What a problem's coefficients will do during the run, as far as can be told beforehand. */
export interface Survey {
  scalars: ScalarSurvey[];
  flow?: FlowSurvey;
  gas?: GasSurvey;
  /** The velocity of a frozen flow; until that is solved, a typical one. */
  frozenVelocity?: Expr[];
  /** How fast the prescribed terms change: the greatest slope in time over the amplitude. */
  frequency: number;
  /** Whether one of them jumps in time. */
  switches: boolean;
  /** The step that a steady run has found to suit its slowest mode. */
  steadyStep?: number;
  lookout: Lookout;
  stability?: Stability;
}

/** Checks every coefficient and finds what it asks of the time step. */
export function surveyProblem(problem: Problem, evaluator: Evaluator): Survey {
  const { scalars, grid } = problem;
  const sampler = new Sampler(problem, evaluator);
  const initials = scalars.map(({ initial }) => substituting([TIME], [0])(initial));
  const gradients = initials.flatMap((initial) =>
    axesOf(grid).map((axis) => centralDifference(initial, axis, grid.spacing[axis])),
  );
  let withFlow: Rewrite = (expr) => expr;
  const withState = (values: Expr[], slopes: Expr[]): Rewrite => {
    const rewrites = [
      stateSubstitution(scalars, values),
      substituting(
        scalars.flatMap(({ gradient }) => gradient),
        slopes,
      ),
    ];
    return (expr) => withFlow(rewrites[1](rewrites[0](expr)));
  };
  const initially = withState(initials, gradients);

  const inspect: Inspect = (expr) => {
    const known = initially(expr);
    const atStart = sampler.overGrid(known);
    if (variesWith(expr) & (Varies.time | Varies.state)) sampler.include(atStart.high.position);
    return variesWith(known) & Varies.time ? mergeExtremes([atStart, sampler.overRun(known)]) : atStart;
  };
  let frequency = 0;
  let switches = false;
  const timed = (expr: Expr, places?: Places): void => {
    frequency = Math.max(frequency, frequencyOf(initially(expr), sampler, places));
    switches ||= findNodes([expr], isSwitch).length > 0;
  };

  const ranges = scalars.map((scalar, index) => {
    requireValid(scalar.partition, [...scalar.keys, "partition"], inspect, "positive");
    const values = [requireValid(initials[index], [...scalar.keys, "initial"], inspect)];
    for (const { keys, expr, places } of boundaryCoefficients(scalar, problem)) {
      const sign = keys.at(-1) === "rate" ? "not negative" : undefined;
      const extremes = requireValid(expr, keys, (term) => sampler.overRun(initially(term), places), sign);
      if (keys.at(-1) === "value") values.push(extremes);
      if (keys.at(-1) === "value" && keys.at(-2) !== "robin" && scalar.partition === 1)
        requireWithinBounds(scalar, expr, keys, extremes);
      timed(expr, places);
    }
    const { low, high } = mergeExtremes(values);
    return { low: low.value, high: high.value };
  });

  const guard = guardingRoots(scalars.filter((_, index) => ranges[index].low >= 0));
  const equations = withSteadyStorage(
    scalars.map((scalar) => equationOf(scalar, guard)),
    ranges,
    problem,
    inspect,
  );
  const trials = trialStates(ranges).map((values) => withState(values, gradients));
  const flow = problem.flow && surveyFlow(problem.flow, problem, { evaluator, initially, trials, timed });
  const velocity = problem.flow?.solution ?? (flow && problem.flow?.cargoes.flatMap(() => flow.typical));
  if (problem.flow && velocity) withFlow = substituting(carrierVelocities(problem.flow), velocity);
  const greatest = (expr: Expr): number => {
    const later = dependsOnState(expr) ? trials.map((trial) => sampler.overRun(trial(expr))) : [];
    return mergeExtremes([inspect(expr), ...later]).high.value;
  };

  // A product starts at zero, so its range says nothing of what it will reach.
  const wider = trialStates(ranges.map(({ low, high }) => ({ low, high: high > low ? high : low + 1 })));
  const ceiling: Ceiling = (expr, places) => {
    const variants = dependsOnState(expr) ? wider.map((values) => withState(values, gradients)(expr)) : [expr];
    const over = (variant: Expr): Extremes =>
      places || variesWith(variant) & Varies.time ? sampler.overRun(variant, places) : sampler.overGrid(variant);
    return mergeExtremes(variants.map(over)).high.value;
  };

  const surveys = equations.map((equation, index): ScalarSurvey => {
    const { scalar, source, carrier, diffusivity, holding, storageSlope } = equation;
    const demands = demandsOf(equation, equations, grid);
    sampler.prefetch(
      [...Object.values(demands), ...scalar.velocity, ...scalar.diffusivity.flat(), scalar.source].map(initially),
    );
    requireValidCoefficients(scalar, inspect);
    const initial = mul(scalar.partition, initials[index]);
    if (scalar.bounds) requireWithinBounds(scalar, initial, [...scalar.keys, "initial"], inspect(initial));
    if (dependsOnState(holding) && !(inspect(storageSlope).low.value > 0)) {
      throw new CaseError(
        scalar.keys,
        "the stored amount does not rise with the scalar",
        "Make retardation * capacity * c an increasing function of c",
      );
    }
    for (const term of new Set([source, holding, ...carrier, ...diffusivity.flat()])) timed(term);
    const principle = principleOf(equation, ranges[index], problem, ceiling);
    return {
      equation,
      range: ranges[index],
      principle,
      demands: mapDemands(demands, greatest),
    };
  });
  return {
    scalars: guardingWallRates(surveys),
    ...(problem.flow?.frozen ? { frozenVelocity: velocity } : { flow }),
    gas: problem.gas && surveyGas(problem, problem.gas, evaluator),
    frequency,
    switches,
    lookout: { sampler, initially, trials },
  };
}

function isSwitch(node: Node): boolean {
  return (
    node.kind === "operation" && ["lt", "le", "floor"].includes(node.operator) && (node.varies & Varies.time) !== 0
  );
}

function centralDifference(field: Expr, axis: number, spacing: number): Expr {
  const coordinate = COORDINATES[axis];
  const [behind, ahead] = [spacing, -spacing].map((shift) =>
    substituting([coordinate], [sub(coordinate, shift / 2)])(field),
  );
  return behind === ahead ? 0 : over(sub(ahead, behind), spacing);
}

function boundaryCoefficients(scalar: Scalar, problem: Problem): { keys: Keys; expr: Expr; places?: Places }[] {
  return [...scalar.boundaries].flatMap(([name, condition]) => {
    const parts = partsOf(condition);
    const places = parts.every(([, expr]) => isUniform(expr)) ? undefined : placesOn(name, problem);
    return parts.map(([path, expr]) => ({ keys: [...scalar.keys, "boundaries", name, ...path], expr, places }));
  });
}

/** All scalars at one level of their ranges; with several, also every other one at the opposite end. */
function trialStates(ranges: readonly Range[]): number[][] {
  const at = ({ low, high }: Range, level: number): number => low + (high - low) * level;
  const together = Array.from({ length: TRIAL_LEVELS }, (_, step) =>
    ranges.map((range) => at(range, step / (TRIAL_LEVELS - 1))),
  );
  const opposed = [0, 1].map((first) => ranges.map((range, index) => at(range, (index + first) % 2)));
  return [...new Map([...together, ...opposed].map((state) => [String(state), state])).values()];
}

function frequencyOf(expr: Expr, sampler: Sampler, places?: Places): number {
  const slope = derivative(expr, TIME);
  if (slope === 0) return 0;
  const values = sampler.overRun(expr, places);
  const slopes = sampler.overRun(slope, places);
  const amplitude = (values.high.value - values.low.value) / 2;
  return amplitude > 0 ? Math.max(slopes.high.value, -slopes.low.value, 0) / amplitude : 0;
}
