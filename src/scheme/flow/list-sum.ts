import { add, mul } from "../../symbolic/arithmetic.ts";
import { type Expr, read, samples } from "../../symbolic/expression.ts";
import type { Routine } from "../schedule.ts";
import { arrived } from "../slots.ts";

/** Each stage adds up this many values. */
const FAN_IN = 48;

/**
 * Sums what direction 0 of an array holds at some nodes, by a tree that overwrites those values. The `total` is for a
 * sweep of one site, after the stages.
 */
export function listSum(array: number, all: Int32Array): { stages: Routine; total: Expr } {
  // Each site adds up its neighbours in the list, so that few terms cross from one block to another.
  const width = Math.ceil(all.length / Math.ceil(all.length / FAN_IN));
  const nodes = all.filter((_, index) => index % width === 0);
  const terms = Array.from({ length: width }, (_, rank) => {
    const present = nodes.map((_, site) => Number(site * width + rank < all.length));
    const term = read(
      arrived(
        array,
        0,
        nodes.map((own, site) => all[site * width + rank] ?? own),
      ),
    );
    return present.includes(0) ? mul(samples(present), term) : term;
  });
  if (nodes.length === 1) return { stages: [], total: add(...terms) };
  const { stages, total } = listSum(array, nodes);
  return {
    stages: [
      [{ sites: nodes.length, effects: [{ kind: "store", slot: arrived(array, 0, nodes), value: add(...terms) }] }],
      ...stages,
    ],
    total,
  };
}
