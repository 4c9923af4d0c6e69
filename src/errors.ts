import { formatPath } from "./key-path.ts";

export { formatPath };

/** Base of every error that Advecta raises on purpose. */
export class AdvectaError extends Error {
  override name = "AdvectaError";
}

/** The case, or an argument, cannot be run as given. */
export class CaseError extends AdvectaError {
  override name = "CaseError";
  /** The key at fault, such as `scalars.a.velocity[1]`; empty for the case as a whole. */
  readonly path: string;
  /** The same key, one entry per level. */
  readonly keys: readonly (string | number)[];
  readonly problem: string;
  readonly remedy: string;

  constructor(keys: readonly (string | number)[], problem: string, remedy: string) {
    const path = formatPath(keys);
    super(`${path ? `${path}: ` : ""}${problem}. ${remedy}.`);
    this.path = path;
    this.keys = keys;
    this.problem = problem;
    this.remedy = remedy;
  }
}

/** Where and when a solution stopped being meaningful. */
export interface Divergence {
  field: string;
  step: number;
  time: number;
  cell: number[];
  position: number[];
  message: string;
}

/** The solution blew up. */
export class DivergenceError extends AdvectaError {
  override name = "DivergenceError";
  readonly divergence: Divergence;

  constructor(divergence: Divergence) {
    super(divergence.message);
    this.divergence = divergence;
  }
}

/** The runtime failed: a worker died, a kernel trapped, or memory was refused. */
export class EngineError extends AdvectaError {
  override name = "EngineError";
}
