import { expect, test } from "vitest";
import { Pacer } from "../../src/engine/pacer.ts";

/** Drives a pacer with made-up costs per step, and returns the time taken over the least possible. */
function overhead(pacer, { team, alone }, batches = 200_000) {
  let total = 0;
  for (let batch = 0; batch < batches; batch++) {
    const time = 100 * (pacer.isAlone ? alone : team);
    pacer.note(100, time);
    total += time;
  }
  return total / (batches * 100 * Math.min(team, alone));
}

test("the pacer finds the faster way, and follows when that changes", () => {
  const pacer = new Pacer();
  for (const team of [0.004, 0.4, 0.002, 0.012]) expect(overhead(pacer, { team, alone: 0.01 })).toBeLessThan(1.1);
});
