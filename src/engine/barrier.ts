import type { Rendezvous } from "./routine.ts";

// Words of the control block. The counter is written by every arrival, so it has a cache line to itself.
const ARRIVALS = 0;
const GENERATION = 16;
const SLEEPERS = 32;
const FAILED = 48;
export const CONTROL_BYTES = 256;

/** An arrival adds 1 to the counter, and this as well if its thread's watch tripped. */
const TRIPPED = 1 << 16;

/** Releases every waiting thread with an error. */
export function abandon(control: Int32Array): void {
  Atomics.store(control, FAILED, 1);
  Atomics.add(control, GENERATION, 2);
  Atomics.notify(control, GENERATION);
}

/** A barrier that spins `spins` times and then sleeps. The generation's lowest bit carries the verdict. */
export function createBarrier(control: Int32Array, threads: number, spins: number): Rendezvous {
  return (tripped) => {
    const generation = Atomics.load(control, GENERATION);
    const arrival = tripped ? TRIPPED + 1 : 1;
    const arrivals = Atomics.add(control, ARRIVALS, arrival) + arrival;
    if (arrivals % TRIPPED === threads) {
      Atomics.store(control, ARRIVALS, 0);
      Atomics.store(control, GENERATION, (generation | 1) + 1 + Number(arrivals > TRIPPED));
      if (Atomics.load(control, SLEEPERS) > 0) Atomics.notify(control, GENERATION);
    }
    for (let spin = 0; Atomics.load(control, GENERATION) === generation; spin++) {
      if (spin < spins) continue;
      if (Atomics.load(control, FAILED)) break;
      Atomics.add(control, SLEEPERS, 1);
      Atomics.wait(control, GENERATION, generation);
      Atomics.sub(control, SLEEPERS, 1);
    }
    if (Atomics.load(control, FAILED)) throw new Error("Another thread failed");
    return (Atomics.load(control, GENERATION) & 1) === 1;
  };
}
