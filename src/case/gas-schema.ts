import * as z from "zod/mini";
import { choice, coefficient, constant, described, flag, named, optional, perAxis, section } from "./schema-parts.ts";

export const GAS_MODELS = ["decoupled", "low-mach", "coupled", "multispeed", "finite-volume"] as const;

/** The options that take a number or a constant expression. */
export const NUMERIC_GAS_OPTIONS = {
  courant: optional(constant, "finite-volume: the share of a cell that the fastest particle crosses in a step."),
  referenceTemperature: optional(constant, "finite-volume: it scales the velocities. Default: from the initial state."),
  traceRate: optional(constant, "Li's published forms: the rate of the moments e and zeta. Default: the shear rate."),
};

const gasScheme = section({
  ...NUMERIC_GAS_OPTIONS,
  form: optional(
    choice(["standard", "published"]),
    "published runs a lattice model as its paper prints it, with nodes on the walls.",
  ),
  start: optional(choice(["lifted", "equilibrium"]), "lifted (default) adds the initial stress and heat flux."),
  workCorrection: optional(flag, "Off, viscous heating is right only at a Prandtl number of 1. Default true."),
  stressCorrection: optional(flag, "Off, the normal stress is wrong where the temperature varies. Default true."),
  kinetic: optional(
    choice(["guo", "qi"]),
    "finite-volume: the kinetic model. Default guo, or qi with a bulkViscosity.",
  ),
  reconstruction: optional(choice(["teno", "linear"]), "finite-volume: linear is faster, and rings at shocks."),
  faceValue: optional(choice(["reconstructed", "extrapolated"]), "finite-volume: extrapolated damps more."),
});

const reference = {
  value: described(constant, "The viscosity at the reference temperature."),
  temperature: described(constant, "The reference temperature."),
};

const viscosity = z.union(
  [
    constant,
    section({
      sutherland: optional(
        section({ ...reference, constant: described(constant, "Sutherland's temperature: 110.4 K for air.") }),
        "value * (T / temperature)^1.5 * (temperature + constant) / (T + constant).",
      ),
      powerLaw: optional(section({ ...reference, exponent: constant }), "value * (T / temperature)^exponent."),
    }),
  ],
  {
    error:
      "Give a number, { sutherland: { value, temperature, constant } } or { powerLaw: { value, temperature, exponent } }",
  },
);

const wall = section({
  temperature: optional(coefficient, "Absolute."),
  heatFlux: optional(coefficient, "Conducted into the gas, per unit area. Default 0."),
  velocity: optional(perAxis(coefficient), "Default 0."),
});

export const gasSchema = section({
  model: optional(choice(["auto", ...GAS_MODELS]), "Default auto: the cheapest model that covers the case."),
  gasConstant: described(constant, "Per unit mass: 287.05 J/(kg K) for air."),
  heatCapacityRatio: optional(constant, "cp / cv. Default 1.4."),
  prandtl: optional(constant, "Default 0.71."),
  dynamicViscosity: described(viscosity, "A constant, or a law of the temperature."),
  bulkViscosity: optional(
    z.union([constant, section({ ratio: described(constant, "To the dynamic viscosity.") })], {
      error: "Give a number, or { ratio: ... } to the dynamic viscosity",
    }),
    "Dynamic. Default: the model's own.",
  ),
  gravity: optional(perAxis(constant), "An acceleration. Along a periodic axis it drives the gas."),
  initial: section({
    velocity: optional(perAxis(coefficient), "Default 0."),
    temperature: described(coefficient, "Absolute."),
    density: optional(coefficient, "Give this or the pressure."),
    pressure: optional(coefficient, "Absolute. Give this or the density."),
  }),
  boundaries: optional(named(wall, "xmin: { temperature: 300 }"), "By face. Default: an adiabatic wall at rest."),
  scheme: optional(gasScheme, "Expert settings for the gas."),
});

export type GasInput = z.infer<typeof gasSchema>;
export type GasSchemeInput = z.infer<typeof gasScheme>;
