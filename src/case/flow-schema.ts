import * as z from "zod/mini";
import { choice, coefficient, constant, described, flag, named, optional, perAxis, section } from "./schema-parts.ts";

export const FLOW_OUTPUTS = ["vorticity", "strainRate", "stress"] as const;

/** The options that take a number or a constant expression. */
export const NUMERIC_FLOW_OPTIONS = {
  tau: optional(
    constant,
    "Relaxation time of the shear stress where the viscosity is greatest. It sets the time step.",
  ),
  magic: optional(constant, "(tau - 1/2)(tau_odd - 1/2), which sets the rate of the odd moments. Default 3/16."),
  oddRate: optional(constant, "Relaxation rate of the odd moments, in place of magic."),
  higherRate: optional(constant, "mrt, central, cumulant: rate of the even moments above second order. Default 1."),
  bulkViscosity: optional(constant, "mrt, central, cumulant: the kinematic bulk viscosity, which damps sound."),
  soundSpeedSquared: optional(constant, "In cells per step, along the axis of the finest spacing. Default 1/3."),
  shanChen: optional(
    constant,
    "Strength of the Shan-Chen force, in lattice units. It needs the compressible equilibrium.",
  ),
};

const flowScheme = section({
  lattice: optional(choice(["D2Q9", "D3Q19", "D3Q27"]), "Default: D2Q9 or D3Q19."),
  collision: optional(
    choice(["trt", "bgk", "mrt", "central", "cumulant", "multiple-distribution"]),
    "Default: trt; central on a coarse grid; mrt on rectangular cells.",
  ),
  equilibrium: optional(
    choice(["incompressible", "compressible"]),
    "Whether the momentum is the velocity times the reference density (default) or the local one.",
  ),
  ...NUMERIC_FLOW_OPTIONS,
  wall: optional(
    choice(["interpolated", "halfway"]),
    "Where solids end: on their surface (default), or on cell faces.",
  ),
  forcing: optional(choice(["trapezoid", "explicit"]), "multiple-distribution: explicit is first order in time."),
  strain: optional(choice(["corrected", "uncorrected"]), "Whether the strain rate allows for the force (default)."),
  start: optional(
    choice(["consistent", "equilibrium"]),
    "consistent (default) removes the initial velocity's divergence, and adds its pressure and viscous stress.",
  ),
});

const flowBoundary = z.union(
  [
    choice(["wall", "slip", "outflow"]),
    section({
      velocity: optional(perAxis(coefficient), "An inlet, or a moving wall."),
      pressure: optional(coefficient, "The pressure on a face of the box."),
    }),
  ],
  { error: "Write wall, slip, outflow, { velocity: [...] } or { pressure: ... }" },
);

export const flowSchema = section({
  viscosity: described(coefficient, "Kinematic. It may read scalars."),
  density: optional(constant, "Scales the pressure, stress and forces. Default 1."),
  force: optional(perAxis(coefficient), "Per unit mass. It may read scalars."),
  drag: optional(coefficient, "Adds the force -drag * velocity, at any strength: a porous zone, or a frozen solid."),
  creeping: optional(flag, "Leave out inertia's nonlinear term: Stokes flow."),
  steady: optional(flag, "Solve for the steady flow once, and keep it while the scalars run to time.end."),
  initial: optional(perAxis(coefficient), "The initial velocity. Default 0."),
  initialPressure: optional(coefficient, "Default: the pressure that the initial velocity and the force imply."),
  boundaries: optional(named(flowBoundary, "xmax: { pressure: 0 }"), "By face or region. Default: wall."),
  outputs: optional(
    z.array(choice(FLOW_OUTPUTS), { error: "Give a list, such as [vorticity]" }),
    "Fields besides the velocity and the pressure.",
  ),
  scheme: optional(flowScheme, "Expert settings for the flow."),
});

export type FlowInput = z.infer<typeof flowSchema>;
export type FlowSchemeInput = z.infer<typeof flowScheme>;
export type FlowBoundaryInput = z.infer<typeof flowBoundary>;
