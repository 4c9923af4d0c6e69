import { add, sub } from "../symbolic/arithmetic.ts";
import { type Expr, read } from "../symbolic/expression.ts";
import type { Assembly } from "./assembly.ts";
import { bounding } from "./bounds.ts";
import { changingRoutines } from "./changes.ts";
import { bulkEffects, bulkState } from "./collision/bulk.ts";
import { initialRewrite, startRoutine } from "./collision/start.ts";
import type { FlowState } from "./flow/initial.ts";
import type { State as GasState } from "./gas/units.ts";
import { wrapValues } from "./gradients.ts";
import { beside } from "./medium.ts";
import { observingRoutines } from "./observers.ts";
import type { Effect, Routine, Schedule } from "./schedule.ts";
import { arrived, arriving } from "./slots.ts";
import { isSparse } from "./storage.ts";
import { alongSurfaceStages } from "./walls/along-surface.ts";
import { bounceBack } from "./walls/bounce-back.ts";
import { contactSweeps } from "./walls/contact.ts";
import { exchangeSweeps } from "./walls/exchange.ts";
import { faceStages } from "./walls/faces.ts";
import { linkRuleSweeps } from "./walls/link-rules.ts";

/** The state from which a schedule starts. */
export interface Start {
  time: number;
  values: Expr[];
  /** What the populations are to sum to, for a scalar whose value does not say how much of it is molten. */
  stored?: (Expr | undefined)[];
  flow?: FlowState;
  /** In the gas's lattice units. */
  gas?: GasState & { background?: Expr };
}

/** Puts a problem's routines together. */
export function assemble(assembly: Assembly, start: Start): Schedule {
  const { grid, dt, transports, copies, arrays, mixture, medium } = assembly;
  const initial = transports.map(({ settings }, k) => sub(start.values[k], settings.offset));
  const wrapCopies = [wrapValues(grid, [...copies.values()])];
  const state = bulkState(assembly);
  const bounds = bounding(assembly, state);
  const routines = {
    step: [
      [{ effects: [...bulkEffects(assembly, state), ...bounds.effects, ...(state.medium?.effects() ?? [])] }],
      ...beside(medium?.stages() ?? [], [
        transports.map((transport) => bounceBack(transport, assembly)),
        ...faceStages(assembly),
        transports.flatMap((transport) => contactSweeps(transport, assembly)),
        ...alongSurfaceStages(assembly),
        transports.flatMap((transport) => linkRuleSweeps(transport, assembly)),
        exchangeSweeps(assembly),
      ]),
      ...bounds.stages,
      copyStage(assembly),
      wrapCopies,
    ],
    start: [
      wrapCopies,
      ...(medium?.start(initialRewrite(assembly)) ?? []),
      ...startRoutine(assembly),
      [{ effects: restoreLatentHeat(assembly, start) }],
    ],
    ...observingRoutines(assembly),
    // Last, as its arrays must be.
    ...changingRoutines(assembly),
  };
  const preloads = [
    ...initial.map((value, array) => ({ array, value })),
    ...[...copies].map(([{ array }, copy]) => ({ array: copy, value: initial[array] })),
    ...bounds.preloads,
    ...(medium?.preloads() ?? []),
  ];
  return {
    grid,
    sparse: isSparse(assembly.problem),
    precision: mixture.precision,
    dt,
    startTime: start.time,
    arrays,
    preloads,
    routines,
  };
}

function restoreLatentHeat({ sums }: Assembly, { stored = [] }: Start): Effect[] {
  return stored.flatMap((wanted, array): Effect[] =>
    wanted === undefined
      ? []
      : [{ kind: "store", slot: arrived(array), value: add(read(arrived(array)), sub(wanted, sums[array])) }],
  );
}

/**
 * Stores the next step's values of the scalars whose gradients are named. They lack that step's first half of the
 * source, which may itself need the gradients; like the step, the difference falls with the square of the spacing.
 */
function copyStage({ transports, mixture, copies }: Assembly): Routine[number] {
  const sums = transports.map(({ array, weights }) =>
    add(...weights.map((_, direction) => read(arriving(array, direction, 0)))),
  );
  const values = mixture.valuesOf(sums);
  return [
    {
      effects: [...copies].map(
        ([{ array }, copy]): Effect => ({ kind: "store", slot: arrived(copy), value: values[array] }),
      ),
    },
  ];
}
