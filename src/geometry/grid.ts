import type { Points } from "../symbolic/evaluation.ts";

export const AXIS_NAMES = ["x", "y", "z"] as const;

/** Rows of nodes are padded to whole vectors, so that each starts at the same alignment. */
const ROW_ALIGNMENT = 4;

/**
 * A box of cells. Cells are numbered with x fastest. Nodes are the cells plus one layer of ghosts on every side, so
 * that each link from a cell ends on a node, a fixed offset away.
 */
export interface Grid {
  dimensions: number;
  cells: number[];
  spacing: number[];
  origin: number[];
  periodic: boolean[];
  cellCount: number;
  cellVolume: number;
  nodeStrides: number[];
  nodeCount: number;
  /** 1 in each cell that is outside the domain. */
  solid?: Uint8Array;
  /** Whether the outer cells are centred on the faces, and so reach half a spacing beyond them. */
  hasFaceNodes?: boolean;
  /** Set if this is a block's grid. */
  window?: Window;
}

/** The layers, across the last axis, that a block holds of the whole domain. */
export interface Window {
  whole: Grid;
  /** Their numbers there, rising. */
  layers: Int32Array;
  /** Those from `from` up to `to` are its own, and the others are its halo. */
  from: number;
  to: number;
  /** The halo's outermost layers, by their numbers in the block. They only give the next ones room to stream into. */
  idle: number[];
}

export interface Face {
  name: string;
  axis: number;
  /** The sign of the normal that points into the domain. */
  inward: 1 | -1;
}

const multiply = (values: readonly number[]): number => values.reduce((product, value) => product * value, 1);

export function createGrid(cells: number[], spacing: number[], origin: number[], periodic: boolean[]): Grid {
  const extents = cells.map((count, axis) =>
    axis === 0 ? Math.ceil((count + 2) / ROW_ALIGNMENT) * ROW_ALIGNMENT : count + 2,
  );
  return {
    dimensions: cells.length,
    cells,
    spacing,
    origin,
    periodic,
    cellCount: multiply(cells),
    cellVolume: multiply(spacing),
    nodeStrides: cells.map((_, axis) => multiply(extents.slice(0, axis))),
    nodeCount: multiply(extents),
  };
}

/** The grid of the same box and spacing that has nodes on its faces: one more along each axis that does not wrap. */
export function withFaceNodes({ cells, spacing, origin, periodic }: Grid): Grid {
  const counts = cells.map((count, axis) => (periodic[axis] ? count : count + 1));
  const corner = origin.map((low, axis) => (periodic[axis] ? low : low - spacing[axis] / 2));
  return { ...createGrid(counts, spacing, corner, periodic), hasFaceNodes: true };
}

export function axesOf(grid: Grid): number[] {
  return grid.cells.map((_, axis) => axis);
}

/** The faces that are not periodic. */
export function facesOf(grid: Grid): Face[] {
  return axesOf(grid)
    .filter((axis) => !grid.periodic[axis])
    .flatMap((axis): Face[] => [
      { name: `${AXIS_NAMES[axis]}min`, axis, inward: 1 },
      { name: `${AXIS_NAMES[axis]}max`, axis, inward: -1 },
    ]);
}

export function nodeOffset(grid: Grid, step: readonly number[]): number {
  let offset = 0;
  for (let axis = 0; axis < step.length; axis++) offset += step[axis] * grid.nodeStrides[axis];
  return offset;
}

/** The node of a cell given by its indices, which may be one outside the box. */
export function nodeAt(grid: Grid, indices: readonly number[]): number {
  let node = 0;
  for (let axis = 0; axis < grid.dimensions; axis++) node += (indices[axis] + 1) * grid.nodeStrides[axis];
  return node;
}

export function cellAt(grid: Grid, indices: readonly number[]): number {
  let cell = 0;
  for (let axis = grid.dimensions - 1; axis >= 0; axis--) cell = cell * grid.cells[axis] + indices[axis];
  return cell;
}

/** The indices of the entry with this number in a box of the given shape. */
export function indicesOf(shape: readonly number[], cell: number): number[] {
  let rest = cell;
  return shape.map((count) => {
    const index = rest % count;
    rest = (rest - index) / count;
    return index;
  });
}

/** The position of a cell's centre; fractional indices give points between centres. */
export function positionOf(grid: Grid, indices: readonly number[]): number[] {
  return indices.map((index, axis) => grid.origin[axis] + (index + 0.5) * grid.spacing[axis]);
}

/** The cell centres, with each axis that `keep` rejects reduced to its first cell. */
export function centresOf(grid: Grid, keep: (axis: number) => boolean = () => true): Required<Points> {
  const axes = grid.cells.map((count, axis) => {
    const indices = axis === grid.dimensions - 1 ? grid.window?.layers : undefined;
    return Float64Array.from(
      { length: keep(axis) ? count : 1 },
      (_, index) => grid.origin[axis] + ((indices?.[index] ?? index) + 0.5) * grid.spacing[axis],
    );
  });
  return { count: multiply(axes.map(({ length }) => length)), axes };
}

/** The centres of whole layers, given by their first cell and the first after them. */
export function centresBetween(grid: Grid, first: number, last: number): Required<Points> {
  const { axes } = centresOf(grid);
  const layers = axes[axes.length - 1];
  const size = grid.cellCount / layers.length;
  return { count: last - first, axes: axes.with(-1, layers.subarray(first / size, last / size)) };
}

/** Indices brought into the box along the periodic axes. */
export function wrap(grid: Grid, indices: readonly number[]): number[] {
  return indices.map((index, axis) => (grid.periodic[axis] ? (index + grid.cells[axis]) % grid.cells[axis] : index));
}

/** Whether indices name a cell of the domain, and not a ghost or a solid. */
export function isOpen(grid: Grid, indices: readonly number[]): boolean {
  return indices.every((index, axis) => index >= 0 && index < grid.cells[axis]) && !grid.solid?.[cellAt(grid, indices)];
}

export function describePosition(position: readonly number[]): string {
  return position.map((value, axis) => `${AXIS_NAMES[axis]} = ${Number(value.toPrecision(4))}`).join(", ");
}

/** For each layer of the whole grid's nodes, from the ghosts at -1 on, how many layers the window moves it; else NaN. */
export function shiftsOf({ whole, layers }: Window): Float64Array {
  const count = whole.cells[whole.dimensions - 1];
  const shifts = new Float64Array(count + 2).fill(Number.NaN);
  for (const [local, layer] of layers.entries()) shifts[layer + 1] = local - layer;
  [shifts[0], shifts[count + 1]] = [shifts[1], shifts[count]];
  return shifts;
}
