import type { Problem, SchemeOptions } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { isUniform, Varies, variesWith } from "../symbolic/expression.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import { mentions } from "../symbolic/transform.ts";
import { allowsOffset, boundaryTerms, type Equation, hasMaterials, isCarried, isMobile } from "./equation.ts";
import { LATTICES, type Lattice, REST_ONLY, weightsFor } from "./lattices.ts";
import type { Precision } from "./schedule.ts";
import { DIFFUSION_DEMANDS } from "./survey/demands.ts";
import type { ScalarSurvey } from "./survey/survey.ts";

/** Even moments at rate 1 are four times as accurate as at a magic parameter of 1/4, but stable only to here. */
const STABLE_PECLET = 12;
/** Up to this Peclet number of the whole domain, a slow scalar gets narrow weights. */
const DIFFUSIVE_PECLET = 30;
/** In f32, data this many times further from zero than it is wide is stored as a deviation. */
const OFFSET_RATIO = 4;

/** The rate of the even moments: a value, or tied to the rate of the flux by a magic parameter or by being equal. */
export type EvenRule = { rate: number } | { magic: number } | "equal";

/** Every choice that shapes one scalar's update. */
export interface Settings {
  lattice: Lattice;
  /** Of the weights, along each axis. */
  secondMoments: number[];
  collision: NonNullable<SchemeOptions["collision"]>;
  equilibrium: NonNullable<SchemeOptions["equilibrium"]>;
  even: EvenRule;
  /** Whether the flux's relaxation makes up for the terms that a linear equilibrium lacks. */
  compensated: boolean;
  /** Whether the source has a first moment. It offsets the flux's change in time, so a steady run must not have it. */
  sourceInFlux: boolean;
  /** The populations sum to the storage over this, the least slope of the storage. */
  reference: number;
  /** The populations hold the scalar less this. */
  offset: number;
}

export function latticeFor(equation: Equation, grid: Grid): Lattice {
  const { scheme, schemeKeys, name } = equation.scalar;
  if (!isMobile(equation)) {
    if (
      boundaryTerms(equation).every((term) => term === 0) &&
      [...equation.boundaries.values()].every(({ kind }) => kind !== "value")
    )
      return REST_ONLY;
    const remedy = "Give it a diffusivity or a velocity, or remove its boundaries";
    throw new CaseError(
      [...equation.scalar.keys, "boundaries"],
      `${name} does not move, so no boundary can reach it`,
      remedy,
    );
  }
  const candidates = Object.values(LATTICES).filter(({ dimensions }) => dimensions === grid.dimensions);
  if (scheme.lattice === undefined) {
    // A quadratic equilibrium's mixed terms need diagonal links.
    const needsDiagonals =
      equilibriumOf(scheme) === "quadratic" && equation.flux.filter((component) => component !== 0).length > 1;
    return needsDiagonals ? LATTICES[grid.dimensions === 2 ? "D2Q9" : "D3Q19"] : candidates[0];
  }
  if (candidates.includes(LATTICES[scheme.lattice])) return LATTICES[scheme.lattice];
  throw new CaseError(
    schemeKeys("lattice"),
    `${scheme.lattice} does not fit a domain with ${grid.dimensions} ${grid.dimensions === 1 ? "axis" : "axes"}`,
    `Choose from ${candidates.map((lattice) => lattice.name).join(", ")}`,
  );
}

function equilibriumOf({ equilibrium, collision = "mrt" }: SchemeOptions): Settings["equilibrium"] {
  return equilibrium ?? (collision === "mrt" ? "linear" : "quadratic");
}

export function usualSecondMoment(equation: Equation, grid: Grid): number {
  return equation.scalar.scheme.soundSpeedSquared ?? (latticeFor(equation, grid) === LATTICES.D3Q7 ? 1 / 4 : 1 / 3);
}

/** Whether one relaxation rate gives the right diffusivity along every axis. */
export function isIsotropic({ diffusivity }: Equation, { spacing }: Grid): boolean {
  const same = (row: Equation["carrier"], axis: number): boolean =>
    row[axis] === diffusivity[0][0] && Math.abs(spacing[axis] / spacing[0] - 1) < 1e-12;
  return isDiagonal(diffusivity) && diffusivity.every(same);
}

