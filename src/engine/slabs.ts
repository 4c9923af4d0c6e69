import type { Grid } from "../geometry/grid.ts";

/** Slabs have about so many cells, until there are so many of them. Few cells make lists slow; few slabs, threads. */
const SLAB_SIZES = [
  { cells: 512, most: 8 },
  { cells: 2048, most: 32 },
  { cells: 16384, most: Infinity },
];

function slabCountOf({ cells, cellCount, dimensions }: Grid): number {
  if (dimensions === 1) return 1;
  const wanted = SLAB_SIZES.map((size) => Math.min(size.most, Math.floor(cellCount / size.cells)));
  return Math.min(cells[dimensions - 1], Math.max(1, ...wanted));
}

/**
 * The first layer of each band, and then the number of layers. Bands are the whole domain's slabs. No run of a reduction
 * crosses one, and blocks are cut between them, which is why sums do not depend on the blocks.
 */
export function bandStartsOf(grid: Grid): number[] {
  const [layers, count] = [grid.cells[grid.dimensions - 1], slabCountOf(grid)];
  return Array.from({ length: count + 1 }, (_, band) => Math.ceil((band * layers) / count));
}

/** The grid, cut across its last axis into slabs of whole layers. They depend on the whole domain's grid alone. */
export class Slabs {
  readonly count: number;
  readonly layers: number;
  /** The fewest layers in a slab. */
  readonly thickness: number;
  readonly nodesPerLayer: number;
  /** Of the whole domain. */
  readonly bandCount: number;
  /** The first band that is the block's own, and the first after them. */
  readonly ownBands: [number, number];
  private readonly wraps: boolean;
  /** For each layer. */
  private readonly slabs: Int32Array;
  private readonly bands: Int32Array;

  constructor(grid: Grid) {
    const axis = grid.dimensions - 1;
    const { whole = grid, layers, from = 0, to = grid.cells[axis] } = grid.window ?? {};
    const [total, slabCount] = [whole.cells[axis], slabCountOf(whole)];
    const partOf = (layer: number, count: number): number => Math.floor(((layers?.[layer] ?? layer) * count) / total);
    this.layers = grid.cells[axis];
    this.nodesPerLayer = grid.nodeStrides[axis];
    this.wraps = grid.periodic[axis];
    this.thickness = Math.min(this.layers, Math.floor(total / slabCount));
    const starts = bandStartsOf(whole);
    this.bandCount = starts.length - 1;
    this.ownBands = [starts.indexOf(from), starts.indexOf(to)];
    this.bands = new Int32Array(this.layers).map((_, layer) => partOf(layer, this.bandCount));
    this.slabs = new Int32Array(this.layers);
    // What a block holds of a slab may be thin, and then joins a neighbour.
    for (let layer = 1, start = 0; layer < this.layers; layer++) {
      const isThick = Math.min(layer - start, this.layers - layer) >= this.thickness;
      if (isThick && partOf(layer, slabCount) !== partOf(layer - 1, slabCount)) start = layer;
      this.slabs[layer] = this.slabs[layer - 1] + Number(start === layer);
    }
    this.count = this.slabs[this.layers - 1] + 1;
  }

  /** The first slab that lies within some layers, and the first after those that do. */
  within(from: number, to: number): [number, number] {
    return [
      from > 0 ? (this.slabs[from - 1] ?? this.count) + 1 : 0,
      to < this.layers ? (this.slabs[to] ?? 0) : this.count,
    ];
  }

  /** The ghost layers are -1 and `layers`. */
  layerOf(node: number): number {
    return Math.floor(node / this.nodesPerLayer) - 1;
  }

  /** The layer, with each ghost layer taken for the one at the other end. */
  wrappedLayerOf(node: number): number {
    return (this.layerOf(node) + this.layers) % this.layers;
  }

  /** The layer that a node goes with: for a ghost, the one that it stands for, or else the nearest. */
  servedLayerOf(node: number): number {
    return this.wraps ? this.wrappedLayerOf(node) : Math.min(Math.max(this.layerOf(node), 0), this.layers - 1);
  }

  slabOf(node: number): number {
    return this.slabs[this.wrappedLayerOf(node)];
  }

  bandOf(node: number): number {
    return this.bands[this.servedLayerOf(node)];
  }

  /** Like the band, but the ghosts beyond a face, which go with the slab at the other end, are set apart. */
  zoneOf(node: number): number {
    const layer = this.layerOf(node);
    return this.wraps || (layer >= 0 && layer < this.layers) ? this.bandOf(node) : layer < 0 ? -1 : -2;
  }
}
