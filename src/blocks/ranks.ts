import { AdvectaError, CaseError } from "../errors.ts";

/** Bytes on their way to or from another rank. */
export interface Message {
  peer: number;
  bytes: Uint8Array;
}

/** The processes that share a run. All of them make the same calls to the library, in the same order. */
export interface Ranks {
  readonly rank: number;
  readonly count: number;
  /** @internal This rank's share of its machine's cores. */
  readonly cores?: number;
  /** @internal Its share of the memory, in bytes. */
  readonly memory?: number;
  /** @internal Every rank's bytes, in the order of the ranks. It returns when all have called it. */
  gather(bytes: Uint8Array): Uint8Array[];
  /** @internal Starts transfers, and gives the function that waits for them. Between two ranks, messages keep their order. */
  post(sends: readonly Message[], receives: readonly Message[]): () => void;
  /** @internal Lets those transfers move on, without waiting. */
  poll?(): void;
}

export const SOLO: Ranks = { rank: 0, count: 1, gather: (bytes) => [bytes], post: () => () => undefined };

export function viewBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function gatherNumbers(ranks: Ranks, numbers: ArrayLike<number>): Float64Array[] {
  const own = Float64Array.from(numbers);
  if (ranks.count === 1) return [own];
  return ranks.gather(viewBytes(own)).map((bytes) => new Float64Array(bytes.slice().buffer));
}

export function greatest(ranks: Ranks, value: number): number {
  return ranks.count === 1 ? value : Math.max(...gatherNumbers(ranks, [value]).map(([each]) => each));
}

/** Whatever a clock or a signal decides must pass through this, so that the ranks stay in step. */
export function isAny(ranks: Ranks, flag: boolean): boolean {
  return greatest(ranks, Number(flag)) > 0;
}

/** Every rank's plain data. */
export function gatherData<Data>(ranks: Ranks, data: Data): Data[] {
  if (ranks.count === 1) return [data];
  const all = ranks.gather(new TextEncoder().encode(JSON.stringify([data])));
  return all.map((bytes) => JSON.parse(new TextDecoder().decode(bytes))[0]);
}

/** A file that differs from one machine to another would mix two cases in one result. */
export function requireSameOnAll(ranks: Ranks, settings: unknown): void {
  const all = gatherData(ranks, JSON.stringify(settings));
  const other = all.findIndex((each) => each !== all[0]);
  if (other >= 0)
    throw new CaseError(
      [],
      `rank ${other} has another case, precision or checkpoint than rank 0`,
      "Give all ranks the same files and flags",
    );
}

/** Runs an action that is not collective, and waits for all ranks. If it fails on any, it fails on all. */
export function together<Result>(ranks: Ranks, action: () => Result): Result {
  if (ranks.count === 1) return action();
  let result: Result;
  try {
    result = action();
  } catch (error) {
    gatherData(ranks, { ...(error as object), message: error instanceof Error ? error.message : String(error) });
    throw error;
  }
  const failure = gatherData<Partial<CaseError> | null>(ranks, null).find((each) => each !== null);
  if (!failure) return result;
  const { keys, problem = "", remedy = "", message } = failure;
  throw keys ? new CaseError(keys, problem, remedy) : new AdvectaError(message);
}
