import type { Case } from "../case/schema.ts";
import { isNumericArray } from "../case/schema-parts.ts";
import { suggest } from "../case/suggest.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { type Labels, maskOfLabels, type Voxels } from "../geometry/labels.ts";
import { spanningVoxels } from "./percolation.ts";
import type { SampleOptions } from "./types.ts";

const COMMON_OPTIONS =
  "pore axis tolerance maxSteps precision threads memoryLimit blocks ranks signal onProgress onFields".split(" ");

/** The voxels that carry anything along one axis. */
export interface Passage {
  shape: number[];
  axis: number;
  /** 0 in the voxels that do not, and otherwise the number of the phase. */
  phases: Uint8Array;
  count: number;
}

export function requireValidInput(image: Voxels, options: SampleOptions, further: string[]): void {
  const { data, shape } = Object(image) as Partial<Voxels>;
  const isBox = Array.isArray(shape) && shape.length <= 3 && shape.every((n) => Number.isInteger(n) && n > 0);
  if (!isNumericArray(data) || !isBox || !shape[0] || data.length !== shape.reduce((size, n) => size * n, 1)) {
    const remedy = "Give { data, shape }: a typed array with x varying fastest, and [nx, ny, nz]";
    throw new CaseError(["image"], "this is not an image with a value for each voxel", remedy);
  }
  const known = [...COMMON_OPTIONS, ...further];
  const misspelt = Object.keys(options ?? {}).find((key) => !known.includes(key));
  if (misspelt) throw new CaseError([misspelt], "unknown option", suggest(misspelt, known, "options"));
  const { pore, tolerance, maxSteps } = options ?? {};
  if (pore === undefined)
    throw new CaseError(["pore"], "missing", 'Give the labels of the pores, such as 0 or "0..89"');
  if (tolerance !== undefined && !(tolerance >= 1e-10 && tolerance <= 0.1))
    throw new CaseError(["tolerance"], `this is ${tolerance}`, "Give a relative error from 1e-10 to 0.1");
  if (options.precision === "f32" && tolerance !== undefined && tolerance < 1e-5)
    throw new CaseError(["tolerance"], `f32 cannot reach ${tolerance}`, "Give 1e-5 or more, or use f64");
  if (maxSteps !== undefined && !(Number.isInteger(maxSteps) && maxSteps >= 1 && maxSteps <= 1e9))
    throw new CaseError(["maxSteps"], `this is ${maxSteps}`, "Give a whole number from 1 to 1e9");
}

export function selectPhase(image: Voxels, labels: Labels, key: string): Uint8Array {
  return maskOfLabels(image, labels, (problem, remedy) => new CaseError([key], problem, remedy));
}

export function axesToSolve(shape: readonly number[], { axis }: SampleOptions): number[] {
  const names = AXIS_NAMES.slice(0, shape.length);
  if (axis === "all") return [...names.keys()];
  if (axis === undefined) return [shape.findLastIndex((count, index) => count > 1 || index === 0)];
  if (names.includes(axis)) return [names.indexOf(axis)];
  throw new CaseError(["axis"], `the image has no ${axis} axis`, `Choose from ${names.join(", ")} and all`);
}

export function passageAlong(phases: Uint8Array, shape: number[], axis: number, periodic: boolean): Passage {
  const { kept, count } = spanningVoxels(phases, shape, axis, periodic);
  return { shape, axis, phases: kept, count };
}

/** A passage in a case whose unit of length is the voxel. */
export function geometryOf({ shape, phases, count }: Passage): Pick<Case, "domain" | "regions"> {
  return {
    domain: { size: shape, cells: shape },
    regions: count < phases.length ? { solid: { image: phases, values: 0, solid: true } } : {},
  };
}
