import { CaseError } from "../errors.ts";
import { facesOf } from "../geometry/grid.ts";
import { add, div, less, max, min, select, sub } from "../symbolic/arithmetic.ts";
import { type Expr, isUniform, read, TIME, Varies, variesWith } from "../symbolic/expression.ts";
import { Identities } from "../symbolic/identity.ts";
import { type Rewrite, remember, substituting } from "../symbolic/transform.ts";
import type { Assembly, CellState } from "./assembly.ts";
import { dependsOnState, isCarried } from "./equation.ts";
import { fractionAt } from "./melting.ts";
import type { Mixture } from "./mixture.ts";
import { isMultistep } from "./options.ts";
import { RecordName } from "./records.ts";
import { type Effect, epsilonOf, type Limiter, type Routine } from "./schedule.ts";
import { arrived, arriving } from "./slots.ts";
import type { Reaction } from "./sources/reaction.ts";
import type { Transport } from "./transport.ts";
import { isInert } from "./walls/rules.ts";

/** A bound may be missed by this much of the data's size, and by a few units in its own last place. */
const TOLERANCE = 1e-14;
const ROUND_OFF = 4;

/** The least and greatest sum of a scalar's populations, as expressions of the other scalars. */
function storageBounds({ equation, variable, storage }: Transport): Expr[] {
  const { bounds = [], partition, melting } = equation.scalar;
  return bounds.map((bound, side) => {
    if (!Number.isFinite(bound)) return bound;
    const value = div(bound, partition);
    // At the melting point itself, the lower bound admits the solid and the upper one the liquid.
    const fraction = melting ? fractionAt(melting, value, side === 1) : 0;
    return substituting([variable, ...(melting ? [melting.fraction] : [])], [value, fraction])(storage);
  });
}

/** Keeps the sources from taking a scalar out of its bounds. The mass balance counts what they really add. */
export function boundReaction(mixture: Mixture, sums: Expr[], reaction: Reaction): Reaction {
  if (!mixture.transports.some(({ equation, source }) => equation.scalar.bounds && source !== 0)) return reaction;
  const withValues = mixture.withValues(mixture.valuesOf(sums));
  const terms = reaction.terms.map((term, k) => {
    const [lower, upper] = storageBounds(mixture.transports[k]).map(withValues);
    if (lower === undefined) return term;
    const within = (change: Expr): Expr => {
      const raised = change === 0 || lower === -Infinity ? change : max(change, min(sub(lower, sums[k]), 0));
      return change === 0 || upper === Infinity ? raised : min(raised, max(sub(upper, sums[k]), 0));
    };
    return { ...term, lead: within(term.lead), total: within(term.total) };
  });
  return { terms, values: mixture.valuesOf(sums.map((sum, k) => add(sum, terms[k].lead))) };
}

export interface Bounding {
  /** Stores, during the collision, what the limiter reads and what changes. */
  effects: Effect[];
  preloads: { array: number; value: Expr }[];
  stages: Routine;
}

/** The limiter, for each scalar that has bounds. It comes after the wall rules. */
export function bounding(assembly: Assembly, { now }: CellState): Bounding {
  const result: Bounding = { effects: [], preloads: [], stages: [] };
  const identities = new Identities();
  const stored = new Map<number, Expr>();
  const kept: Rewrite = (expr) =>
    isUniform(expr)
      ? expr
      : remember(stored, identities.of(expr), () => {
          const array = assembly.addField();
          if (variesWith(expr) & (Varies.state | Varies.time))
            result.effects.push({ kind: "store", slot: arrived(array), value: now(expr) });
          else result.preloads.push({ array, value: expr });
          return read(arrived(array));
        });
  const limiters = assembly.transports
    .filter(({ equation }) => equation.scalar.bounds)
    .map((transport) => limiterOf(transport, assembly, kept));
  result.stages = [
    [{ effects: limiters.map((limiter) => ({ kind: "flag", limiter, value: isOutside(limiter) })) }],
    limiters.map((limiter) => ({ sites: 1, effects: [{ kind: "limit", limiter }] })),
  ];
  return result;
}

/** 1 where the next step would find a cell out of bounds. */
function isOutside({ array, lattice, lower, upper, tolerances }: Limiter): Expr {
  const total = add(...lattice.velocities.map((_, direction) => read(arriving(array, direction, 0))));
  return add(
    lower === -Infinity ? 0 : less(total, sub(lower, tolerances[0])),
    upper === Infinity ? 0 : less(add(upper, tolerances[1]), total),
  );
}

