import { type Flow, isOpenEnd } from "../../case/flow.ts";
import type { Problem } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { axesOf, facesOf, type Grid } from "../../geometry/grid.ts";
import { atSites } from "../../geometry/sites.ts";
import { add, sqrt, sub } from "../../symbolic/arithmetic.ts";
import { type Evaluator, evaluateAll } from "../../symbolic/evaluation.ts";
import { COORDINATES, type Expr, TIME, Varies, variesWith } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import { rectangularWeights } from "../lattices.ts";
import { requireValid } from "../survey/admissibility.ts";
import { placesOn } from "../survey/boundary-places.ts";
import { type Extremes, mergeExtremes, type Places, Sampler } from "../survey/sampler.ts";
import { isPassage } from "./carried.ts";
import { type FlowState, initialState } from "./initial.ts";
import { boundaryLinks, velocityAcross } from "./links.ts";
import { resistancesOf } from "./resistance.ts";
import { flowLattice } from "./settings.ts";

/** The greatest values over the run, in the user's units. The run keeps checking them. */
export interface FlowDemands<Value = number> {
  speed: Value;
  viscosity: Value;
  /** Minus the least viscosity. */
  negativeViscosity: Value;
  /** The greatest pressure and minus the least, without the resting one. */
  pressure: Value;
  negativePressure: Value;
}

export interface FlowSurvey {
  demands: FlowDemands;
  /** A typical velocity, which stands for the computed one in the scalars' survey. */
  typical: number[];
  /** The width of the passages, and the length that the Reynolds number refers to. */
  gap: number;
  length: number;
  /** The drag that the fluid must pass through, times its thickness; missing if there is none. */
  resistance?: number;
  /** The uniform part of the force that the pressure balances, and the pressure's level. Neither reaches the lattice. */
  gravity: number[];
  level: number;
  /** In a closed box, what the boundaries' velocities bring in by the error of their quadrature, over all that they move. */
  imbalance: number;
  /** Whether pressure faces let sound out. It shortens the way to the steady state that an inlet drives. */
  absorbsAtPressure: boolean;
  /** Whether walls damp what alternates from step to step, as a steady run needs unless it starts from rest. */
  filtersAtWalls: boolean;
  start: FlowState;
}

/** What the scalars' survey lends to the flow's. */
export interface SurveyTools {
  evaluator: Evaluator;
  /** Give the scalars their initial values, or values across their ranges. */
  initially: Rewrite;
  trials: Rewrite[];
  /** Notes how fast a term changes in time. */
  timed(expr: Expr, places?: Places): void;
}

/** A closed box may be out of balance by this share of the flow through it. */
const GREATEST_IMBALANCE = 0.01;
/** Of the speed of free fall through the box, natural convection reaches about this share. */
const FREE_FALL_SHARE = 0.5;
const SAMPLED_TIMES = 12;

const magnitude = ({ low, high }: Extremes): number => Math.max(-low.value, high.value, 0);
const norm = (vector: number[]): number => Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));

export function cellReynolds({ demands, typical }: FlowSurvey, { spacing }: Grid): number {
  const size =
    norm(typical) > 0
      ? norm(typical.map((speed, axis) => speed * spacing[axis])) / norm(typical)
      : Math.min(...spacing);
  return (demands.speed * size) / -demands.negativeViscosity;
}

/** Gravity's part is zero at the middle of the box. */
export function restingPressureOf(
  { grid, density }: Flow,
  { level, gravity }: Pick<FlowSurvey, "level" | "gravity">,
): Expr {
  const heights = grid.cells.map((count, axis) =>
    sub(COORDINATES[axis], grid.origin[axis] + (count * grid.spacing[axis]) / 2),
  );
  return add(
    level,
    dot(
      gravity.map((component) => density * component),
      heights,
    ),
  );
}

