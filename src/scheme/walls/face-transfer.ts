import { EVEN_OPTIONS } from "../../case/presets.ts";
import type { Face } from "../../geometry/grid.ts";
import { add, div, less, max, min, mul, over, select, square, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { axisEvenRates } from "../collision/equilibrium.ts";
import { isCarried } from "../equation.ts";
import { axisDirection, opposite } from "../lattices.ts";
import { departed } from "../slots.ts";
import type { Transport } from "../transport.ts";

// Anti-bounce-back misses a wall's value by (1/evenRate - 1/2) times the change of the carried flux along the link.
// With a magic parameter of 1/4 that grows with the cell Peclet number, so the default scheme takes it out.

/** Keeps the weights below finite where nothing diffuses and nothing flows. */
const LEAST_DIFFUSIVITY = 1e-12;

/** Whether a scalar's faces follow `faceTransfer`. Presets and given rates keep the plain rule of their papers. */
export function correctsFaces({ equation, settings }: Transport): boolean {
  const { scheme } = equation.scalar;
  return (
    isCarried(equation) &&
    settings.lattice.axial &&
    settings.collision === "mrt" &&
    settings.equilibrium === "linear" &&
    settings.diffusion === "relaxation" &&
    (["preset", "beta", ...EVEN_OPTIONS] as const).every((option) => scheme[option] === undefined)
  );
}

/** Where a face's expressions are evaluated: on the face, or in the cells at these nodes. */
export interface FaceSites {
  face: Face;
  nodes: Int32Array;
  onFace: Rewrite;
  inCell: Rewrite;
}

/** What enters through the link across a face in a step, as an expression of the scalars' values on that face. */
export function faceTransfer(transport: Transport, { grid, mixture }: Assembly, sites: FaceSites): Expr {
  const { axis, inward } = sites.face;
  const { settings, variable } = transport;
  const leaving = (member: Transport, direction: number): Expr => read(departed(member, grid, direction, sites.nodes));
  const stored = mixture.transports.map((member) => add(...member.weights.map((_, link) => leaving(member, link))));
  const values = mixture.valuesOf(stored);
  const inCell = (expr: Expr): Expr => sites.inCell(mixture.withValues(values)(expr));

  const [flux, carrier] = [transport.flux[axis], transport.carrier[axis]].map((part) => mul(inward, part));
  const variables = mixture.transports.map((member) => member.variable);
  const withCellValues = substituting(variables, variables.map(inCell));
  // The cell's values decide what is upwind, which keeps the rule smooth in the values on the face.
  const faceCarrier = withCellValues(sites.onFace(carrier));
  const faceFlux = withCellValues(sites.onFace(flux));
  const byVelocity = sub(faceFlux, inCell(flux));
  const byValue = select(less(0, faceCarrier), sub(sites.onFace(flux), faceFlux), 0);
  const secondMoment = settings.secondMoments[axis];
  const perStorage = div(1, inCell(transport.storageSlope));
  // The face is read half a step later than the cell, by when the inflow has closed some of the gap between them.
  const gapLeft = div(1, add(1, mul(perStorage, max(faceCarrier, 0))));
  // What the flow brings is stored or consumed, and the moving populations' share of that cancels part of the miss.
  const miss = add(byVelocity, mul(sub(1, mul(perStorage, secondMoment)), gapLeft, byValue));
  const plain = sub(mul(secondMoment, variable), mul(2, leaving(transport, opposite(axisDirection(axis, inward)))));
  if (settings.even === "equal" || "rate" in settings.even) {
    return add(plain, mul(sub(div(2, inCell(axisEvenRates(transport)[axis])), 1), miss));
  }

  // A slow even rate would make the correction overshoot. As advection takes over, the rule turns into an upwind flux.
  const conductance = mul(2, max(inCell(transport.diffusivity[axis][axis]), LEAST_DIFFUSIVITY));
  const speedSquared = square(sub(inCell(carrier), min(faceCarrier, 0)));
  const upwindShare = div(speedSquared, add(speedSquared, square(conductance)));
  const upwind = add(faceFlux, byValue, mul(conductance, gapLeft, sub(variable, inCell(variable))));
  const [plainShare, plainWeight] = [sub(1, upwindShare), over(conductance, secondMoment)];
  return div(
    add(mul(upwindShare, upwind), mul(plainShare, add(mul(plainWeight, plain), miss))),
    add(upwindShare, mul(plainShare, plainWeight)),
  );
}
