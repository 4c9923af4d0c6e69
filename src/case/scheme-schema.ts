import type * as z from "zod/mini";
import { choice, constant, optional, section } from "./schema-parts.ts";

export const LATTICE_NAMES = ["D1Q3", "D2Q5", "D2Q9", "D3Q7", "D3Q15", "D3Q19", "D3Q27"] as const;

/** The options that take a number or a constant expression. */
export const NUMERIC_OPTIONS = {
  tau: optional(constant, "Relaxation time of the flux where diffusion is fastest. It sets the time step."),
  magic: optional(constant, "(tau - 1/2)(tau_even - 1/2), which sets the rate of the even moments."),
  evenRate: optional(constant, "Relaxation rate of the even moments."),
  soundSpeedSquared: optional(constant, "Second moment of the lattice's weights, in lattice units."),
};

export const schemeSchema = section({
  lattice: optional(choice(LATTICE_NAMES), "Default: the smallest that serves."),
  collision: optional(
    choice(["mrt", "trt", "bgk"]),
    "mrt (default) relaxes the flux by a matrix, trt uses two rates and bgk one.",
  ),
  equilibrium: optional(
    choice(["linear", "quadratic"]),
    "Order in the velocity. Default: linear for mrt, else quadratic.",
  ),
  ...NUMERIC_OPTIONS,
  source: optional(
    choice(["adaptive", "trapezoid", "explicit"]),
    "adaptive (default) is the trapezoid rule with sub-steps where a reaction is too fast for it; explicit is first order.",
  ),
  wall: optional(
    choice(["balanced", "halfway", "interpolated", "extrapolated", "extrapolated-linear"]),
    "The rule on solids. Default: balanced, which sets each cut link's flux.",
  ),
  start: optional(
    choice(["gradient", "equilibrium"]),
    "Whether the first populations carry the initial diffusive flux.",
  ),
});

export type SchemeInput = z.infer<typeof schemeSchema>;
