import { centresOf } from "../geometry/grid.ts";
import { add, div, mul, neg, over, sub } from "../symbolic/arithmetic.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import type { Expr } from "../symbolic/expression.ts";
import { matrix, transform } from "../symbolic/matrix.ts";
import type { Block } from "./block.ts";
import { lift, type Moments } from "./lifting.ts";
import type { Observer, Quantities } from "./quantities.ts";
import type { Scheme } from "./scheme.ts";

const ZEROS = [0, 0, 0];
const AT_REST: Moments = { density: 1, velocity: ZEROS, temperature: 1, stress: matrix(3, () => 0), flux: ZEROS };

/** Fills the state from the case, and then the populations from the state and its slopes. */
export function writeStart(
  scheme: Scheme,
  evaluator: Evaluator,
  observer: Observer,
  blocks: Record<"populations" | "state", Block>,
): void {
  const { gas, units, problem, capacity } = scheme;
  const { density, velocity, temperature } = gas.initial;
  const deviations = [
    over(sub(density, units.density), units.density),
    ...ZEROS.map((_, axis) => over(velocity[axis] ?? 0, units.speed)),
    over(sub(temperature, units.temperature), units.temperature),
  ];
  evaluator.forEachBatch(deviations, centresOf(problem.grid), (rows, cell) => blocks.state.write(rows, cell));
  const rest = lift(AT_REST, capacity);
  observer.everywhere(
    (local) => lift(storedMoments(scheme, local), capacity).map((value, row) => sub(value, rest[row])),
    (rows, cell) => blocks.populations.write(rows, cell),
  );
}

/**
 * The stored populations are the true ones less half a step's collision. Their stress and flux thus lie beyond the true
 * ones, as seen from the collision's target.
 */
function storedMoments({ gas, units, dt, timeRatio, sources, capacity }: Scheme, local: Quantities): Moments {
  const { viscosity, pressure, velocity } = local;
  const isLifted = gas.scheme.start !== "equilibrium";
  const stress = isLifted ? local.stress : matrix(3, () => 0);
  const work = transform(stress, velocity);
  const flux = work.map((done, axis) => sub(isLifted ? local.heatFlux[axis] : 0, done));

  const bulk = sources ? mul(sub(mul(2 / 3 - 1 / capacity, viscosity), local.bulkViscosity), local.divergence) : 0;
  const targetFlux = work.map((done, axis) =>
    sources ? add(mul(bulk, velocity[axis]), mul(1 - gas.prandtl, local.heatFlux[axis])) : mul(timeRatio - 1, done),
  );
  const beyond = (value: Expr, target: Expr, ratio: number): Expr =>
    add(value, mul(div(mul(dt / 2 / ratio, pressure), viscosity), sub(value, target)));
  return {
    density: over(local.density, units.density),
    velocity: velocity.map((component) => over(component, units.speed)),
    temperature: over(local.temperature, units.temperature),
    stress: matrix(3, (a, b) => over(beyond(stress[a][b], a === b ? neg(bulk) : 0, 1), units.pressure)),
    flux: flux.map((value, axis) => over(beyond(value, targetFlux[axis], timeRatio), units.pressure * units.speed)),
  };
}
