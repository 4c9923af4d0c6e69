import type { Condition } from "../../case/problem.ts";
import type { Face } from "../../geometry/grid.ts";
import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { mentions, type Rewrite, substituting } from "../../symbolic/transform.ts";
import { evenEquilibrium, oddEquilibrium } from "../collision/equilibrium.ts";
import type { Mixture } from "../mixture.ts";
import type { Transport } from "../transport.ts";

/** An equation for one scalar's value on a wall, and where its solve starts. */
export interface Balance {
  residual: Expr;
  guess: Expr;
}

/** The share of a face's flux that one of the links through it carries. */
export function fluxShare({ weights, settings }: Transport, direction: number, { axis }: Face): number {
  return (2 * weights[direction]) / settings.secondMoments[axis];
}

/** What a mirror gets wrong in a flow that crosses it obliquely: the equilibrium's mixed terms, which turn their sign. */
export function mirrorDefect(transport: Transport, direction: number, mirror: number): Expr {
  const { settings, flux } = transport;
  if (settings.lattice.axial || settings.equilibrium === "linear") return 0;
  const beyondFlux = (link: number): Expr =>
    add(
      evenEquilibrium(transport, link),
      oddEquilibrium(
        transport,
        link,
        flux.map(() => 0),
      ),
    );
  return sub(beyondFlux(direction), beyondFlux(mirror));
}

/** The flux into the domain in lattice units, as an expression of the scalars' values on the face. */
export function inwardFlux({ boundaries, flux, fluxScales, variable }: Transport, { name, axis, inward }: Face): Expr {
  const condition = boundaries.get(name) as Condition;
  if (condition.kind === "flux") return mul(fluxScales[axis], condition.flux);
  const exchange =
    condition.kind === "robin" ? mul(mul(fluxScales[axis], condition.rate), sub(condition.value, variable)) : 0;
  return add(mul(inward, flux[axis]), exchange);
}

/** Evaluates expressions on a wall, where `placed` puts them. Only the scalars that they need are solved for. */
export function solvedOnWall(mixture: Mixture, placed: Rewrite, balanceOf: (member: Transport) => Balance): Rewrite {
  return (expr) => {
    const members = mixture.transports.filter(({ variable }) => mentions([expr], [variable]));
    const balances: Balance[] = [];
    for (const member of members) {
      const { residual, guess } = balanceOf(member);
      const balance = { residual: placed(residual), guess };
      balances.push(balance);
      members.push(
        ...mixture.transports.filter(
          (other) => !members.includes(other) && mentions([balance.residual], [other.variable]),
        ),
      );
    }
    const values = mixture.solve(
      members,
      balances.map(({ residual }) => residual),
      balances.map(({ guess }) => guess),
      undefined,
      members.map(() => true),
    );
    return substituting(
      members.map(({ variable }) => variable),
      values,
    )(placed(expr));
  };
}
