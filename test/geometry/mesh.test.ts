import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { cellAt, createGrid, indicesOf, positionOf } from "../../src/geometry/grid.ts";
import { placeMesh } from "../../src/geometry/mesh.ts";

/** Centres at whole numbers from 0. */
const lattice = (...cells) =>
  createGrid(
    cells,
    cells.map(() => 1),
    cells.map(() => -0.5),
    cells.map(() => false),
  );
const place = (triangles, grid, options?) => placeMesh(Float64Array.from(triangles.flat(2)), grid, options);
const cellsOf = (grid) => Array.from({ length: grid.cellCount }, (_, cell) => indicesOf(grid.cells, cell));
const maskWhere = (grid, test) => Uint8Array.from(cellsOf(grid), test);
const STEPS = cellsOf(lattice(3, 3, 3))
  .map((cell) => cell.map((index) => index - 1))
  .filter((step) => step.some(Boolean));
const within = (low, high) => (point) => point.every((value, axis) => value >= low[axis] && value < high[axis]);
const flip = (triangle) => triangle.toReversed();

function box(low, high) {
  return [0, 1, 2].flatMap((axis) =>
    [low, high].flatMap((side) => {
      const [a, b, c, d] = [
        [low, low],
        [high, low],
        [high, high],
        [low, high],
      ].map(([u, v]) => [0, 1, 2].map((other) => [side, u, v][(other - axis + 3) % 3][other]));
      return [
        [a, b, c],
        [a, c, d],
      ].map((triangle) => (side === low ? flip(triangle) : triangle));
    }),
  );
}

/** An octahedron, divided towards a sphere. */
function ball(centre, radius, divisions) {
  let triangles = cellsOf(lattice(2, 2, 2)).map((bits) => {
    const [x, y, z] = bits.map((bit) => 2 * bit - 1);
    const triangle = [
      [x, 0, 0],
      [0, y, 0],
      [0, 0, z],
    ];
    return x * y * z > 0 ? triangle : flip(triangle);
  });
  const between = (p, q) => p.map((value, axis) => value + q[axis]).map((value, _, sum) => value / Math.hypot(...sum));
  for (let level = 0; level < divisions; level++) {
    triangles = triangles.flatMap(([a, b, c]) => {
      const [ab, bc, ca] = [between(a, b), between(b, c), between(c, a)];
      return [
        [a, ab, ca],
        [ab, b, bc],
        [ca, bc, c],
        [ab, bc, ca],
      ];
    });
  }
  return triangles.map((triangle) =>
    triangle.map((point) => point.map((value, axis) => centre[axis] + radius * value)),
  );
}

function forEachWallLink(grid, mesh, visit) {
  for (const from of cellsOf(grid)) {
    for (const step of STEPS) {
      const to = from.map((index, axis) => index + step[axis]);
      if (!within([0, 0, 0], grid.cells)(to)) continue;
      if (mesh.inside[cellAt(grid, from)] !== mesh.inside[cellAt(grid, to)]) visit(from, step, mesh.cut(from, step));
    }
  }
}

const dot = (p, q) => p.reduce((sum, value, axis) => sum + value * q[axis], 0);
const triple = (min, max) => fc.array(fc.integer({ min, max }), { minLength: 3, maxLength: 3 });

