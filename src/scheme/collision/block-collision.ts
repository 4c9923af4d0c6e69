import { add, div, mul, square, sub, sumInPairs } from "../../symbolic/arithmetic.ts";
import { type Expr, isUniform } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Lattice } from "../lattices.ts";

/** The variants of the block collision. The common ones are compiled ahead of time; see fused-kernels.ts. */
export interface BlockForm {
  /**
   * `linear` and `quadratic` build the equilibrium from the populations' sum and a velocity, to that order;
   * `resting` has no velocity.
   * `given` takes its flux and its second moment as inputs.
   */
  equilibrium: "resting" | "linear" | "quadratic" | "given";
  /**
   * The flux relaxes at one rate (`isotropic`), by a matrix (`block`), or at one rate across the flow and a lower one
   * along it (`streamwise`), which cancels the negative diffusion of a linear equilibrium.
   */
  relaxation: "isotropic" | "streamwise" | "block";
  /** Whether the even moments relax at the rate 1, and so need not be remembered. */
  evenAtOnce: boolean;
  source: boolean;
}

/**
 * Inputs of the block collision, in lattice units, by name. Those with indices exist once per axis.
 *
 * - `secondMoment0`: second moment of the weights.
 * - `velocity0`; or `flux0` and `potential`, the equilibrium's first moment and its second over that of the weights.
 * - `oddRate` and `evenRate`; with a block also `rate01`, and on an axial lattice `evenRate0` for each axis.
 * - `source`; with a given equilibrium also `fluxSource0` and `potentialSource`, its change over the collision.
 */
export type BlockInputs = (name: string) => Expr;

/**
 * Post-collision populations: two relaxation times, with the flux moments free to relax by a matrix. The populations
 * relax towards the equilibrium of their sum, and then gain the equilibrium of the source (Gruszczynski et al. 2023,
 * eq. 22). The rest population takes the balance, so round-off has no bias. Additions limit the speed, and the terms
 * are grouped to leave the fewest of them once all that is uniform has been computed ahead.
 */
export function blockCollision(lattice: Lattice, form: BlockForm, f: Expr[], input: BlockInputs): Expr[] {
  const axes = Array.from({ length: lattice.dimensions }, (_, axis) => axis);
  const links = lattice.velocities.filter((_, direction) => direction % 2 === 1);
  const even = links.map((_, link) => add(f[2 * link + 1], f[2 * link + 2]));
  const odd = links.map((_, link) => sub(f[2 * link + 1], f[2 * link + 2]));
  const total = sumInPairs([f[0], ...even]);
  const source = form.source ? input("source") : 0;
  const given = form.equilibrium === "given";
  const velocity = axes.map((axis) => (given || form.equilibrium === "resting" ? 0 : input(`velocity${axis}`)));
  const potential = given ? input("potential") : total;
  const potentialSource = given && form.source ? input("potentialSource") : source;
  const flux = axes.map((axis) => add(...links.map((link, index) => mul(link[axis], odd[index]))));
  const { kept, gained } = relaxFlux(form, { total, source, flux, velocity }, input, lattice.axial);

  const evenHalves = links.map((link, index) => {
    const axis = lattice.axial && form.relaxation === "block" ? index : undefined;
    const rate = form.evenAtOnce ? 1 : input(`evenRate${axis ?? ""}`);
    const width = input(`secondMoment${axis ?? 0}`);
    const along = form.equilibrium === "quadratic" ? square(dot(link, velocity)) : 0;
    const across = form.equilibrium === "quadratic" ? mul(1.5, dot(velocity, velocity)) : 0;
    const weight = lattice.axial
      ? half(add(width, along))
      : mul(lattice.weights[2 * index + 1], add(sub(mul(3, width), across), mul(4.5, along)));
    const target =
      potentialSource === 0 && isUniform(weight)
        ? mul(mul(weight, rate), potential)
        : mul(weight, add(mul(rate, potential), potentialSource));
    return add(mul(half(sub(1, rate)), even[index]), target);
  });
  const oddHalves = links.map((link, index) =>
    add(
      mul(kept, odd[index]),
      lattice.axial
        ? gained[index]
        : dot(
            link,
            gained.map((gain) => mul(6 * lattice.weights[2 * index + 1], gain)),
          ),
    ),
  );

  const areAlike = lattice.axial && form.evenAtOnce && form.relaxation !== "block" && form.equilibrium !== "quadratic";
  const moving = areAlike ? mul(2 * links.length, evenHalves[0]) : mul(2, sumInPairs(evenHalves));
  return [
    sub(add(total, source), moving),
    ...evenHalves.flatMap((evenHalf, link) => [add(evenHalf, oddHalves[link]), sub(evenHalf, oddHalves[link])]),
  ];
}

const half = (value: Expr): Expr => mul(0.5, value);

interface Moments {
  total: Expr;
  source: Expr;
  flux: Expr[];
  velocity: Expr[];
}

/** Half the flux after the collision is `kept` times the flux, as for all odd moments, plus `gained`. */
function relaxFlux(
  form: BlockForm,
  moments: Moments,
  input: BlockInputs,
  axial: boolean,
): { kept: Expr; gained: Expr[] } {
  const { total, source, flux, velocity } = moments;
  const given = form.equilibrium === "given";
  const fluxSource = (axis: number): Expr =>
    given ? half(form.source ? input(`fluxSource${axis}`) : 0) : mul(half(velocity[axis]), source);
  if (form.relaxation !== "block") {
    const halfRate = half(input("oddRate"));
    const kept = sub(0.5, halfRate);
    if (given)
      return { kept, gained: flux.map((_, axis) => add(mul(halfRate, input(`flux${axis}`)), fluxSource(axis))) };
    // With S = (I/2 + D (cs2 I - u u)^-1)^-1, S n is rate n less twice this times u (u . n).
    const speedSquared = dot(velocity, velocity);
    const slowing =
      form.relaxation === "streamwise"
        ? div(mul(halfRate, sub(1, halfRate)), sub(input("secondMoment0"), mul(halfRate, speedSquared)))
        : 0;
    const drive = add(
      mul(sub(halfRate, mul(slowing, speedSquared)), total),
      half(source),
      mul(slowing, dot(velocity, flux)),
    );
    return { kept, gained: velocity.map((component) => mul(component, drive)) };
  }

  const kept = axial ? 0 : sub(0.5, half(input("oddRate")));
  const rates = flux.map((_, row) => flux.map((_, column) => input(`rate${row}${column}`)));
  const gained = rates.map((row, axis) => {
    if (!given && [...row, ...velocity].every(isUniform)) {
      const ofFlux = row.map((rate, other) => sub(other === axis ? sub(0.5, kept) : 0, half(rate)));
      return add(dot(ofFlux, flux), mul(half(dot(row, velocity)), total), fluxSource(axis));
    }
    const deficit = flux.map((component, other) =>
      sub(given ? input(`flux${other}`) : mul(total, velocity[other]), component),
    );
    return add(sub(half(add(flux[axis], dot(row, deficit))), mul(kept, flux[axis])), fluxSource(axis));
  });
  return { kept, gained };
}
