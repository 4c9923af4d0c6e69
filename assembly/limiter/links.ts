import { Cells } from "./cells";
import { LimiterWord, LOG_BYTES, Tally, WALL } from "./layout";

// A link's flux is split into an upwind part, which cannot break the bounds, and an excess, which may be cut.

/** The scalar's value after the collision. */
export function valueAt<T>(call: usize, node: usize): f64 {
  if (Cells.word(call, LimiterWord.value) !== 0) return Cells.input<T>(call, LimiterWord.value, node);
  let sum: f64 = 0;
  for (let direction: usize = 0; direction < Cells.word(call, LimiterWord.directions); direction++) {
    sum += Cells.population<T>(call, direction, Cells.neighbour(call, direction, node));
  }
  return sum;
}

class Link {
  /** A vector input's component along a link, times the link's share of a flux. */
  @inline static along<T>(call: usize, word: i32, direction: usize, node: usize): f64 {
    let sum: f64 = 0;
    for (let axis: usize = 0; axis < Cells.word(call, LimiterWord.dimensions); axis++) {
      sum += Cells.number(call, 2 + 3 * direction + axis) * Cells.input<T>(call, word + 2 * (axis as i32), node);
    }
    return sum;
  }
}

/** The excess that leaves a cell, whose value is given, along a link. */
export function excessOf<T>(call: usize, direction: usize, node: usize, value: f64): f64 {
  const beyond = Cells.neighbour(call, direction, node);
  const other = Cells.topology(call, beyond);
  if (other === WALL) return 0;
  const isOpen = other >= 0;
  const flux =
    Cells.population<T>(call, direction, isOpen ? (other as usize) : beyond) -
    Cells.population<T>(call, Cells.opposite(direction), node);
  if (Cells.word(call, LimiterWord.isCarried) === 0) return flux;

  const velocity = Link.along<T>(call, LimiterWord.velocity, direction, node);
  if (!isOpen) {
    if (velocity >= 0) return flux - velocity * value;
    // What flows in from a wall may have any value within the bounds.
    const inflowing = max(flux / velocity, Cells.input<T>(call, LimiterWord.lower, node));
    return flux - velocity * min(inflowing, Cells.input<T>(call, LimiterWord.upper, node));
  }
  // Rusanov's flux, which is the upwind one for a uniform velocity.
  const otherValue = valueAt<T>(call, other as usize);
  const mean = velocity * value + Link.along<T>(call, LimiterWord.velocity, direction, other as usize) * otherValue;
  const here = abs(Link.along<T>(call, LimiterWord.speed, direction, node));
  const there = abs(Link.along<T>(call, LimiterWord.speed, direction, other as usize));
  return flux - 0.5 * (mean - (here > there ? here : there) * (otherValue - value));
}

/**
 * Takes an amount off a link's outward flux, by sending it back along the link. Between cells, half of it waits in the
 * rest populations until `settle`: the difference of the link's two populations is then still what the link moves.
 */
export function cutFlux<T>(call: usize, direction: usize, node: usize, amount: f64): void {
  const other = Cells.topology(call, Cells.neighbour(call, direction, node));
  if (other < 0) {
    Cells.give<T>(call, Cells.opposite(direction), node, amount);
    Cells.tally(call, (Tally.count + WALL - 1 - other) as usize, amount);
    return;
  }
  Cells.give<T>(call, Cells.opposite(direction), node, 0.5 * amount);
  Cells.give<T>(call, 0, node, 0.5 * amount);
  Cells.give<T>(call, direction, other as usize, -0.5 * amount);
  Cells.give<T>(call, 0, other as usize, -0.5 * amount);

  const log = Cells.word(call, LimiterWord.log);
  if (load<usize>(log) === Cells.word(call, LimiterWord.nodeCount)) settle<T>(call);
  const entry = log + (load<usize>(log) + 1) * LOG_BYTES;
  store<usize>(log, load<usize>(log) + 1);
  store<usize>(entry, node);
  store<usize>(entry, direction, 4);
  store<f64>(entry, 0.5 * amount, 8);
}

/** Moves what waits in the rest populations onto its links. No cell's sum changes. */
export function settle<T>(call: usize): void {
  const log = Cells.word(call, LimiterWord.log);
  for (let entry = log + load<usize>(log) * LOG_BYTES; entry > log; entry -= LOG_BYTES) {
    const node = load<usize>(entry);
    const direction = load<usize>(entry, 4);
    const amount = load<f64>(entry, 8);
    const other = Cells.topology(call, Cells.neighbour(call, direction, node)) as usize;
    Cells.give<T>(call, Cells.opposite(direction), node, amount);
    Cells.give<T>(call, 0, node, -amount);
    Cells.give<T>(call, direction, other, -amount);
    Cells.give<T>(call, 0, other, amount);
  }
  store<usize>(log, 0);
}
