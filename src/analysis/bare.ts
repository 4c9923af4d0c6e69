import { PRESETS } from "../case/presets.ts";
import type { Case } from "../case/schema.ts";
import { LATTICE_NAMES } from "../case/scheme-schema.ts";
import { CaseError } from "../errors.ts";
import { AXIS_NAMES } from "../geometry/grid.ts";
import type { BareScheme } from "./types.ts";

const CELLS = 16;

/** A periodic case, with cells and steps of 1, that runs a scheme. A scalar's name in it is c. */
export function caseOfScheme({ lattice, flow, scheme = {}, tau = 1, velocity }: BareScheme): Case {
  const name = LATTICE_NAMES.find((known) => known === lattice);
  if (!name) throw new CaseError(["lattice"], `this is ${lattice}`, `Choose from ${LATTICE_NAMES.join(", ")}`);
  const axes = AXIS_NAMES.slice(0, Number(name[1]));
  const taus = [tau].flat();
  if (!taus.every((value) => value > 0.5 && value < Infinity))
    throw new CaseError(["tau"], `this is ${tau}`, "Give a value above 0.5");
  if (taus.length !== 1 && (flow || taus.length !== axes.length)) {
    const remedy = flow ? "Give one" : "Give one, or one for each axis";
    throw new CaseError(["tau"], `this has ${taus.length} entries`, remedy);
  }
  requireVelocity(velocity, axes.length);
  if ("tau" in scheme) throw new CaseError(["scheme", "tau"], "the step is fixed at 1", "Give tau beside the scheme");

  const given: { soundSpeedSquared?: unknown; beta?: unknown; preset?: string } = scheme;
  const options = { ...PRESETS[given.preset as keyof typeof PRESETS], ...given };
  const { soundSpeedSquared = name === "D3Q7" ? 1 / 4 : 1 / 3, beta = 1 } = options;
  // As a formula, so that an option which is itself one stays exact.
  const diffusivities = taus.map((value) => `(${beta}) * (${soundSpeedSquared}) * (${value} - 1 / 2)`);
  const cells = axes.map(() => CELLS);
  const common = { domain: { size: cells, cells, periodic: axes }, time: { end: 100, step: 1 } };
  if (flow) {
    const own = {
      ...scheme,
      ...("collision" in scheme && scheme.collision === "multiple-distribution" ? {} : { lattice }),
    };
    return { ...common, flow: { viscosity: diffusivities[0], initial: velocity, scheme: own } } as Case;
  }
  const tensor = axes.map((_, row) => axes.map((_, column) => (row === column ? diffusivities[row] : 0)));
  return {
    ...common,
    // The width is stated, or the planner would narrow it to keep tau at 1.
    scheme: { ...scheme, lattice, soundSpeedSquared },
    scalars: { c: { velocity, diffusivity: taus.length === 1 ? diffusivities[0] : tensor } },
  } as Case;
}

export function requireVelocity(velocity: unknown, dimensions: number): void {
  if (velocity === undefined) return;
  if (Array.isArray(velocity) && velocity.length === dimensions && velocity.every(Number.isFinite)) return;
  throw new CaseError(["velocity"], `this is ${velocity}`, `Give one number for each of the ${dimensions} axes`);
}
