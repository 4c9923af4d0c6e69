import { RECORD_BYTES } from "../opcodes";
import { LimiterWord } from "./layout";

/** Access to one scalar's nodes. `call` is the address of its `LimiterWord`s. */
export class Cells {
  @inline static word(call: usize, word: i32): usize {
    return load<usize>(call + 4 * (word as usize));
  }

  @inline static inputAddress(call: usize, word: i32, node: usize): usize {
    return Cells.word(call, word) + node * Cells.word(call, word + 1);
  }

  @inline static input<T>(call: usize, word: i32, node: usize): f64 {
    return load<T>(Cells.inputAddress(call, word, node)) as f64;
  }

  @inline static number(call: usize, index: usize): f64 {
    return load<f64>(Cells.word(call, LimiterWord.numbers) + 8 * index);
  }

  @inline static slot<T>(call: usize, direction: usize, node: usize): usize {
    return load<usize>(call + 8 * direction, 4 * LimiterWord.links) + node * sizeof<T>();
  }

  @inline static neighbour(call: usize, direction: usize, node: usize): usize {
    return node + load<usize>(call + 8 * direction, 4 * LimiterWord.links + 4);
  }

  @inline static topology(call: usize, node: usize): i32 {
    return load<i32>(Cells.word(call, LimiterWord.topology) + 4 * node);
  }

  @inline static opposite(direction: usize): usize {
    return ((direction - 1) ^ 1) + 1;
  }

  @inline static population<T>(call: usize, direction: usize, node: usize): f64 {
    return load<T>(Cells.slot<T>(call, direction, node)) as f64;
  }

  @inline static give<T>(call: usize, direction: usize, node: usize, amount: f64): void {
    const slot = Cells.slot<T>(call, direction, node);
    store<T>(slot, ((load<T>(slot) as f64) + amount) as T);
  }

  /** What the next step will find in a cell, but for the round-off of its other order of summing. */
  @inline static total<T>(call: usize, node: usize): f64 {
    let sum = load<T>(Cells.slot<T>(call, 0, node));
    for (let direction: usize = 1; direction < Cells.word(call, LimiterWord.directions); direction++) {
      sum = (sum + load<T>(Cells.slot<T>(call, direction, node))) as T;
    }
    return sum as f64;
  }

  /** How far a cell is above its upper bound, or minus how far below its lower; zero within the tolerances. */
  @inline static violation<T>(call: usize, node: usize): f64 {
    const total = Cells.total<T>(call, node);
    const below = total - Cells.input<T>(call, LimiterWord.lower, node);
    const above = total - Cells.input<T>(call, LimiterWord.upper, node);
    return below < -Cells.number(call, 0) ? below : above > Cells.number(call, 1) ? above : 0;
  }

  @inline static record(call: usize, index: usize): usize {
    return Cells.word(call, LimiterWord.tallies) + index * RECORD_BYTES;
  }

  @inline static tally(call: usize, index: usize, amount: f64): void {
    const record = Cells.record(call, index);
    store<f64>(record, load<f64>(record) + amount);
    store<f64>(record, load<f64>(record, 8) + amount, 8);
  }
}
