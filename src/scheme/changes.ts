import type { Problem } from "../case/problem.ts";
import { add, apply, clamp, div, min, mul, neg, pow, sub } from "../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, STARTED, TIME } from "../symbolic/expression.ts";
import type { Assembly } from "./assembly.ts";
import { departureTensor } from "./collision/equilibrium.ts";
import { movingPopulations } from "./collision/start.ts";
import { latticeGradient, wrapValues } from "./gradients.ts";
import { fractionAt } from "./melting.ts";
import type { Effect, Routine, Schedule } from "./schedule.ts";
import { arrived } from "./slots.ts";
import { shareOf, sharePair } from "./sources/forcing.ts";
import type { Transport } from "./transport.ts";

// A host changes a run between two routines. `withdraw` takes from the populations what the fields and their gradients
// account for, and leaves the fields in arrays of their own. `deposit` adds that part again, from the fields and the
// coefficients as they are by then. What lies beyond first order stays in place, so a small change does little harm.

/** Beyond this relaxation time the gradient's part fades. A host that overwrites a field in every step would pump it. */
const LONGEST_RELAXATION = 2;

/** 0 where the populations sum to the storage itself, as at the start and after a change; else 1. */
export function lagsBySource({ changedAt }: Problem): Expr {
  return changedAt ? mul(STARTED, apply("ne", TIME, changedAt.expr)) : STARTED;
}

/** The array that holds a scalar's variable between the two routines. These are the last of a schedule. */
export function heldArray({ arrays }: Schedule, transports: readonly Transport[], index: number): number {
  return arrays.length - transports.length + index;
}

const increase = (slot: Slot, amount: Expr): Effect => ({ kind: "store", slot, value: add(read(slot), amount) });

export function changingRoutines(assembly: Assembly): Record<string, Routine> {
  const { problem, transports, mixture, grid, copies } = assembly;
  if (!problem.changedAt) return {};
  const { terms, now } = assembly.cellState({ leads: true, totals: false });
  const held = [...mixture.melters, ...transports].map(() => assembly.addField());
  const [fractions, fields] = [held.slice(0, mixture.melters.length), held.slice(mixture.melters.length)];
  const [withValues, withGradients] = [
    mixture.withValues([...fields, ...fractions].map((array) => read(arrived(array)))),
    assembly.gradientsAt(),
  ];

  const spread = ({ array }: Transport, total: Expr, moving: Expr[]): [Slot, Expr][] =>
    [sub(total, add(...moving)), ...moving].map((amount, direction) => [arrived(array, direction), amount]);
  const leads = transports.flatMap((transport, k) => {
    const share = shareOf(transport, terms[k].lead);
    const pairs = transport.weights.slice(1).map((_, link) => sharePair(transport, link + 1, share));
    const moving = pairs.map(({ even, odd }) => add(even, odd));
    return share.amount === 0 ? [] : spread(transport, share.amount, moving);
  });
  const parts = transports
    .flatMap((transport, k) => {
      const gradient = latticeGradient(grid, fields[k]).map((slope) => mul(gradientShare(transport), slope));
      return spread(transport, transport.storage, movingPopulations(transport, gradient));
    })
    .map(([slot, amount]): [Slot, Expr] => [slot, withGradients(withValues(amount))]);
  const copied = [...copies].map(([{ array }, copy]): [Slot, Expr] => [arrived(copy), read(arrived(fields[array]))]);

  const kept = [...mixture.fractions, ...transports.map(({ variable }) => variable)].map(
    (variable, index): Effect => ({ kind: "store", slot: arrived(held[index]), value: now(variable) }),
  );
  // At the melting point a cell stays as molten as it was.
  const phases = mixture.melters.flatMap(({ equation: { phases }, variable }, index): Effect[] => {
    if (!phases) return [];
    const [least, most] = [false, true].map((isLiquid) => withValues(fractionAt(phases, variable, isLiquid)));
    const slot = arrived(fractions[index]);
    return [{ kind: "store", slot, value: clamp(read(slot), least, most) }];
  });
  const wrap = [wrapValues(grid, [...fields, ...copies.values()])];
  return {
    withdraw: [
      [{ effects: [...kept, ...leads.map(([slot, amount]) => increase(slot, now(amount)))] }],
      wrap,
      [{ effects: parts.map(([slot, amount]) => increase(slot, neg(amount))) }],
      [{ effects: copied.map(([slot, amount]) => increase(slot, neg(amount))) }],
    ],
    deposit: [
      [{ effects: [...phases, ...copied.map(([slot, amount]) => increase(slot, amount))] }],
      wrap,
      [{ effects: parts.map(([slot, amount]) => increase(slot, amount)) }],
    ],
  };
}

function gradientShare(transport: Transport): Expr {
  const { start, secondMoments } = transport.settings;
  if (start !== "gradient" || transport.weights.length === 1) return 0;
  const shares = departureTensor(transport).map((row, axis) =>
    div(LONGEST_RELAXATION * secondMoments[axis], row[axis]),
  );
  return pow(min(1, ...shares), 3);
}
