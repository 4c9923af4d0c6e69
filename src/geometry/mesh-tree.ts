import type { IndexedMesh } from "./mesh-topology.ts";

const LEAF_SIZE = 4;

/** A hierarchy of bounding boxes, to find the triangles near a segment. */
export class TriangleTree {
  /** For each node, the low corner and then the high one. */
  private readonly boxes: Float64Array;
  /** For each node, its range of `order`. A branch has -1 and its second child; its first child follows it. */
  private readonly links: Int32Array;
  private readonly order: Int32Array;
  private readonly pending: number[] = [];
  private nodeCount = 0;

  constructor(mesh: IndexedMesh) {
    const { vertices, corners } = mesh;
    const count = corners.length / 3;
    this.boxes = new Float64Array(12 * count);
    this.links = new Int32Array(4 * count);
    this.order = new Int32Array(count).map((_, triangle) => triangle);
    const centres = new Float32Array(3 * count);
    for (let corner = 0; corner < corners.length; corner++) {
      for (let axis = 0; axis < 3; axis++) centres[corner - (corner % 3) + axis] += vertices[corners[corner] + axis];
    }
    this.build(mesh, centres, 0, count);
  }

  /** The triangles whose leaves touch the box spanned by two points. */
  near(from: readonly number[], to: readonly number[]): number[] {
    const { boxes, links, order, pending } = this;
    const lowX = Math.min(from[0], to[0]);
    const lowY = Math.min(from[1], to[1]);
    const lowZ = Math.min(from[2], to[2]);
    const highX = Math.max(from[0], to[0]);
    const highY = Math.max(from[1], to[1]);
    const highZ = Math.max(from[2], to[2]);
    const found: number[] = [];
    for (let node = 0, depth = 0; ; ) {
      const box = 6 * node;
      const touches =
        boxes[box + 1] <= highY &&
        boxes[box + 4] >= lowY &&
        boxes[box + 2] <= highZ &&
        boxes[box + 5] >= lowZ &&
        boxes[box] <= highX &&
        boxes[box + 3] >= lowX;
      if (touches && links[2 * node] < 0) {
        pending[depth++] = links[2 * node + 1];
        node++;
        continue;
      }
      if (touches) for (let at = links[2 * node]; at < links[2 * node + 1]; at++) found.push(order[at]);
      if (depth === 0) return found;
      node = pending[--depth];
    }
  }

  private build(mesh: IndexedMesh, centres: Float32Array, start: number, end: number): number {
    const { boxes, links, order } = this;
    const node = this.nodeCount++;
    const box = 6 * node;
    if (end - start > LEAF_SIZE) {
      const middle = this.partition(centres, start, end);
      const first = 6 * this.build(mesh, centres, start, middle);
      const second = 6 * this.build(mesh, centres, middle, end);
      links[2 * node] = -1;
      links[2 * node + 1] = second / 6;
      for (let axis = 0; axis < 3; axis++) {
        boxes[box + axis] = Math.min(boxes[first + axis], boxes[second + axis]);
        boxes[box + 3 + axis] = Math.max(boxes[first + 3 + axis], boxes[second + 3 + axis]);
      }
      return node;
    }
    links[2 * node] = start;
    links[2 * node + 1] = end;
    for (let axis = 0; axis < 3; axis++) {
      let low = Number.POSITIVE_INFINITY;
      let high = Number.NEGATIVE_INFINITY;
      for (let at = start; at < end; at++) {
        for (let corner = 0; corner < 3; corner++) {
          const value = mesh.vertices[mesh.corners[3 * order[at] + corner] + axis];
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      boxes[box + axis] = low;
      boxes[box + 3 + axis] = high;
    }
    return node;
  }

  /** Splits a range across the middle of its longest side, judged from a sample. Returns where the second part starts. */
  private partition(centres: Float32Array, start: number, end: number): number {
    const { order } = this;
    const stride = Math.ceil((end - start) / 32);
    let longest = -1;
    let across = 0;
    let cut = 0;
    for (let axis = 0; axis < 3; axis++) {
      let low = centres[3 * start + axis];
      let high = low;
      for (let at = start; at < end; at += stride) {
        low = Math.min(low, centres[3 * at + axis]);
        high = Math.max(high, centres[3 * at + axis]);
      }
      if (high - low <= longest) continue;
      longest = high - low;
      across = axis;
      cut = (low + high) / 2;
    }
    let middle = start;
    for (let at = start; at < end; at++) {
      if (centres[3 * at + across] >= cut) continue;
      const triangle = order[at];
      order[at] = order[middle];
      order[middle] = triangle;
      for (let axis = 0; axis < 3; axis++) {
        const value = centres[3 * at + axis];
        centres[3 * at + axis] = centres[3 * middle + axis];
        centres[3 * middle + axis] = value;
      }
      middle++;
    }
    return middle === start ? (start + end) >> 1 : middle;
  }
}
