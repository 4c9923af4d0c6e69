import type { Case } from "../case/schema.ts";

export interface AnalysisOptions {
  /** One scalar's name, or `flow`. Default: all that move. */
  field?: string;
  /** Also derive the terms with products of derivatives, and those of a velocity that varies. */
  nonlinear?: boolean;
  /** false leaves out the stability, which takes most of the time. */
  stability?: boolean;
  /** Also trace the edge of the stable region. */
  region?: boolean;
  /** Also search for rates with a smaller error. */
  tune?: boolean;
  /** The state of the equation. Default: the case's fastest. */
  velocity?: number[];
  value?: number;
  /** Of the waves whose error is measured and tuned. Default: from the initial data, or else 16 cells. */
  wavelength?: number;
}

/** A scheme without a case, in lattice units. */
export interface BareScheme {
  lattice: string;
  /** Whether it is the flow's scheme, and not a scalar's. */
  flow?: boolean;
  /** The options of a case's `scheme`, or of `flow.scheme`. */
  scheme?: Case["scheme"] | NonNullable<Case["flow"]>["scheme"];
  /** The relaxation time of the flux, or of the shear stress. Default 1. A scalar's `mrt` takes one for each axis. */
  tau?: number | number[];
  /** In cells per step. Default: at rest. */
  velocity?: number[];
}

/** `coefficient` times the product of the factors. */
export interface Term {
  coefficient: number;
  /** `derivative` has the number of derivatives along each axis. */
  factors: { field: string; derivative: number[] }[];
}

/** `storage` times the field's derivative in time, plus the terms, is zero. */
export interface EquivalentEquation {
  field: string;
  storage: number;
  terms: Term[];
  text: string;
  latex: string;
}

export interface StabilityReport {
  /** Over all wave vectors and the extreme states. */
  stable: boolean;
  spectralRadius: number;
  /** Of the wave that grows fastest; null if none grows. */
  waveVector: number[] | null;
  /** Along the state's velocity, with this step and these rates, where the diffusion is least. */
  largestSpeed: number;
  /** The same limit for other diffusivities or viscosities, both in cells and steps, and where the case lies. */
  region?: { diffusivity: number[]; speed: number[]; case: { diffusivity: number; speed: number } };
}

export interface Suggestion {
  /** Options for the field's `scheme`, which hold at the analysis's `dt`. */
  scheme: Record<string, number | string>;
  /** The same as arguments of `--set`, with the step where that must be fixed. */
  set: string[];
  errorRate: number;
}

/** All is in the case's units. */
export interface FieldAnalysis {
  lattice: string;
  collision: string;
  /** Where the equation holds. A flow has no value, and its viscosity stands on the diagonal. */
  state: { value?: number; velocity: number[]; diffusivity: number[][] };
  equations: EquivalentEquation[];
  /** The effective tensor. For a flow, its diagonal has the viscosity of shear waves along each axis. */
  diffusivity: number[][];
  /** That, less the case's own. */
  numericalDiffusion: number[][];
  /** The coefficients of the third and the fourth derivative along each axis; for a flow, those of shear waves. */
  dispersion: number[];
  hyperdiffusion: number[];
  /** The relative error that waves of this length gain in a unit of time: the root mean square over their directions. */
  wavelength: number;
  errorRate: number;
  stability?: StabilityReport;
  /** With `tune`; null if no stable rates do better. */
  suggestion?: Suggestion | null;
  /** What the analysis leaves out of this case. */
  notes: string[];
}

export interface Analysis {
  dt: number;
  spacing: number[];
  scalars: Record<string, FieldAnalysis>;
  flow?: FieldAnalysis;
  warnings: string[];
}