describe("surfaces through cell centres", () => {
  it("give boxes their exact cells, and overlapping boxes their union", () => {
    const boxes = fc
      .tuple(triple(-1, 3), triple(1, 4))
      .map(([low, size]) => [low, low.map((at, axis) => at + size[axis])]);
    const grid = lattice(6, 5, 4);
    const property = fc.property(fc.array(boxes, { minLength: 1, maxLength: 3 }), (list) => {
      const mesh = place(
        list.flatMap(([low, high]) => box(low, high)),
        grid,
      );
      expect(mesh.inside).toEqual(maskWhere(grid, (cell) => list.some(([low, high]) => within(low, high)(cell))));
      expect(maskWhere(grid, (cell) => mesh.contains(cell))).toEqual(mesh.inside);
      expect(mesh.warnings.join()).not.toMatch(/open|thinner/);
      forEachWallLink(grid, mesh, (_, step, cut) => expect(dot(cut.normal, step)).toBe(-1));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("leave no slit in any tetrahedron with corners on centres, however it is wound", () => {
    const grid = lattice(6, 6, 6);
    const volume = (a, ...rest) => {
      const [p, q, r] = rest.map((point) => point.map((value, axis) => value - a[axis]));
      return dot(p, [q[1] * r[2] - q[2] * r[1], q[2] * r[0] - q[0] * r[2], q[0] * r[1] - q[1] * r[0]]);
    };
    const corners = fc.array(triple(0, 5), { minLength: 4, maxLength: 4 }).filter((points) => volume(...points) !== 0);
    const property = fc.property(corners, fc.nat(15), ([a, b, c, d], flips) => {
      const faces = [
        [a, b, c],
        [a, d, b],
        [b, d, c],
        [a, c, d],
      ];
      const mesh = place(
        faces.map((face, index) => ((flips >> index) & 1 ? flip(face) : face)),
        grid,
      );
      const nudged = (cell) => cell.map((value, axis) => value + 1e-3 ** (axis + 1));
      const inside = (cell) => faces.every((face) => volume(...face, nudged(cell)) * volume(a, b, c, d) > 0);
      expect(mesh.inside).toEqual(maskWhere(grid, inside));
      forEachWallLink(grid, mesh, (_, step, cut) => expect(dot(cut.normal, step)).toBeLessThanOrEqual(1e-15));
    });
    fc.assert(property, { seed: 2, numRuns: 150 });
  });

  it("are not decided by rounding in the file, the scale or the offset", () => {
    const grid = createGrid([10, 10, 10], [1e-4, 1e-4, 1e-4], [0, 0, 0], [false, false, false]);
    const triangles = box([0.15, 0.05, 0.35].map(Math.fround), [0.55, 0.85, 0.65].map(Math.fround));
    const mesh = place(triangles, grid, { scale: 1e-3, offset: [1e-4] });
    expect(mesh.inside).toEqual(maskWhere(grid, within([2, 0, 3], [6, 8, 6])));
    expect(maskWhere(grid, (cell) => mesh.contains(positionOf(grid, cell)))).toEqual(mesh.inside);
  });
});

describe("wall links", () => {
  it("converge to a sphere at second order, and its normals at first, on unequal spacings", () => {
    const grid = createGrid([12, 10, 8], [0.2, 0.25, 0.3], [-1.2, -1.25, -1.2], [false, false, false]);
    const [coarse, fine] = [3, 5].map((divisions) => {
      const mesh = place(ball([0, 0, 0], 1, divisions), grid);
      expect(mesh.warnings).toEqual([]);
      const errors = { radius: 0, normal: 0 };
      forEachWallLink(grid, mesh, (from, step, { fraction, normal }) => {
        const point = positionOf(
          grid,
          from.map((index, axis) => index + fraction * step[axis]),
        );
        const sign = mesh.inside[cellAt(grid, from)] ? -1 : 1;
        errors.radius = Math.max(errors.radius, Math.abs(Math.hypot(...point) - 1));
        errors.normal = Math.max(errors.normal, Math.hypot(...normal.map((value, axis) => value - sign * point[axis])));
      });
      return errors;
    });
    expect(Math.log2(coarse.radius / fine.radius) / 2).toBeGreaterThan(1.8);
    expect(Math.log2(coarse.normal / fine.normal) / 2).toBeGreaterThan(0.85);
  });

  it("meet the nearer side of a thin plate, and nothing elsewhere", () => {
    const mesh = place(box([1.25, -9, -9], [1.5, 9, 9]), lattice(4, 3, 3));
    expect(mesh.cut([1, 1, 1], [1, 1, -1])).toEqual({ fraction: 0.25, normal: [-1, 0, 0] });
    expect(mesh.cut([2, 1, 1], [-1, 0, 0])).toEqual({ fraction: 0.5, normal: [1, 0, 0] });
    expect(mesh.cut([1, 1, 1], [-1, 0, 0])).toBeUndefined();
  });

  it("pass faces buried in an overlap", () => {
    const mesh = place([...box([-1, -1, -1], [1.25, 3, 3]), ...box([1.125, -2, -2], [1.75, 4, 4])], lattice(3, 2, 2));
    expect(mesh.cut([1, 0, 0], [1, 0, 0]).fraction).toBe(0.75);
  });
});

it("takes a 2D grid as the slice at z = 0, also where a part stands on it", () => {
  const grid = lattice(9, 9);
  expect(place(box([1, 2, 0], [4, 4, 0.01]), grid)).toMatchObject({
    inside: maskWhere(grid, within([1, 2], [4, 4])),
    warnings: [],
  });
  const mesh = place(ball([4, 4, 0], 4.5, 0), grid, { offset: [0, 0, 1] });
  expect(mesh.inside).toEqual(maskWhere(grid, ([x, y]) => Math.abs(x - 4) + Math.abs(y - 4) < 3.5));
  const { fraction, normal } = mesh.cut([7, 6], [-1, -1]);
  for (const [value, exact] of [
    [fraction, 0.75],
    [normal[0], Math.SQRT1_2],
    [normal[1], Math.SQRT1_2],
  ])
    expect(value).toBeCloseTo(exact, 12);
  expect([mesh.contains([5.7, 5.7]), mesh.contains([5.8, 5.8])]).toEqual([true, false]);
});

describe("warnings", () => {
  const grid = lattice(8, 8, 8);
  const warningsOf = (triangles) => place(triangles, grid, { name: "part.stl" }).warnings.join("\n");
  const cube = box([1.5, 1.5, 1.5], [5.5, 5.5, 5.5]);

  it("name an open mesh, whose hole leaves no streak", () => {
    expect(warningsOf(cube.slice(2))).toMatch(/part.stl is open: 4 edges .* x = 1.5/);
    for (const open of [cube.slice(2), cube.slice(4)])
      expect(place(open, grid).inside).toEqual(place(cube, grid).inside);
  });

  it("do not take a T-junction, a cavity or a wall of one cell for a fault", () => {
    const [[a, b, c], ...rest] = cube;
    const middle = a.map((value, axis) => (value + b[axis]) / 2);
    expect(warningsOf([[a, middle, c], [middle, b, c], ...rest])).toBe("");
    const hollow = [...cube, ...box([2.5, 2.5, 2.5], [4.5, 4.5, 4.5]).map(flip)];
    expect(warningsOf(hollow)).toBe("");
    expect(place(hollow, grid).inside.reduce((sum, value) => sum + value)).toBe(64 - 8);
  });

  it.each([
    [box([2.2, -99, -99], [2.5, 99, 99]), /part.stl has a part thinner than a cell \(0.3 cells\) at x = 2.35/],
    [box([1, 2.2, 2.2], [6, 2.6, 2.6]), /part thinner than a cell \(0.4 cells\)/],
    [ball([2.5, 2.5, 2.5], 0.3, 2), /part thinner/],
    [[...cube, ...box([5.7, 1.5, 1.5], [9, 5.5, 5.5])], /gap thinner than a cell \(0.2 cells\)/],
    [[...cube, ...box([3, 3, 3], [7, 7, 7])], /overlap/],
    [box([100, 0, 0], [200, 5, 5]), /contains no cell centre: it spans x = 100 to 200/],
  ])("name fault %#", (triangles, message) => expect(warningsOf(triangles)).toMatch(message));

  it("give way to an error for a scale that cannot be meant", () => {
    for (const scale of [0, 1e12, Number.NaN]) expect(() => place(cube, grid, { scale })).toThrow(/scale/);
  });
});
