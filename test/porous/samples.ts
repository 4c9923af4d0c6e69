/** An image whose labels are a function of the position of each voxel's centre. */
export function image(shape: number[], label: (x: number, y: number, z: number) => number) {
  const [nx, ny = 1, nz = 1] = shape;
  const data = new Uint8Array(nx * ny * nz).map((_, voxel) =>
    label((voxel % nx) + 0.5, (Math.floor(voxel / nx) % ny) + 0.5, Math.floor(voxel / nx / ny) + 0.5),
  );
  return { data, shape };
}
