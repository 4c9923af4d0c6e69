import type { Surface } from "./mesh-surface.ts";

export interface ThinPlace {
  /** In cell indices. */
  point: number[];
  /** In cells. */
  thickness: number;
}

/** In cells: keeps a probe off its own triangle, and off the far side of a wall exactly one cell thick. */
const MARGIN = 1e-3;
/** The cosine between two normals below which faces are opposite sides, and not a corner. */
const OPPOSED = -0.45;

/**
 * The thinnest part and the narrowest gap under one cell. The surface is probed along its normal, in the middle of one
 * triangle for each cell, so that plates, wires and grains are found even when they contain no centre.
 */
export function findThinPlaces(
  surface: Surface,
  cells: readonly number[],
  dimensions: number,
): { part?: ThinPlace; gap?: ThinPlace } {
  const { vertices, corners } = surface.mesh;
  const probed = new Uint8Array(cells[0] * cells[1] * cells[2]);
  const reach = cells.map((_, axis) => (axis < dimensions ? 0.5 : 0));
  const found: { part?: ThinPlace; gap?: ThinPlace } = {};
  const directionOf = (triangle: number): number[] => {
    const normal = surface.normal(triangle).fill(0, dimensions);
    const length = Math.hypot(normal[0], normal[1], normal[2]);
    return normal.map((value) => value / length);
  };
  const vertexAt = (offset: number): number[] => [vertices[offset], vertices[offset + 1], vertices[offset + 2]];

  for (let triangle = 0; 3 * triangle < corners.length; triangle++) {
    let polygon = [0, 1, 2].map((corner) => vertexAt(corners[3 * triangle + corner]));
    for (let axis = 0; axis < 3; axis++) {
      polygon = clip(clip(polygon, axis, -reach[axis], 1), axis, cells[axis] - 1 + reach[axis], -1);
    }
    if (polygon.length === 0) continue;
    const middle = [0, 1, 2].map((axis) => polygon.reduce((sum, point) => sum + point[axis], 0) / polygon.length);
    const [i, j, k] = middle.map((value, axis) => Math.max(0, Math.min(Math.round(value), cells[axis] - 1)));
    const cell = i + cells[0] * (j + cells[1] * k);
    if (probed[cell]) continue;
    const direction = directionOf(triangle);
    if (Number.isNaN(direction[0])) continue;
    probed[cell] = 1;

    const at = (distance: number): number[] => middle.map((value, axis) => value + distance * direction[axis]);
    for (const hit of surface.hits(at(MARGIN - 1), at(1 - MARGIN))) {
      const distance = (2 * hit.fraction - 1) * (1 - MARGIN);
      const thickness = Math.abs(distance);
      if (hit.triangle === triangle || thickness < 1e-6) continue;
      const cosine = directionOf(hit.triangle).reduce((sum, value, axis) => sum + value * direction[axis], 0);
      if ((surface.oriented ? cosine : -Math.abs(cosine)) > OPPOSED) continue;
      const point = at(distance / 2);
      const inside = surface.contains(point);
      const kind = inside ? "part" : "gap";
      if (thickness >= (found[kind]?.thickness ?? 1)) continue;
      // Faces buried in an overlap bound nothing.
      if ([-MARGIN, 1 + MARGIN].some((share) => surface.contains(at(share * distance)) === inside)) continue;
      found[kind] = { point, thickness };
    }
  }
  return found;
}

/** The part of a polygon on one side of a plane across an axis, the plane included. */
function clip(polygon: number[][], axis: number, limit: number, keep: 1 | -1): number[][] {
  if (polygon.every((point) => keep * (point[axis] - limit) >= 0)) return polygon;
  return polygon.flatMap((point, index) => {
    const next = polygon[(index + 1) % polygon.length];
    const [here, there] = [keep * (point[axis] - limit), keep * (next[axis] - limit)];
    const kept = here >= 0 ? [point] : [];
    if (here * there >= 0) return kept;
    const share = here / (here - there);
    return [...kept, point.map((value, other) => (other === axis ? limit : value + share * (next[other] - value)))];
  });
}
