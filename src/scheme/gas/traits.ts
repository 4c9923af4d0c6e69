import type { Gas, GasModel } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import type { Grid } from "../../geometry/grid.ts";
import type { Range } from "../survey/survey.ts";
import type { GasOutlook, GasSurvey } from "./survey.ts";

export type LatticeModel = Exclude<GasModel, "finite-volume">;

export const isPublished = (gas: Gas): boolean => gas.scheme.form === "published";

/** Whether the lattice's sound is an artefact, whose speed is free. */
export function hasSlowSound(model: LatticeModel, gas: Gas): boolean {
  return model === "decoupled" || (model === "low-mach" && !isPublished(gas));
}

/** A gas that slides along axes on which nothing depends crosses no cell, so its speed has a unit of its own. */
export function isOnlySheared(gas: Gas, { model, isParallel }: GasSurvey): boolean {
  return isParallel && hasSlowSound(model, gas) && !isPublished(gas);
}

/** The side of a cell. Along an axis on which nothing depends, any spacing will do. */
export function spacingOf({ grid }: Problem, { varies }: GasOutlook): number {
  return Math.min(...grid.spacing.filter((_, axis) => varies[axis]));
}

/** The range of a temperature over its middle. */
export const contrastOf = ({ low, high }: Range): number => (2 * (high - low)) / (high + low);

export const middleOf = ({ low, high }: Range): number => (low + high) / 2;

export function lengthOf({ cells, spacing, periodic, hasFaceNodes }: Grid, axis: number): number {
  return (cells[axis] - Number(hasFaceNodes === true && !periodic[axis])) * spacing[axis];
}