/** Checks the flow's coefficients, and estimates what it will reach. */
export function surveyFlow(
  flow: Flow,
  problem: Problem,
  { evaluator, initially, trials, timed }: SurveyTools,
): FlowSurvey {
  const { grid, density } = flow;
  const { time } = problem;
  const fluidProblem = { ...problem, grid, regions: flow.regions };
  const sampler = new Sampler(fluidProblem, evaluator);
  const inspect = (expr: Expr): Extremes =>
    mergeExtremes([
      sampler.overGrid(initially(expr)),
      ...(variesWith(expr) & Varies.time ? [sampler.overRun(initially(expr))] : []),
      ...(variesWith(expr) & Varies.state ? trials.map((trial) => sampler.overRun(trial(expr))) : []),
    ]);
  const check = (expr: Expr, keys: Keys, sign?: "positive" | "not negative"): Extremes => {
    timed(expr);
    return requireValid(expr, ["flow", ...keys], inspect, sign);
  };
  const onBoundary = (name: string, expr: Expr, ...keys: Keys): Extremes => {
    const places = typeof expr === "number" ? undefined : placesOn(name, fluidProblem);
    timed(expr, places);
    return requireValid(expr, ["flow", "boundaries", name, ...keys], (term) => sampler.overRun(term, places));
  };

  const viscosity = check(flow.viscosity, ["viscosity"], "positive");
  const leastDrag = check(flow.drag, ["drag"], "not negative").low.value;
  const forces = flow.force.map((component, axis) => check(component, ["force", axis]));
  /** A vector with the greatest speed of a velocity, and the proportions of its components' greatest values. */
  const peak = (velocity: Expr[], extremesOf: (expr: Expr, axis: number) => Extremes): number[] => {
    const components = velocity.map((component, axis) => magnitude(extremesOf(component, axis)));
    const speed = magnitude(extremesOf(sqrt(dot(velocity, velocity)), 0));
    return components.map((component) => (component > 0 ? (component * speed) / norm(components) : 0));
  };
  const given = [
    peak(flow.initial, (expr, axis) => requireValid(expr, ["flow", "initial", axis], (term) => sampler.overGrid(term))),
  ];
  for (const [name, condition] of flow.boundaries) {
    if (condition.kind === "velocity")
      given.push(peak(condition.velocity, (expr, axis) => onBoundary(name, expr, "velocity", axis)));
    if (condition.kind === "pressure") onBoundary(name, condition.pressure, "pressure");
  }
  if (flow.initialPressure !== undefined) check(flow.initialPressure, ["initialPressure"]);

  const ends = axesOf(grid).map(
    (axis) => facesOf(grid).filter((face) => face.axis === axis && isOpenEnd(flow.boundaries.get(face.name))).length,
  );
  const isThrough = ends.map((count, axis) => grid.periodic[axis] || count === 2);
  const middle = ({ low, high }: Extremes): number => (low.value + high.value) / 2;
  const isIncompressible = flow.scheme.equilibrium !== "compressible";
  const gravity = flow.force.map((component, axis) =>
    isThrough[axis] || !isIncompressible
      ? 0
      : middle(time.steady ? forces[axis] : sampler.overGrid(initially(component))),
  );
  const hasOutflow = [...flow.boundaries.values()].some(({ kind }) => kind === "outflow");
  const weight = restingPressureOf(flow, { level: 0, gravity });
  const heads = [...flow.boundaries].flatMap(([name, condition]) =>
    condition.kind === "pressure" ? [onBoundary(name, sub(condition.pressure, weight))] : [],
  );
  const level = heads.length > 0 && isIncompressible && !hasOutflow ? middle(mergeExtremes(heads)) : 0;
  const held = [...heads.flatMap(({ low, high }) => [low.value - level, high.value - level]), 0];
  const [pressure, negativePressure] = [Math.max(...held), -Math.min(...held)];

  const sizes = grid.cells.map((count, axis) => count * grid.spacing[axis]);
  const { gap, length } = passages(flow, sizes);
  const least = viscosity.low.value;
  const duration = time.steady || flow.frozen ? Infinity : time.end;
  // Between closed faces, a layer of drag may be a wall that nothing has to cross.
  const resistances = resistancesOf(flow, evaluator).map((across, axis) =>
    facesOf(grid).every((face) => face.axis !== axis || isPassage(flow, face.name)) ? across : leastDrag * sizes[axis],
  );
  const reached = (push: number, drag: number, fall: number): number =>
    push > 0
      ? Math.min(push / ((8 * least) / (gap * gap) + drag), push * duration, flow.creeping ? Infinity : fall)
      : 0;
  const driven = forces.map(({ low, high }, axis) => {
    const [mean, spread] = [Math.abs(low.value + high.value) / 2, (high.value - low.value) / 2];
    const drop = ends[axis] > 0 ? (pressure + negativePressure) / density : 0;
    // Past obstacles, the drag grows with the square of the speed.
    const push = (isThrough[axis] ? mean : 0) + drop / sizes[axis];
    const through = reached(
      push,
      Math.max(leastDrag, resistances[axis] / sizes[axis]),
      grid.solid ? Math.sqrt(4 * push * gap) : Infinity,
    );
    return through + reached(spread / 2, leastDrag, FREE_FALL_SHARE * Math.sqrt(spread * sizes[axis]));
  });
  const fastest = given.reduce((best, velocity) => (norm(velocity) > norm(best) ? velocity : best));
  const typical = norm(driven) > norm(fastest) ? driven : fastest;
  // A uniform drag in a periodic box needs no pressure to build up against it.
  const isUniform = typeof flow.drag === "number" && !grid.solid && !grid.periodic.includes(false);
  const resistance = isUniform ? 0 : Math.max(...resistances);

  const restingPressure = restingPressureOf(flow, { level, gravity });
  const pull = flow.force.map((component, axis) => sub(substituting([TIME], [0])(initially(component)), gravity[axis]));
  const greatest = (expr: Expr): number => magnitude(sampler.overGrid(expr));
  return {
    demands: {
      speed: norm(typical),
      viscosity: viscosity.high.value,
      negativeViscosity: -least,
      pressure,
      negativePressure,
    },
    typical,
    gap,
    length,
    ...(resistance > 0 && { resistance }),
    gravity,
    level,
    imbalance: ends.some((count) => count > 0) ? 0 : closedBoxImbalance(flow, duration, evaluator),
    absorbsAtPressure: duration === Infinity && !flow.creeping && given.length > 1,
    filtersAtWalls: duration === Infinity && given.some((velocity) => norm(velocity) > 0),
    start: initialState(flow, pull, restingPressure, duration === Infinity, evaluator, greatest),
  };
}

