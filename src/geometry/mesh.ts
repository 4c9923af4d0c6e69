import { CaseError } from "../errors.ts";
import { AXIS_NAMES, cellAt, describePosition, type Grid, positionOf } from "./grid.ts";
import { markCover } from "./mesh-cover.ts";
import { maskOf } from "./mesh-mask.ts";
import { type Hit, Surface } from "./mesh-surface.ts";
import { findThinPlaces } from "./mesh-thin.ts";
import { boundsOf, topologyOf, weld } from "./mesh-topology.ts";

export interface MeshOptions {
  /** A corner p of the file lies at `scale * p + offset`. One factor, or one for each axis; default 1. */
  scale?: number | readonly number[];
  /** Missing entries are 0. On a 2D grid, a third entry chooses the slice. */
  offset?: readonly number[];
  /** For warnings and errors. */
  name?: string;
  /** The key of the case to blame in errors. */
  keys?: readonly (string | number)[];
}

export interface SurfaceCut {
  /** From 0 at the cell's centre to 1 at its neighbour's. Both ends occur, where a centre lies on the surface. */
  fraction: number;
  /** A unit vector with one entry for each axis of the grid, on the side of the cell that the link starts from. */
  normal: number[];
}

/** A mesh on a grid. A point on the surface counts as moved slightly up x, then y, then z, in all three queries. */
export interface PlacedMesh {
  /** 1 in each cell whose centre is inside. */
  inside: Uint8Array;
  warnings: string[];
  /**
   * Where the link from the cell at `indices` to the one at `indices + step` first meets the surface. On a closed mesh
   * every link between an inside and an outside centre does. The mesh is not repeated along periodic axes.
   */
  cut(indices: readonly number[], step: readonly number[]): SurfaceCut | undefined;
  contains(position: readonly number[]): boolean;
  /** Sets the cells that the surface may pass through. */
  markSurface(marked: Uint8Array): void;
}

const AXES = [0, 1, 2];
/** In cells. */
const MAX_REACH = 2 ** 30;
const DOUBLE_NOISE = 1e-9;
const MAX_SNAP = 1e-3;
/** Relative: single precision, or the seven digits of ASCII STL. */
const FILE_NOISE = 5e-7;

/** Places triangles, given as nine numbers each, on a grid. A 2D grid is the slice at z = 0. */
export function placeMesh(triangles: Float64Array, grid: Grid, options: MeshOptions = {}): PlacedMesh {
  const { name = "the mesh" } = options;
  const { dimensions } = grid;
  const cells = AXES.map((axis) => grid.cells[axis] ?? 1);
  // All work is in cell indices, where centres are whole numbers.
  const spacing = AXES.map((axis) => grid.spacing[axis] ?? grid.spacing[0]);
  const firstCentre = AXES.map((axis) => (axis < dimensions ? grid.origin[axis] + spacing[axis] / 2 : 0));
  const mesh = weld(triangles);
  const topology = topologyOf(mesh);
  moveToIndices(mesh.vertices, firstCentre, spacing, options);
  const surface = new Surface(mesh, topology);
  const { inside, overlapping } = maskOf(surface, cells);

  const coordinate = (index: number, axis: number): number => firstCentre[axis] + index * spacing[axis];
  const warnings: string[] = [];
  if (topology.openEdges > 0) {
    const where = describePosition(AXES.map((axis) => coordinate(mesh.vertices[topology.openVertex + axis], axis)));
    warnings.push(
      `${name} is open: ${topology.openEdges} edges border a hole, one of them at ${where}. ` +
        "Its inside is a guess. Close the surface and export it again.",
    );
  }
  if (overlapping) warnings.push(`${name} has solids that overlap or lie within one another. Their union is used.`);
  for (const [kind, { point, thickness }] of Object.entries(findThinPlaces(surface, cells, dimensions))) {
    warnings.push(
      `${name} has a ${kind} thinner than a cell (${Number(thickness.toPrecision(2))} cells) at ` +
        `${describePosition(positionOf(grid, point.slice(0, dimensions)))}, which the grid may miss. Use more cells.`,
    );
  }
  if (!inside.includes(1) || !inside.includes(0)) {
    const spans = AXES.map((axis) => {
      const ends = [surface.low, surface.high].map((end) => Number(coordinate(end[axis], axis).toPrecision(4)));
      return `${AXIS_NAMES[axis]} = ${ends.join(" to ")}`;
    });
    warnings.push(
      `${name} contains ${inside[0] ? "every" : "no"} cell centre: it spans ${spans.join(", ")}` +
        `${dimensions === 2 ? ", and the grid is the slice just above z = 0" : ""}. Check its scale and offset.`,
    );
  }

  return {
    inside,
    warnings,
    markSurface: (marked) => markCover(mesh, cells, marked),
    cut(indices, step): SurfaceCut | undefined {
      const from = AXES.map((axis) => indices[axis] ?? 0);
      const to = AXES.map((axis) => from[axis] + (step[axis] ?? 0));
      const hits = surface.hits(from, to).sort((a, b) => a.fraction - b.fraction);
      if (hits.length === 0) return undefined;
      const outside = from.every((index, axis) => index >= 0 && index < cells[axis]) && !inside[cellAt(grid, from)];
      const hit = outside || !surface.oriented ? hits[0] : firstExit(hits, surface.windingAt(from, 0));
      if (!hit) return undefined;
      const normal = surface.normal(hit.triangle).slice(0, dimensions);
      for (let axis = 0; axis < dimensions; axis++) normal[axis] *= hit.turn / spacing[axis];
      const length = Math.sqrt(normal.reduce((sum, value) => sum + value * value, 0));
      return { fraction: hit.fraction, normal: normal.map((value) => value / length + 0) };
    },
    contains(position): boolean {
      const indexAlong = (axis: number): number =>
        axis < dimensions ? snap((position[axis] - firstCentre[axis]) / spacing[axis], DOUBLE_NOISE) : 0;
      return surface.contains(AXES.map(indexAlong));
    },
  };
}

