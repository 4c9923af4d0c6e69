import { abs, less, mul, select, sub } from "../symbolic/arithmetic.ts";
import { COORDINATES, type Expr, samples } from "../symbolic/expression.ts";
import { type Rewrite, replacing } from "../symbolic/transform.ts";
import { axesOf, type Grid } from "./grid.ts";

/** Some of a grid's cells, in the order of their numbers. */
export interface CellList {
  cells: Int32Array;
  nodes: Int32Array;
}

/** The open cells whose index along each axis is from `low` up to, but not including, `high`. */
export function cellsInBox(grid: Grid, low: readonly number[], high: readonly number[]): CellList {
  const [nx, ny = 1] = grid.cells;
  const [, strideY = 0, strideZ = 0] = grid.nodeStrides;
  const most = low.reduce((count, from, axis) => count * Math.max(high[axis] - from, 0), 1);
  const [cells, nodes] = [new Int32Array(most), new Int32Array(most)];
  let count = 0;
  for (let k = low[2] ?? 0; k < (high[2] ?? 1); k++) {
    for (let j = low[1] ?? 0; j < (high[1] ?? 1); j++) {
      for (let i = low[0]; i < high[0]; i++) {
        const cell = i + nx * (j + ny * k);
        if (grid.solid?.[cell]) continue;
        cells[count] = cell;
        nodes[count++] = i + 1 + (j + 1) * strideY + (k + 1) * strideZ;
      }
    }
  }
  return { cells: cells.subarray(0, count), nodes: nodes.subarray(0, count) };
}

/** The open cells that touch a face of the box. */
export function cellsOnFace(grid: Grid, faceAxis: number, inward: number): CellList {
  const layer = inward > 0 ? 0 : grid.cells[faceAxis] - 1;
  return cellsInBox(
    grid,
    axesOf(grid).map((axis) => (axis === faceAxis ? layer : 0)),
    grid.cells.map((count, axis) => (axis === faceAxis ? layer + 1 : count)),
  );
}

/** The share of a cell that is inside the box: half for each face that its node lies on. */
export function volumeShare({ hasFaceNodes, cells, spacing, origin, periodic }: Grid): Expr {
  const shares = cells.map((count, axis) => {
    if (!hasFaceNodes || periodic[axis]) return 1;
    const distance = abs(sub(COORDINATES[axis], origin[axis] + (count * spacing[axis]) / 2));
    return select(less(distance, (count / 2 - 1) * spacing[axis]), 1, 1 / 2);
  });
  return mul(...shares);
}

export function indexAlong(grid: Grid, axis: number, cell: number): number {
  const stride = axis === 0 ? 1 : grid.cells[0] * (axis === 1 ? 1 : grid.cells[1]);
  return Math.floor(cell / stride) % grid.cells[axis];
}

/** The nodes of some cells, each moved by `offset`. */
export function nodesOf(grid: Grid, cells: Int32Array, offset = 0): Int32Array {
  return cells.map((cell) =>
    grid.nodeStrides.reduce((node, stride, axis) => node + (indexAlong(grid, axis, cell) + 1) * stride, offset),
  );
}

export function cellsOf({ cells, nodeStrides }: Grid, nodes: Int32Array): Int32Array {
  return nodes.map((node) =>
    nodeStrides.reduceRight(
      (cell, stride, axis) =>
        cell * cells[axis] + Math.floor((node % (nodeStrides[axis + 1] ?? Infinity)) / stride) - 1,
      0,
    ),
  );
}

export function joined(lists: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(lists.reduce((count, { length }) => count + length, 0));
  let filled = 0;
  for (const list of lists) {
    all.set(list, filled);
    filled += list.length;
  }
  return all;
}

export function shifted(nodes: Int32Array, offset: number): Int32Array {
  return nodes.map((node) => node + offset);
}

/**
 * Rewrites fields for a list of sites, each `displacement` (in cells, per axis) from the centre of one of `cells`.
 * Data given per cell takes that cell's value.
 */
export function atSites(grid: Grid, cells: Int32Array, displacement: readonly (number | Float64Array)[] = []): Rewrite {
  const coordinate = (axis: number): Expr => {
    const shift = displacement[axis] ?? 0;
    const values = new Float64Array(cells.length);
    const layers = axis === grid.dimensions - 1 ? grid.window?.layers : undefined;
    for (let site = 0; site < cells.length; site++) {
      const local = indexAlong(grid, axis, cells[site]);
      const index = (layers?.[local] ?? local) + (typeof shift === "number" ? shift : shift[site]);
      values[site] = grid.origin[axis] + (index + 0.5) * grid.spacing[axis];
    }
    return values.every((value) => value === values[0]) ? (values[0] ?? 0) : samples(values);
  };
  return replacing((node) => {
    if (node.kind === "samples") return samples(Float64Array.from(cells, (cell) => node.values[cell]));
    return node.kind === "variable" && COORDINATES.includes(node) ? coordinate(COORDINATES.indexOf(node)) : undefined;
  });
}

/** The cells one link on from these, which must not leave the box but through a periodic side. */
export function movedCells(grid: Grid, cells: Int32Array, link: readonly number[]): Int32Array {
  const [nx, ny = 1, nz = 1] = grid.cells;
  const [dx, dy = 0, dz = 0] = link;
  return cells.map((cell) => {
    const row = Math.floor(cell / nx);
    return (
      (((cell % nx) + dx + nx) % nx) + nx * (((row + dy + ny) % ny) + ny * ((Math.floor(row / ny) + dz + nz) % nz))
    );
  });
}
