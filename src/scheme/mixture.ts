import { div, mul, sub } from "../symbolic/arithmetic.ts";
import type { Expr } from "../symbolic/expression.ts";
import { type System, solveSystem } from "../symbolic/newton.ts";
import { substituting } from "../symbolic/transform.ts";
import { dependsOnState } from "./equation.ts";
import { epsilonOf, type Precision } from "./schedule.ts";
import type { Transport } from "./transport.ts";

/** The scalars of a problem, with the numerical scales that their local solves need. */
export class Mixture {
  /** For each scalar, a magnitude below which its value does not matter. */
  readonly floors: number[];

  constructor(
    readonly transports: readonly Transport[],
    readonly precision: Precision,
  ) {
    const greatest = Math.max(...transports.map(({ scale }) => scale)) || 1;
    this.floors = transports.map(({ scale }) => (scale > 0 ? 1e-6 * scale : 1e-12 * greatest));
  }

  /** Solves for the variables of some scalars. Residual k belongs to scalar k of `members`. */
  solve(members: readonly Transport[], residuals: Expr[], start?: Expr[]): Expr[] {
    const system: System = {
      unknowns: members.map(({ variable }) => variable),
      residuals,
      start: start ?? members.map(({ range }) => range.low),
      floors: members.map(({ array, scale }) => Math.max(this.floors[array], 1e-3 * scale)),
      // Newton's method squares the error, so the step after one of this size would be round-off.
      tolerance: Math.sqrt(epsilonOf(this.precision)),
    };
    return solveSystem(system);
  }

  /** The scalars' variables, from their storage. */
  valuesOf(stored: readonly Expr[]): Expr[] {
    const { transports } = this;
    const values = transports.map(({ storageSlope }, index) =>
      storageSlope === 1 ? stored[index] : mul(div(1, storageSlope), stored[index]),
    );
    const implicit = transports.filter(({ storageSlope }) => dependsOnState(storageSlope));
    if (implicit.length === 0) return values;
    const direct = transports.filter((transport) => !implicit.includes(transport));
    const known = substituting(
      direct.map(({ variable }) => variable),
      direct.map(({ array }) => values[array]),
    );
    const solved = this.solve(
      implicit,
      implicit.map(({ storage, array }) => sub(known(storage), stored[array])),
    );
    return transports.map((transport, index) => solved[implicit.indexOf(transport)] ?? values[index]);
  }

  /** Gives every scalar's variable a value. */
  withValues(values: readonly Expr[]): (expr: Expr) => Expr {
    return substituting(
      this.transports.map(({ variable }) => variable),
      values,
    );
  }
}
