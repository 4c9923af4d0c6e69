import type { Ranks } from "../blocks/ranks.ts";
import type { Case } from "../case/schema.ts";
import type { CheckpointSource } from "../checkpoint/format.ts";
import type { Divergence } from "../errors.ts";
import type { GasReport, GasSummary } from "./gas-types.ts";

export type { GasReport, GasSummary };

export interface SimulationOptions {
  /** Most threads to use. Default: one per core. Small grids use fewer. */
  threads?: number;
  /** Default `f64`. */
  precision?: "f32" | "f64";
  /** Merge products with sums where the runtime can. It is faster, but the last bits then depend on the machine. */
  fma?: boolean;
  /** Refuse, before allocating, a case that needs more bytes than this. */
  memoryLimit?: number;
  /** The least number of blocks to cut the domain into. Default: as few as fit, at 4 GiB each. */
  blocks?: number;
  /** The processes that share the run, from `connectMpi`. */
  ranks?: Ranks;
  /** A checkpoint of the same case to go on from. It sets the default precision. */
  resume?: Uint8Array | CheckpointSource;
  /**
   * With `flow.steady`, called with the flow's own simulation, which may be run, watched and saved. What is left of it
   * is run afterwards. A rejection is passed on.
   */
  onFrozenFlow?: (flow: Simulation) => unknown;
}

export interface ScalarReport {
  lattice: string;
  collision: string;
  /** `fused` is the tuned path; `general` evaluates any moment-space update. */
  kernel: "fused" | "general";
  /** Smallest and largest relaxation rate of the flux moments over the domain. */
  fluxRate: [number, number];
  /** Largest speed, in cells per step. */
  latticeSpeed: number;
  /** Largest speed times spacing over diffusivity; null where there is speed but no diffusion. */
  cellPeclet: number | null;
}

export interface FlowReport {
  lattice: string;
  collision: string;
  kernel: "fused" | "general";
  /** Smallest and largest relaxation rate of the shear stress over the domain. */
  shearRate: [number, number];
  /** The greatest speed: an estimate, unless the run has had to plan anew. */
  speed: number;
  /** The solids' thickness or the passages' width; in an empty box, its narrowest side. */
  length: number;
  /** Of that speed and that length; of the speed and a cell; and the speed over the lattice's speed of sound. */
  reynolds: number;
  cellReynolds: number;
  latticeMach: number;
}

/** What a run will do, known before it allocates anything. */
export interface PlanReport {
  cells: number[];
  spacing: number[];
  /** Lower corner of the first cell. */
  origin: number[];
  precision: "f32" | "f64";
  threads: number;
  /** Present if products merge with sums. */
  fma?: true;
  dt: number;
  /** What set the time step, in words. */
  dtLimit: string;
  /** End time and number of steps; null for a steady run. */
  end: number | null;
  steps: number | null;
  /** In this process. */
  memoryBytes: number;
  /** The greatest factor by which a step multiplies a wave of the case: 1 if it is stable. Missing if not tested. */
  spectralRadius?: number;
  /** If there are several: each block's layers across the last axis, from `from` up to `to`, and its rank. */
  blocks?: { rank: number; from: number; to: number }[];
  /** Names that `Simulation.field` takes. */
  fields: string[];
  scalars: Record<string, ScalarReport>;
  flow?: FlowReport;
  gas?: GasReport;
  warnings: string[];
}

/** After divergence these may be NaN, which JSON writes as null. */
export interface ScalarSummary {
  min: number;
  max: number;
  /** The stored amount. */
  total: number;
  /** Once a host has changed the run: the net amount that its changes have added. */
  added?: number;
  /** (change of total - boundary inflow - sources - added), relative to the largest of these amounts. */
  balanceError: number;
  /** Rate into the domain through each boundary. */
  boundaryFlux: Record<string, number>;
  /** With `bounds`: the share of the cell updates that the limiter changed. */
  limitedShare?: number;
  /** Mean absolute, root mean square and largest difference from `exact`. */
  error?: { l1: number; l2: number; max: number };
}

export interface FlowSummary {
  maxSpeed: number;
  /** What the fluid exerts on each boundary, by its pressure and its viscous stress. */
  force: Record<string, number[]>;
  /** Volume per unit time into the domain through each boundary. */
  flowRate: Record<string, number>;
}

export type Status = "finished" | "converged" | "not-converged" | "diverged" | "interrupted";

export interface Summary {
  status: Status;
  time: number;
  steps: number;
  dt: number;
  /** Million cell updates per second while stepping. */
  mlups: number;
  warnings: string[];
  scalars: Record<string, ScalarSummary>;
  flow?: FlowSummary;
  gas?: GasSummary;
  divergence?: Divergence;
}

export interface Progress {
  time: number;
  steps: number;
  /** Share of the run that is done, from 0 to 1; an estimate in a steady run. */
  fraction: number;
  mlups: number;
  /** Steady runs: the estimated relative distance from the steady state. */
  residual?: number;
}

export interface RunOptions {
  /** Aborting ends the run with status `interrupted`; calling `run` again continues it. */
  signal?: AbortSignal;
  /** Pauses in the same way at the step nearest to this time. */
  until?: number;
  /** Called about ten times a second. */
  onProgress?: (progress: Progress) => void;
  /** Called at the start, at each multiple of `output.every` and at the end. The run waits for it. */
  onOutput?: (progress: Progress) => void | Promise<void>;
}

export interface Field {
  /** x varies fastest. NaN in solid cells. */
  data: Float32Array | Float64Array;
  /** As in NumPy: `[nz, ny, nx]`, with a vector's components on a last axis and a tensor's on two. */
  shape: number[];
}

/** The fields at the case's `probes`. */
export interface ProbeSeries {
  time: number[];
  /** `values[probe][field][sample]`. Components are named like `velocity.x` and `stress.xy`. */
  values: Record<string, Record<string, number[]>>;
}

export interface Simulation {
  readonly plan: PlanReport;
  readonly time: number;
  readonly steps: number;
  /** Advances by `count` steps (default 1). Rejects with a `DivergenceError` if the solution blows up. */
  step(count?: number): Promise<void>;
  /** Advances to the case's end or steady state. Divergence is reported in the summary's status. */
  run(options?: RunOptions): Promise<Summary>;
  /** A copy of a field at the present time: all of it, or its `layers` across the last axis, from one up to another. */
  field(name: string, options?: { layers?: [from: number, to: number] }): Promise<Field>;
  /** Gives a scalar these values, one for each cell as in `field`. Those in solid cells are ignored. */
  setField(name: string, data: ArrayLike<number>): Promise<void>;
  /** Changes some of the case's `parameters` from the present time on. The fields keep their values. */
  setParameters(values: Record<string, number | string>): Promise<void>;
  /** Goes on from the present fields under another case with the same grid, fields and probes. */
  setCase(definition: Case): Promise<void>;
  /** Diagnostics at the present time; the status is `interrupted` until the end is reached. */
  summary(): Promise<Summary>;
  /** The samples that `run` has taken so far. */
  probes(): Promise<ProbeSeries>;
  /** The whole state, for the option `resume`. It may be taken at any time, also while `run` is under way. */
  checkpoint(): Promise<Uint8Array>;
  /** The same bytes, handed over in parts and never held all at once. `write` must not wait for this simulation. */
  writeCheckpoint(write: (bytes: Uint8Array) => unknown): Promise<void>;
  /** Stops the workers and releases the memory. */
  dispose(): Promise<void>;
}
