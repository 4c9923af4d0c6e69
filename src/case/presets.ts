import { CaseError } from "../errors.ts";
import { type Grid, withFaceNodes } from "../geometry/grid.ts";
import type { Case } from "./schema.ts";
import type { SchemeInput } from "./scheme-schema.ts";

type Option = keyof SchemeInput;
type LatticeName = NonNullable<SchemeInput["lattice"]>;

/** Ordinary options, with a lattice for each number of axes. */
type Preset = Omit<SchemeInput, "preset" | "lattice"> & { lattices: [LatticeName, LatticeName, LatticeName] };

const AXIAL: Preset["lattices"] = ["D1Q3", "D2Q5", "D3Q7"];
const WITH_EDGES: Preset["lattices"] = ["D1Q3", "D2Q9", "D3Q19"];
const WITH_CORNERS: Preset["lattices"] = ["D1Q3", "D2Q9", "D3Q15"];

const UNIT_RATES = { evenRate: 1, higherRate: 1 };
const PLAIN_SOURCE = { source: "explicit", sourceShape: "weights" } as const;
const CARRIED_SOURCE = { source: "extrapolated", sourceShape: "flux", faces: "extrapolated" } as const;

export const PRESETS: Record<NonNullable<SchemeInput["preset"]>, Preset> = {
  "chai-2016": {
    lattices: WITH_EDGES,
    basis: "orthogonal",
    ...UNIT_RATES,
    equilibrium: "quadratic",
    ...CARRIED_SOURCE,
    source: "trapezoid",
  },
  "chai-2023": {
    lattices: WITH_EDGES,
    weights: "rectangular",
    basis: "raw",
    ...UNIT_RATES,
    equilibrium: "quadratic",
    ...CARRIED_SOURCE,
    sourceHistory: "formula",
  },
  "du-2019": {
    lattices: WITH_EDGES,
    collision: "trt",
    magic: 1 / 4,
    equilibrium: "linear",
    sourceShape: "weights",
    wall: "extrapolated",
  },
  "gruszczynski-2023": {
    lattices: ["D1Q3", "D2Q9", "D3Q27"],
    collision: "trt",
    magic: 1 / 12,
    equilibrium: "full",
    source: "trapezoid",
  },
  "li-2015": { lattices: WITH_CORNERS, collision: "bgk", correction: "analytic", ...CARRIED_SOURCE },
  "lu-2019": {
    lattices: AXIAL,
    soundSpeedSquared: 1 / 4,
    magic: 1 / 4,
    correction: "none",
    sourceShape: "weights",
  },
  "perko-2018": { lattices: AXIAL, evenRate: 1, correction: "none", sourceShape: "weights" },
  "shi-2008": { lattices: WITH_CORNERS, collision: "bgk", ...CARRIED_SOURCE },
  "yan-2017": { lattices: WITH_CORNERS, collision: "trt", soundSpeedSquared: 3 / 8, ...PLAIN_SOURCE },
  "yoshida-2012": { lattices: AXIAL, soundSpeedSquared: 1 / 4, evenRate: 1, correction: "none", ...PLAIN_SOURCE },
  "yu-trt-regularized": {
    lattices: WITH_EDGES,
    magic: 1 / 12,
    higherRate: 1,
    equilibrium: "cubic",
    correction: "analytic",
    ...CARRIED_SOURCE,
  },
  "zhao-block-triple-relaxation": {
    lattices: WITH_EDGES,
    evenRule: "slip-free",
    higherRate: 1,
    correction: "history",
    source: "extrapolated",
    faceTime: "end",
  },
  "zhou-2008": {
    lattices: AXIAL,
    collision: "bgk",
    equilibrium: "linear",
    diffusion: "equilibrium",
    sourceShape: "weights",
    faces: "remainder",
  },
};

/** Three ways to set the even rate. */
export const EVEN_OPTIONS = ["magic", "evenRate", "evenRule"] as const;

/** The options that a collision has no use for. */
export const UNUSED_BY: Record<NonNullable<SchemeInput["collision"]>, readonly Option[]> = {
  mrt: [],
  trt: ["higherRate", "basis"],
  bgk: ["higherRate", "basis", ...EVEN_OPTIONS],
};

/** A scalar's own options over the common ones, and both over the preset, less what they contradict in it. */
export function layerScheme(common: SchemeInput, own: SchemeInput, dimensions: number): SchemeInput {
  const entries = [common, own].flatMap((layer) => Object.entries(layer)).filter(([, value]) => value !== undefined);
  const given: SchemeInput = Object.fromEntries(entries);
  if (!given.preset) return given;
  const { lattices, ...options } = PRESETS[given.preset];
  const replaced: Option[] = [
    ...UNUSED_BY[given.collision ?? "mrt"],
    ...(EVEN_OPTIONS.some((option) => option in given) ? EVEN_OPTIONS : []),
    ...(given.source ? (["sourceHistory"] as const) : []),
    ...(given.faces ? (["faceTime"] as const) : []),
  ];
  const kept = Object.entries(options).filter(([option]) => !replaced.includes(option as Option));
  // Every one of the papers starts from equilibrium.
  return { lattice: lattices[dimensions - 1], start: "equilibrium", ...Object.fromEntries(kept), ...given };
}

/** Puts nodes on the box's faces if `scheme.faces` asks for them. The scalars share one grid, so they must agree. */
export function placeNodes({ domain, scheme = {}, scalars = {} }: Case, grid: Grid): Grid {
  if (grid.periodic.every(Boolean)) return grid;
  const rules = Object.entries(scalars)
    .filter(([, { velocity, flux, diffusivity }]) => (velocity ?? flux ?? diffusivity) !== undefined)
    .map(([name, own]) => ({ name, rule: layerScheme(scheme, own.scheme ?? {}, domain.size.length).faces }));
  const onNodes = rules.find(({ rule = "halfway" }) => rule !== "halfway");
  const between = rules.find(({ rule = "halfway" }) => rule === "halfway");
  if (!onNodes) return grid;
  const thin = grid.cells.findIndex((count, axis) => count < 2 && !grid.periodic[axis]);
  if (thin >= 0) {
    const remedy = "Give two cells or more, or make this axis periodic";
    throw new CaseError(["domain", "cells", thin], `faces: ${onNodes.rule} needs a node between the faces`, remedy);
  }
  if (!between) return withFaceNodes(grid);
  throw new CaseError(
    ["scalars", between.name, "scheme", "faces"],
    `this is halfway, but ${onNodes.name} has ${onNodes.rule}, which puts nodes on the faces of the grid that they share`,
    "Give both the same faces",
  );
}
