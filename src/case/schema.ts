import * as z from "zod/mini";
import { AXIS_NAMES } from "../geometry/grid.ts";
import { flowSchema } from "./flow-schema.ts";
import { gasSchema } from "./gas-schema.ts";
import { region } from "./region-schema.ts";
import { choice, coefficient, constant, described, flag, named, optional, perAxis, section } from "./schema-parts.ts";
import { schemeSchema } from "./scheme-schema.ts";

const boundary = z.union(
  [
    choice(["outflow"]),
    section({
      value: optional(coefficient, "The scalar's value on the surface."),
      flux: optional(coefficient, "Total flux per unit area into the domain, advection included."),
      robin: optional(
        section({ rate: coefficient, value: coefficient }),
        "The diffusive flux into the domain is rate * (value - c).",
      ),
    }),
  ],
  { error: "Write outflow, { value: ... }, { flux: ... } or { robin: { rate: ..., value: ... } }" },
);

const MATRIX = { error: "Give a matrix as a list of rows, such as [[1, 0], [0, 2]]" };

const melting = section({
  temperature: described(coefficient, "The value at which melting begins."),
  latentHeat: described(coefficient, "Per unit volume; zero where nothing melts."),
  range: optional(coefficient, "Melting is complete this far above the temperature. Default 0."),
  fraction: optional(
    z.string({ error: "Give a name" }),
    "Name of the liquid fraction, in expressions and outputs. Default liquidFraction.",
  ),
});

const scalar = section({
  initial: optional(coefficient, "Default 0."),
  velocity: optional(
    z.union([z.literal("flow"), perAxis(coefficient)], {
      error: "Write flow, or give a list with one entry per axis, such as [1, 0.5]",
    }),
    "flow, or one component per axis. Default: none.",
  ),
  diffusivity: optional(
    z.union([coefficient, z.array(z.array(coefficient, MATRIX), MATRIX)], {
      error: "Give a number, an expression, or a symmetric matrix as a list of rows",
    }),
    "A value, or a symmetric matrix as rows. For heat, the conductivity. Default 0.",
  ),
  dispersivity: optional(
    section({ longitudinal: coefficient, transverse: z.optional(coefficient) }),
    "Lengths that add mechanical dispersion, along and across the velocity, to the diffusivity.",
  ),
  flux: optional(perAxis(coefficient), "A further flux vector, which may be nonlinear in the scalars."),
  source: optional(coefficient, "Amount per unit volume and time. It may read every scalar."),
  capacity: optional(coefficient, "Multiplies storage and advection: porosity, or rho cp for heat. Default 1."),
  retardation: optional(coefficient, "Multiplies storage alone. Default 1."),
  partition: optional(coefficient, "Solubility: the scalar over this is continuous across interfaces. Default 1."),
  contactResistance: optional(
    named(coefficient, "chip: 1e-4"),
    "By material region: the jump across its surface, over the flux per unit area.",
  ),
  melting: optional(melting, "Melting and freezing with latent heat."),
  bounds: optional(
    z.array(z.union([constant, z.null()], { error: "Give a finite number, or null for no bound" }), {
      error: "Give the lower and the upper bound, such as [0, null]",
    }),
    "Lower and upper bound, or null for none. They are enforced, with mass conserved.",
  ),
  boundaries: optional(named(boundary, "xmin: { value: 1 }"), "By face or solid region. Default: no flux."),
  exact: optional(coefficient, "The exact solution; error norms are then reported."),
  scheme: optional(schemeSchema, "Expert settings for this scalar."),
});

export const caseSchema = section({
  $schema: optional(z.string(), "Where editors find this schema."),
  version: optional(z.literal(1, { error: "This release reads version 1" }), "Version of the case format."),
  parameters: optional(named(constant, "k: 2"), "Named values and expressions, which may use each other."),
  domain: section({
    size: described(perAxis(constant), "Length along each of 1, 2 or 3 axes."),
    cells: described(perAxis(constant), "Number of cells along each axis."),
    origin: optional(perAxis(constant), "The lower corner. Default 0."),
    periodic: optional(
      z.array(choice(AXIS_NAMES), { error: "Give a list of axes, such as [x, z]" }),
      "Axes that wrap round.",
    ),
  }),
  regions: optional(
    named(region, 'pillar: { inside: "hypot(x, y) < 0.1", solid: true }'),
    "Solids and materials, by name.",
  ),
  flow: optional(flowSchema, "An incompressible flow, which may carry the scalars."),
  gas: optional(gasSchema, "An ideal gas with viscous heating and compression work, in place of flow and scalars."),
  scalars: optional(named(scalar, "c: { diffusivity: 1 }"), "The transported fields, by name."),
  scheme: optional(schemeSchema, "Expert settings for all scalars."),
  time: section({
    end: optional(constant, "The time at which the run ends."),
    step: optional(constant, "Longest time step. Default: chosen for accuracy and stability."),
    steady: optional(flag, "Run until nothing changes, in place of end."),
    tolerance: optional(constant, "Steady runs: the relative error left. Default 1e-8."),
    maxSteps: optional(constant, "Steady runs: when to give up. Default 1e6."),
  }),
  stability: optional(
    choice(["enforce", "warn", "off"]),
    "enforce (default) refuses a case that must diverge, warn runs it, and off skips the test of linear stability.",
  ),
  output: optional(
    section({
      every: optional(constant, "Time between the frames of a series. Default: the final state only."),
      formats: optional(
        z.array(choice(["vti", "png", "npy"]), { error: "Give a list, such as [vti, png]" }),
        "What to write.",
      ),
    }),
    "Files that the command line writes.",
  ),
  probes: optional(named(perAxis(constant), "wake: [0.5, 0.2]"), "Points at which the fields are recorded over time."),
});

/** A problem to solve, as a case file or an object states it. */
export type Case = z.infer<typeof caseSchema>;
export type ScalarInput = z.infer<typeof scalar>;
export type RegionInput = z.infer<typeof region>;
export type BoundaryInput = z.infer<typeof boundary>;
export type CoefficientInput = z.infer<typeof coefficient>;

/** The schema as editors read it. */
export function caseJsonSchema(): object {
  return {
    title: "Advecta case",
    ...z.toJSONSchema(caseSchema, {
      target: "draft-7",
      unrepresentable: "any",
      override: ({ zodSchema, jsonSchema }) => {
        if (zodSchema._zod.def.type === "custom") jsonSchema.not = {};
      },
    }),
  };
}
