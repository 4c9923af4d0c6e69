import type { Case } from "../case/schema.ts";
import { CaseError } from "../errors.ts";
import { facesOf, type Grid } from "../geometry/grid.ts";
import { dependsOnState } from "../scheme/equation.ts";
import type { Fluid } from "../scheme/flow/fluid.ts";
import type { Plan } from "../scheme/plan.ts";
import { type Subject, subjectsOf } from "../scheme/stability/subjects.ts";
import { bind, prepareLattice } from "../simulation/prepare.ts";
import { variesWith } from "../symbolic/expression.ts";
import { errorRateOf, waveVectorsOf } from "./accuracy.ts";
import { requireVelocity } from "./bare.ts";
import { equationsOf, namedTerms } from "./equations.ts";
import { flowSituation, hasVelocityTerms, scalarSituation } from "./fields.ts";
import { stabilityOf, type Trial } from "./limits.ts";
import { suggestRates, tuningObstacle } from "./tuning.ts";
import type { Analysis, AnalysisOptions, FieldAnalysis } from "./types.ts";

const OPTIONS = ["field", "nonlinear", "stability", "region", "tune", "velocity", "value", "wavelength"];

/** The equations that a case's schemes really solve, and their linear stability. An unstable case is not refused. */
export async function analyze(input: Case, options: AnalysisOptions = {}): Promise<Analysis> {
  const { problem, evaluator } = await bind(input, {});
  if (problem.gas)
    throw new CaseError(
      ["gas"],
      "the analysis covers scalars and incompressible flows",
      "Analyse a case without a gas",
    );
  requireValidOptions(options, problem.grid);
  const stability = problem.stability === "off" ? "off" : "warn";
  const { plan, prelude } = await prepareLattice({ problem: { ...problem, stability }, evaluator }, { threads: 1 });
  const plans = prelude ? [plan, prelude.flow.plan] : [plan];
  const all = plans.flatMap((owner) => subjectsOf(owner.problem, owner.survey).map((subject) => ({ owner, subject })));
  const chosen = all.filter(({ subject }) => (options.field ?? subject.name) === subject.name);
  const warnings = plans.flatMap((owner) => owner.warnings);
  if (problem.flow?.scheme.shanChen !== undefined) {
    const [fault, remedy] = [
      "this force reads its neighbours, so the flow is not analysed",
      "Remove it to see the rest",
    ];
    if (chosen.length === 0) throw new CaseError(["flow", "scheme", "shanChen"], fault, remedy);
    warnings.push(`flow.scheme.shanChen: ${fault}.`);
  }
  if (all.length === 0) throw new CaseError(["scalars"], "nothing moves", "Give a diffusivity or a velocity");
  if (chosen.length === 0) {
    const names = all.map(({ subject }) => subject.name).join(", ");
    throw new CaseError(["field"], `the case has no moving field ${options.field}`, `Choose from ${names}`);
  }

  const results = chosen.map(({ owner, subject }) => ({ subject, result: analyzeField(owner, subject, options) }));
  const flow = results.find(({ subject }) => !subject.scalar)?.result;
  const scalars = results.filter(({ subject }) => subject.scalar).map(({ subject, result }) => [subject.name, result]);
  return {
    dt: plan.dt,
    spacing: [...problem.grid.spacing],
    scalars: Object.fromEntries(scalars),
    ...(flow ? { flow } : {}),
    warnings: [...new Set(warnings)],
  };
}

function requireValidOptions(options: AnalysisOptions, { dimensions, spacing }: Grid): void {
  const { velocity, value = 0, wavelength } = options;
  const shortest = 2 * Math.max(...spacing);
  const misspelt = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (misspelt) throw new CaseError([misspelt], "unknown option", `The options are ${OPTIONS.join(", ")}`);
  if (options.region && options.stability === false)
    throw new CaseError(["region"], "the stable region is part of the stability", "Do not leave that out");
  requireVelocity(velocity, dimensions);
  if (!Number.isFinite(value)) throw new CaseError(["value"], `this is ${value}`, "Give a number");
  if (wavelength !== undefined && !(wavelength >= shortest && wavelength < Infinity))
    throw new CaseError(["wavelength"], `this is ${wavelength}`, `Give at least two cells, which is ${shortest}`);
}

