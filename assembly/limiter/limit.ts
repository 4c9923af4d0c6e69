import { RUN_BYTES } from "../opcodes";
import { Cells } from "./cells";
import { FLAG_BYTES, LimiterWord, Tally } from "./layout";
import { cutFlux, excessOf, settle, valueAt } from "./links";
import { clip, spread } from "./spread";

// A link flux limiter that acts only where a bound is broken. It follows a list of such cells in a fixed order, on one
// thread, so its result does not depend on their number.

// A node's mark holds these bits, and above them the number of the call that set them.
const WAITING: u32 = 1;
const SAFE_BELOW: u32 = 2;
const SAFE_ABOVE: u32 = 4;
const MARK_BITS: u32 = 7;

class Marks {
  @inline static address(call: usize, node: usize): usize {
    return Cells.word(call, LimiterWord.marks) + 4 * node;
  }

  @inline static stamp(call: usize): u32 {
    return load<u32>(Marks.address(call, Cells.word(call, LimiterWord.nodeCount)));
  }

  @inline static get(call: usize, node: usize): u32 {
    const mark = load<u32>(Marks.address(call, node));
    return (mark & ~MARK_BITS) === Marks.stamp(call) ? mark & MARK_BITS : 0;
  }

  @inline static set(call: usize, node: usize, bits: u32): void {
    store<u32>(Marks.address(call, node), Marks.stamp(call) | bits);
  }
}

/**
 * Cuts the excess fluxes that push a cell over its bound, so far that it would hold even if its neighbours cut all
 * those that help it. The neighbours that pay go on the stack; returns its new top.
 */
function makeSafe<T>(call: usize, work: usize, node: usize, violation: f64, top: usize): usize {
  const directions = Cells.word(call, LimiterWord.directions);
  const value = Cells.word(call, LimiterWord.isCarried) !== 0 ? valueAt<T>(call, node) : 0;
  const outward: f64 = violation < 0 ? 1 : -1;
  let harmful: f64 = 0;
  let helpful: f64 = 0;
  for (let direction: usize = 1; direction < directions; direction++) {
    const harm = outward * excessOf<T>(call, direction, node, value);
    store<f64>(work + 8 * direction, harm);
    harmful += harm > 0 ? harm : 0;
    helpful -= harm < 0 ? harm : 0;
  }
  const needed = abs(violation) + helpful;
  const share = needed < harmful ? needed / harmful : 1;
  for (let direction: usize = 1; direction < directions; direction++) {
    const harm = load<f64>(work + 8 * direction);
    if (!(harm > 0)) continue;
    cutFlux<T>(call, direction, node, outward * share * harm);
    const other = Cells.topology(call, Cells.neighbour(call, direction, node));
    if (other < 0) continue;
    const mark = Marks.get(call, other as usize);
    if (mark & WAITING) continue;
    Marks.set(call, other as usize, mark | WAITING);
    store<i32>(top, other);
    top += 4;
  }
  return top;
}

/** Mends a cell and all those that this puts out of bounds in turn. Returns the amount that found no place. */
function mend<T>(call: usize, work: usize, first: usize): f64 {
  const bottom = Cells.word(call, LimiterWord.stack);
  let unplaced: f64 = 0;
  store<usize>(bottom, first);
  for (let top = bottom + 4; top > bottom; ) {
    top -= 4;
    const node = load<usize>(top);
    const mark = Marks.get(call, node) & ~WAITING;
    let violation = Cells.violation<T>(call, node);
    const side: u32 = violation === 0 ? 0 : violation < 0 ? SAFE_BELOW : SAFE_ABOVE;
    Marks.set(call, node, mark | side);
    if (side === 0) continue;
    if (mark === 0) Cells.tally(call, Tally.cells, 1);
    if ((mark & side) === 0) {
      top = makeSafe<T>(call, work, node, violation, top);
      violation = Cells.violation<T>(call, node);
    }
    if (violation !== 0) unplaced += clip<T>(call, node, violation);
  }
  return unplaced;
}

/** Brings every cell of the flagged runs within bounds, and conserves their sum. `work` is a scratch row. */
export function limit<T>(call: usize, work: usize): void {
  for (let index: usize = 0; index < Cells.word(call, LimiterWord.tallyCount); index++)
    store<f64>(Cells.record(call, index), 0, 8);
  store<u32>(Marks.address(call, Cells.word(call, LimiterWord.nodeCount)), Marks.stamp(call) + MARK_BITS + 1);

  let depth: f64 = 0;
  let unplaced: f64 = 0;
  for (let run: usize = 0; run < Cells.word(call, LimiterWord.runCount); run++) {
    const flag = Cells.word(call, LimiterWord.flags) + run * FLAG_BYTES;
    const entry = Cells.word(call, LimiterWord.runs) + run * RUN_BYTES;
    const perBlock: usize = 64 / sizeof<T>();
    for (let blocks = load<u32>(flag); blocks !== 0; blocks &= blocks - 1) {
      const skipped = (ctz(blocks) as usize) * perBlock;
      const end = load<usize>(entry) + min(skipped + perBlock, load<usize>(entry, 4));
      for (let node = load<usize>(entry) + skipped; node < end; node++) {
        const violation = abs(Cells.violation<T>(call, node));
        if (violation === 0 || Cells.topology(call, node) < 0) continue;
        if (violation > depth) depth = violation;
        unplaced += mend<T>(call, work, node);
      }
    }
  }
  settle<T>(call);
  Cells.tally(call, Tally.depth, depth);
  if (unplaced === 0) return;
  Cells.tally(call, Tally.spread, abs(unplaced));
  spread<T>(call, unplaced);
}
