import { carrierVelocities, type Flow } from "../../case/flow.ts";
import { atSites, cellsOf } from "../../geometry/sites.ts";
import { mul } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { substituting } from "../../symbolic/transform.ts";
import type { Medium } from "../medium.ts";
import { besidePassage } from "./carried.ts";

/** A flow that has been solved: it only lends the scalars its velocity. */
export function frozenMedium(flow: Flow, velocity: Expr[]): Medium {
  const keptAt: Medium["keptAt"] = (node) => {
    if (typeof node === "number") return substituting(carrierVelocities(flow), velocity);
    const cells = cellsOf(flow.grid, node);
    const [share, placed] = [besidePassage(flow, cells), atSites(flow.grid, cells)];
    return substituting(
      carrierVelocities(flow),
      velocity.map((component) => mul(share, share === 0 ? 0 : placed(component))),
    );
  };
  return {
    terms: [],
    cell: () => ({
      now: keptAt(0),
      effects: () => [],
      observers: () => ({ observe: [], monitor: [], compare: [], outputs: [] }),
    }),
    keptAt,
    stages: () => [],
    preloads: () => [],
    start: () => [],
  };
}
