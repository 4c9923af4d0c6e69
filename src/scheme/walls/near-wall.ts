import type { Grid } from "../../geometry/grid.ts";
import { atSites, nodesOf } from "../../geometry/sites.ts";
import { abs, add, less, mul, select } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { COORDINATES, type Expr, read } from "../../symbolic/expression.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { departed } from "../slots.ts";

/** The scalars' values in some cells after the collision. */
export function valuesAfterCollision({ grid, transports, mixture }: Assembly, cells: Int32Array): Expr[] {
  const nodes = nodesOf(grid, cells);
  const sums = transports.map((transport) =>
    add(...transport.weights.map((_, direction) => read(departed(transport, grid, direction, nodes)))),
  );
  return mixture.valuesOf(sums).map(atSites(grid, cells));
}

/**
 * An expression at an offset, in cells, from the centres where `inCell` puts it. It is continued by its gradient,
 * because inside a solid the user's formula may be anything.
 */
export function extrapolated(expr: Expr, offset: readonly Expr[], inCell: Rewrite, { spacing }: Grid): Expr {
  const change = add(
    ...spacing.map((length, axis) => mul(length, offset[axis], inCell(derivative(expr, COORDINATES[axis])))),
  );
  return add(inCell(expr), select(less(abs(change), Infinity), change, 0));
}
