import { createRequire } from "node:module";
import type Koffi from "koffi";
import { AdvectaError } from "../../errors.ts";

// The few MPI calls that a run needs, in either of the two binary interfaces. Open MPI's handles are addresses of its
// symbols. MPICH's are fixed numbers, which Intel MPI, MVAPICH and Cray MPICH share.

const OPEN_MPI_FILES = ["libmpi.so.40", "libmpi.40.dylib"];
const MPICH_FILES = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];
const MPICH = { world: 0x44000000, byte: 0x4c00010d, ignoredStatuses: 1n };
const OPEN_MPI_IGNORED_STATUSES = 0n;

export type Handle = unknown;
type Call = (...args: unknown[]) => number;

/** Errors end the job, as they do in MPI by default, so no call's result needs a look. */
export interface Library
  extends Record<
    | "Init_thread"
    | "Finalize"
    | "Abort"
    | "Comm_rank"
    | "Comm_size"
    | "Comm_dup"
    | "Isend"
    | "Irecv"
    | "Iallgather"
    | "Iallgatherv"
    | "Testall",
    Call
  > {
  file: string;
  world: Handle;
  byte: Handle;
  ignoredStatuses: bigint;
  /** Of a request, or of any other handle. */
  handleBytes: number;
}

function loadKoffi(): typeof Koffi {
  try {
    return createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw new AdvectaError("MPI is reached through the package koffi, which is missing. Run: npm install koffi", {
      cause,
    });
  }
}

/** A library serves only under its own launcher, so the launcher chooses. */
function candidates({ ADVECTA_MPI_LIBRARY, PMI_RANK, OMPI_COMM_WORLD_RANK }: NodeJS.ProcessEnv): string[] {
  if (ADVECTA_MPI_LIBRARY) return [ADVECTA_MPI_LIBRARY];
  const isMpich = PMI_RANK !== undefined && OMPI_COMM_WORLD_RANK === undefined;
  return [
    ...(isMpich ? [...MPICH_FILES, ...OPEN_MPI_FILES] : [...OPEN_MPI_FILES, ...MPICH_FILES]),
    "libmpi.so",
    "libmpi.dylib",
  ];
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function loadLibrary(): Library {
  const koffi = loadKoffi();
  const files = candidates(process.env);
  for (const file of files) {
    // Open MPI's plug-ins look for its symbols in the process.
    const library = attempt(() => koffi.load(file, { global: true }));
    const symbol = (name: string): Handle => attempt(() => library?.symbol(name, "void *"));
    if (!library || !symbol("MPI_Iallgatherv")) continue;
    const world = symbol("ompi_mpi_comm_world");
    const handle = world ? "void *" : "int";
    const call = (name: string, ...parameters: string[]): Call => library.func(`MPI_${name}`, "int", parameters);
    const [data, pointer] = [["void *", "int", handle], "void *"];
    return {
      file,
      ...(world ? { world, byte: symbol("ompi_mpi_byte"), ignoredStatuses: OPEN_MPI_IGNORED_STATUSES } : MPICH),
      handleBytes: koffi.sizeof(handle),
      Init_thread: call("Init_thread", pointer, pointer, "int", pointer),
      Finalize: call("Finalize"),
      Abort: call("Abort", handle, "int"),
      Comm_rank: call("Comm_rank", handle, pointer),
      Comm_size: call("Comm_size", handle, pointer),
      Comm_dup: library.func("MPI_Comm_dup", "int", [handle, koffi.out(koffi.pointer(handle))]),
      Isend: call("Isend", ...data, "int", "int", handle, pointer),
      Irecv: call("Irecv", ...data, "int", "int", handle, pointer),
      Iallgather: call("Iallgather", ...data, ...data, handle, pointer),
      Iallgatherv: call("Iallgatherv", ...data, pointer, pointer, pointer, handle, handle, pointer),
      Testall: call("Testall", "int", pointer, pointer, "uintptr_t"),
    };
  }
  throw new AdvectaError(
    `No MPI library was found (tried ${files.join(", ")}). Install Open MPI or MPICH, as with "apt install openmpi-bin", or load your cluster's MPI module, or set ADVECTA_MPI_LIBRARY to the library's path.`,
  );
}
