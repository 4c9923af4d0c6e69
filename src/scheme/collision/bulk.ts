import { volumeShare } from "../../geometry/sites.ts";
import { add, mul } from "../../symbolic/arithmetic.ts";
import type { Assembly, CellState } from "../assembly.ts";
import { RecordName } from "../records.ts";
import type { Effect } from "../schedule.ts";
import { departed } from "../slots.ts";
import { forcingOf } from "../sources/forcing.ts";
import { collisionEffects, needsValues } from "./collision.ts";

/** What happens to every open cell in a step: react, collide, stream. */
export function bulkEffects(assembly: Assembly, { terms, now }: CellState): Effect[] {
  const { transports, grid } = assembly;
  return transports.flatMap((transport, k): Effect[] => {
    const forcing = forcingOf(assembly, transport, terms[k], now);
    const amount = mul(volumeShare(grid), now(add(forcing.gain.amount, ...forcing.drift)));
    const produced: Effect = { kind: "sum", record: RecordName.source(transport.name), value: amount };
    return [
      ...collisionEffects(transport, forcing, now, grid),
      ...forcing.stores,
      ...(amount === 0 ? [] : [produced]),
      { kind: "watch", slot: departed(transport, grid, Math.min(1, transport.weights.length - 1)) },
    ];
  });
}

export function bulkState(assembly: Assembly): CellState {
  return assembly.cellState({ leads: assembly.transports.some(needsValues), totals: true });
}
