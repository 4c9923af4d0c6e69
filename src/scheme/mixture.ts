import { div, mul, sub } from "../symbolic/arithmetic.ts";
import type { Expr, Variable } from "../symbolic/expression.ts";
import { type System, solveSystem } from "../symbolic/newton.ts";
import { type Rewrite, substituting } from "../symbolic/transform.ts";
import { dependsOnState } from "./equation.ts";
import { type PhaseState, phaseState, stateSubstitution } from "./melting.ts";
import { epsilonOf, type Precision } from "./schedule.ts";
import type { Transport } from "./transport.ts";

/** The scalars of a problem, with the numerical scales that their local solves need. */
export class Mixture {
  /** For each scalar, a magnitude below which its value does not matter. */
  readonly floors: number[];
  /** The scalars that melt, and the variables of their liquid fractions. */
  readonly melters: Transport[];
  readonly fractions: Variable[];

  constructor(
    readonly transports: readonly Transport[],
    readonly precision: Precision,
  ) {
    this.melters = transports.filter(({ equation }) => equation.phases);
    this.fractions = this.melters.flatMap(({ equation }) => equation.phases?.fraction ?? []);
    const greatest = Math.max(...transports.map(({ scale }) => scale)) || 1;
    this.floors = transports.map(({ scale }) => (scale > 0 ? 1e-6 * scale : 1e-12 * greatest));
  }

  /**
   * Solves for the variables of some scalars, or for other unknowns of their sizes. Residual k belongs to member k.
   * `onWall` marks the values on a wall, which stay positive where they can if the scalar's data do.
   */
  solve(
    members: readonly Transport[],
    residuals: Expr[],
    start?: Expr[],
    unknowns?: Variable[],
    onWall: boolean[] = [],
  ): Expr[] {
    const system: System = {
      unknowns: unknowns ?? members.map(({ variable }) => variable),
      residuals,
      start: start ?? members.map(({ range }) => range.low),
      floors: members.map(({ array, scale }) => Math.max(this.floors[array], 1e-3 * scale)),
      positive: members.map(({ range, settings }, k) => onWall[k] && range.low >= 0 && settings.offset === 0),
      // Newton's method squares the error, so the step after one of this size would be round-off.
      tolerance: Math.sqrt(epsilonOf(this.precision)),
    };
    return solveSystem(system);
  }

  /** The scalars' variables and then the liquid fractions, from the storage. */
  valuesOf(stored: readonly Expr[]): Expr[] {
    const { transports } = this;
    const states = transports.map((transport, index) => this.phaseOf(transport, stored[index]));
    const values = transports.map(
      ({ storageSlope }, index) => states[index]?.value ?? mul(div(1, storageSlope), stored[index]),
    );
    const implicit = transports.filter(({ storageSlope }) => dependsOnState(storageSlope));
    const direct = transports.filter((transport) => !implicit.includes(transport));
    const fractions = this.melters.map(({ array }) => states[array]?.fraction ?? 0);
    const known = substituting(
      [...direct.map(({ variable }) => variable), ...this.fractions],
      [...direct.map(({ array }) => values[array]), ...fractions],
    );
    const solved = this.solve(
      implicit,
      implicit.map(({ storage, array }) => sub(known(storage), stored[array])),
    );
    return [
      ...transports.map((transport, index) => solved[implicit.indexOf(transport)] ?? values[index]),
      ...fractions,
    ];
  }

  /** Undefined for a scalar that does not melt. */
  phaseOf({ equation: { phases, holding }, settings }: Transport, stored: Expr): PhaseState | undefined {
    return phases && phaseState(phases, holding, mul(settings.reference, stored));
  }

  /** Gives the scalars' variables, and the liquid fractions, these values. */
  withValues(values: readonly Expr[]): Rewrite {
    return stateSubstitution(
      this.transports.map(({ equation }) => equation.scalar),
      values,
    );
  }
}
