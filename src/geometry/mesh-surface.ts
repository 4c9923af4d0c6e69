import { orient2d, orient3d } from "robust-predicates";
import { boundsOf, type IndexedMesh, type Topology } from "./mesh-topology.ts";
import { TriangleTree } from "./mesh-tree.ts";

type Point = readonly number[];

export interface Hit {
  triangle: number;
  /** Along the segment, from 0 to 1. */
  fraction: number;
  /** The change in winding number: 1 on entering a solid whose triangles face outwards. */
  turn: number;
}

/**
 * Exact queries on triangles. Every point is taken as moved by (e, e^2, e^3) for a vanishing e, so that no segment
 * meets an edge or a vertex and no point lies on the surface, and all queries agree with one another (simulation of
 * simplicity: Edelsbrunner and Mücke, 1990). Differences of vertex coordinates must be exact in floating point.
 */
export class Surface {
  readonly mesh: IndexedMesh;
  readonly low: number[];
  readonly high: number[];
  /** The axes along which rays are cast. A hole spoils only the rays through it, so an open mesh takes a vote. */
  readonly rayAxes: number[];
  /** With winding numbers, overlapping solids form their union. Without a consistent winding only parity is known. */
  readonly oriented: boolean;
  private readonly tree: TriangleTree;

  constructor(mesh: IndexedMesh, topology: Topology) {
    this.mesh = mesh;
    ({ low: this.low, high: this.high } = boundsOf(mesh.vertices));
    this.rayAxes = topology.openEdges > 0 ? [0, 1, 2] : [0];
    this.oriented = topology.oriented;
    this.tree = new TriangleTree(mesh);
  }

  isInside(winding: number): boolean {
    return this.oriented ? winding !== 0 : winding % 2 !== 0;
  }

  contains(point: Point): boolean {
    let votes = 0;
    for (const axis of this.rayAxes) if (this.isInside(this.windingAt(point, axis))) votes++;
    return 2 * votes > this.rayAxes.length;
  }

  windingAt(point: Point, axis: number): number {
    let winding = 0;
    for (const { turn } of this.hitsBefore(point, axis)) winding += turn;
    return winding;
  }

  /** The hits of the ray that arrives at a point from far down an axis. */
  hitsBefore(point: Point, axis: number): Hit[] {
    const start = [point[0], point[1], point[2]];
    start[axis] = Math.floor(Math.min(this.low[axis], point[axis])) - 1;
    return this.hits(start, point);
  }

  /** In no particular order. */
  hits(from: Point, to: Point): Hit[] {
    const { corners } = this.mesh;
    const hits: Hit[] = [];
    for (const triangle of this.tree.near(from, to)) {
      const a = corners[3 * triangle];
      const b = corners[3 * triangle + 1];
      const c = corners[3 * triangle + 2];
      const before = this.depth(triangle, from);
      const after = this.depth(triangle, to);
      if (before * after > 0) continue;
      const turn = Math.sign(after) || this.sideOnPlane(triangle);
      if (turn === (Math.sign(before) || this.sideOnPlane(triangle))) continue;
      if (this.twist(from, to, a, b) !== turn || this.twist(from, to, b, c) !== turn) continue;
      if (this.twist(from, to, c, a) !== turn) continue;
      hits.push({ triangle, fraction: Math.abs(before / (before - after)), turn });
    }
    return hits;
  }

  /** 1 behind the triangle's plane and -1 in front of it. */
  side(triangle: number, point: Point): number {
    return Math.sign(this.depth(triangle, point)) || this.sideOnPlane(triangle);
  }

  /** By the right-hand rule, with twice the triangle's area as its length. */
  normal(triangle: number): number[] {
    return [this.normalAlong(triangle, 0), this.normalAlong(triangle, 1), this.normalAlong(triangle, 2)];
  }

  private normalAlong(triangle: number, axis: number): number {
    const { vertices: v, corners } = this.mesh;
    const [a, b, c] = [corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]];
    const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
    return -orient2d(v[a + i], v[a + j], v[b + i], v[b + j], v[c + i], v[c + j]);
  }

  private depth(triangle: number, p: Point): number {
    const { vertices: v, corners } = this.mesh;
    const a = corners[3 * triangle];
    const b = corners[3 * triangle + 1];
    const c = corners[3 * triangle + 2];
    return orient3d(v[a], v[a + 1], v[a + 2], v[b], v[b + 1], v[b + 2], v[c], v[c + 1], v[c + 2], p[0], p[1], p[2]);
  }

  private sideOnPlane(triangle: number): number {
    return -Math.sign(this.normalAlong(triangle, 0) || this.normalAlong(triangle, 1) || this.normalAlong(triangle, 2));
  }

  /** The sense in which the line from p to q passes the edge from a to b. */
  private twist(p: Point, q: Point, a: number, b: number): number {
    const v = this.mesh.vertices;
    let volume = orient3d(p[0], p[1], p[2], q[0], q[1], q[2], v[a], v[a + 1], v[a + 2], v[b], v[b + 1], v[b + 2]);
    // Moving the line changes the volume by the move's product with (b - a) x (q - p).
    for (let axis = 0; volume === 0 && axis < 3; axis++) {
      const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
      volume = orient2d(q[i] - p[i], q[j] - p[j], v[b + i] - v[a + i], v[b + j] - v[a + j], 0, 0);
    }
    return Math.sign(volume);
  }
}