/** Twice the fluid's volume over its walls' area is the width of a slit, and the radius of a pipe. */
function passages({ grid, boundaries }: Flow, sizes: number[]): { gap: number; length: number } {
  const { solid, cellCount, cells, spacing } = grid;
  let [open, area, stride] = [cellCount, 0, 1];
  for (let cell = 0; solid && cell < cellCount; cell++) open -= solid[cell];
  for (const [axis, count] of cells.entries()) {
    let steps = 0;
    for (let cell = stride; solid && cell < cellCount; cell++) steps += solid[cell] ^ solid[cell - stride];
    area += steps / spacing[axis];
    stride *= count;
  }
  const surface = area;
  for (const { name, axis } of facesOf(grid)) {
    if (["wall", "velocity"].includes(boundaries.get(name)?.kind ?? "")) area += open / sizes[axis];
  }
  const gap = area > 0 ? Math.min((2 * open) / area, Math.max(...sizes)) : Math.max(...sizes) / 2;
  const walled = sizes.filter((_, axis) => !grid.periodic[axis]);
  // The solids' thickness: on a staircase, 2 d times the volume over the area is a ball's diameter times about 0.7.
  const thickness = (2 * cells.length * (cellCount - open)) / surface / (cells.length === 2 ? Math.PI / 4 : 2 / 3);
  const box = walled.length > 0 ? Math.min(...walled) : Math.max(...sizes);
  return { gap, length: surface > 0 ? Math.min(thickness, 2 * gap, box) : box };
}

/** Refuses a box with no open end whose boundaries bring fluid in or take it out. */
function closedBoxImbalance(flow: Flow, duration: number, evaluator: Evaluator): number {
  const { grid, boundaries } = flow;
  if (![...boundaries.values()].some(({ kind }) => kind === "velocity")) return 0;
  const lattice = flowLattice(flow);
  const weights = rectangularWeights(
    lattice,
    grid.cells.map(() => 1 / 3),
  );
  const { solid, closed } = boundaryLinks(flow, lattice);
  const conditionOf = (name: string): { kind: string; velocity: Expr[] } => ({
    kind: "wall",
    velocity: grid.cells.map(() => 0),
    ...boundaries.get(name),
  });
  const groups = [
    ...solid.map((links) => ({ ...links, velocity: conditionOf(links.region).velocity })),
    ...closed.map((links) => ({ ...links, velocity: velocityAcross(links.faces, conditionOf) })),
  ];
  const gains = groups.flatMap(({ direction, cells, velocity }) => {
    const link = lattice.velocities[direction];
    const gain = dot(
      link.map((component, axis) => (6 * weights[direction] * grid.cellVolume * component) / grid.spacing[axis]),
      velocity,
    );
    return gain === 0
      ? []
      : [
          {
            count: cells.length,
            gain: atSites(
              grid,
              cells,
              link.map((component) => -component / 2),
            )(gain),
          },
        ];
  });
  const isTimed = gains.some(({ gain }) => variesWith(gain) & Varies.time);
  const times = Array.from({ length: isTimed ? SAMPLED_TIMES : 1 }, (_, index) =>
    isTimed ? (duration * (index + 0.37)) / SAMPLED_TIMES : 0,
  );
  const totals = times.map((time) => {
    const total = { net: 0, gross: 0 };
    for (const { count, gain } of gains) {
      for (const value of evaluateAll(evaluator, [substituting([TIME], [time])(gain)], { count })[0]) {
        total.net += value;
        total.gross += Math.abs(value);
      }
    }
    return total;
  });
  const { net } = totals.reduce((worst, total) => (Math.abs(total.net) > Math.abs(worst.net) ? total : worst));
  const gross = Math.max(...totals.map((total) => total.gross));
  if (Math.abs(net) <= 1e-12 * gross) return 0;
  if (Math.abs(net) <= (GREATEST_IMBALANCE * gross) / 2)
    return isTimed && totals.some((total) => total.net * net < 0) ? 0 : net / gross;
  throw new CaseError(
    ["flow", "boundaries"],
    `the box is closed, but its boundaries ${net > 0 ? "bring in" : "take out"} a volume of ${Number(Math.abs(net).toPrecision(3))} per unit time`,
    "Make a face outflow or give it a pressure, or balance the velocities",
  );
}
