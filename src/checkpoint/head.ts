import type { Problem } from "../case/problem.ts";
import { CaseError } from "../errors.ts";
import type { Precision } from "../scheme/schedule.ts";
import { type Outline, requireSameCase } from "./case-identity.ts";
import { type Checkpoint, checksum, type Piece } from "./format.ts";

/** An end this near to a step, in steps, is on it. */
const ON_STEP = 1e-6;

/** What a checkpoint says of any run. `State` is its solver's own part, and `Run` that of the loop that drives it. */
export interface Head<State = unknown, Run = unknown> {
  id: string;
  layers: number;
  case: Outline;
  precision: Precision;
  steps: number;
  time: number;
  dt: number;
  /** The end that the run was heading for, unless it is steady or is a frozen flow's own. */
  end?: number;
  solver: string;
  state: State;
  run: Run;
}

export type SavedRun<State = unknown, Run = unknown> = Checkpoint<Head<State, Run>>;

/** What a solver hands over. The pieces are made one at a time, while the solver rests, and cover each layer once. */
export interface Saving<State = unknown> {
  solver: string;
  /** Plain data. Numbers keep their bits. */
  state: State;
  pieces: Iterable<Piece>;
}

export function headId(identity: Outline, steps: number): string {
  return `${checksum(new TextEncoder().encode(JSON.stringify(identity))).toString(16)}-${steps}`;
}

/** Refuses another case or precision. `precision` is what the caller asked for, if anything. */
export function requireSameRun(head: Head, identity: Outline, precision?: Precision): void {
  requireSameCase(head.case, identity);
  if (precision === undefined || precision === head.precision) return;
  const problem = `this is ${precision}, but in the checkpoint it is ${head.precision}`;
  throw new CaseError(["precision"], problem, "Leave it out, or start anew");
}

/** A resumed run keeps its step, so a new end moves to the nearest one. */
export function withEndOnStep(problem: Problem, head: Head): Problem {
  const { time } = problem;
  if (time.steady || head.end === undefined || time.end === head.end) return problem;
  const steps = (time.end - head.time) / head.dt;
  if (steps < -ON_STEP) {
    const reached = `this is ${time.end}, but the checkpoint is at t = ${head.time}`;
    throw new CaseError(["time", "end"], reached, "Give a later end, or start anew");
  }
  if (Math.abs(steps - Math.round(steps)) <= ON_STEP + 1e-14 * (time.end / head.dt)) return problem;
  const end = head.time + Math.round(steps) * head.dt;
  const warning = `time.end: a resumed run keeps its step of ${head.dt}, so it ends at t = ${end} in place of ${time.end}.`;
  return { ...problem, time: { ...time, end }, warnings: [...problem.warnings, warning] };
}
