import { EVEN_OPTIONS, UNUSED_BY } from "../case/presets.ts";
import type { Problem, Scalar, SchemeOptions } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { type Expr, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import { substituting } from "../symbolic/transform.ts";
import { dependsOnState, type Equation, isCarried, isMobile } from "./equation.ts";

// The defaults of the options that need no time step, and the combinations that cannot work.

type Chosen<Option extends keyof SchemeOptions> = Required<Pick<SchemeOptions, Option>>;

/** The form of one scalar's update. docs/schemes.md explains each entry. */
export type Form = Chosen<
  | "weights"
  | "collision"
  | "basis"
  | "equilibrium"
  | "diffusion"
  | "correction"
  | "beta"
  | "source"
  | "sourceShape"
  | "sourceHistory"
  | "theta"
  | "start"
  | "faces"
  | "faceTime"
> &
  Pick<SchemeOptions, "higherRate">;

/** The rules whose populations lack half a step of the source. */
export function isShifted(source: Form["source"]): boolean {
  return source === "adaptive" || source === "trapezoid";
}

/** The explicit rules that add the source's change over a step. */
export function isMultistep(source: Form["source"]): boolean {
  return !isShifted(source) && source !== "explicit";
}

export function refuse(
  { scheme, schemeKeys }: Scalar,
  option: keyof SchemeOptions,
  problem: string,
  remedy: string,
): never {
  const context = scheme.preset ? ` (with the preset ${scheme.preset})` : "";
  throw new CaseError(schemeKeys(option), problem + context, remedy);
}

export function hasEqualSpacing({ spacing }: Grid): boolean {
  return spacing.every((length) => Math.abs(length / spacing[0] - 1) < 1e-12);
}

function hasScalarDiffusivity({ diffusivity }: Equation): boolean {
  return isDiagonal(diffusivity) && diffusivity.every((row, axis) => row[axis] === diffusivity[0][0]);
}

/** Whether one relaxation rate gives the right diffusivity along every axis, with the usual weights. */
export function isIsotropic(equation: Equation, grid: Grid): boolean {
  return hasScalarDiffusivity(equation) && hasEqualSpacing(grid);
}

export function equilibriumOf({ equilibrium, collision = "mrt" }: SchemeOptions): Form["equilibrium"] {
  return equilibrium ?? (collision === "mrt" ? "linear" : "quadratic");
}

export function diffusionOf(equation: Equation): Form["diffusion"] {
  const { diffusion, collision = "mrt" } = equation.scalar.scheme;
  return diffusion ?? (collision === "mrt" || hasScalarDiffusivity(equation) ? "relaxation" : "equilibrium");
}

/** The scalars react together, so they share one rule. */
export function sourceRuleOf({ scalars }: Problem): Form["source"] {
  const [first, ...others] = scalars.filter(({ scheme }) => scheme.source !== undefined);
  const differing = others.find(({ scheme }) => scheme.source !== first.scheme.source);
  if (differing) {
    const remedy = `Use source: ${first.scheme.source}, as ${first.name} does`;
    refuse(differing, "source", "the scalars react together, so they share one rule", remedy);
  }
  return first?.scheme.source ?? "adaptive";
}

export function formOf(equation: Equation, problem: Problem): Form {
  const { scheme } = equation.scalar;
  const { steady } = problem.time;
  const { collision = "mrt" } = scheme;
  const [equilibrium, diffusion] = [equilibriumOf(scheme), diffusionOf(equation)];
  const hasMatrix = collision === "mrt" && diffusion === "relaxation";
  const correction = scheme.correction ?? (hasMatrix && equilibrium === "linear" && !steady ? "relaxation" : "none");
  const needsRectangles = collision !== "mrt" && diffusion === "relaxation" && !hasEqualSpacing(problem.grid);
  // The source's first moment offsets the flux's change in time. History does that already, and a steady run has none.
  const isSourceCarried = correction !== "history" && (equilibrium !== "linear" || !steady);
  const form: Form = {
    weights: scheme.weights ?? (needsRectangles ? "rectangular" : "scaled"),
    collision,
    basis: scheme.basis ?? "hermite",
    higherRate: scheme.higherRate,
    equilibrium,
    diffusion,
    correction,
    beta: scheme.beta ?? 1,
    source: sourceRuleOf(problem),
    sourceShape: scheme.sourceShape ?? (isSourceCarried ? "equilibrium" : "weights"),
    sourceHistory: scheme.sourceHistory ?? "initial",
    theta: scheme.theta ?? 0,
    start: scheme.start ?? (steady ? "equilibrium" : "gradient"),
    faces: scheme.faces ?? "halfway",
    faceTime: scheme.faceTime ?? "middle",
  };
  requireValidNumbers(equation.scalar);
  requireValidSource(equation, form, problem);
  if (isMobile(equation)) {
    requireValidDiffusion(equation, form, needsRectangles);
    requireValidCorrection(equation, form, steady);
    requireValidMaterials(equation.scalar, form, problem.grid);
  }
  return form;
}

function requireValidNumbers(scalar: Scalar): void {
  const { scheme } = scalar;
  const demand = (option: keyof SchemeOptions, isValid: (value: number) => boolean, remedy: string): void => {
    const value = scheme[option];
    if (typeof value === "number" && !isValid(value)) refuse(scalar, option, `this is ${value}`, remedy);
  };
  demand("tau", (value) => value > 0.5, "Give a value above 0.5");
  demand("magic", (value) => value > 0, "Give a value above zero, such as 1/4");
  demand("beta", (value) => value > 0, "Give a value above zero");
  demand("theta", (value) => value >= 0 && value <= 1, "Give a value from 0 to 1");
  for (const option of ["evenRate", "higherRate"] as const) {
    demand(option, (value) => value > 0 && value < 2, "Give a rate between 0 and 2");
  }
  const { collision = "mrt", faces = "halfway" } = scheme;
  for (const option of UNUSED_BY[collision].filter((unused) => unused in scheme)) {
    const problem = `${collision} has only ${collision === "bgk" ? "one rate" : "two rates"}`;
    refuse(scalar, option, problem, "Remove this, or use collision: mrt");
  }
  const [first, second] = EVEN_OPTIONS.filter((option) => option in scheme);
  if (second) refuse(scalar, first, `both this and ${second} set the even rate`, "Remove one of them");
  if (scheme.faceTime && faces !== "halfway") {
    refuse(
      scalar,
      "faceTime",
      "nodes on a face read their data at their own time",
      "Remove this, or use faces: halfway",
    );
  }
}

/** What an expression varies with, apart from a scalar's own value. */
function variesBeside({ scalar }: Equation, exprs: Expr[]): number {
  const constantScalar = substituting([scalar.variable], [Math.E]);
  return exprs.reduce<number>((bits, expr) => bits | variesWith(constantScalar(expr)), 0);
}

function requireValidDiffusion(equation: Equation, form: Form, needsRectangles: boolean): void {
  const { scalar, diffusivity, boundaries } = equation;
  if (form.diffusion === "relaxation") {
    if (form.collision !== "mrt" && !hasScalarDiffusivity(equation)) {
      const problem = `${form.collision} has one rate for the flux, which cannot give a diffusion tensor`;
      refuse(scalar, "diffusion", problem, "Use diffusion: equilibrium, or collision: mrt");
    }
    if (needsRectangles && form.weights === "scaled") {
      const problem = `${form.collision} has one rate for the flux, which cannot serve unequal spacings`;
      refuse(scalar, "weights", problem, "Use weights: rectangular, or collision: mrt");
    }
    return;
  }
  const option = scalar.scheme.diffusion ? "diffusion" : "collision";
  const remedy = "Use collision: mrt with diffusion: relaxation";
  if (variesBeside(equation, diffusivity.flat()) & ~Varies.time) {
    const problem = "the equilibrium can only hold a diffusivity that depends on nothing but time and its own scalar";
    refuse(scalar, option, problem, remedy);
  }
  // A mirror turns the mixed second moment into a current along the wall.
  if (!isDiagonal(diffusivity) && [...boundaries.values()].some(({ kind }) => kind !== "value")) {
    refuse(scalar, option, "an equilibrium that holds a full tensor needs a value on every boundary", remedy);
  }
  if (form.beta !== 1) {
    refuse(scalar, "beta", "the diffusivity already sets the equilibrium's second moment", "Give tau in its place");
  }
}

function requireValidCorrection(equation: Equation, form: Form, steady: boolean): void {
  const { scalar, flux, storage } = equation;
  const { correction, equilibrium } = form;
  const isLinear = equilibrium === "linear";
  if (correction === (isLinear ? "analytic" : "relaxation")) {
    const problem = `${correction} does not suit a ${equilibrium} equilibrium`;
    refuse(scalar, "correction", problem, `Use correction: ${isLinear ? "history" : "analytic"} or none`);
  }
  if (correction === "relaxation" && (form.collision !== "mrt" || form.diffusion !== "relaxation" || steady)) {
    const problem = "this changes the flux's matrix of rates, so it needs mrt, diffusion: relaxation and a time.end";
    refuse(scalar, "correction", problem, "Use correction: history or none");
  }
  if (correction === "history" && form.sourceShape !== "weights") {
    const problem = "correction: history already holds the source's first moment";
    refuse(scalar, "sourceShape", problem, "Use sourceShape: weights");
  }
  if (correction === "analytic" && variesBeside(equation, [...flux, storage]) & (Varies.samples | Varies.state)) {
    const problem = "analytic cannot differentiate a flux or capacity that reads an array or another field";
    refuse(scalar, "correction", problem, "Use correction: none");
  }
}

function requireValidSource({ scalar, source, flux }: Equation, form: Form, { grid }: Problem): void {
  const looksAhead = form.source === "interpolated" || form.source === "taylor";
  if (looksAhead && dependsOnState(source)) {
    const problem = `${form.source} needs the source ahead of time, but that of ${scalar.name} reads a scalar`;
    refuse(scalar, "source", problem, "Use source: extrapolated or trapezoid");
  }
  if (scalar.scheme.sourceHistory && form.source !== "extrapolated") {
    refuse(scalar, "sourceHistory", `source: ${form.source} keeps no history`, "Remove this");
  }
  if (form.theta === 0) return;
  if (!looksAhead && form.source !== "extrapolated") {
    refuse(scalar, "theta", `source: ${form.source} has no theta`, "Use extrapolated, interpolated or taylor");
  }
  if (form.sourceShape === "weights" && isCarried({ flux })) {
    refuse(scalar, "theta", "this acts on the source's first moment", "Use sourceShape: flux, or remove this");
  }
  if (grid.solid || (looksAhead && variesWith(source) & Varies.samples)) {
    refuse(scalar, "theta", "the source cannot be followed into a solid, or along an array", "Remove this");
  }
}

function requireValidMaterials(scalar: Scalar, { beta, diffusion }: Form, grid: Grid): void {
  const hasContacts = scalar.contactResistance.size > 0;
  if (grid.hasFaceNodes && (scalar.melting || hasContacts)) {
    refuse(scalar, "faces", "nodes on the faces cannot serve melting or a contact resistance", "Use faces: halfway");
  }
  if (hasContacts && (beta !== 1 || diffusion === "equilibrium")) {
    const problem = "a contact resistance needs the weights' own second moment in the equilibrium";
    refuse(scalar, beta === 1 ? "diffusion" : "beta", problem, "Use diffusion: relaxation without beta");
  }
}