function analyzeField(plan: Plan, subject: Subject, options: AnalysisOptions): FieldAnalysis {
  const { problem, survey, dt } = plan;
  const { grid } = problem;
  const { scalar } = subject;
  const fluid = plan.fluid as Fluid;
  const situation = scalar
    ? scalarSituation(problem, subject, scalar, dt, options)
    : flowSituation(plan, subject, fluid, options);
  const { state, value, velocity, capacity } = situation;
  if (!situation.model.base.every(Number.isFinite) || !(state.storageSlope > 0)) {
    const fault = "some moment does not relax at this state, so the scheme has no equivalent equation there";
    throw new CaseError(
      subject.keys,
      fault,
      "Give a diffusivity above zero or an evenRate, another state, or another field",
    );
  }
  const { lattice, collision } = scalar ? plan.transports[survey.scalars.indexOf(scalar)].settings : fluid.settings;
  const equations = equationsOf(situation, grid.spacing, dt, options.nonlinear ?? false);

  const initial = scalar ? [scalar.equation.scalar.initial] : fluid.flow.initial;
  const waveVectors = waveVectorsOf(problem, initial, state, survey.lookout, options.wavelength);
  const trial = { subject, grid, dt };
  const errorOf = (tried: Trial): number => errorRateOf(tried, state, waveVectors, !scalar && fluid.flow.creeping);
  const obstacle = options.tune ? tuningObstacle(plan, subject) : undefined;
  return {
    lattice: lattice.name,
    collision,
    state: { ...(scalar ? { value } : {}), velocity, diffusivity: state.diffusivity },
    equations,
    ...namedTerms(equations, state.diffusivity, grid.spacing, dt),
    wavelength: (2 * Math.PI) / Math.max(...waveVectors.map((k) => Math.hypot(...k))),
    errorRate: errorOf(trial),
    ...(options.stability === false ? {} : { stability: stabilityOf(trial, state, capacity, options.region ?? false) }),
    ...(options.tune ? { suggestion: obstacle ? null : suggestRates(plan, trial, state, errorOf) } : {}),
    notes: [...notesOn(plan, subject, options), ...(obstacle ? [`The rates are not tuned: ${obstacle}.`] : [])],
  };
}

function notesOn({ problem, survey, transports, dt }: Plan, { scalar }: Subject, options: AnalysisOptions): string[] {
  const { grid, time, flow } = problem;
  const notes: [applies: unknown, text: string][] = [
    [
      grid.solid || facesOf(grid).length > 0,
      "Boundaries are left out. They have errors and instabilities of their own.",
    ],
    [time.steady, `The run is steady, so its time is only a way there, in steps of ${Number(dt.toPrecision(5))}.`],
  ];
  if (scalar) {
    const { storageSlope, carrier, diffusivity, source, scalar: given } = scalar.equation;
    const { correction } = transports[survey.scalars.indexOf(scalar)].settings;
    const coefficients = [storageSlope, ...carrier, ...diffusivity.flat()];
    notes.push(
      [coefficients.some(variesWith), "The coefficients vary, and the equation holds for their values at one place."],
      [given.carried && !options.velocity, "The velocity is an estimate of the flow's greatest."],
      [source !== 0, "The source is left out."],
      [given.bounds, "The limiter that keeps the bounds is left out."],
      [given.partition !== 1, "The equation is that of the scalar over its partition."],
      [options.nonlinear && dependsOnState(storageSlope), "The storage is taken as linear."],
      [
        options.nonlinear && !hasVelocityTerms(scalar, correction),
        "A varying velocity's terms are left out, as always with a nonlinear flux or correction: analytic.",
      ],
    );
  } else {
    const isForced = flow?.drag !== 0 || flow.force.some((component) => component !== 0);
    notes.push([isForced, "The force and the drag are left out."]);
  }
  return notes.filter(([applies]) => applies).map(([, text]) => text);
}
