import { conductivityAt, type Gas, heatCapacities, viscosityAt } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { axesOf, describePosition, facesOf, type Grid } from "../../geometry/grid.ts";
import { abs, add, div, mul, sqrt, sub } from "../../symbolic/arithmetic.ts";
import { type Evaluator, evaluateConstant } from "../../symbolic/evaluation.ts";
import { COORDINATES, type Expr, Varies, variesWith } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { placesOn } from "../survey/boundary-places.ts";
import { type Extremes, Sampler } from "../survey/sampler.ts";
import type { Range } from "../survey/survey.ts";
import { chooseModel } from "./choice.ts";
import { domainMean, expansionShare, faceMean, type GasStart, heightPotential, quietStart } from "./initial.ts";
import { type LatticeModel, lengthOf, middleOf } from "./traits.ts";

/** A flow's own pressure varies by no more than this many times its density and squared speed. */
const DYNAMIC_PRESSURE = 4;
/** An initial divergence above this share of the velocity's gradients is no error of their differences. */
const AUDIBLE_DIVERGENCE = 0.05;
/** The fastest buoyant flow, over the speed of free fall; and how much slower viscosity makes it than g L^2 / nu. */
const FREE_FALL_SHARE = 0.4;
const VISCOUS_DRAG = 100;

/** What a gas will do, as far as can be told beforehand. All is in the user's units. */
export interface GasOutlook {
  /** Of the initial and the walls' values; and that widened by the heating to be expected. */
  given: Range;
  temperature: Range;
  /** At the start. The harmonic mean of the temperature goes with the pressure of a gas without sound. */
  mean: { density: number; temperature: number; harmonicTemperature: number };
  leastDensity: number;
  viscosity: Range;
  /** The greatest; and that without what an uneven pressure brings. */
  speed: number;
  flowSpeed: number;
  soundSpeed: number;
  /** Whether the state can vary along each axis, and the least and greatest extent of those axes. */
  varies: boolean[];
  lengths: Range;
  /** Whether the gas only shears, so that its speed compresses nothing. */
  isParallel: boolean;
  /** Whether the pressure's rise in the closed box shows in the result, which a steady state with a held wall forgets. */
  isSealed: boolean;
  rayleigh: number;
  /** The share by which gravity changes the pressure over the height. */
  stratification: number;
  /** What makes sound, if anything does. */
  sound?: { keys: Keys; cause: string };
}

export interface GasSurvey extends GasOutlook {
  model: LatticeModel;
  start: GasStart;
}

function rangeOf({ low, high, invalid }: Extremes, keys: Keys, isPositive = false): Range {
  const fault = invalid ?? (isPositive && low.value <= 0 ? low : undefined);
  if (!fault) return { low: low.value, high: high.value };
  const when = fault.time > 0 ? `, t = ${Number(fault.time.toPrecision(4))}` : "";
  const remedy = invalid ? "Give a finite value" : "Give an absolute value, above zero";
  throw new CaseError(["gas", ...keys], `this is ${fault.value} at ${describePosition(fault.position)}${when}`, remedy);
}

const magnitude = ({ low, high }: Range): number => Math.max(-low, high);
const spread = ({ low, high }: Range): number => high - low;
const hull = (ranges: Range[]): Range => ({
  low: Math.min(...ranges.map(({ low }) => low)),
  high: Math.max(...ranges.map(({ high }) => high)),
});
const norm = (components: number[]): number => Math.sqrt(dot(components, components) as number);

export function surveyGas(problem: Problem, gas: Gas, evaluator: Evaluator): GasSurvey {
  const sampler = new Sampler(problem, evaluator);
  const outlook = outlookOf(problem, gas, sampler);
  const model = chooseModel(problem, gas, outlook);
  return { ...outlook, model, start: quietStart(problem, gas, { ...outlook, model }, sampler) };
}

interface WallRanges {
  name: string;
  axis: number;
  velocity: Range[];
  temperature?: Range;
  heatFlux: Range;
}

function wallRanges(problem: Problem, gas: Gas, sampler: Sampler): WallRanges[] {
  return facesOf(problem.grid).flatMap(({ name, axis }) => {
    const wall = gas.boundaries.get(name);
    if (!wall) return [];
    const places = placesOn(name, problem);
    const on = (expr: Expr, ...path: Keys): Range =>
      rangeOf(sampler.overRun(expr, places), ["boundaries", name, ...path], path[0] === "temperature");
    return {
      name,
      axis,
      velocity: wall.velocity.map((component, along) => on(component, "velocity", along)),
      temperature: wall.temperature === undefined ? undefined : on(wall.temperature, "temperature"),
      heatFlux: on(wall.heatFlux, "heatFlux"),
    };
  });
}

