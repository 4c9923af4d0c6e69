import type { Gas } from "../../case/gas.ts";
import type { Problem } from "../../case/problem.ts";
import type { Keys } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { axesOf } from "../../geometry/grid.ts";
import { brief } from "../warnings.ts";
import type { GasOutlook } from "./survey.ts";
import { contrastOf, isPublished, type LatticeModel, spacingOf } from "./traits.ts";

/** The limits within which `auto` takes a model; errors are then about 1%. */
const CHOSEN = { contrast: 0.05, mach: 0.15, stratification: 0.01 };
/** In a run of fewer crossings of sound, the pressure has not evened out. */
const FEWEST_CROSSINGS = 10;
const LATTICE_OPTIONS = ["form", "start", "workCorrection", "stressCorrection", "traceRate"];
const FEWEST_CELLS = 4;
const FASTEST_MACH = 1;

/** The Mach number, as far as it compresses the gas. */
export const compressingMach = ({ isParallel, speed, soundSpeed }: GasOutlook): number =>
  isParallel ? 0 : speed / soundSpeed;

export function isBrief({ time }: Problem, { soundSpeed, lengths, isParallel, given }: GasOutlook): boolean {
  const isDisturbed = !isParallel || given.high > given.low;
  return !time.steady && isDisturbed && time.end * soundSpeed < FEWEST_CROSSINGS * lengths.high;
}

/** The model that a case asks for or needs. It refuses what that model cannot honour. */
export function chooseModel(problem: Problem, gas: Gas, outlook: GasOutlook): LatticeModel {
  const isCompressible =
    outlook.sound !== undefined ||
    compressingMach(outlook) > CHOSEN.mach ||
    outlook.stratification > CHOSEN.stratification ||
    isBrief(problem, outlook);
  const needed = isCompressible
    ? "coupled"
    : contrastOf(outlook.temperature) > CHOSEN.contrast
      ? "low-mach"
      : "decoupled";
  const model = gas.model === "auto" ? needed : (gas.model as LatticeModel);
  requireGrid(problem, gas, outlook, model);
  requireOptions(gas, model);
  requirePhysics(problem, gas, outlook, model);
  return model;
}

function refuse(path: Keys, problem: string, remedy: string): never {
  throw new CaseError(["gas", ...path], problem, remedy);
}

function requireGrid(problem: Problem, gas: Gas, outlook: GasOutlook, model: LatticeModel): void {
  const { grid } = problem;
  if (grid.dimensions !== 2 && (model === "multispeed" || isPublished(gas))) {
    refuse(
      model === "multispeed" ? ["model"] : ["scheme", "form"],
      `this needs two axes, and the domain has ${grid.dimensions}`,
      model === "multispeed" ? "Use coupled" : "Use the standard form",
    );
  }
  const spacing = spacingOf(problem, outlook);
  const cells = grid.cells.map((count, axis) => count - Number(grid.hasFaceNodes === true && !grid.periodic[axis]));
  for (const axis of axesOf(grid)) {
    const keys = ["domain", "cells", axis];
    if (!grid.periodic[axis] && cells[axis] < FEWEST_CELLS)
      throw new CaseError(
        keys,
        "the walls are too close",
        `Give ${FEWEST_CELLS} cells or more, or make this axis periodic`,
      );
    if (!outlook.varies[axis] || grid.spacing[axis] <= spacing * (1 + 1e-9)) continue;
    const fitting = Number(((cells[axis] * grid.spacing[axis]) / spacing).toPrecision(9));
    const remedy = Number.isInteger(fitting) ? `Give ${fitting}` : "Choose cells in proportion to domain.size";
    throw new CaseError(keys, "a gas needs the same spacing along every axis", remedy);
  }
}

function requireOptions(gas: Gas, model: LatticeModel): void {
  const { scheme } = gas;
  for (const key of Object.keys(scheme))
    if (!LATTICE_OPTIONS.includes(key))
      refuse(["scheme", key], "this serves only the finite-volume model", "Remove it");
  if (isPublished(gas) && gas.model === "auto")
    refuse(["scheme", "form"], "published needs to know the paper", "Give gas.model: decoupled, low-mach or coupled");
  if (isPublished(gas) && model === "multispeed")
    refuse(["scheme", "form"], "multispeed has one form, with its paper's collision", "Remove this");
  if (scheme.traceRate !== undefined && (!isPublished(gas) || model === "decoupled"))
    refuse(
      ["scheme", "traceRate"],
      "this serves the published low-mach and coupled",
      "Remove it, or give gas.bulkViscosity",
    );
  if ((scheme.traceRate ?? 1) >= 2) refuse(["scheme", "traceRate"], `this is ${scheme.traceRate}`, "Give less than 2");
  if (scheme.stressCorrection !== undefined && (model === "decoupled" || model === "multispeed"))
    refuse(["scheme", "stressCorrection"], `${model} needs no such correction`, "Remove this");
  if (scheme.workCorrection !== undefined && model !== "multispeed" && !(isPublished(gas) && model !== "low-mach"))
    refuse(
      ["scheme", "workCorrection"],
      "this serves multispeed, and the published decoupled and coupled",
      "Remove it",
    );
}

function requirePhysics({ grid }: Problem, gas: Gas, outlook: GasOutlook, model: LatticeModel): void {
  const { heatCapacityRatio: ratio, bulkViscosity } = gas;
  const { sound } = outlook;
  const isSilent = model === "decoupled" || model === "low-mach";
  if (sound && isSilent) {
    const remedy =
      sound.keys[1] === "density" ? "Use gas.model: coupled, or give a uniform pressure" : "Use gas.model: coupled";
    refuse(sound.keys, `${sound.cause}, which makes sound, and ${model} has none`, remedy);
  }
  if (model === "multispeed" && sound?.keys[0] === "boundaries")
    refuse(sound.keys, "multispeed has only tight walls", "Use gas.model: coupled");
  if (model === "multispeed" && Math.abs(ratio - 2) > 1e-9)
    refuse(
      ["heatCapacityRatio"],
      `this is ${ratio}, but multispeed is fixed at 2`,
      "Give 2, or use gas.model: coupled",
    );
  if (bulkViscosity && gas.model !== "auto" && (model !== "coupled" || isPublished(gas))) {
    const problem = isSilent ? `${model} has no sound for this to damp` : "this model fixes its own";
    refuse(["bulkViscosity"], problem, "Remove it, or use gas.model: coupled in its standard form");
  }
  if (isSilent) return;

  const greatest = Math.min(2, 1 + 2 / grid.dimensions);
  if (ratio > greatest + 1e-9)
    refuse(["heatCapacityRatio"], `this is ${ratio}, and ${model} is unstable above ${brief(greatest)}`, "Give less");
  const isOwn = grid.dimensions === 3 && bulkViscosity?.value === 0 && bulkViscosity.ratio === 0;
  if (bulkViscosity && !isOwn && ratio > 1 + 2 / grid.dimensions - 1e-3)
    refuse(["bulkViscosity"], `at a heat capacity ratio of ${brief(ratio)}, coupled fixes its own`, "Remove it");
  if (compressingMach(outlook) > FASTEST_MACH) {
    refuse(
      ["model"],
      `the Mach number is about ${brief(compressingMach(outlook))}, and no lattice model is stable above ${FASTEST_MACH}`,
      "Check the units, or use finite-volume in a periodic box",
    );
  }
}
