import type { Problem } from "../case/problem.ts";
import type { Grid } from "../geometry/grid.ts";
import { atSites, cellsOf } from "../geometry/sites.ts";
import { add, over } from "../symbolic/arithmetic.ts";
import { type Expr, read, type Slot } from "../symbolic/expression.ts";
import { mentions, type Rewrite, substituting } from "../symbolic/transform.ts";
import { boundReaction } from "./bounds.ts";
import type { SourceTerms } from "./collision/collision.ts";
import { boundaryTerms, dependsOnState } from "./equation.ts";
import { latticeGradient } from "./gradients.ts";
import { type Lattice, REST_ONLY } from "./lattices.ts";
import type { Medium, MediumCell } from "./medium.ts";
import type { Mixture } from "./mixture.ts";
import { departed, sumOf } from "./slots.ts";
import { type Needs, type ReactionRule, react } from "./sources/reaction.ts";
import { coefficientsOf, type Transport } from "./transport.ts";

/** The scalars in a cell at the time of its collision. */
export interface CellState {
  terms: SourceTerms[];
  /** Gives the scalars' variables and gradients, and the medium's variables, their values. */
  now: Rewrite;
  medium?: MediumCell;
}

/** What the parts of a schedule share while they are built. */
export class Assembly {
  readonly grid: Grid;
  readonly dt: number;
  readonly transports: readonly Transport[];
  readonly arrays: Lattice[];
  /** The sum of each scalar's populations. */
  readonly sums: Expr[];
  /** For each scalar whose gradient is named, the array that holds its values. */
  readonly copies: Map<Transport, number>;
  /** For each scalar whose source is followed along the links, the array in which the source streams. */
  readonly trails = new Map<Transport, number>();
  readonly medium?: Medium;

  constructor(
    readonly problem: Problem,
    readonly mixture: Mixture,
    readonly rule: ReactionRule,
    /** Replaces each scalar by its variable plus its offset. */
    readonly shift: Rewrite,
    mediumOf: (assembly: Assembly) => Medium | undefined = () => undefined,
  ) {
    const { transports } = mixture;
    this.grid = problem.grid;
    this.dt = rule.dt;
    this.transports = transports;
    this.arrays = transports.map(({ settings }) => settings.lattice);
    this.sums = transports.map(sumOf);
    const terms = transports.flatMap((transport) => [
      ...coefficientsOf(transport),
      transport.source,
      ...boundaryTerms(transport),
    ]);
    this.medium = mediumOf(this);
    terms.push(...(this.medium?.terms ?? []));
    const differentiated = transports.filter(({ equation }) => mentions(terms, equation.scalar.gradient));
    this.copies = new Map(differentiated.map((transport) => [transport, this.addField()]));
  }

  /** A new array with one value per node and direction, which starts at zero. */
  addField(lattice: Lattice = REST_ONLY): number {
    return this.arrays.push(lattice) - 1;
  }

  /**
   * Gives the gradients that expressions name their values in the cell. At listed nodes it gives the liquid fractions
   * theirs too, as the collision left them. The medium's variables get the values that it has kept.
   */
  gradientsAt(node: Slot["node"] = 0): Rewrite {
    const { grid, copies, mixture } = this;
    const fractions =
      typeof node === "number"
        ? []
        : mixture.melters.map((transport) => {
            const stored = add(
              ...transport.weights.map((_, direction) => read(departed(transport, grid, direction, node))),
            );
            return atSites(grid, cellsOf(grid, node))(mixture.phaseOf(transport, stored)?.fraction ?? 0);
          });
    const withGradients = substituting(
      [...[...copies.keys()].flatMap(({ equation }) => equation.scalar.gradient), ...mixture.fractions],
      [
        ...[...copies.values()].flatMap((array) =>
          latticeGradient(grid, array, node).map((slope, axis) => over(slope, grid.spacing[axis])),
        ),
        ...fractions,
      ],
    );
    const withMedium = this.medium?.keptAt(node);
    return withMedium ? (expr): Expr => withGradients(withMedium(expr)) : withGradients;
  }

  cellState(needs: Needs): CellState {
    const leads = needs.leads || dependsOnState(...(this.medium?.terms ?? []));
    const { values, terms } = boundReaction(
      this.mixture,
      this.sums,
      react(this.mixture, this.sums, this.rule, { ...needs, leads }),
    );
    const withGradients = this.gradientsAt();
    const withValues = this.mixture.withValues(values);
    const medium = this.medium?.cell((expr) => withGradients(withValues(expr)));
    return { terms, medium, now: (expr) => withGradients(medium ? medium.now(withValues(expr)) : withValues(expr)) };
  }
}
