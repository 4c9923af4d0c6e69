// The scalar workload as one would first write it in JavaScript: D3Q7 with one relaxation time, in two typed arrays.
import { centreOf, checkField } from "../src/benchmark/check.ts";
import { STANDARD_TRIALS, type Wave, waveOf } from "../src/benchmark/trials.ts";
import type { Workload } from "./timing.ts";

const Q = 7;

/** Pulls each population from upstream, and collides. A cell's populations lie together. */
function step(from: Float32Array, to: Float32Array, side: number, { diffusivity, drift }: Wave): void {
  const rate = 1 / (0.5 + 4 * diffusivity);
  const keep = 1 - rate;
  const [u, v, w] = drift.map((speed) => (rate * speed) / 2);
  const before = (index: number): number => (index === 0 ? side - 1 : -1) * Q;
  const after = (index: number): number => (index === side - 1 ? 1 - side : 1) * Q;
  for (let z = 0, at = 0; z < side; z++) {
    const below = before(z) * side * side;
    const above = after(z) * side * side;
    for (let y = 0; y < side; y++) {
      const south = before(y) * side;
      const north = after(y) * side;
      for (let x = 0; x < side; x++, at += Q) {
        const f0 = from[at];
        const f1 = from[at + before(x) + 1];
        const f2 = from[at + after(x) + 2];
        const f3 = from[at + south + 3];
        const f4 = from[at + north + 4];
        const f5 = from[at + below + 5];
        const f6 = from[at + above + 6];
        const c = f0 + f1 + f2 + f3 + f4 + f5 + f6;
        const share = (rate * c) / 8;
        to[at] = keep * f0 + 2 * share;
        to[at + 1] = keep * f1 + share + u * c;
        to[at + 2] = keep * f2 + share - u * c;
        to[at + 3] = keep * f3 + share + v * c;
        to[at + 4] = keep * f4 + share - v * c;
        to[at + 5] = keep * f5 + share + w * c;
        to[at + 6] = keep * f6 + share - w * c;
      }
    }
  }
}

export const plainJavaScript: Workload = async (side, runLength) => {
  const [cells, count] = [[side, side, side], side ** 3];
  const wave = waveOf(cells, runLength(count));
  const exact = STANDARD_TRIALS.scalar(cells, runLength(count)).exact.c;
  const weights = [1 / 4, ...wave.drift.flatMap((speed) => [1 / 8 + speed / 2, 1 / 8 - speed / 2])];
  let [from, to] = [new Float32Array(Q * count), new Float32Array(Q * count)];
  for (let cell = 0; cell < count; cell++) {
    const [c] = exact(centreOf(cell, cells), 0);
    for (let i = 0; i < Q; i++) from[Q * cell + i] = weights[i] * c;
  }
  let time = 0;
  return {
    description: "D3Q7 BGK f32",
    cells: count,
    bytes: 2 * from.byteLength,
    populationBytes: from.byteLength,
    async advance(steps): Promise<void> {
      for (const end = time + steps; time < end; time++, [from, to] = [to, from]) step(from, to, side, wave);
    },
    async verify(): Promise<number> {
      const field = new Float64Array(count);
      for (let at = 0; at < from.length; at++) field[Math.floor(at / Q)] += from[at];
      return checkField("c", field, exact, cells, time);
    },
    dispose: async () => {},
  };
};
