import type { Grid } from "../geometry/grid.ts";

/** Large enough that starting a sweep costs little. */
const CELLS_PER_SLAB = 16384;

/** The grid, cut across its last axis into slabs of whole layers. They depend on the grid alone. */
export class Slabs {
  readonly count: number;
  readonly layers: number;
  /** The fewest layers in a slab. */
  readonly thickness: number;
  readonly nodesPerLayer: number;

  constructor({ cells, cellCount, nodeStrides, dimensions }: Grid) {
    this.layers = cells[dimensions - 1];
    this.nodesPerLayer = nodeStrides[dimensions - 1];
    this.count =
      dimensions === 1
        ? 1
        : Math.max(1, Math.floor(this.layers / Math.ceil((CELLS_PER_SLAB * this.layers) / cellCount)));
    this.thickness = Math.floor(this.layers / this.count);
  }

  /** The ghost layers are -1 and `layers`. */
  layerOf(node: number): number {
    return Math.floor(node / this.nodesPerLayer) - 1;
  }

  /** The layer, with each ghost layer taken for the one at the other end. */
  wrappedLayerOf(node: number): number {
    return (this.layerOf(node) + this.layers) % this.layers;
  }

  slabOf(node: number): number {
    return Math.floor((this.wrappedLayerOf(node) * this.count) / this.layers);
  }
}
