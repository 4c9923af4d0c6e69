import type { Grid } from "../../geometry/grid.ts";
import { add, div, sub } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { type Rewrite, remember } from "../../symbolic/transform.ts";
import { dependsOnState, isCarried } from "../equation.ts";
import { isMultistep } from "../options.ts";
import type { Effect } from "../schedule.ts";
import { departed, populationsOf } from "../slots.ts";
import type { Forcing } from "../sources/forcing.ts";
import { coefficientsOf, type Transport } from "../transport.ts";
import { type BlockForm, blockCollision } from "./block-collision.ts";
import { centralCollision } from "./central-collision.ts";
import { axisEvenRates, evenRateFor, fluxRelaxation, meanRate } from "./equilibrium.ts";
import { blockKernelName, FUSED_KERNELS, hasEvenAtOnce } from "./fused-kernels.ts";
import { momentCollision } from "./moment-collision.ts";

/** What the sources do to a scalar's storage around the collision. */
export interface SourceTerms {
  /** From the populations' sum to the storage at the time of the collision. */
  lead: Expr;
  /** From the sum before the collision to the sum after it. */
  total: Expr;
}

/** The form of the block collision that a scalar's options reduce to, if there is one. */
function blockFormOf(transport: Transport): BlockForm | undefined {
  const { settings, isPlain, isotropic, source } = transport;
  const { lattice, sourceShape, correction } = settings;
  const isMoving = isCarried(transport);
  if (settings.basis === "central") return;
  const order = isMoving ? settings.equilibrium : "linear";
  const hasUsualMoments =
    lattice.axial || (settings.weights === "scaled" && settings.basis === "hermite" && !settings.higherRate);
  const hasUsualWidth = settings.diffusion === "relaxation" && settings.beta === 1;
  if (!hasUsualMoments || !hasUsualWidth || settings.theta > 0 || order === "cubic" || order === "full") return;

  const isCorrected = isMoving && (correction === "history" || correction === "analytic");
  const hasShape = sourceShape === "equilibrium" || (sourceShape === "flux" && order === "linear");
  const sourceMoves = source === 0 || !isMoving || (hasShape && !isMultistep(settings.source));
  const isBuiltIn = isPlain && sourceMoves && !isCorrected;
  if (!isBuiltIn && order === "quadratic") return;
  const relaxation = !isotropic
    ? "block"
    : correction !== "relaxation" || !isMoving
      ? "isotropic"
      : isBuiltIn
        ? "streamwise"
        : "block";
  const equilibrium = !isBuiltIn ? "given" : isMoving || relaxation === "block" ? order : "resting";
  const isAtOnce = settings.even !== "equal" && "rate" in settings.even && settings.even.rate === 1;
  const evenAtOnce = isAtOnce && hasEvenAtOnce(lattice, { equilibrium, relaxation });
  return { equilibrium, relaxation, evenAtOnce, source: source !== 0 || isCorrected };
}

/** Whether the collision reads the scalars' values, and not just its own populations. */
export function needsValues(transport: Transport): boolean {
  const { equilibrium = "given" } = blockFormOf(transport) ?? {};
  return equilibrium === "given" || dependsOnState(...coefficientsOf(transport));
}

/** The block collision's inputs, as expressions of the scalars' variables. */
function inputsOf(transport: Transport, { lead, gain }: Forcing): Map<string, Expr> {
  const { settings, variable, storageSlope, flux, carrier } = transport;
  const oddRate = meanRate(transport);
  const inputs = new Map<string, Expr>([
    ["source", gain.amount],
    ["oddRate", oddRate],
    ["evenRate", evenRateFor(transport, oddRate)],
    ["potential", sub(variable, div(lead.amount, storageSlope))],
    ["potentialSource", div(gain.amount, storageSlope)],
  ]);
  for (const [axis, row] of fluxRelaxation(transport).entries()) {
    for (const [other, rate] of row.entries()) inputs.set(`rate${axis}${other}`, rate);
    inputs.set(`secondMoment${axis}`, settings.secondMoments[axis]);
    inputs.set(`evenRate${axis}`, axisEvenRates(transport)[axis]);
    inputs.set(`velocity${axis}`, carrier[axis]);
    inputs.set(`flux${axis}`, sub(flux[axis], lead.flux[axis]));
    inputs.set(`fluxSource${axis}`, gain.flux[axis]);
  }
  return inputs;
}

/** Collides and streams one scalar. `now` gives the scalars' variables their values. */
export function collisionEffects(transport: Transport, forcing: Forcing, now: Rewrite, grid: Grid): Effect[] {
  const { array, settings } = transport;
  const { lattice } = settings;
  const populations = populationsOf(transport);
  const store = (outgoing: Expr[]): Effect[] =>
    outgoing.map((value, direction) => ({ kind: "store", slot: departed(transport, grid, direction), value }));
  if (populations.length === 1) return store([add(populations[0], now(forcing.gain.amount))]);

  const form = blockFormOf(transport);
  const general = settings.basis === "central" ? centralCollision : momentCollision;
  if (!form) return store(general(transport, populations, forcing).map(now));
  const inputs = inputsOf(transport, forcing);
  const values = new Map<string, Expr>();
  const input = (name: string): Expr => remember(values, name, () => now(inputs.get(name) as Expr));
  const kernel = FUSED_KERNELS.find(({ name }) => name === blockKernelName(lattice, form));
  return kernel
    ? [{ kind: "collide", array, kernel, input }]
    : store(blockCollision(lattice, form, populations, input));
}
