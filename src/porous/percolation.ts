/** Joins stretches of voxels into clusters, and counts how often a path between them wraps round the axis. */
class Clusters {
  private readonly parents: Int32Array;
  private readonly turns: Int32Array;
  /** Roots of clusters that meet themselves after a turn. */
  private readonly loops: Uint8Array;
  /** From the latest stretch looked up to its root. */
  private turnsToRoot = 0;

  constructor(count: number, wraps: boolean) {
    this.parents = new Int32Array(count).map((_, index) => index);
    this.turns = new Int32Array(wraps ? count : 0);
    this.loops = new Uint8Array(wraps ? count : 0);
  }

  rootOf(stretch: number): number {
    const { parents, turns } = this;
    let at = stretch;
    this.turnsToRoot = 0;
    for (; parents[at] !== at; at = parents[at]) {
      if (turns.length > 0) {
        turns[at] += turns[parents[at]];
        this.turnsToRoot += turns[at];
      }
      parents[at] = parents[parents[at]];
    }
    return at;
  }

  /** Going from `first` to `second` takes `turn` turns. */
  join(first: number, second: number, turn: number): void {
    const a = this.rootOf(first);
    const fromFirst = this.turnsToRoot;
    const b = this.rootOf(second);
    const between = turn + this.turnsToRoot - fromFirst;
    const [older, younger] = [Math.min(a, b), Math.max(a, b)];
    this.parents[younger] = older;
    if (this.turns.length === 0) return;
    this.loops[older] |= a === b ? Number(between !== 0) : this.loops[younger];
    if (a !== b) this.turns[younger] = younger === a ? between : -between;
  }

  isLoop(stretch: number): boolean {
    return this.loops[this.rootOf(stretch)] === 1;
  }
}

/** Stretches of non-zero voxels along x. Those of a row are numbered from its entry in `firsts`. */
function findStretches(voxels: Uint8Array, width: number): Record<"firsts" | "starts" | "ends", Int32Array> {
  const firsts = new Int32Array(voxels.length / width + 1);
  let starts = new Int32Array(width);
  let ends = new Int32Array(width);
  let count = 0;
  for (let row = 0; row < firsts.length - 1; row++) {
    if (count + width > starts.length) [starts, ends] = [doubled(starts), doubled(ends)];
    for (let x = 0, base = row * width; x < width; x++) {
      if (voxels[base + x] === 0) continue;
      starts[count] = x;
      while (x < width && voxels[base + x] !== 0) x++;
      ends[count++] = x;
    }
    firsts[row + 1] = count;
  }
  return { firsts, starts: starts.subarray(0, count), ends: ends.subarray(0, count) };
}

function doubled(values: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * values.length);
  larger.set(values);
  return larger;
}

/**
 * Keeps the non-zero voxels whose cluster joins the two faces across an axis or, in a periodic image, its own copy
 * further along that axis. Voxels are neighbours if they share a face. Returns a copy, and how many are kept.
 */
export function spanningVoxels(
  voxels: Uint8Array,
  shape: readonly number[],
  axis: number,
  periodic: boolean,
): { kept: Uint8Array; count: number } {
  const [nx, ny = 1, nz = 1] = shape;
  const { firsts, starts, ends } = findStretches(voxels, nx);
  const clusters = new Clusters(starts.length, periodic);
  const joinRows = (row: number, next: number, turn: number): void => {
    for (let a = firsts[row], b = firsts[next]; a < firsts[row + 1] && b < firsts[next + 1]; ) {
      if (starts[a] < ends[b] && starts[b] < ends[a]) clusters.join(a, b, turn);
      if (ends[a] < ends[b]) a++;
      else b++;
    }
  };
  const forEachStretch = (visit: (stretch: number, row: number) => void): void => {
    for (let row = 0; row < ny * nz; row++) for (let at = firsts[row]; at < firsts[row + 1]; at++) visit(at, row);
  };

  for (let row = 0; row < ny * nz; row++) {
    const [first, last] = [firsts[row], firsts[row + 1] - 1];
    if (periodic && first <= last && starts[first] === 0 && ends[last] === nx)
      clusters.join(last, first, Number(axis === 0));
    if ((row + 1) % ny > 0) joinRows(row, row + 1, 0);
    else if (periodic) joinRows(row, row + 1 - ny, Number(axis === 1));
    if (row + ny < ny * nz) joinRows(row, row + ny, 0);
    else if (periodic) joinRows(row, row % ny, Number(axis === 2));
  }

  const [INLET, OUTLET] = [1, 2];
  const faces = new Uint8Array(starts.length);
  forEachStretch((stretch, row) => {
    const low = axis === 0 ? starts[stretch] : axis === 1 ? row % ny : Math.floor(row / ny);
    const high = axis === 0 ? ends[stretch] : low + 1;
    faces[clusters.rootOf(stretch)] |= (low === 0 ? INLET : 0) | (high === shape[axis] ? OUTLET : 0);
  });
  const kept = voxels.slice();
  let count = 0;
  forEachStretch((stretch, row) => {
    const spans = periodic ? clusters.isLoop(stretch) : faces[clusters.rootOf(stretch)] === INLET + OUTLET;
    if (spans) count += ends[stretch] - starts[stretch];
    else kept.fill(0, row * nx + starts[stretch], row * nx + ends[stretch]);
  });
  return { kept, count };
}
