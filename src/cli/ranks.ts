import { Option } from "commander";
import type { Ranks } from "../blocks/ranks.ts";
import { reportFailure, say, setSilent } from "./report.ts";

/** A fault of the case is met by all ranks within so many seconds. After that, it is taken to be one rank's. */
const PATIENCE = 3;

export function mpiOption(): Option {
  return new Option("--mpi", "share the run between the ranks that mpirun or srun has started");
}

/** Runs a command, with `--mpi` on all ranks. Then the first one speaks for all, and a failure on any ends the job. */
export async function withRanks(
  { mpi, json = false }: { mpi?: boolean; json?: boolean },
  action: (ranks?: Ranks) => Promise<void>,
): Promise<void> {
  if (!mpi) return action();
  const ranks = (await import("../node/mpi/connect.ts")).connectMpi();
  setSilent(ranks.rank > 0);
  try {
    await action(ranks);
    ranks.settle();
  } catch (error) {
    const failed = ranks.settle(true, PATIENCE * (ranks.rank > 0 ? 2 : 1));
    setSilent(failed !== undefined && failed[0] !== ranks.rank);
    if (failed?.length !== ranks.count) say(`Rank ${ranks.rank} of ${ranks.count} has failed.`);
    process.exitCode = reportFailure(error, json);
    if (!failed) ranks.abort(process.exitCode);
  }
  ranks.close();
}