/** Passes the faces that are buried where solids overlap or touch. */
function firstExit(hits: Hit[], startWinding: number): Hit | undefined {
  if (startWinding === 0) return hits[0];
  let winding = startWinding;
  return hits.find((hit, index) => {
    winding += hit.turn;
    const touching = index + 1 < hits.length && hits[index + 1].fraction - hit.fraction < DOUBLE_NOISE;
    return winding === 0 && !touching;
  });
}

function snap(index: number, tolerance: number): number {
  return Math.abs(index - Math.round(index)) <= tolerance ? Math.round(index) : index;
}

/** Faces meant to lie on cell centres are put exactly there, so that rounding does not decide a layer of cells. */
function moveToIndices(vertices: Float64Array, firstCentre: number[], spacing: number[], options: MeshOptions): void {
  const { scale = 1, offset = [], name = "the mesh", keys = [] } = options;
  for (const axis of AXES) {
    const factor = typeof scale === "number" ? scale : (scale[axis] ?? 1);
    if (factor === 0)
      throw new CaseError(keys, `the scale of ${name} is zero`, "Give the length of one unit of the file");
    for (let at = axis; at < vertices.length; at += 3) {
      const scaled = factor * vertices[at];
      const tolerance = Math.min(DOUBLE_NOISE + (FILE_NOISE * Math.abs(scaled)) / spacing[axis], MAX_SNAP);
      vertices[at] = snap((scaled + (offset[axis] ?? 0) - firstCentre[axis]) / spacing[axis], tolerance);
    }
  }
  const { low, high } = boundsOf(vertices);
  const reach = Math.max(1, ...low.map(Math.abs), ...high.map(Math.abs));
  if (vertices.length === 0 || !(reach <= MAX_REACH)) {
    const problem = vertices.length === 0 ? "has no triangles" : "reaches more than a billion cells from the domain";
    throw new CaseError(keys, `${name} ${problem}`, "Check the file, its scale and its offset");
  }
  // On a common binary lattice, differences of coordinates are exact.
  const quantum = 2 ** (32 - Math.clz32(Math.ceil(reach) - 1) - 50);
  for (let at = 0; at < vertices.length; at++) vertices[at] = Math.round(vertices[at] / quantum) * quantum;
}
