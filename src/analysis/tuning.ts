import type { Flow } from "../case/flow.ts";
import { CaseError } from "../errors.ts";
import { formatPath } from "../key-path.ts";
import { hasMaterials } from "../scheme/equation.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import { formOf } from "../scheme/options.ts";
import type { Plan } from "../scheme/plan.ts";
import type { Coefficients } from "../scheme/stability/states.ts";
import { flowSubject, type Subject, scalarSubject } from "../scheme/stability/subjects.ts";
import type { ScalarSurvey } from "../scheme/survey/survey.ts";
import { isStable, type Trial } from "./limits.ts";
import type { Suggestion } from "./types.ts";

type Options = Suggestion["scheme"];

/** An option that may be changed, between two values of a measure whose logarithm is searched. */
interface Freedom {
  option: string;
  range: [number, number];
  optionOf?(measure: number): number;
}

interface Family {
  fixed: Options;
  freedoms: Freedom[];
  /** The field as the planner would set it up with these options. */
  subjectWith(options: Options): Subject;
}

/** Suggested rates stay stable at this much more than the case's speed, and must gain this much. */
const SPEED_MARGIN = 1.1;
const LEAST_GAIN = 1.1;
const GRID_POINTS = [15, 7];
const MOST_STABILITY_TESTS = 60;

const magic: Freedom = { option: "magic", range: [1e-4, 2] };
const rate = (option: string): Freedom => ({ option, range: [0.01, 100], optionOf: (lag) => 1 / (0.5 + lag) });

/** Why a field's rates must stay as they are, if they must. */
export function tuningObstacle({ problem }: Plan, { scalar }: Subject): string | undefined {
  if (problem.time.steady)
    return "a steady state does not depend on how waves travel, but on where the rates put walls";
  if (!scalar) return undefined;
  const { carried, scheme } = scalar.equation.scalar;
  if (carried) return "the flow's velocity is made free of divergence for the usual magic parameter";
  if (hasMaterials(scalar.equation)) return "interfaces and melting fronts need the usual magic parameter";
  return scheme.evenRule ? "evenRule fixes the even rate" : undefined;
}

/** At a fixed step, the weights' width sets the flux's rate. */
function scalarFamily({ problem, survey }: Plan, subject: Subject, scalar: ScalarSurvey): Family {
  const { equation } = scalar;
  const { scheme } = equation.scalar;
  const isWidthFree = scheme.tau === undefined && formOf(equation, problem).diffusion === "relaxation";
  return {
    fixed: scheme.collision === "bgk" ? { collision: "trt" } : {},
    freedoms: [
      scheme.evenRate === undefined ? magic : rate("evenRate"),
      ...(isWidthFree ? [{ option: "soundSpeedSquared", range: [0.02, 0.9] } satisfies Freedom] : []),
    ],
    subjectWith: (options): Subject => {
      const changed = { ...equation, scalar: { ...equation.scalar, scheme: { ...scheme, ...options } } };
      return scalarSubject(problem, survey, { ...scalar, equation: changed }, subject);
    },
  };
}

function flowFamily({ problem, survey }: Plan, { flow, settings, survey: own }: Fluid): Family {
  const hasHigher = settings.relaxation !== "trt";
  return {
    fixed: { collision: settings.collision === "bgk" ? "trt" : settings.collision },
    freedoms: [flow.scheme.oddRate === undefined ? magic : rate("oddRate"), ...(hasHigher ? [rate("higherRate")] : [])],
    subjectWith: (options): Subject => {
      const changed: Flow = { ...flow, scheme: { ...flow.scheme, ...options } };
      return flowSubject(problem, survey, changed, own);
    },
  };
}

/** The stable options with the least error: the best of a coarse grid, improved by a search with shrinking steps. */
export function suggestRates(
  plan: Plan,
  trial: Trial,
  state: Coefficients,
  errorOf: (trial: Trial) => number,
): Suggestion | null {
  const { subject, dt } = trial;
  const { fixed, freedoms, subjectWith } = subject.scalar
    ? scalarFamily(plan, subject, subject.scalar)
    : flowFamily(plan, plan.fluid as Fluid);
  const optionsAt = (shares: number[]): Options => {
    const entries = freedoms.map(({ option, range: [low, high], optionOf = Number }, at) => [
      option,
      Number(optionOf(low * (high / low) ** Math.min(Math.max(shares[at], 0), 1)).toPrecision(4)),
    ]);
    return { ...fixed, ...Object.fromEntries(entries) };
  };
  const candidateAt = (shares: number[]): { shares: number[]; tried: Trial; error: number } => {
    const tried = { ...trial, subject: subjectWith(optionsAt(shares)) };
    try {
      return { shares, tried, error: errorOf(tried) || Infinity };
    } catch (error) {
      if (error instanceof CaseError) return { shares, tried, error: Infinity };
      throw error;
    }
  };
  type Candidate = ReturnType<typeof candidateAt>;
  const states = [...new Set([state, ...subject.extremes])].map((each) => ({
    ...each,
    carrier: each.carrier.map((component) => SPEED_MARGIN * component),
  }));
  const bestOf = (points: number[][], bound: number): Candidate | undefined =>
    points
      .map(candidateAt)
      .filter(({ error }) => error < bound)
      .sort((a, b) => a.error - b.error)
      .slice(0, MOST_STABILITY_TESTS)
      .find(({ tried }) => states.every((each) => isStable(tried, each)));
  const lattice = (values: (axis: number) => number[]): number[][] =>
    freedoms.reduce<number[][]>(
      (points, _, axis) => points.flatMap((head) => values(axis).map((value) => [...head, value])),
      [[]],
    );

  let best = bestOf(
    lattice((axis) => Array.from({ length: GRID_POINTS[axis] }, (_, at) => (at + 0.5) / GRID_POINTS[axis])),
    Infinity,
  );
  for (let reach = 1 / 16; best && reach > 1 / 4000; ) {
    const { shares, error } = best;
    const better = bestOf(
      lattice((axis) => [-reach, 0, reach].map((offset) => shares[axis] + offset)),
      0.995 * error,
    );
    if (better) best = better;
    else reach /= 2;
  }
  const wasStable = states.every((each) => isStable(trial, each));
  if (!best || (wasStable && best.error * LEAST_GAIN > errorOf(trial))) return null;
  const scheme = optionsAt(best.shares);
  const set = Object.entries(scheme).map(
    ([option, value]) => `${formatPath([...subject.keys, "scheme", option])}=${value}`,
  );
  return { scheme, set: plan.step.given ? set : [...set, `time.step=${dt}`], errorRate: best.error };
}
