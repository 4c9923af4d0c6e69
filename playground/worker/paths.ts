import type { Picture } from "../protocol.ts";

/** About so many paths cover a picture. They start from the same points in every frame, so they do not flicker. */
const ARROWS = 420;
const STREAMLINES = 130;
/** A streamline is this many spacings of the seeds long, in so many pieces. */
const LENGTH = 2.2;
const PIECES = 24;
/** Of the greatest speed. Below it there is no direction worth showing. */
const STILL = 0.01;

/** The velocity on a plane. Positions are shares of its sides, and `sizes` their lengths. */
class Plane {
  readonly sizes: number[];
  readonly greatest: number;

  constructor(
    private readonly axes: Picture["axes"],
    private readonly components: Float64Array[],
  ) {
    this.sizes = axes.map(({ low, high }) => high - low);
    const [u, v] = components;
    let square = 0;
    for (let cell = 0; cell < u.length; cell++) square = Math.max(square, u[cell] * u[cell] + v[cell] * v[cell] || 0);
    this.greatest = Math.sqrt(square);
  }

  /** Bilinear; NaN beside solids and beyond the outer cells' centres. */
  at(x: number, y: number): number[] {
    const [{ count: width }, { count: height }] = this.axes;
    const [across, up] = [x * width - 0.5, y * height - 0.5];
    if (!(across >= 0 && up >= 0 && across < width - 1 && up < height - 1)) return [Number.NaN, Number.NaN];
    const cell = Math.floor(up) * width + Math.floor(across);
    const [right, above] = [across % 1, up % 1];
    return this.components.map((values) => {
      const inRow = (first: number): number => values[first] + right * (values[first + 1] - values[first]);
      return inRow(cell) + above * (inRow(cell + width) - inRow(cell));
    });
  }

  /** About `count` evenly spread points, and the length between them. */
  seeds(count: number): { points: number[][]; spacing: number } {
    const spacing = Math.sqrt((this.sizes[0] * this.sizes[1]) / count);
    const [columns, rows] = this.sizes.map((size) => Math.min(count, Math.max(1, Math.round(size / spacing))));
    const points = Array.from({ length: columns * rows }, (_, index) => [
      ((index % columns) + 0.5) / columns,
      (Math.floor(index / columns) + 0.5) / rows,
    ]);
    return { points, spacing };
  }
}

/** Their lengths are in proportion to the speed. */
export function arrows(axes: Picture["axes"], components: Float64Array[]): Float32Array[] {
  const plane = new Plane(axes, components);
  const { points, spacing } = plane.seeds(ARROWS);
  return points.flatMap(([x, y]) => {
    const velocity = plane.at(x, y);
    if (!(Math.hypot(...velocity) > STILL * plane.greatest)) return [];
    const [dx, dy] = velocity.map((speed, axis) => (spacing * speed) / (2 * plane.greatest * plane.sizes[axis]));
    return [Float32Array.of(x - dx, y - dy, x + dx, y + dy)];
  });
}

/** Pieces of streamlines, by the midpoint rule. */
export function streamlines(axes: Picture["axes"], components: Float64Array[]): Float32Array[] {
  const plane = new Plane(axes, components);
  const { points, spacing } = plane.seeds(STREAMLINES);
  const heading = (x: number, y: number, length: number): number[] => {
    const velocity = plane.at(x, y);
    const speed = Math.hypot(...velocity);
    const scale = speed > STILL * plane.greatest ? length / speed : Number.NaN;
    return velocity.map((part, axis) => (scale * part) / plane.sizes[axis]);
  };
  const follow = ([x, y]: number[], length: number): number[][] => {
    const line: number[][] = [];
    while (line.length < PIECES / 2) {
      const [halfX, halfY] = heading(x, y, length / 2);
      const [dx, dy] = heading(x + halfX, y + halfY, length);
      if (Number.isNaN(dx)) break;
      [x, y] = [x + dx, y + dy];
      line.push([x, y]);
    }
    return line;
  };
  const piece = (LENGTH * spacing) / PIECES;
  return points.flatMap((centre, index) => {
    // Seeds in rows would join into long lines, with gaps between them.
    const seed = centre.map(
      (share, axis) => share + ((((index * [0.7549, 0.5698][axis]) % 1) - 0.5) * 0.9 * spacing) / plane.sizes[axis],
    );
    const line = [...follow(seed, -piece).reverse(), seed, ...follow(seed, piece)];
    return line.length > 3 ? [Float32Array.from(line.flat())] : [];
  });
}
