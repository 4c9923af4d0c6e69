import { cellAt, facesOf, type Grid, indicesOf, wrap } from "../../geometry/grid.ts";
import { axisDirection, type Lattice, opposite } from "../lattices.ts";
import type { WallLink } from "./wall-links.ts";

// The open cells end in a staircase, and the true surface lies a little before or behind it. Each cut link crosses one
// step. A sliver is the strip from an edge of that step to the surface. All lengths here are in cells.

type Vector = readonly number[];

/** The slivers on one side of some links. Vectors have one list for each axis. */
export interface Slivers {
  /** Area vectors, which point away from the link's own step; zero where there is no sliver. */
  areas: Float64Array[];
  /** The link whose step shares the edge; the link itself if there is none. */
  partners: Int32Array;
  /** The index of the box's face on which the edge lies, or -1. */
  faces: Int8Array;
  /** To the middle of the sliver, from the centres of the link's cell and of its partner's. */
  offsets: Float64Array[][];
}

const dot = (a: Vector, b: Vector): number => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const blend = (p: number, a: Vector, q: number, b: Vector): Vector => a.map((value, axis) => p * value + q * b[axis]);
const axisOf = (direction: number): number => (direction - 1) >> 1;

/** A link's unit normal where the cells are cubes. */
export function normalInCells({ normal }: WallLink, { spacing }: Grid): Vector {
  const scaled = normal.map((component, axis) => component * spacing[axis]);
  const length = Math.sqrt(dot(scaled, scaled));
  return scaled.map((component) => component / length);
}

/** The slivers between the links of an axial lattice, for each side that a step has. */
export function findSlivers(links: readonly WallLink[], { velocities }: Lattice, grid: Grid): Slivers[] {
  const boxFaces = facesOf(grid);
  const byPlace = new Map(links.map(({ cell, direction }, index) => [cell * velocities.length + direction, index]));
  const normals = links.map((link) => normalInCells(link, grid));
  // Along a straight channel the slivers are all alike: they would add throughput, but no volume to go with it.
  const curving: boolean[] = [];
  for (const { region, normal } of links) {
    for (const [axis, component] of normal.entries()) curving[3 * region + axis] ||= component !== 0;
  }
  const isCurving = (index: number, side: number): boolean => curving[3 * links[index].region + axisOf(side)];
  /** From the edge on one side of a link's step to the link's tangent plane, along the normal. */
  const depth = (index: number, side: number): number =>
    (0.5 - links[index].fraction) * dot(velocities[links[index].direction], normals[index]) -
    0.5 * dot(velocities[side], normals[index]);

  const fill = (slivers: Slivers, index: number, side: number): void => {
    const { cell, direction } = links[index];
    const [outward, sideways, axis] = [velocities[direction], velocities[side], axisOf(side)];
    const indices = indicesOf(grid.cells, cell);
    const cellBy = (step: Vector): number => cellAt(grid, wrap(grid, blend(1, indices, 1, step)));
    const isLast = indices[axis] === (sideways[axis] > 0 ? grid.cells[axis] - 1 : 0);
    const face = isLast ? boxFaces.findIndex((at) => at.axis === axis && at.inward === -sideways[axis]) : -1;
    // Beyond the edge the staircase ends, turns up, goes on, or turns down.
    const [still, diagonal] = [velocities[0], blend(1, sideways, -1, outward)];
    const [step, facing, back] =
      face >= 0
        ? [still, direction, side]
        : grid.solid?.[cellBy(sideways)]
          ? [still, opposite(side), opposite(direction)]
          : grid.solid?.[cellBy(diagonal)]
            ? [sideways, direction, opposite(side)]
            : [diagonal, side, direction];
    const other = byPlace.get(cellBy(step) * velocities.length + facing);
    if (other === undefined || !(isCurving(index, side) || isCurving(other, back))) return;

    // The mean of the two on a smooth surface, and their sum at a square corner.
    const weight = 1 / (1 + Math.max(0, dot(normals[index], normals[other])));
    const reach = blend(weight * depth(index, side), normals[index], weight * depth(other, back), normals[other]);
    slivers.partners[index] = other;
    slivers.faces[index] = face;
    for (const [along, area] of blend(-dot(reach, outward), sideways, dot(reach, sideways), outward).entries()) {
      slivers.areas[along][index] = area;
      slivers.offsets[0][along][index] = (diagonal[along] + reach[along]) / 2;
      slivers.offsets[1][along][index] = (diagonal[along] + reach[along]) / 2 - step[along];
    }
  };

  const vectors = (): Float64Array[] => grid.cells.map(() => new Float64Array(links.length));
  return Array.from({ length: 2 * grid.dimensions - 2 }, (_, side) => {
    const slivers = {
      areas: vectors(),
      partners: Int32Array.from(links.keys()),
      faces: new Int8Array(links.length).fill(-1),
      offsets: [vectors(), vectors()],
    };
    for (const [index, { direction }] of links.entries()) {
      fill(slivers, index, axisDirection((axisOf(direction) + 1 + (side >> 1)) % grid.dimensions, side % 2 ? -1 : 1));
    }
    return slivers;
  });
}

/** The area of the piece of surface that a link's step and its slivers enclose, in the user's units. */
export function enclosedArea(link: WallLink, index: number, sides: Slivers[], lattice: Lattice, grid: Grid): number {
  const vector = lattice.velocities[link.direction].map(
    (step, axis) =>
      (sides.reduce((sum, { areas }) => sum + areas[axis][index], step) * grid.cellVolume) / grid.spacing[axis],
  );
  return Math.max(0, dot(vector, link.normal));
}
