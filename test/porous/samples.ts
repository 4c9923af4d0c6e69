/** An image whose labels are a function of the position of each voxel's centre. */
export function image(shape: number[], label: (x: number, y: number, z: number) => number) {
  const [nx, ny = 1, nz = 1] = shape;
  const data = new Uint8Array(nx * ny * nz).map((_, voxel) =>
    label((voxel % nx) + 0.5, (Math.floor(voxel / nx) % ny) + 0.5, Math.floor(voxel / nx / ny) + 0.5),
  );
  return { data, shape };
}

/** Overlapping discs or spheres of label 1, at seeded places. */
export function grains(shape: number[], radius: number, count: number, seed = 1) {
  let state = seed;
  const random = () => {
    state = (state * 16807) % 2147483647;
    return state / 2147483647;
  };
  const centres = Array.from({ length: count }, () => shape.map((length) => length * random()));
  return image(shape, (...point) =>
    Number(centres.some((centre) => centre.reduce((sum, c, axis) => sum + (c - point[axis]) ** 2, 0) < radius ** 2)),
  );
}

/** The same sample with x as y, y as z and z as x. */
export function rotated({ data, shape: [nx, ny, nz] }) {
  return image([nz, nx, ny], (z, x, y) => data[x - 0.5 + nx * (y - 0.5 + ny * (z - 0.5))]);
}

/** A simple cubic array's cell, with this share of solid. */
export function sphereCell(side: number, share: number) {
  const radius = side * Math.cbrt((3 * share) / (4 * Math.PI));
  const middle = side / 2;
  return {
    radius,
    ...image([side, side, side], (x, y, z) => Number(Math.hypot(x - middle, y - middle, z - middle) < radius)),
  };
}

/** Pores that meet only along an edge, on the way along z. */
export const EDGE_TOUCHING = image([4, 4, 6], (x, _, z) => Number(x < 2 !== z < 3));
