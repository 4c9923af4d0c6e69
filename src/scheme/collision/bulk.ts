import type { Assembly, CellState } from "../assembly.ts";
import { RecordName } from "../records.ts";
import type { Effect } from "../schedule.ts";
import { departed } from "../slots.ts";
import { collisionEffects, needsValues } from "./collision.ts";

/** What happens to every open cell in a step: react, collide, stream. */
export function bulkEffects({ transports, grid }: Assembly, { terms, now }: CellState): Effect[] {
  return transports.flatMap((transport, k): Effect[] => {
    const produced: Effect = { kind: "sum", record: RecordName.source(transport.name), value: now(terms[k].total) };
    return [
      ...collisionEffects(transport, terms[k], now, grid),
      ...(terms[k].total === 0 ? [] : [produced]),
      { kind: "watch", slot: departed(transport, grid, Math.min(1, transport.weights.length - 1)) },
    ];
  });
}

export function bulkState(assembly: Assembly): CellState {
  return assembly.cellState({ leads: assembly.transports.some(needsValues), totals: true });
}