export function chooseSettings(
  survey: ScalarSurvey,
  { grid, time }: Problem,
  dt: number,
  precision: Precision,
): Settings {
  const { equation, demands } = survey;
  const { scheme, schemeKeys } = equation.scalar;
  const lattice = latticeFor(equation, grid);
  const collision = scheme.collision ?? "mrt";
  if (collision !== "mrt" && !isIsotropic(equation, grid)) {
    const problem = `${collision} has one rate for the flux, which cannot give unequal spacings or a diffusion tensor`;
    throw new CaseError(schemeKeys("collision"), problem, "Use mrt");
  }
  const secondMoments = chooseSecondMoments(survey, lattice, grid, time.steady ? undefined : dt);
  if (secondMoments.some((moment) => moment <= 0) || weightsFor(lattice, secondMoments)[0] < -1e-12) {
    const greatest = 1 / (3 * (1 - lattice.weights[0]));
    throw new CaseError(
      schemeKeys("soundSpeedSquared"),
      "this makes a weight negative",
      `Give a value above 0 and up to ${greatest.toPrecision(3)}`,
    );
  }
  const robust = time.steady || demands.peclet > STABLE_PECLET || hasMaterials(equation) || collision === "trt";
  return {
    lattice,
    secondMoments,
    collision,
    equilibrium: equilibriumOf(scheme),
    even: givenEvenRule(equation) ?? (collision === "bgk" ? "equal" : robust ? { magic: 1 / 4 } : { rate: 1 }),
    compensated: collision === "mrt" && equilibriumOf(scheme) === "linear" && !time.steady,
    sourceInFlux: !time.steady,
    reference: 1 / demands.mobility,
    offset: precision === "f32" ? offsetFor(survey) : 0,
  };
}

function givenEvenRule({ scalar: { scheme, schemeKeys } }: Equation): EvenRule | undefined {
  const { magic, evenRate, collision } = scheme;
  if (magic === undefined && evenRate === undefined) return undefined;
  const keys = schemeKeys(magic === undefined ? "evenRate" : "magic");
  if (collision === "bgk") throw new CaseError(keys, "bgk has only one rate", "Remove this, or use trt");
  if (magic !== undefined && evenRate !== undefined)
    throw new CaseError(keys, "both this and evenRate set the even rate", "Remove one of them");
  if (magic !== undefined && magic <= 0)
    throw new CaseError(keys, `this is ${magic}`, "Give a value above zero, such as 1/4");
  if (magic !== undefined) return { magic };
  if (evenRate === undefined || evenRate <= 0 || evenRate >= 2)
    throw new CaseError(keys, `this is ${evenRate}`, "Give a rate between 0 and 2");
  return { rate: evenRate };
}

/**
 * Where diffusion rules, weights as narrow as the diffusivity keep tau at 1 for any step. The update is then monotone,
 * also for a scalar much slower than the one that sets the step. Advection needs the usual, wide weights.
 */
function chooseSecondMoments({ equation, demands }: ScalarSurvey, lattice: Lattice, grid: Grid, dt?: number): number[] {
  const usual = usualSecondMoment(equation, grid);
  const { collision = "mrt", soundSpeedSquared, tau, magic, evenRate } = equation.scalar.scheme;
  const isFree =
    collision === "mrt" &&
    lattice.axial &&
    [soundSpeedSquared, tau, magic, evenRate].every((option) => option === undefined);
  const speedIsKnown = equation.carrier.every((component) => (variesWith(component) & Varies.state) === 0);
  const isDiffusive =
    !isCarried(equation) ||
    (speedIsKnown && demands.peclet * Math.max(...grid.cells) <= DIFFUSIVE_PECLET && demands.peclet <= 1);
  if (dt === undefined || !isFree || !isDiffusive || !isUniform(equation.storageSlope))
    return grid.cells.map(() => usual);

  const wanted = grid.cells.map((_, axis) => 2 * dt * demands[DIFFUSION_DEMANDS[axis]] * Math.sqrt(demands.mobility));
  const fit = Math.min(1, 1 / (3 * Math.max(...wanted)), 3 / (4 * wanted.reduce((sum, moment) => sum + moment)));
  const moments = wanted.map((moment) => (moment > 0 ? moment * fit : Math.min(usual, 1 / 8)));
  return isIsotropic(equation, grid) ? moments.map(() => moments[0]) : moments;
}

/** A scalar that acts on itself may well leave its range, and would then lose the digits that the offset was to save. */
function offsetFor({ equation, range }: ScalarSurvey): number {
  const middle = (range.low + range.high) / 2;
  const isFar = Math.abs(middle) > OFFSET_RATIO * (range.high - range.low);
  return isFar && allowsOffset(equation) && !mentions([equation.source], [equation.scalar.variable])
    ? Math.fround(middle)
    : 0;
}
