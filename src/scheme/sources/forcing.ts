import type { Grid } from "../../geometry/grid.ts";
import { add, apply, clamp, div, isNumber, mul, over, select, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { COORDINATES, type Expr, read, repeat, STARTED, TIME, Varies, variesWith } from "../../symbolic/expression.ts";
import { inverse, type Matrix, matrix, transform } from "../../symbolic/matrix.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import type { SourceTerms } from "../collision/collision.ts";
import { equilibriumSlope, fluxRelaxation, oddPart, velocityMoment } from "../collision/equilibrium.ts";
import { REST_ONLY } from "../lattices.ts";
import { isMultistep } from "../options.ts";
import type { Effect } from "../schedule.ts";
import { arrived, departed } from "../slots.ts";
import type { Transport } from "../transport.ts";

// All of these are expressions of the scalars' variables, until `now` gives those their values.

/** An addition to the populations, by its sum and its first moment. `sourceShape` gives it the other moments. */
export interface Share {
  amount: Expr;
  flux: Expr[];
}

/** What the sources and the corrections do to the populations around a collision. */
export interface Forcing {
  /** What the populations lack before it. */
  lead: Share;
  /** What they gain in it. */
  gain: Share;
  /** What each gains besides, where the source is followed along its link. */
  drift: Expr[];
  /** These keep the history for the next step. */
  stores: Effect[];
}

/** An amount that moves with the scalar, unless the shape is that of the weights. */
export function shareOf({ settings, carrier, storageSlope }: Transport, amount: Expr): Share {
  const change = settings.sourceShape === "weights" ? 0 : div(amount, storageSlope);
  return { amount, flux: carrier.map((component) => mul(component, change)) };
}

/** The even and the odd part of a moving population's share. */
export function sharePair(transport: Transport, direction: number, { amount, flux }: Share): { even: Expr; odd: Expr } {
  const { settings, weights, storageSlope } = transport;
  const slope =
    settings.sourceShape === "equilibrium"
      ? equilibriumSlope(transport, direction)
      : { even: weights[direction], odd: 0 };
  const change = div(amount, storageSlope);
  return { even: mul(slope.even, change), odd: add(oddPart(transport, direction, flux), mul(slope.odd, change)) };
}

export function forcingOf(assembly: Assembly, transport: Transport, terms: SourceTerms, now: Rewrite): Forcing {
  const history = new History(assembly, now);
  const { gain, drift } =
    isMultistep(transport.settings.source) && transport.source !== 0
      ? multistepSource(assembly, transport, history)
      : { gain: shareOf(transport, terms.total), drift: transport.weights.map(() => 0) };
  const correction = transform(lessRelaxation(transport, 1 / 2), fluxError(assembly, transport, history));
  return {
    lead: shareOf(transport, terms.lead),
    gain: { amount: gain.amount, flux: gain.flux.map((component, axis) => add(component, correction[axis])) },
    drift,
    stores: history.stores,
  };
}

/** Keeps values from one step to the next. */
class History {
  readonly stores: Effect[] = [];

  constructor(
    private readonly assembly: Assembly,
    private readonly now: Rewrite,
  ) {}

  /** The value a step ago. In the first step that is the present value, or else the formula's at the earlier time. */
  previous(expr: Expr, fromFormula = false): Expr {
    if ((variesWith(expr) & (Varies.time | Varies.state)) === 0) return expr;
    const slot = arrived(this.assembly.addField());
    this.stores.push({ kind: "store", slot, value: this.now(expr) });
    if (!fromFormula) return select(STARTED, read(slot), expr);
    const earlier = later(-this.assembly.dt)(expr);
    const first = select(isNumber(sub(earlier, earlier)), earlier, expr);
    return repeat([sub(1, STARTED), read(slot)], ([isFirst]) => ({ active: isFirst, next: [0, first] }))[1];
  }

  /** For each direction, the value a step ago and a link upstream; NaN where that is outside the domain. */
  upstream(transport: Transport, values: Expr[]): Expr[] {
    const { assembly } = this;
    const trail = { array: assembly.addField(transport.settings.lattice), settings: transport.settings };
    assembly.trails.set(transport, trail.array);
    return values.map((value, direction) => {
      this.stores.push({ kind: "store", slot: departed(trail, assembly.grid, direction), value: this.now(value) });
      return select(STARTED, read(arrived(trail.array, direction)), Number.NaN);
    });
  }
}

function later(span: number): Rewrite {
  return substituting([TIME], [add(TIME, span)]);
}

/** I - share * S, for the flux's relaxation S. */
function lessRelaxation(transport: Transport, share: number): Matrix {
  const rates = transport.settings.lattice === REST_ONLY ? undefined : fluxRelaxation(transport);
  return matrix(transport.flux.length, (row, column) =>
    sub(Number(row === column), mul(share, rates?.[row][column] ?? 0)),
  );
}

/** The source plus half its change over a step, with the first moment of Shi et al. (2008), eqs. 2 and 5. */
function multistepSource(assembly: Assembly, transport: Transport, history: History): Pick<Forcing, "gain" | "drift"> {
  const { dt, grid } = assembly;
  const { source: rule, sourceHistory, theta, lattice } = transport.settings;
  const carried = transform(lessRelaxation(transport, 1 / 2), shareOf(transport, transport.source).flux);
  const present = { amount: transport.source, flux: transform(inverse(lessRelaxation(transport, theta / 2)), carried) };
  const map = ({ amount, flux }: Share, rewrite: Rewrite): Share => ({
    amount: rewrite(amount),
    flux: flux.map(rewrite),
  });
  const populations = (share: Share): Expr[] => {
    const pairs = lattice.velocities.slice(1).map((_, link) => sharePair(transport, link + 1, share));
    const moving = pairs.map(({ even, odd }) => add(even, odd));
    return [sub(share.amount, add(...moving)), ...moving];
  };

  const other = map(present, (expr) => {
    if (rule === "extrapolated") return history.previous(expr, sourceHistory === "formula");
    return rule === "interpolated" ? later(dt)(expr) : add(expr, mul(dt, derivative(expr, TIME)));
  });
  const centred = (value: Expr, otherValue: Expr): Expr =>
    value === otherValue ? value : add(value, mul(rule === "extrapolated" ? -0.5 : 0.5, sub(otherValue, value)));
  const gain = {
    amount: centred(present.amount, other.amount),
    flux: present.flux.map((component, axis) => centred(component, other.flux[axis])),
  };
  if (theta === 0 || lattice === REST_ONLY) return { gain, drift: transport.weights.map(() => 0) };

  const upstream = rule === "extrapolated" ? history.upstream(transport, populations(present)) : [];
  const drift = populations(rule === "taylor" ? present : other).map((value, direction): Expr => {
    const velocity = lattice.velocities[direction];
    if (rule === "extrapolated") return select(isNumber(upstream[direction]), sub(value, upstream[direction]), 0);
    if (rule === "interpolated") return sub(downstream(grid, velocity)(value), value);
    return add(...velocity.map((step, axis) => mul(step * grid.spacing[axis], derivative(value, COORDINATES[axis]))));
  });
  return { gain, drift: drift.map((change) => mul(theta / 2, change)) };
}

/** Moves an expression one link on, but not out of the box. */
function downstream({ cells, spacing, origin, periodic }: Grid, velocity: readonly number[]): Rewrite {
  const moved = velocity.map((step, axis) => {
    if (step === 0) return COORDINATES[axis];
    const [position, length] = [add(COORDINATES[axis], step * spacing[axis]), cells[axis] * spacing[axis]];
    if (periodic[axis]) return sub(position, mul(length, apply("floor", over(sub(position, origin[axis]), length))));
    return clamp(position, origin[axis] + spacing[axis] / 2, origin[axis] + length - spacing[axis] / 2);
  });
  return substituting(COORDINATES.slice(0, velocity.length), moved);
}

/**
 * The part of d(flux)/dt + div(velocity moment) that the equilibrium and the source's first moment leave, and that
 * would show as a false flux. `history` is eq. 13 of Zhao et al.; `analytic` is eq. 4 of Li et al. (2015), for any flux.
 */
function fluxError({ dt, grid }: Assembly, transport: Transport, history: History): Expr[] {
  const { settings, flux, carrier, storage, storageSlope } = transport;
  if (settings.correction === "history") {
    return flux.map((component) => {
      const previous = history.previous(component);
      return previous === component ? 0 : sub(component, previous);
    });
  }
  if (settings.correction !== "analytic") return flux.map(() => 0);
  const change = (expr: Expr): Expr => mul(dt, derivative(expr, TIME));
  const divergence = (vector: Expr[]): Expr =>
    add(...vector.map((component, axis) => mul(grid.spacing[axis], derivative(component, COORDINATES[axis]))));
  const fall = div(add(divergence(flux), change(storage)), storageSlope);
  return flux.map((component, axis) => {
    const moments = flux.map((_, other) =>
      settings.lattice.axial && other !== axis ? 0 : velocityMoment(transport, [axis, other]),
    );
    return add(sub(change(component), mul(carrier[axis], fall)), divergence(moments));
  });
}
