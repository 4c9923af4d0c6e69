import type { Labels } from "../geometry/labels.ts";
import type { Field, SimulationOptions } from "../simulation/types.ts";

export type Axis = "x" | "y" | "z";

export interface SampleProgress {
  axis: Axis;
  /** The share of the volume that is joined to both faces. */
  connectedPorosity: number;
  steps: number;
  /** The estimated relative error of the answer so far; 1 until there is an estimate. */
  residual: number;
  /** Estimated share of this axis's work that is done. It is 1 in the axis's last report, and only there. */
  fraction: number;
}

export interface SampleOptions extends Pick<SimulationOptions, "threads" | "memoryLimit" | "blocks" | "ranks"> {
  /** The labels of the pores. */
  pore: Labels;
  /** Default: the last axis with more than one voxel. */
  axis?: Axis | "all";
  /** The relative error that may remain in the answer. Default 1e-3. */
  tolerance?: number;
  /** For each axis. Default 1e6. */
  maxSteps?: number;
  /** Default: `f32` for more than 200,000 connected voxels at a tolerance of 1e-4 or more, and otherwise `f64`. */
  precision?: "f32" | "f64";
  /** Aborting rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: SampleProgress) => void;
  /** Receives the final fields of each axis that percolates, with NaN outside the connected pores. */
  onFields?: (axis: Axis, fields: Record<string, Field>) => void | Promise<void>;
}

export interface SampleResult<Answer> {
  /** `[nx, ny, nz]`, or `[nx, ny]` in 2D. */
  shape: number[];
  /** The share of the voxels that have a pore label, connected or not. */
  porosity: number;
  axes: Partial<Record<Axis, { percolates: boolean; converged: boolean } & Answer>>;
}

export interface TortuosityOptions extends SampleOptions {
  /** Other phases that conduct: by their labels, the diffusivity over that in the pores. */
  diffusivity?: Record<string, number>;
}

export type TortuosityResult = SampleResult<{ tortuosity: number | null; relativeDiffusivity: number }>;

export interface PermeabilityOptions extends SampleOptions {
  /** The length of a voxel's edge. The permeability is in the square of its unit. */
  voxel: number;
  /** Wraps all axes, in place of fixed pressures on two faces. */
  periodic?: boolean;
  /** The other faces of an image that does not wrap. Default `slip`, as if it were mirrored in them. */
  sides?: "slip" | "wall";
}

export type PermeabilityResult = SampleResult<{ permeability: number }>;
