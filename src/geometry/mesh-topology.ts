/** Triangles that share their corners. */
export interface IndexedMesh {
  /** x, y and z of each vertex. */
  vertices: Float64Array;
  /** For each corner of each triangle, the offset of its vertex in `vertices`. */
  corners: Int32Array;
}

export interface Topology {
  /** The number of edges that border a hole. */
  openEdges: number;
  /** The offset of a vertex on such an edge. */
  openVertex: number;
  /** Whether the surface is closed, with neighbouring triangles all wound the same way. */
  oriented: boolean;
}

export function boundsOf(points: Float64Array): { low: number[]; high: number[] } {
  const low = [...points.subarray(0, 3)];
  const high = [...low];
  for (let start = 0; start < points.length; start += 3) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], points[start + axis]);
      high[axis] = Math.max(high[axis], points[start + axis]);
    }
  }
  return { low, high };
}

/** Numbers triples of integers in order of first appearance. A Map is too slow, and too small, for millions. */
class Numbering {
  count = 0;
  readonly keys: Int32Array;
  private readonly slots: Int32Array;

  constructor(capacity: number) {
    this.keys = new Int32Array(3 * capacity);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(1.3 * capacity + 2)));
  }

  numberOf(a: number, b: number, c: number): number {
    const { keys, slots } = this;
    const mask = slots.length - 1;
    for (let slot = mix(mix(mix(a) + b) + c) & mask; ; slot = (slot + 1) & mask) {
      if (slots[slot] === 0) {
        keys[3 * this.count] = a;
        keys[3 * this.count + 1] = b;
        keys[3 * this.count + 2] = c;
        slots[slot] = ++this.count;
      }
      const number = slots[slot] - 1;
      if (keys[3 * number] === a && keys[3 * number + 1] === b && keys[3 * number + 2] === c) return number;
    }
  }
}

function mix(value: number): number {
  const product = Math.imul(value ^ (value >>> 16), 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Merges corners that agree to a billionth of the mesh's size, such as sin(0) and sin(2 pi). */
export function weld(triangles: Float64Array): IndexedMesh {
  const { low, high } = boundsOf(triangles);
  const density = 2 ** 30 / (Math.max(...high.map((value, axis) => value - low[axis])) || 1);
  const key = (corner: number, axis: number): number =>
    Math.round((triangles[3 * corner + axis] - low[axis]) * density) | 0;
  const corners = new Int32Array(triangles.length / 3);
  const vertices = new Float64Array(triangles.length);
  const numbering = new Numbering(corners.length);
  for (let corner = 0; corner < corners.length; corner++) {
    corners[corner] = 3 * numbering.numberOf(key(corner, 0), key(corner, 1), key(corner, 2));
    for (let axis = 0; axis < 3; axis++) vertices[corners[corner] + axis] = triangles[3 * corner + axis];
  }
  return { vertices: vertices.slice(0, 3 * numbering.count), corners };
}

export function topologyOf({ vertices, corners }: IndexedMesh): Topology {
  const edges = new Numbering(corners.length);
  // How many more times each edge is run along upwards, in vertex order, than downwards.
  const balance = new Int32Array(corners.length);
  for (let corner = 0; corner < corners.length; corner++) {
    const from = corners[corner];
    const to = corners[corner % 3 === 2 ? corner - 2 : corner + 1];
    if (from !== to) balance[edges.numberOf(Math.min(from, to), Math.max(from, to), 0)] += Math.sign(to - from);
  }
  const unmatched: number[] = [];
  for (let edge = 0; edge < edges.count; edge++) if (balance[edge] !== 0) unmatched.push(edge);

  // At a T-junction one edge meets several shorter ones. There is no hole if, on each line, the ends cancel.
  const ends = new Numbering(2 * unmatched.length);
  const endBalance = new Int32Array(2 * unmatched.length);
  const endsOfEdges = unmatched.map((edge) => {
    const pair = [edges.keys[3 * edge], edges.keys[3 * edge + 1]];
    const [first, second] = lineKey(vertices, pair[0], pair[1]);
    return pair.map((vertex, side) => {
      const end = ends.numberOf(vertex, first, second);
      endBalance[end] += side === 0 ? balance[edge] : -balance[edge];
      return end;
    });
  });
  const open = unmatched.filter(
    (edge, index) => balance[edge] % 2 !== 0 && endsOfEdges[index].some((end) => endBalance[end] % 2 !== 0),
  );
  return {
    openEdges: open.length,
    openVertex: open.length > 0 ? edges.keys[3 * open[0]] : 0,
    oriented: endBalance.every((sum) => sum === 0),
  };
}

/** An edge's direction, whichever way it runs, rounded to a thousandth. */
function lineKey(vertices: Float64Array, from: number, to: number): [number, number] {
  const along = [0, 1, 2].map((axis) => vertices[to + axis] - vertices[from + axis]);
  const length = Math.hypot(...along);
  const rounded = along.map((value) => Math.round((1024 * Math.abs(value)) / length) * Math.sign(value));
  const sign = Math.sign(rounded.find((value) => value !== 0) ?? 1);
  return [(sign * (4096 * rounded[0] + rounded[1])) | 0, (sign * rounded[2]) | 0];
}
