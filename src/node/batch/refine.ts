import type { Case } from "../../case/schema.ts";
import { isNumericArray } from "../../case/schema-parts.ts";
import { type Keys, validateCase } from "../../case/validate.ts";
import { CaseError } from "../../errors.ts";
import { indicesOf } from "../../geometry/grid.ts";
import type { Voxels } from "../../geometry/labels.ts";
import { checkCase, type SimulationOptions } from "../../index.ts";
import type { NumericArray } from "../../symbolic/expression.ts";

/** A step that falls with the spacing may still be this much longer, to land on the end. */
const STEP_SLACK = 1.1;

const times = (constant: number | string, factor: number): number | string =>
  typeof constant === "number" ? constant * factor : `(${constant}) * ${factor}`;

/**
 * The same problem on a grid that is finer by a factor. A given step falls with the square of the spacing, as the
 * automatic one does, which keeps the relaxation rates and the second order.
 */
export function refineCase(given: Case, factor: number): Case {
  if (factor === 1) return given;
  validateCase(given);
  const { domain, time, ...rest } = splitVoxels(given, factor, []) as Case;
  return {
    ...rest,
    // An axis with one cell is one along which nothing varies.
    domain: { ...domain, cells: domain.cells.map((count) => (count === 1 ? 1 : times(count, factor))) },
    time: time.step === undefined ? time : { ...time, step: times(time.step, 1 / (factor * factor)) },
  };
}

/**
 * The finer case, with a step that falls at least with the spacing. One that a reaction or a term in time sets would
 * stay as it is, and its error would hide from the comparison of the grids.
 */
export async function refinedRun(given: Case, factor: number, options: SimulationOptions): Promise<Case> {
  const refined = refineCase(given, factor);
  if (factor === 1 || given.time.steady || given.time.step !== undefined) return refined;
  const step = (await checkCase(given, options)).dt / factor;
  const { dt } = await checkCase(refined, options);
  return dt > STEP_SLACK * step ? { ...refined, time: { ...refined.time, step } } : refined;
}

/** Cuts each voxel of every image into smaller ones with its value. */
function splitVoxels(value: unknown, factor: number, keys: Keys): unknown {
  if (typeof value !== "object" || value === null || isNumericArray(value)) return value;
  if (Array.isArray(value)) return value.map((entry, index) => splitVoxels(entry, factor, [...keys, index]));
  const { data, shape } = value as Voxels;
  if (!isNumericArray(data))
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [key, splitVoxels(entry, factor, [...keys, key])]),
    );
  if (!Number.isInteger(factor))
    throw new CaseError(keys, `voxels cannot be cut into ${factor} parts`, "Use a whole --refine-ratio");
  const finer = shape.map((count) => (count === 1 ? 1 : count * factor));
  const result = new (data.constructor as new (length: number) => NumericArray)(finer.reduce((a, b) => a * b));
  for (let row = 0; row < result.length / finer[0]; row++) {
    const [y = 0, z = 0] = indicesOf(finer.slice(1), row).map((index) => Math.floor(index / factor));
    const source = (z * (shape[1] ?? 1) + y) * shape[0];
    for (let x = 0; x < finer[0]; x++) result[row * finer[0] + x] = data[source + Math.floor(x / factor)];
  }
  return { ...value, data: result, shape: finer };
}
