import { CaseError } from "../errors.ts";
import { AXIS_NAMES, type Grid } from "../geometry/grid.ts";
import { suggest } from "./suggest.ts";
import type { Keys } from "./validate.ts";

/** The error for a boundary that is not among the `known` ones. */
export function unknownBoundary(name: string, keys: Keys, { periodic }: Grid, known: string[]): CaseError {
  const axis = AXIS_NAMES.find((axis, index) => periodic[index] && [`${axis}min`, `${axis}max`].includes(name));
  if (!axis) return new CaseError(keys, "unknown boundary", suggest(name, known, "boundaries"));
  const remedy = `Remove this, or take ${axis} out of domain.periodic`;
  return new CaseError(keys, `the ${axis} axis is periodic, so it has no faces`, remedy);
}
