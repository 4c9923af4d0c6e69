/** What a process takes before it holds a case. */
const PROCESS_BYTES = 2 ** 27;
/** Planning, copies of the fields and output take up to half as much again as the solver. */
const HOST_FACTOR = 1.5;

/** What a batch may use, all its runs together. */
export interface Machine {
  cores: number;
  memory: number;
  /** Most runs at once. */
  jobs: number;
}

/** What one run may use. */
export interface Share {
  threads: number;
  memory: number;
}

/** The memory of a process whose solver holds so many bytes. */
export const processBytes = (solverBytes: number): number => PROCESS_BYTES + HOST_FACTOR * solverBytes;
export const solverBytes = (memory: number): number => (memory - PROCESS_BYTES) / HOST_FACTOR;

/** Runs at once: no more than there are cores, cases, or room for processes. */
export function countJobs({ cores, memory, jobs }: Machine, items: number): number {
  return Math.max(1, Math.min(jobs, cores, items, Math.floor(memory / (2 * PROCESS_BYTES))));
}

/**
 * The share for the next of the `waiting` runs, if it can start beside those that are `running`. Each gets an equal
 * part of the memory, unless it is known to need more. Cores that no other run could use become its threads.
 */
export function nextShare(machine: Machine, running: readonly Share[], waiting: number, need = 0): Share | undefined {
  const total = (of: keyof Share): number => running.reduce((sum, share) => sum + share[of], 0);
  const [cores, room] = [machine.cores - total("threads"), machine.memory - total("memory")];
  const memory = Math.floor(Math.min(Math.max(need, machine.memory / machine.jobs), machine.memory));
  const places = Math.min(waiting, cores, machine.jobs - running.length, Math.floor(room / memory));
  return places < 1 ? undefined : { threads: Math.floor(cores / places), memory };
}
