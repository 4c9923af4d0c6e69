import type * as z from "zod/mini";
import { choice, constant, optional, section } from "./schema-parts.ts";

export const LATTICE_NAMES = ["D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q15", "D3Q19", "D3Q27"] as const;

export const PRESET_NAMES = [
  "chai-2016",
  "chai-2023",
  "du-2019",
  "gruszczynski-2023",
  "li-2015",
  "lu-2019",
  "perko-2018",
  "shi-2008",
  "yan-2017",
  "yoshida-2012",
  "yu-trt-regularized",
  "zhao-block-triple-relaxation",
  "zhou-2008",
] as const;

/** The options that take a number or a constant expression. */
export const NUMERIC_OPTIONS = {
  tau: optional(constant, "Relaxation time of the flux where diffusion is fastest. It sets the time step."),
  magic: optional(constant, "(tau - 1/2)(tau_even - 1/2), which sets the rate of the even moments."),
  evenRate: optional(constant, "Relaxation rate of the even moments."),
  higherRate: optional(constant, "Relaxation rate of the moments above second order. Default: by their parity."),
  soundSpeedSquared: optional(constant, "Second moment of the lattice's weights, in lattice units."),
  beta: optional(constant, "Factor on the equilibrium's second moment. It moves tau at a fixed step. Default 1."),
  theta: optional(constant, "From 0 (default) to 1: how far the source's change in time follows the links."),
};

export const schemeSchema = section({
  preset: optional(choice(PRESET_NAMES), "A paper's options. Those given beside it override them."),
  lattice: optional(choice(LATTICE_NAMES), "Default: the smallest that serves."),
  weights: optional(
    choice(["scaled", "rectangular"]),
    "scaled: one sound speed in cells per step. rectangular: one in the user's units.",
  ),
  collision: optional(
    choice(["mrt", "trt", "bgk"]),
    "mrt (default) relaxes the flux by a matrix, trt uses two rates and bgk one.",
  ),
  basis: optional(
    choice(["hermite", "orthogonal", "raw", "central"]),
    "The moments of mrt: orthogonal under the weights (default), without them, plain powers, or in the moving frame.",
  ),
  evenRule: optional(choice(["slip-free"]), "The even rate at which half-way faces hold a parabola exactly."),
  equilibrium: optional(
    choice(["linear", "quadratic", "cubic", "full"]),
    "Order in the velocity. Default: linear for mrt, else quadratic.",
  ),
  diffusion: optional(
    choice(["relaxation", "equilibrium"]),
    "Whether the diffusivity sets the flux's rates (default) or the equilibrium's second moment.",
  ),
  correction: optional(
    choice(["relaxation", "history", "analytic", "none"]),
    "What cancels the error from the flux's change in time.",
  ),
  ...NUMERIC_OPTIONS,
  source: optional(
    choice(["adaptive", "trapezoid", "explicit", "extrapolated", "interpolated", "taylor"]),
    "adaptive (default) is the trapezoid rule with sub-steps where a reaction is too fast for it; explicit is first order.",
  ),
  wall: optional(
    choice(["balanced", "halfway", "interpolated", "extrapolated", "extrapolated-linear"]),
    "The rule on solids. Default: balanced, which sets each cut link's flux.",
  ),
  sourceShape: optional(
    choice(["weights", "flux", "equilibrium"]),
    "How the populations share a source: by the weights, also carried with the flux, or like the equilibrium.",
  ),
  sourceHistory: optional(
    choice(["initial", "formula"]),
    "The source before the first step, for extrapolated: its initial value (default), or its formula there.",
  ),
  start: optional(
    choice(["gradient", "equilibrium"]),
    "Whether the first populations carry the initial diffusive flux.",
  ),
  faces: optional(
    choice(["halfway", "extrapolated", "remainder", "equilibrium", "anti-bounce-back"]),
    "The rule for a value on the box's faces. All but halfway (default) put nodes on the faces.",
  ),
  faceTime: optional(choice(["middle", "end"]), "When in a step half-way faces read a value. Default: middle."),
});

export type SchemeInput = z.infer<typeof schemeSchema>;
