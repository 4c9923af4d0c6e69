import type { Grid } from "../../geometry/grid.ts";
import { Varies, variesWith } from "../../symbolic/expression.ts";
import type { Transport } from "../transport.ts";

/** Whether nothing crosses a boundary. */
export function isInert({ boundaries }: Pick<Transport, "boundaries">, boundary: string): boolean {
  const condition = boundaries.get(boundary);
  return condition?.kind === "flux" && condition.flux === 0;
}

/** Whether a solid's condition is set by one of the rules that treat each link by itself, in place of the default. */
export function usesLinkRule({ boundaries, equation }: Transport, boundary: string): boolean {
  const { wall = "balanced" } = equation.scalar.scheme;
  const kind = boundaries.get(boundary)?.kind;
  return (kind === "value" && wall !== "balanced") || (kind === "robin" && wall.startsWith("extrapolated"));
}

/** A velocity that is known only in the cells was computed on their staircase, and says nothing of what lies between. */
export function hasFormulaVelocity({ equation: { scalar } }: Pick<Transport, "equation">): boolean {
  const varies = scalar.velocity.reduce<number>((bits, component) => bits | variesWith(component), 0);
  return (varies & (Varies.x | Varies.y | Varies.z)) !== 0 || (varies & (Varies.samples | Varies.state)) === 0;
}

/** Whether the flux along a solid may follow its true surface. */
export function followsSurface(transport: Transport, { solid, hasFaceNodes }: Grid): boolean {
  return solid !== undefined && !hasFaceNodes && transport.settings.lattice.axial && hasFormulaVelocity(transport);
}
