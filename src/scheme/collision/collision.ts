import type { Grid } from "../../geometry/grid.ts";
import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, isUniform } from "../../symbolic/expression.ts";
import { type Rewrite, remember } from "../../symbolic/transform.ts";
import { dependsOnState, isCarried } from "../equation.ts";
import type { Effect } from "../schedule.ts";
import { departed, populationsOf } from "../slots.ts";
import { coefficientsOf, type Transport } from "../transport.ts";
import { type BlockForm, blockCollision } from "./block-collision.ts";
import { evenRateFor, fluxRelaxation, rateFor } from "./equilibrium.ts";
import { blockKernelName, FUSED_KERNELS } from "./fused-kernels.ts";

/** What the sources do to a scalar's storage around the collision. */
export interface SourceTerms {
  /** From the populations' sum to the storage at the time of the collision. */
  lead: Expr;
  /** From the sum before the collision to the sum after it. */
  total: Expr;
}

function formOf(transport: Transport): BlockForm {
  const { settings, isPlain, isotropic, carrier, diffusivity, source } = transport;
  const isBuiltIn = isPlain && (settings.sourceInFlux || source === 0 || !isCarried(transport));
  const equilibrium = isBuiltIn ? settings.equilibrium : "given";
  const compensates = settings.compensated && isCarried(transport);
  const variesInSpace = ![...carrier, diffusivity[0][0]].every(isUniform);
  const relaxation = !isotropic
    ? "block"
    : !compensates
      ? "isotropic"
      : isBuiltIn && variesInSpace
        ? "streamwise"
        : "block";
  return { equilibrium, relaxation, source: source !== 0 };
}

/** Whether the collision reads the scalars' values, and not just its own populations. */
export function needsValues(transport: Transport): boolean {
  return formOf(transport).equilibrium === "given" || dependsOnState(...coefficientsOf(transport));
}

/** The block collision's inputs, as expressions of the scalars' variables and the source terms. */
function inputsOf(transport: Transport, { lead, total }: SourceTerms): Map<string, Expr> {
  const { settings, variable, storageSlope, flux, carrier, diffusivity } = transport;
  const rates = diffusivity.map((row, axis) => rateFor(row[axis], settings.secondMoments[axis]));
  const oddRate = transport.isotropic ? rates[0] : over(add(...rates), rates.length);
  const [valueLead, valueChange] = [lead, total].map((change) => div(change, storageSlope));
  const inputs = new Map<string, Expr>([
    ["source", total],
    ["oddRate", oddRate],
    ["evenRate", evenRateFor(transport, oddRate)],
    ["potential", sub(variable, valueLead)],
    ["potentialSource", valueChange],
  ]);
  for (const [axis, row] of fluxRelaxation(transport).entries()) {
    for (const [other, rate] of row.entries()) inputs.set(`rate${axis}${other}`, rate);
    inputs.set(`secondMoment${axis}`, settings.secondMoments[axis]);
    inputs.set(`evenRate${axis}`, evenRateFor(transport, rates[axis]));
    inputs.set(`velocity${axis}`, carrier[axis]);
    const carried = settings.sourceInFlux ? carrier[axis] : 0;
    inputs.set(`flux${axis}`, sub(flux[axis], mul(carried, valueLead)));
    inputs.set(`fluxSource${axis}`, mul(carried, valueChange));
  }
  return inputs;
}

/** Collides and streams one scalar. `now` gives the scalars' variables their values. */
export function collisionEffects(transport: Transport, terms: SourceTerms, now: Rewrite, grid: Grid): Effect[] {
  const { array, settings } = transport;
  const { lattice } = settings;
  const populations = populationsOf(transport);
  const store = (outgoing: Expr[]): Effect[] =>
    outgoing.map((value, direction) => ({ kind: "store", slot: departed(transport, grid, direction), value }));
  if (populations.length === 1) return store([add(populations[0], terms.total)]);

  const form = formOf(transport);
  const inputs = inputsOf(transport, terms);
  const values = new Map<string, Expr>();
  const input = (name: string): Expr => remember(values, name, () => now(inputs.get(name) as Expr));
  const kernel = FUSED_KERNELS.find(({ name }) => name === blockKernelName(lattice, form));
  return kernel
    ? [{ kind: "collide", array, kernel, input }]
    : store(blockCollision(lattice, form, populations, input));
}
