import type { IndexedMesh } from "./mesh-topology.ts";

const AXES = [0, 1, 2];

/** Sets every cell that a triangle touches, and some next to those. The mesh is in cell indices. */
export function markCover({ vertices, corners }: IndexedMesh, cells: readonly number[], marked: Uint8Array): void {
  const cover = (triangle: number[][]): void => {
    const [low, high] = [Math.min, Math.max].map((extreme) =>
      AXES.map((axis) => Math.round(extreme(...triangle.map((corner) => corner[axis])))),
    );
    if (AXES.some((axis) => high[axis] < 0 || low[axis] >= cells[axis])) return;
    if (AXES.some((axis) => high[axis] - low[axis] > 1)) {
      // Halving the longest edge keeps the number of pieces in proportion to the area.
      const lengths = AXES.map((edge) =>
        Math.max(...AXES.map((axis) => Math.abs(triangle[edge][axis] - triangle[(edge + 1) % 3][axis]))),
      );
      const longest = lengths.indexOf(Math.max(...lengths));
      const [a, b, c] = AXES.map((corner) => triangle[(longest + corner) % 3]);
      const middle = AXES.map((axis) => (a[axis] + b[axis]) / 2);
      cover([a, middle, c]);
      cover([middle, b, c]);
      return;
    }
    const [columns, rows, pages] = AXES.map((axis) => [Math.max(low[axis], 0), Math.min(high[axis], cells[axis] - 1)]);
    for (const k of pages) for (const j of rows) for (const i of columns) marked[i + cells[0] * (j + cells[1] * k)] = 1;
  };
  for (let at = 0; at < corners.length; at += 3) {
    cover(AXES.map((corner) => AXES.map((axis) => vertices[corners[at + corner] + axis])));
  }
}
