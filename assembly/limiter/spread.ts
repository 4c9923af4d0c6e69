import { RUN_BYTES } from "../opcodes";
import { Cells } from "./cells";
import { LimiterWord } from "./layout";

// The upwind flux itself breaks a bound where the velocity is not quite free of divergence on the grid. What is left
// over then goes to cells with room.

/** How much a cell can take, if `amount` is positive, or give. */
function roomAt<T>(call: usize, node: usize, amount: f64): f64 {
  const total = Cells.total<T>(call, node);
  return amount > 0
    ? Cells.input<T>(call, LimiterWord.upper, node) - total
    : total - Cells.input<T>(call, LimiterWord.lower, node);
}

/** Puts a cell on its bound, at the cost of its neighbours as far as they have room. Returns what they could not take. */
export function clip<T>(call: usize, node: usize, violation: f64): f64 {
  Cells.give<T>(call, 0, node, -violation);
  let left = violation;
  for (let direction: usize = 1; direction < Cells.word(call, LimiterWord.directions) && left !== 0; direction++) {
    const other = Cells.topology(call, Cells.neighbour(call, direction, node));
    if (other < 0) continue;
    const amount = copysign(min(abs(left), max(roomAt<T>(call, other as usize, left), 0)), left);
    Cells.give<T>(call, 0, other as usize, amount);
    left -= amount;
  }
  return left;
}

/** Adds `scale` times its weight to every cell, and returns the sum of the weights. */
function weigh<T>(call: usize, amount: f64, onlyFronts: bool, scale: f64): f64 {
  let sum: f64 = 0;
  for (let run: usize = 0; run < Cells.word(call, LimiterWord.runCount); run++) {
    const entry = Cells.word(call, LimiterWord.runs) + run * RUN_BYTES;
    for (let node = load<usize>(entry), end = node + load<usize>(entry, 4); node < end; node++) {
      const total = Cells.total<T>(call, node);
      const above = Cells.input<T>(call, LimiterWord.upper, node) - total;
      const below = total - Cells.input<T>(call, LimiterWord.lower, node);
      const weight = (onlyFronts ? above < below : amount > 0) ? above : below;
      if (!(weight > 0) || Cells.topology(call, node) < 0) continue;
      sum += weight;
      if (scale !== 0) Cells.give<T>(call, 0, node, scale * weight);
    }
  }
  return sum;
}

/** Spreads an amount over the cells that are away from both bounds, or over all with room if those cannot take it. */
export function spread<T>(call: usize, amount: f64): void {
  let sum = weigh<T>(call, amount, true, 0);
  const onlyFronts = sum >= abs(amount);
  if (!onlyFronts) sum = weigh<T>(call, amount, false, 0);
  if (sum > 0) weigh<T>(call, amount, onlyFronts, amount / sum);
  else Cells.give<T>(call, 0, load<usize>(Cells.word(call, LimiterWord.runs)), amount);
}
