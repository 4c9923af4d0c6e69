import { availableParallelism, cpus, hostname } from "node:os";
import { gatherData, type Message, type Ranks } from "../../blocks/ranks.ts";
import { AdvectaError } from "../../errors.ts";
import { machineMemory } from "../machine.ts";
import { type Handle, type Library, loadLibrary } from "./library.ts";

/** Only the main thread calls MPI. */
const THREAD_FUNNELED = 1;
/** MPI counts in 31 bits. */
const LONGEST_MESSAGE = 2 ** 30;
/** Most gathers are this short, and then take one round. */
const SHORT_BYTES = 60;
/** A rank that waits polls for so many milliseconds, and then naps between polls, for a share of the time so far. */
const SPIN = 2;
const NAP_SHARE = 1 / 50;
const LONGEST_NAP = 2;

const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** The ranks of an MPI job. */
export interface MpiRanks extends Ranks {
  /**
   * Waits until every rank is done or has `failed`, for at most `patience` seconds. Gives the ranks that have failed, or
   * undefined if some are still at work. It is called once, before `close`.
   * @internal
   */
  settle(failed?: boolean, patience?: number): number[] | undefined;
  /** Leaves MPI, with all the other ranks. */
  close(): void;
  /** Ends all ranks at once, with this exit status. */
  abort(status: number): void;
}

/** Transfers under way. Their buffers must live until they end. */
class Requests {
  private readonly handles: Uint8Array;
  private readonly flag = new Int32Array(1);
  private count = 0;

  constructor(
    private readonly mpi: Library,
    most: number,
    readonly buffers: unknown,
  ) {
    this.handles = new Uint8Array(Math.max(1, most) * mpi.handleBytes);
  }

  next(): Uint8Array {
    return this.handles.subarray(this.count++ * this.mpi.handleBytes);
  }

  /** It also moves them on. */
  areDone(): boolean {
    this.mpi.Testall(this.count, this.handles, this.flag, this.mpi.ignoredStatuses);
    return this.flag[0] !== 0;
  }

  /** MPI's own waits keep a core busy, which the rank that is awaited may need. */
  wait(patience = Infinity): boolean {
    for (const started = performance.now(); !this.areDone(); ) {
      const waited = performance.now() - started;
      if (waited > 1000 * patience) return false;
      if (waited > SPIN) Atomics.wait(NEVER_SET, 0, 0, Math.min(NAP_SHARE * waited, LONGEST_NAP));
    }
    return true;
  }
}

class Job implements MpiRanks {
  readonly rank: number;
  readonly count: number;
  readonly cores: number;
  readonly memory: number;
  /** For `settle`, which a rank may reach while the others are in the middle of something else. */
  private readonly aside: Handle;
  private readonly pending = new Set<Requests>();

  constructor(private readonly mpi: Library) {
    const [rank, count, provided] = [0, 1, 2].map(() => new Int32Array(1));
    const aside: Handle[] = [null];
    mpi.Init_thread(null, null, THREAD_FUNNELED, provided);
    mpi.Comm_rank(mpi.world, rank);
    mpi.Comm_size(mpi.world, count);
    mpi.Comm_dup(mpi.world, aside);
    [this.rank, this.count, this.aside] = [rank[0], count[0], aside[0]];
    const here = gatherData(this, hostname()).filter((name) => name === hostname()).length;
    this.cores = Math.max(1, Math.min(availableParallelism(), Math.floor(cpus().length / here)));
    this.memory = machineMemory() / here;
  }

