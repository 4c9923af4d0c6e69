import { add, div, mul, neg, square, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Lattice } from "../lattices.ts";

/** The variants of the block collision. The common ones are compiled ahead of time; see fused-kernels.ts. */
export interface BlockForm {
  /**
   * `linear` and `quadratic` build the equilibrium from the populations' sum and a velocity, to that order.
   * `given` takes its flux and its second moment as inputs.
   */
  equilibrium: "linear" | "quadratic" | "given";
  /**
   * The flux relaxes at one rate (`isotropic`), by a matrix (`block`), or at one rate across the flow and a lower one
   * along it (`streamwise`), which cancels the negative diffusion of a linear equilibrium.
   */
  relaxation: "isotropic" | "streamwise" | "block";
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
 * eq. 22). Everything is an increment, and the rest population takes the balance, so round-off has no bias.
 */
export function blockCollision(lattice: Lattice, form: BlockForm, f: Expr[], input: BlockInputs): Expr[] {
  const axes = Array.from({ length: lattice.dimensions }, (_, axis) => axis);
  const links = lattice.velocities.filter((_, direction) => direction % 2 === 1);
  const even = links.map((_, link) => add(f[2 * link + 1], f[2 * link + 2]));
  const odd = links.map((_, link) => sub(f[2 * link + 1], f[2 * link + 2]));
  const total = add(f[0], ...even);
  const source = form.source ? input("source") : 0;
  const given = form.equilibrium === "given";
  const velocity = given ? [] : axes.map((axis) => input(`velocity${axis}`));
  const potential = given ? input("potential") : total;
  const potentialSource = given && form.source ? input("potentialSource") : source;

  const flux = axes.map((axis) => add(...links.map((link, index) => mul(link[axis], odd[index]))));
  const deficit = axes.map((axis) => sub(given ? input(`flux${axis}`) : mul(total, velocity[axis]), flux[axis]));
  const halfFluxChange = axes.map((axis) => {
    const relaxed =
      form.relaxation === "block"
        ? add(...axes.map((other) => mul(half(input(`rate${axis}${other}`)), deficit[other])))
        : mul(half(input("oddRate")), deficit[axis]);
    if (given) return add(relaxed, form.source ? half(input(`fluxSource${axis}`)) : 0);
    const along = form.relaxation === "streamwise" ? streamwiseCorrection(velocity, deficit, input) : 0;
    return add(relaxed, mul(sub(half(source), along), velocity[axis]));
  });

  const changes = links.map((link, index): [Expr, Expr] => {
    const speed = form.equilibrium === "quadratic" ? dot(link, velocity) : 0;
    if (lattice.axial) {
      const share = add(input(`secondMoment${form.relaxation === "block" ? index : 0}`), square(speed));
      const rate = input(form.relaxation === "block" ? `evenRate${index}` : "evenRate");
      const relaxed = mul(half(rate), sub(mul(share, potential), even[index]));
      return [add(relaxed, mul(share, half(potentialSource))), halfFluxChange[index]];
    }
    const weight = lattice.weights[2 * index + 1];
    const atRest = mul(3, input("secondMoment0"));
    const shape =
      form.equilibrium === "quadratic"
        ? add(sub(atRest, mul(1.5, dot(velocity, velocity))), mul(4.5, square(speed)))
        : atRest;
    const gain = mul(weight, add(mul(input("evenRate"), potential), potentialSource));
    const halfOddRate = half(input("oddRate"));
    const push = axes.map((axis) => mul(6 * weight, add(mul(halfOddRate, flux[axis]), halfFluxChange[axis])));
    return [
      sub(mul(gain, shape), mul(half(input("evenRate")), even[index])),
      sub(dot(link, push), mul(halfOddRate, odd[index])),
    ];
  });

  const moved = add(...changes.map(([evenChange]) => evenChange));
  return [
    add(f[0], add(source, neg(add(moved, moved)))),
    ...changes.flatMap(([evenChange, oddChange], link) => [
      add(f[2 * link + 1], add(evenChange, oddChange)),
      add(f[2 * link + 2], sub(evenChange, oddChange)),
    ]),
  ];
}

const half = (value: Expr): Expr => mul(0.5, value);

/** With S = (I/2 + D (cs2 I - u u)^-1)^-1, S n = rate n - 2 k u; this is k. */
function streamwiseCorrection(velocity: Expr[], deficit: Expr[], input: BlockInputs): Expr {
  const halfRate = half(input("oddRate"));
  const denominator = sub(input("secondMoment0"), mul(halfRate, dot(velocity, velocity)));
  return mul(div(mul(halfRate, sub(1, halfRate)), denominator), dot(velocity, deficit));
}