function limiterOf(transport: Transport, assembly: Assembly, kept: Rewrite): Limiter {
  const { name, array, settings, weights, variable, flux, carrier, isPlain, equation, scale, boundaries } = transport;
  requireLimitable(transport, assembly);
  const [lower, upper] = storageBounds(transport).map(substituting([TIME], [add(TIME, assembly.dt)]));
  const isLinear = equation.scalar.flux.every((component) => component === 0);
  const secants = flux.map((component, axis) =>
    isPlain ? carrier[axis] : select(variable, div(component, variable), carrier[axis]),
  );
  const finite = (equation.scalar.bounds ?? []).map((bound) => (Number.isFinite(bound) ? Math.abs(bound) : 0));
  const names = [...boundaries.keys()];
  return {
    array,
    lattice: settings.lattice,
    linkVectors: settings.lattice.velocities.map((velocity, direction) =>
      velocity.map((component, axis) => (2 * component * weights[direction]) / settings.secondMoments[axis]),
    ),
    lower: kept(lower),
    upper: kept(upper),
    tolerances: finite.map((bound) => TOLERANCE * scale + ROUND_OFF * epsilonOf(assembly.mixture.precision) * bound),
    transport: isCarried(transport)
      ? {
          value: isPlain ? undefined : kept(variable),
          velocity: (isLinear && !dependsOnState(...carrier) ? carrier : secants).map(kept),
          speed: carrier.map(kept),
        }
      : undefined,
    topology: () => topologyOf(assembly, (boundary) => (isInert(transport, boundary) ? -1 : names.indexOf(boundary))),
    records: [
      RecordName.limited(name),
      RecordName.depth(name),
      RecordName.spread(name),
      ...names.map((boundary) => RecordName.inflow(name, boundary)),
    ],
  };
}

function requireLimitable({ equation, settings, source, boundaries }: Transport, { grid }: Assembly): void {
  const keys = [...equation.scalar.keys, "bounds"];
  if (source !== 0 && isMultistep(settings.source)) {
    throw new CaseError(
      keys,
      `the source rule ${settings.source} cannot be held to bounds`,
      "Use scheme.source: adaptive",
    );
  }
  if (grid.hasFaceNodes && facesOf(grid).some(({ name }) => boundaries.get(name)?.kind !== "value")) {
    throw new CaseError(
      keys,
      "with nodes on the faces, bounds need a value on every face",
      "Use scheme.faces: halfway",
    );
  }
}

function topologyOf({ grid, problem }: Assembly, numberOf: (boundary: string) => number): Int32Array {
  const [sx, sy = 0, sz = 0] = grid.nodeStrides;
  const [nx, ny = 1, nz = 1] = grid.cells;
  const faces = facesOf(grid).map((face) => ({ ...face, code: -2 - numberOf(face.name) }));
  const solids = problem.regions
    .filter(({ solid }) => solid)
    .map(({ name, mask }) => ({ mask, code: -2 - numberOf(name) }));
  const [xs, ys, zs] = [nx, ny, nz].map((count, axis) => {
    if (axis >= grid.dimensions) return [{ index: 0, code: 0 }];
    const beyond = (inward: number): { index: number; code: number } => ({
      index: inward > 0 ? count - 1 : 0,
      code: faces.find((face) => face.axis === axis && face.inward === inward)?.code ?? 0,
    });
    const inside = Array.from({ length: count }, (_, index) => ({ index, code: 0 }));
    if (grid.hasFaceNodes) [inside[0].code, inside[count - 1].code] = [beyond(1).code, beyond(-1).code];
    return [beyond(1), ...inside, beyond(-1)];
  });
  const topology = new Int32Array(grid.nodeCount);
  for (const [k, z] of zs.entries()) {
    for (const [j, y] of ys.entries()) {
      for (let i = 0; i < xs.length; i++) {
        const x = xs[i];
        const cell = x.index + nx * (y.index + ny * z.index);
        const code =
          Math.min(x.code, y.code, z.code) || (grid.solid?.[cell] ? solids.find(({ mask }) => mask[cell])?.code : 0);
        topology[i * sx + j * sy + k * sz] = code || (x.index + 1) * sx + (y.index + 1) * sy + (z.index + 1) * sz;
      }
    }
  }
  return topology;
}
