import type { Expr } from "../symbolic/expression.ts";
import type { Grid } from "./grid.ts";

/** Points, as one list of coordinates per axis. */
export type Coordinates = Float64Array[];

/** Where links first meet a surface. */
export interface Hits {
  /** The share of each link that lies before the surface. */
  fractions: Float64Array;
  /** Unit normals that point out of the shape; zero where the shape cannot tell. */
  normals: Coordinates;
}

/** What is known of a shape between the cell centres. */
export interface Surface {
  /** A vector along the outward normal, as a formula of the position; not every shape has one. */
  gradient?: Expr[];
  /** Set if only the normals are known, and the surface itself stays on the cells' faces. */
  isStepped?: boolean;
  contains(points: Coordinates): Uint8Array;
  /** For links from points outside the shape, along `link`, to points inside it. */
  hit(starts: Coordinates, link: readonly number[]): Hits;
  /** Outward unit normals of the nearest surface; zero where the shape cannot tell. */
  normalsNear(points: Coordinates): Coordinates;
  /** Sets the cells that the surface may pass through although their neighbours' centres do not show it. */
  markThinParts(cells: Uint8Array): void;
}

export interface Shape {
  /** 1 in each cell whose centre is inside. */
  mask: Uint8Array;
  /** Without it the shape is made of whole cells. */
  surface?: Surface;
}

export interface Region extends Shape {
  name: string;
  solid: boolean;
}

/** Whether it is known where between the cell centres a shape's surface lies. */
export function isSmooth({ surface }: Shape): boolean {
  return surface !== undefined && !surface.isStepped;
}

/** Brings points into the box along the periodic axes. */
export function wrapPoints(grid: Grid, points: Coordinates): Coordinates {
  return points.map((values, axis) => {
    const length = grid.cells[axis] * grid.spacing[axis];
    return grid.periodic[axis]
      ? values.map((value) => value - length * Math.floor((value - grid.origin[axis]) / length))
      : values;
  });
}
