import type { Flow, FlowOptions } from "../../case/flow.ts";
import { CaseError } from "../../errors.ts";
import { LATTICES, type Lattice, rectangularWeights } from "../lattices.ts";
import { hasEqualSpacing } from "../options.ts";
import { type CollisionForm, USUAL_WIDTH } from "./collision.ts";

/** Puts a straight wall exactly half-way along the links in Poiseuille flow. */
const MAGIC = 3 / 16;
/** Above this cell Reynolds number, two rates hardly damp the odd moments, and ripples linger in the cores of vortices. */
const TWO_RATE_REYNOLDS = 4;

/** Every choice that shapes the flow's update, as plain data. */
export interface FlowSettings extends Omit<CollisionForm, "forced"> {
  collision: NonNullable<FlowOptions["collision"]>;
  weights: number[];
  /** The odd moments' rate: a value, the shear rate, or tied to that by a magic parameter but at least `least`. */
  odd: { rate: number } | { magic: number; least: number } | "equal";
  higherRate: number;
  /** In the user's units. Without it, the bulk rate is the shear rate for trt, and otherwise at most 1. */
  bulkViscosity?: number;
  /** Whether the force has moments beyond the first. They cancel a term in time, so a steady run leaves them out. */
  work: boolean;
}

export function refuseOption(option: keyof FlowOptions, problem: string, remedy: string): never {
  throw new CaseError(["flow", "scheme", option], problem, remedy);
}

/** The lattice of the populations, of which the multiple-distribution form has one set for each axis. */
export function flowLattice({ scheme, grid }: Flow): Lattice {
  const isPlanar = grid.dimensions === 2;
  if (scheme.collision === "multiple-distribution") return LATTICES[isPlanar ? "D2Q5" : "D3Q7"];
  const lattice = LATTICES[scheme.lattice ?? (isPlanar ? "D2Q9" : "D3Q19")];
  if (lattice.dimensions === grid.dimensions) return lattice;
  return refuseOption(
    "lattice",
    `${lattice.name} does not fit a domain with ${grid.dimensions} axes`,
    `Use ${isPlanar ? "D2Q9" : "D3Q19 or D3Q27"}`,
  );
}

/** The squared sound speed in cells per step, along the finest axis. */
export function finestWidth(flow: Flow): number {
  return flow.scheme.soundSpeedSquared ?? (flowLattice(flow) === LATTICES.D3Q7 ? 1 / 4 : USUAL_WIDTH);
}

/** `isRinging` says that the viscosity is too low for the step to damp the pressure's swings from one step to the next. */
export function chooseFlowSettings(
  flow: Flow,
  cellReynolds: number,
  isSteady: boolean,
  isRinging = false,
): FlowSettings {
  const { scheme, grid, creeping } = flow;
  const lattice = flowLattice(flow);
  const isSquare = hasEqualSpacing(grid);
  const [finest, width] = [Math.min(...grid.spacing), finestWidth(flow)];
  const widths = grid.spacing.map((length) => (isSquare ? width : (width * finest * finest) / (length * length)));
  const needsBlock = !isSquare || width !== USUAL_WIDTH || (scheme.bulkViscosity ?? scheme.higherRate) !== undefined;
  const isCoarse = !creeping && cellReynolds > TWO_RATE_REYNOLDS;
  const collision = scheme.collision ?? (isCoarse ? "central" : needsBlock || isRinging ? "mrt" : "trt");
  const hasBlock = collision === "mrt" || collision === "central" || collision === "cumulant";
  const byMagic = { magic: scheme.magic ?? MAGIC, least: hasBlock && scheme.magic === undefined ? 1 : 0 };
  const settings: FlowSettings = {
    lattice,
    widths,
    weights: rectangularWeights(lattice, widths),
    collision,
    relaxation: hasBlock ? collision : "trt",
    equilibrium: creeping ? "creeping" : (scheme.equilibrium ?? "incompressible"),
    odd: collision === "bgk" ? "equal" : scheme.oddRate === undefined ? byMagic : { rate: scheme.oddRate },
    higherRate: scheme.higherRate ?? 1,
    bulkViscosity: scheme.bulkViscosity,
    work: !isSteady || scheme.equilibrium === "compressible",
  };
  requireValidOptions(flow, settings);
  return settings;
}

/** The options that a collision has no use for. */
const UNUSED_BY: Record<FlowSettings["collision"], (keyof FlowOptions)[]> = {
  bgk: ["magic", "oddRate", "higherRate", "bulkViscosity", "forcing"],
  trt: ["higherRate", "bulkViscosity", "forcing"],
  mrt: ["forcing"],
  central: ["forcing"],
  cumulant: ["forcing"],
  "multiple-distribution": ["lattice", "equilibrium", "oddRate", "higherRate", "bulkViscosity", "shanChen", "strain"],
};

function requireValidOptions(
  { scheme, grid, creeping }: Flow,
  { collision, relaxation, widths, weights }: FlowSettings,
): void {
  const unused = UNUSED_BY[collision].find((option) => scheme[option] !== undefined);
  if (unused) refuseOption(unused, `${collision} has no use for this`, "Remove it, or choose another collision");
  if (relaxation === "trt" && !hasEqualSpacing(grid))
    refuseOption("collision", `${collision} has no isotropic viscosity on rectangular cells`, "Use mrt or central");
  if ((collision === "trt" || collision === "bgk") && Math.abs(widths[0] / USUAL_WIDTH - 1) > 1e-12)
    refuseOption("soundSpeedSquared", `${collision} has an isotropic viscosity only at 1/3`, "Use collision: mrt");
  if (!widths.every((width) => width > 0 && width < 1) || weights.some((weight) => weight < 0))
    refuseOption("soundSpeedSquared", "this leaves a weight that is not positive", "Give a value above 0, up to 1/3");
  if (scheme.magic !== undefined && scheme.oddRate !== undefined)
    refuseOption("oddRate", "both this and magic set the odd rate", "Remove one of them");
  for (const option of ["oddRate", "higherRate"] as const) {
    const rate = scheme[option] ?? 1;
    if (rate <= 0 || rate >= 2) refuseOption(option, `this is ${rate}`, "Give a rate between 0 and 2");
  }
  for (const [option, least] of [
    ["tau", 0.5],
    ["magic", 0],
    ["bulkViscosity", 0],
  ] as const) {
    if ((scheme[option] ?? 1) <= least) refuseOption(option, `this is ${scheme[option]}`, `Give more than ${least}`);
  }
  if (creeping && scheme.equilibrium !== undefined)
    refuseOption("equilibrium", "a creeping flow has an equilibrium of its own", "Remove this, or flow.creeping");
  if (scheme.shanChen !== undefined && (scheme.equilibrium !== "compressible" || !hasEqualSpacing(grid)))
    refuseOption(
      "shanChen",
      "this force needs a density that varies, and square cells",
      "Use equilibrium: compressible, with equal spacings",
    );
}
