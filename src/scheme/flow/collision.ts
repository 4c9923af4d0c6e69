import { add, apply, clamp, div, mul, neg, sub, sumInPairs } from "../../symbolic/arithmetic.ts";
import { type Expr, isUniform } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Lattice } from "../lattices.ts";
import { takenByCumulants } from "./cumulants.ts";
import {
  hermiteMoments,
  momentIndex,
  momentList,
  momentOrder,
  populationOf,
  populationsWith,
  powersOf,
  shiftedMoments,
} from "./hermite.ts";

// The populations are stored less their weights, so their sum is the density's excess over 1. Units are cells and steps.

export const USUAL_WIDTH: number = 1 / 3;

/** All that shapes a flow's collision, apart from its rates. */
export interface CollisionForm {
  lattice: Lattice;
  /** The squared sound speed, in cells per step along each axis. */
  widths: number[];
  /** `trt` relaxes by parity; `mrt` Hermite moments; `central` those in the fluid's frame; `cumulant` their cumulants. */
  relaxation: "trt" | "mrt" | "central" | "cumulant";
  /** What multiplies the velocity: 1 (He and Luo 1997) or the density. `creeping` has no nonlinear terms. */
  equilibrium: "creeping" | "incompressible" | "compressible";
  forced: boolean;
}

/**
 * Inputs by name: `force0` for each axis; `work`, which is 1 for the force's moments beyond the first (Guo et al. 2002)
 * and 0 without them; `shearRate` and `oddRate`; and beyond trt `higherRate`, and for the normal stresses `bulkRate`,
 * or the matrix `normalRate01` unless the widths are the usual ones.
 */
export type CollisionInputs = (name: string) => Expr;

export interface Macroscopic {
  excess: Expr;
  /** What multiplies the velocity in the momentum. */
  inertia: Expr;
  velocity: Expr[];
  force: Expr[];
}

const half = (value: Expr): Expr => mul(0.5, value);
const axesOf = ({ lattice }: CollisionForm): number[] => lattice.velocities[0].map((_, axis) => axis);

const isComoving = ({ relaxation, equilibrium }: CollisionForm): boolean =>
  (relaxation === "central" || relaxation === "cumulant") && equilibrium !== "creeping";

export function inertiaOf({ equilibrium }: Pick<CollisionForm, "equilibrium">, excess: Expr): Expr {
  return equilibrium === "compressible" ? add(1, excess) : 1;
}

export function pairsOf({ velocities }: Lattice, f: readonly Expr[]): { link: number[]; even: Expr; odd: Expr }[] {
  return velocities.flatMap((link, at) =>
    at % 2 === 1 ? [{ link, even: add(f[at], f[at + 1]), odd: sub(f[at], f[at + 1]) }] : [],
  );
}

/** The populations' sum and their first moment. */
export function conserved(lattice: Lattice, f: readonly Expr[]): { excess: Expr; momentum: Expr[] } {
  const pairs = pairsOf(lattice, f);
  return {
    excess: sumInPairs([f[0], ...pairs.map(({ even }) => even)]),
    momentum: pairs[0].link.map((_, axis) =>
      sumInPairs(pairs.flatMap(({ link, odd }) => (link[axis] === 0 ? [] : [mul(link[axis], odd)]))),
    ),
  };
}

function macroscopic(form: CollisionForm, f: readonly Expr[], input: CollisionInputs): Macroscopic {
  const { excess, momentum } = conserved(form.lattice, f);
  const force = axesOf(form).map((axis) => (form.forced ? input(`force${axis}`) : 0));
  const inertia = inertiaOf(form, excess);
  const velocity = momentum.map((component, axis) => mul(div(1, inertia), add(component, half(force[axis]))));
  return { excess, inertia, velocity, force };
}

/** The Hermite moments of the equilibrium, and of the force, which is the former's change with the momentum. */
export function equilibriumMoments(
  form: CollisionForm,
  { excess, inertia, velocity, force }: Macroscopic,
): { equilibrium: Expr[]; forcing: Expr[] } {
  const highest = form.equilibrium === "creeping" ? 1 : isComoving(form) ? 6 : 2;
  const products: Expr[] = [1];
  const slopes: Expr[] = [0];
  momentList(form.lattice, (index) => {
    if (index === 0 || momentOrder(index) > highest) return 0;
    const axis = powersOf(index, 3).findLastIndex((power) => power > 0);
    const lower = index - momentIndex(axis);
    products[index] = mul(products[lower], velocity[axis]);
    slopes[index] = add(mul(slopes[lower], velocity[axis]), mul(products[lower], force[axis]));
    return 0;
  });
  return {
    equilibrium: momentList(form.lattice, (index) => (index === 0 ? excess : mul(inertia, products[index] ?? 0))),
    forcing: momentList(form.lattice, (index) => slopes[index] ?? 0),
  };
}

/** Post-collision populations. Their round-off has no bias in mass or momentum. */
export function flowCollision(form: CollisionForm, f: Expr[], input: CollisionInputs): Expr[] {
  return form.relaxation === "trt" ? twoRates(form, f, input) : manyRates(form, f, input);
}

/**
 * The nearest rate whose products with a lattice's weights are exact in f32, and so sum to it. A uniform rate of `trt`
 * must be one of these there. It moves by 6e-7 at most, or 2e-6 on D3Q27.
 */