  gather(bytes: Uint8Array): Uint8Array[] {
    const { mpi, count } = this;
    const first = new Uint8Array(4 + SHORT_BYTES);
    new Uint32Array(first.buffer)[0] = bytes.length;
    first.set(bytes.subarray(0, SHORT_BYTES), 4);
    const firsts = this.gatherEqual(first, mpi.world) as Uint8Array;
    const words = new Uint32Array(firsts.buffer);
    const sizes = Array.from({ length: count }, (_, rank) => words[(rank * first.length) / 4]);
    if (sizes.every((size) => size <= SHORT_BYTES))
      return sizes.map((size, rank) => firsts.subarray(rank * first.length + 4).subarray(0, size));

    const starts = [0];
    for (const size of sizes) starts.push(starts[starts.length - 1] + size);
    if (starts[count] > LONGEST_MESSAGE)
      throw new AdvectaError(`The ranks cannot gather ${starts[count]} bytes at once.`);
    const [all, counts, offsets] = [new Uint8Array(starts[count]), Int32Array.from(sizes), Int32Array.from(starts)];
    const requests = new Requests(mpi, 1, [bytes, all, counts, offsets]);
    mpi.Iallgatherv(
      bytes.length > 0 ? bytes : first,
      bytes.length,
      mpi.byte,
      all,
      counts,
      offsets,
      mpi.byte,
      mpi.world,
      requests.next(),
    );
    requests.wait();
    return sizes.map((_, rank) => all.subarray(starts[rank], starts[rank + 1]));
  }

  post(sends: readonly Message[], receives: readonly Message[]): () => void {
    const { mpi, pending } = this;
    const parts = (messages: readonly Message[]): Message[] =>
      messages.flatMap(({ peer, bytes }) =>
        Array.from({ length: Math.ceil(bytes.length / LONGEST_MESSAGE) }, (_, part) => ({
          peer,
          bytes: bytes.subarray(part * LONGEST_MESSAGE, (part + 1) * LONGEST_MESSAGE),
        })),
      );
    const [outgoing, incoming] = [parts(sends), parts(receives)];
    const requests = new Requests(mpi, outgoing.length + incoming.length, [outgoing, incoming]);
    for (const { peer, bytes } of incoming)
      mpi.Irecv(bytes, bytes.length, mpi.byte, peer, 0, mpi.world, requests.next());
    for (const { peer, bytes } of outgoing)
      mpi.Isend(bytes, bytes.length, mpi.byte, peer, 0, mpi.world, requests.next());
    pending.add(requests);
    return () => {
      requests.wait();
      pending.delete(requests);
    };
  }

  poll(): void {
    for (const requests of this.pending) if (requests.areDone()) this.pending.delete(requests);
  }

  settle(failed = false, patience = Infinity): number[] | undefined {
    const flags = this.gatherEqual(Uint8Array.of(Number(failed)), this.aside, patience);
    return flags && [...flags.keys()].filter((rank) => flags[rank] === 1);
  }

  close(): void {
    this.mpi.Finalize();
  }

  abort(status: number): void {
    this.mpi.Abort(this.mpi.world, status);
  }

  private gatherEqual(own: Uint8Array, communicator: Handle, patience?: number): Uint8Array | undefined {
    const { mpi, pending } = this;
    const all = new Uint8Array(own.length * this.count);
    const requests = new Requests(mpi, 1, [own, all]);
    mpi.Iallgather(own, own.length, mpi.byte, all, own.length, mpi.byte, communicator, requests.next());
    if (requests.wait(patience)) return all;
    pending.add(requests);
    return undefined;
  }
}

/** Joins the MPI job that started this process, once. Give the result as the option `ranks`, and `close` it at the end. */
export function connectMpi(): MpiRanks {
  const library = loadLibrary();
  const job = new Job(library);
  // Under another MPI's launcher, every process would think itself alone, and all would write the same files.
  const { OMPI_COMM_WORLD_SIZE, PMI_SIZE, SLURM_STEP_NUM_TASKS } = process.env;
  const started = Number(OMPI_COMM_WORLD_SIZE ?? PMI_SIZE ?? SLURM_STEP_NUM_TASKS ?? 1);
  if (job.count > 1 || !(started > 1)) return job;
  job.close();
  throw new AdvectaError(
    `${started} processes were started, but ${library.file} does not join them. Use that library's own mpirun, or the right srun --mpi, or set ADVECTA_MPI_LIBRARY to the launcher's library.`,
  );
}
