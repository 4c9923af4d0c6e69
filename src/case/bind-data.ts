import { CaseError } from "../errors.ts";
import type { Grid } from "../geometry/grid.ts";
import { invertMask, maskOfLabels, type Voxels } from "../geometry/labels.ts";
import { placeMesh } from "../geometry/mesh.ts";
import { meshShape } from "../geometry/mesh-shape.ts";
import type { Shape } from "../geometry/shape.ts";
import { smoothedSurface } from "../geometry/voxel-surface.ts";
import type { NumericArray } from "../symbolic/expression.ts";
import type { RegionInput } from "./schema.ts";
import { isNumericArray } from "./schema-parts.ts";
import type { Scope } from "./scope.ts";
import type { Keys } from "./validate.ts";

/** The core has no file system. */
export function unreadFile(name: string, keys: Keys): CaseError {
  return new CaseError(
    keys,
    `${JSON.stringify(name)} names a file, which this function does not read`,
    'Load the case with loadCase from "advecta/node", or give the values as a typed array ("advecta/io" reads files)',
  );
}

const withoutFlatAxes = (shape: readonly number[]): string => String(shape.filter((count) => count > 1));

export function hasShape({ shape }: Voxels, cells: readonly number[]): boolean {
  return withoutFlatAxes(shape) === withoutFlatAxes(cells);
}

/** The values of an array or an image that has one for each cell. */
export function perCell(input: NumericArray | Voxels, { cells, cellCount }: Grid, keys: Keys): NumericArray {
  if (!isNumericArray(input) && !hasShape(input, cells)) {
    const { shape, name = "the image" } = input;
    const isReversed = hasShape(input, cells.toReversed());
    const axes = shape.length === cells.length ? "" : `, with ${shape.length} entries in domain.size`;
    throw new CaseError(
      keys,
      `${name} has ${shape.join(" x ")} voxels, but the grid has ${cells.join(" x ")} cells`,
      `Set domain.cells to [${shape.join(", ")}]${axes}${isReversed ? ": x comes first, unlike in NumPy" : ", or crop or resample the image"}`,
    );
  }
  const values = isNumericArray(input) ? input : input.data;
  if (values.length === cellCount) return values;
  const problem = `the array has ${values.length} values, but the grid has ${cellCount} cells`;
  throw new CaseError(keys, problem, "Give one value per cell, with x varying fastest");
}

export function imageShape(input: RegionInput, keys: Keys, grid: Grid): Shape {
  const { image = "", values, smooth, solid, invert } = input;
  if (typeof image === "string") throw unreadFile(image, [...keys, "image"]);
  const data = perCell(image, grid, [...keys, "image"]);
  if (values === undefined)
    throw new CaseError([...keys, "values"], "missing", 'Give the labels of the region, such as 1 or "90..255"');
  if (smooth && !solid)
    throw new CaseError([...keys, "smooth"], "only a solid's surface is smoothed", "Remove this, or add solid: true");
  const voxels = isNumericArray(image) ? { data, shape: grid.cells } : image;
  const mask = maskOfLabels(voxels, values, (problem, remedy) => new CaseError([...keys, "values"], problem, remedy));
  if (invert) invertMask(mask);
  return smooth ? { mask, surface: smoothedSurface(mask, grid) } : { mask };
}

export function meshedShape(input: RegionInput, keys: Keys, grid: Grid, scope: Scope): Shape & { warnings: string[] } {
  const { mesh = "", scale = 1, offset = [], invert = false } = input;
  const at = [...keys, "mesh"];
  if (typeof mesh === "string") throw unreadFile(mesh, at);
  if (grid.dimensions === 1) throw new CaseError(at, "a mesh needs a domain with 2 or 3 axes", "Use inside");
  if (mesh.length % 9 !== 0 || !mesh.every(Number.isFinite))
    throw new CaseError(at, "this array is not a list of triangles", "Give nine finite coordinates for each");
  const constants = (list: (number | string)[], key: string): number[] => {
    if (list.length > 3 || (list.length > 0 && list.length < grid.dimensions))
      throw new CaseError([...keys, key], `this has ${list.length} entries`, "Give one for each axis");
    return list.map((entry, axis) => scope.constant(entry, [...keys, key, axis]));
  };
  const placed = placeMesh(mesh instanceof Float64Array ? mesh : Float64Array.from(mesh), grid, {
    scale: Array.isArray(scale) ? constants(scale, "scale") : scope.constant(scale, [...keys, "scale"]),
    offset: constants(offset, "offset"),
    keys: at,
  });
  return { ...meshShape(placed, grid, invert), warnings: placed.warnings };
}