export function exactRate(rate: Expr, { velocities }: Lattice): Expr {
  const grain = (velocities.length === 27 ? 27 : 9) / 8388608;
  return mul(grain, clamp(apply("floor", add(div(rate, grain), 0.5)), 1, Math.ceil(2 / grain) - 1));
}

/**
 * Ginzburg et al. (2008). Additions limit the speed, and exact rates need the fewest. With others the rest population
 * takes the balance of mass, and the axial links that of momentum, as they do to keep a weak force from being rounded away.
 */
function twoRates(form: CollisionForm, f: Expr[], input: CollisionInputs): Expr[] {
  const { lattice, widths } = form;
  const state = macroscopic(form, f, input);
  const { equilibrium, forcing } = equilibriumMoments(form, state);
  const rates = [input("shearRate"), input("oddRate")];
  const isExact = rates.every(isUniform);
  const [evenGain, oddGain] = rates.map((rate, parity) => {
    const [outer, inner] = isExact ? [rate, 1] : [1, rate];
    const share = form.forced ? mul(parity === 0 ? input("work") : 1, div(sub(1, half(rate)), outer)) : 0;
    const moments = momentList(lattice, (index) =>
      momentOrder(index) % 2 === parity ? add(mul(inner, equilibrium[index]), mul(share, forcing[index])) : 0,
    );
    return (direction: number): Expr => populationOf(lattice, widths, moments, direction, outer);
  });
  const pairs = pairsOf(lattice, f);
  const evens = pairs.map(({ even }, at) => add(evenGain(2 * at + 1), mul(half(sub(1, rates[0])), even)));
  let odds = pairs.map(({ odd }, at) => add(oddGain(2 * at + 1), mul(half(sub(1, rates[1])), odd)));
  if (form.forced || !isExact) {
    const changes = pairs.map(({ odd }, at) => sub(oddGain(2 * at + 1), mul(half(rates[1]), odd)));
    for (const axis of axesOf(form)) {
      const diagonals = pairs.map(({ link }, at) => (at === axis ? 0 : link[axis]));
      changes[axis] = sub(half(state.force[axis]), dot(diagonals, changes));
    }
    odds = pairs.map(({ odd }, at) => add(half(odd), changes[at]));
  }
  return [
    isExact ? add(evenGain(0), mul(sub(1, rates[0]), f[0])) : sub(state.excess, mul(2, sumInPairs(evens))),
    ...evens.flatMap((even, at) => [add(even, odds[at]), sub(even, odds[at])]),
  ];
}

/** The moments' departure from equilibrium, with half the force's (Chai and Zhao 2012), and the force's own. */
export function departures(
  form: CollisionForm,
  f: readonly Expr[],
  input: CollisionInputs,
): { state: Macroscopic; departure: Expr[]; forcing: Expr[] } {
  const { lattice, widths } = form;
  const state = macroscopic(form, f, input);
  const moments = hermiteMoments(lattice, widths, f);
  const { equilibrium, forcing: full } = equilibriumMoments(form, state);
  const forcing = full.map((moment, index) =>
    moment === 0 || momentOrder(index) < 2 ? moment : mul(input("work"), moment),
  );
  const departure = momentList(lattice, (index) =>
    momentOrder(index) < 2 ? 0 : add(sub(moments[index], equilibrium[index]), half(forcing[index])),
  );
  return { state, departure, forcing };
}

/** What the collision takes from each departure. Chai et al. (2023), eq. 31, has the block of the normal stresses. */
export function relaxed(form: CollisionForm, departure: readonly Expr[], input: CollisionInputs): Expr[] {
  const axes = axesOf(form);
  const normals = axes.map((axis) => departure[momentIndex(axis, axis)]);
  const isUsual = form.widths.every((width) => width === USUAL_WIDTH);
  return momentList(form.lattice, (index) => {
    const order = momentOrder(index);
    const axis = axes.findIndex((other) => momentIndex(other, other) === index);
    if (order < 2) return 0;
    if (order % 2 === 1) return mul(input("oddRate"), departure[index]);
    if (form.relaxation === "trt" || (order === 2 && axis < 0)) return mul(input("shearRate"), departure[index]);
    if (order > 2) return mul(input("higherRate"), departure[index]);
    if (!isUsual)
      return dot(
        axes.map((other) => input(`normalRate${axis}${other}`)),
        normals,
      );
    const extra = mul(1 / axes.length, sub(input("bulkRate"), input("shearRate")));
    return add(mul(input("shearRate"), departure[index]), mul(extra, add(...normals)));
  });
}

function manyRates(form: CollisionForm, f: Expr[], input: CollisionInputs): Expr[] {
  const { lattice, widths } = form;
  const { state, departure, forcing } = departures(form, f, input);
  const frame = state.velocity.map((component) => (isComoving(form) ? component : 0));
  const central = shiftedMoments(lattice, departure, frame);
  const relax = (moments: Expr[]): Expr[] => relaxed(form, moments, input);
  const isNonlinear = form.relaxation === "cumulant" && isComoving(form);
  const taken = shiftedMoments(
    lattice,
    isNonlinear ? takenByCumulants(lattice, central, state.inertia, relax) : relax(central),
    frame.map(neg),
  );
  const losses = populationsWith(
    lattice,
    widths,
    taken.map((moment, index) => sub(moment, forcing[index])),
  );
  return f.map((population, direction) => sub(population, losses[direction]));
}