function varyingAxes(grid: Grid, { initial, boundaries }: Gas): boolean[] {
  const data = [
    ...initial.velocity,
    initial.temperature,
    initial.density,
    ...[...boundaries.values()].flatMap(({ velocity, temperature = 0, heatFlux }) => [
      ...velocity,
      temperature,
      heatFlux,
    ]),
  ];
  const bits = data.reduce<number>((all, expr) => all | variesWith(expr), 0);
  const varies = grid.cells.map(
    (count, axis) => !grid.periodic[axis] || (count > 1 && (bits & (COORDINATES[axis].varies | Varies.samples)) !== 0),
  );
  return varies.includes(true) ? varies : varies.with(0, true);
}

function outlookOf(problem: Problem, gas: Gas, sampler: Sampler): GasOutlook {
  const { grid, time } = problem;
  const { initial, gasConstant, heatCapacityRatio: ratio } = gas;
  const { evaluator } = sampler;
  const inside = (expr: Expr, ...path: Keys): Range =>
    rangeOf(sampler.overGrid(expr), ["initial", ...path], path[0] === "temperature" || path[0] === initial.given);
  const temperature = inside(initial.temperature, "temperature");
  const pressure = mul(gasConstant, initial.density, initial.temperature);
  inside(initial.given === "density" ? initial.density : pressure, initial.given);
  const velocity = initial.velocity.map((component, axis) => inside(component, "velocity", axis));
  const walls = wallRanges(problem, gas, sampler);

  const meanOf = (expr: Expr): number => domainMean(grid, expr, evaluator);
  const mean = {
    density: meanOf(initial.density),
    temperature: meanOf(initial.temperature),
    harmonicTemperature: 1 / meanOf(div(1, initial.temperature)),
  };
  const given = hull([temperature, ...walls.flatMap((wall) => wall.temperature ?? [])]);
  const middle = middleOf(given);
  const viscosityOf = (at: number): number => evaluateConstant(evaluator, viscosityAt(gas.viscosity, at));
  const kinematic = viscosityOf(middle) / mean.density;
  const soundSpeed = Math.sqrt(ratio * gasConstant * middle);
  const span = time.steady ? Infinity : time.end;

  const varies = varyingAxes(grid, gas);
  const extents = axesOf(grid).flatMap((axis) => (varies[axis] ? lengthOf(grid, axis) : []));
  const lengths = { low: Math.min(...extents), high: Math.max(...extents) };
  const gap = Math.min(...walls.map(({ axis }) => lengthOf(grid, axis)));
  const isHeld = walls.some((wall) => wall.temperature);
  const isSealed = !(time.steady && isHeld);

  const drive = norm(gas.gravity.filter((_, axis) => grid.periodic[axis]));
  const wallSpeed = Math.max(0, ...walls.map((wall) => norm(wall.velocity.map(magnitude))));
  const drivenSpeed = drive === 0 ? 0 : drive * Math.min(span, (gap * gap) / (8 * kinematic));
  const initialSpeed = inside(sqrt(dot(initial.velocity, initial.velocity)), "velocity").high;
  if (time.steady && !isHeld) requireBalance(problem, gas, evaluator, wallSpeed + drive > 0);

  const level = mean.density * gasConstant * mean.harmonicTemperature;
  const unevenness = Math.min(
    ...[0, mean.density].map((weight) => spread(inside(sub(pressure, mul(weight, heightPotential(grid, gas)))))),
  );
  const inlet = walls.find((wall) => magnitude(wall.velocity[wall.axis]) > 0);
  const isUneven = unevenness > DYNAMIC_PRESSURE * mean.density * initialSpeed * initialSpeed + 1e-12 * level;
  const sound = inlet
    ? { keys: ["boundaries", inlet.name, "velocity"], cause: "this moves gas through the wall" }
    : isSealed && isUneven
      ? { keys: ["initial", initial.given], cause: "the initial pressure is uneven" }
      : isSealed && expansionShare(grid, initial.velocity, evaluator) > AUDIBLE_DIVERGENCE
        ? { keys: ["initial", "velocity"], cause: "this compresses the gas" }
        : undefined;
  const swing = sound
    ? Math.max(unevenness / (ratio * mean.density * soundSpeed), initialSpeed, inlet ? wallSpeed : 0)
    : 0;

  const { cp, cv } = heatCapacities(gas);
  const shear = norm(
    axesOf(grid).map((axis) => spread(hull([{ low: 0, high: 0 }, ...walls.map((wall) => wall.velocity[axis])]))),
  );
  const rubbing = shear + drivenSpeed;
  const fall = dot(
    gas.gravity.map(Math.abs),
    axesOf(grid).map((axis) => (grid.periodic[axis] ? 0 : lengthOf(grid, axis))),
  ) as number;
  const friction =
    (walls.length === 0 ? 0 : (gas.prandtl * rubbing * rubbing) / (2 * cp)) +
    (isHeld || rubbing === 0
      ? 0
      : (span * kinematic * (shear * shear + 6 * drivenSpeed * drivenSpeed)) / (gap * gap * cv)) +
    (initialSpeed * initialSpeed) / (2 * cv);
  const conductivity = evaluateConstant(evaluator, conductivityAt(gas, middle));
  const depth = 1.2 * Math.sqrt((kinematic / gas.prandtl) * span);
  // How far the walls' fluxes of one sign can move the temperature, if only conduction carries them away.
  const shift = (sign: number): number =>
    walls.reduce((total, { axis, heatFlux }) => {
      const flux = Math.max(0, sign * heatFlux.low, sign * heatFlux.high);
      const stored = isHeld || time.steady ? 0 : span / (mean.density * cv * lengthOf(grid, axis));
      return total + flux * (Math.min(depth, lengthOf(grid, axis)) / conductivity + stored);
    }, 0);
  const ripple = ((ratio - 1) * middle * swing) / soundSpeed;
  const expected = {
    low: Math.max(given.low - shift(-1) - ripple, given.low / 4),
    high: given.high + shift(1) + friction + ripple,
  };

  const lift = extents.length > 1 ? (fall * spread(expected)) / middleOf(expected) : 0;
  const buoyantSpeed =
    lift === 0
      ? 0
      : Math.min(
          FREE_FALL_SHARE * Math.sqrt(lift),
          (lift * lengths.low) / (VISCOUS_DRAG * kinematic),
          (lift / lengths.low) * span,
        );
  const isStill = (axis: number): boolean =>
    [velocity, ...walls.map((wall) => wall.velocity)].every((ranges) => magnitude(ranges[axis]) === 0) &&
    (gas.gravity[axis] === 0 || !grid.periodic[axis]);
  const viscosities = [expected.low, expected.high].map(viscosityOf);
  return {
    given,
    temperature: expected,
    mean,
    leastDensity: mean.density * Math.min(inside(initial.density).low / mean.density, expected.low / expected.high),
    viscosity: { low: Math.min(...viscosities), high: Math.max(...viscosities) },
    speed: Math.max(wallSpeed, initialSpeed, swing, buoyantSpeed) + drivenSpeed,
    flowSpeed: Math.max(wallSpeed, initialSpeed, buoyantSpeed) + drivenSpeed,
    soundSpeed,
    varies,
    lengths,
    isParallel: lift === 0 && !sound && axesOf(grid).every((axis) => !varies[axis] || isStill(axis)),
    isSealed,
    rayleigh: (lift * lengths.low * lengths.low * gas.prandtl) / (kinematic * kinematic),
    stratification: fall / (gasConstant * middle),
    sound,
  };
}

/** Where no wall holds a temperature, nothing takes up a surplus of energy. */
function requireBalance({ grid }: Problem, gas: Gas, evaluator: Evaluator, isWorkedOn: boolean): void {
  const total = (measure: (flux: Expr) => Expr): Expr =>
    add(
      ...facesOf(grid).map(
        (face) =>
          faceMean(grid, face, measure(gas.boundaries.get(face.name)?.heatFlux ?? 0), evaluator) /
          lengthOf(grid, face.axis),
      ),
    );
  const [net, gross] = [total((flux) => flux), total(abs)] as number[];
  if (!isWorkedOn && Math.abs(net) <= 1e-9 * gross) return;
  const cause = isWorkedOn ? "friction heats the gas for ever" : "the walls' heat fluxes do not add up to zero";
  throw new CaseError(
    ["time", "steady"],
    `there is no steady state, as ${cause}`,
    "Give a wall a temperature, or give time.end",
  );
}
