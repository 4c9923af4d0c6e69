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
