import type { PlanReport, ProbeSeries, SimulationOptions, Summary } from "../src/index.ts";

// What the page and its workers tell each other.

/** A case as the user has it: its text, and the data that it names. */
export interface Source {
  name: string;
  text: string;
  files: Map<string, Blob>;
}

export type Settings = Pick<SimulationOptions, "threads" | "precision">;

export interface Fault {
  message: string;
  /** In the case's text, counted from 1. */
  line?: number;
  column?: number;
}

/** An error loses its place on the way out of a worker, so it travels as a value. */
export type Outcome<Value = void> = { value: Value; fault?: undefined } | { fault: Fault };

export type Grid = Pick<PlanReport, "cells" | "spacing" | "origin">;

/** A plane through a 3D grid: the axis across it, and the cell along that axis. */
export interface Slice {
  axis: number;
  index: number;
}

export interface View {
  field: string;
  /** Of a vector or a tensor; -1 for its magnitude. */
  component: number;
  slice: Slice;
  overlay: "none" | "arrows" | "streamlines";
  /** Of the colours. By default it follows the values. */
  range?: number[];
}

export type Palette = "sequential" | "diverging" | "grey";

/** One component of a field on a plane, or along the line of a 1D grid. */
export interface Picture {
  label: string;
  /** The names of all the field's components, if it has several. */
  components: string[];
  /** For the picture's two directions: the grid's axis, the number of cells, and the two ends. */
  axes: { axis: number; count: number; low: number; high: number }[];
  /** Row by row from the bottom; NaN in solids. */
  values: Float64Array;
  /** RGBA, in the same order. */
  pixels: Uint8ClampedArray<ArrayBuffer>;
  palette: Palette;
  range: number[];
  /** Whether values lie below and above the range. */
  exceeds: boolean[];
  /** Paths that end in an arrowhead: x and y in turn, as shares of the picture's sides. */
  paths: Float32Array[];
}

export interface Frame {
  plan: PlanReport;
  summary: Summary;
  isPlaying: boolean;
  /** Of the run, from 0 to 1. */
  fraction: number;
  /** Steps per second of the clock on the wall, of late. */
  pace: number;
  picture: Picture;
  /** Whether there is a velocity to show over the picture. */
  hasVelocity: boolean;
  /** Not in every frame. */
  probes?: ProbeSeries;
  /** What stopped the run. */
  fault?: Fault;
}

/** Balls of one radius. */
export interface Stroke {
  points: number[][];
  radius: number;
}

export interface ScanReport {
  kind: "image" | "mesh";
  shape: number[];
  /** A voxel's edge: in metres for an image that states it, and in its own unit for a mesh. */
  voxel?: number;
  /** What the file holds, as sentences. */
  notes: string[];
  /** A first guess at the pores' labels; empty if there is none to make. */
  pore: string;
}
