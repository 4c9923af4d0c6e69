import { CaseError } from "../errors.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { countMarked, type Voxels } from "../geometry/labels.ts";
import { axesToSolve, passageAlong, requireValidInput, selectPhase } from "./sample.ts";
import { settle } from "./settle.ts";
import { type Sides, stokesExperiment } from "./stokes.ts";
import type { PermeabilityOptions, PermeabilityResult } from "./types.ts";

/** The permeability of an image, from the mean velocity of a Stokes flow over the whole volume. */
export async function permeability(image: Voxels, options: PermeabilityOptions): Promise<PermeabilityResult> {
  requireValidInput(image, options, ["voxel", "periodic", "sides"]);
  const { voxel } = options;
  if (!(typeof voxel === "number" && voxel > 0 && voxel < Infinity))
    throw new CaseError(["voxel"], `this is ${voxel}`, "Give the length of a voxel's edge");
  const shape = [...image.shape];
  if (shape.length < 2) throw new CaseError(["image"], "this has one axis", "Give an image with 2 or 3");
  const sides = sidesOf(options);
  const axes = axesToSolve(shape, options);
  const pores = selectPhase(image, options.pore, "pore");
  const result: PermeabilityResult = { shape, porosity: countMarked(pores) / pores.length, axes: {} };
  if (result.porosity === 1 && sides !== "wall")
    throw new CaseError(["pore"], "every voxel is a pore, so nothing resists the flow", "Check the labels");
  for (const axis of axes) {
    const passage = passageAlong(pores, shape, axis, sides === "periodic");
    const percolates = passage.count > 0;
    const { value, converged } = percolates
      ? await settle(passage, () => stokesExperiment(passage, sides, options), options)
      : { value: 0, converged: true };
    result.axes[AXIS_NAMES[axis]] = { percolates, converged, permeability: value * voxel * voxel };
  }
  return result;
}

function sidesOf({ periodic = false, sides }: PermeabilityOptions): Sides {
  if (typeof periodic !== "boolean") throw new CaseError(["periodic"], `this is ${periodic}`, "Give true or false");
  if (sides === undefined) return periodic ? "periodic" : "slip";
  if (periodic) throw new CaseError(["sides"], "a periodic image has no sides", "Remove one of the two options");
  if (sides !== "slip" && sides !== "wall") throw new CaseError(["sides"], `this is ${sides}`, "Give slip or wall");
  return sides;
}
