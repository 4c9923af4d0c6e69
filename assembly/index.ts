import { evaluateRun } from "./evaluator";

export * from "./finite-volume/index";
// The fused kernels are exported only so that each stays a function of its own, compiled when first used.
export * from "./generated/kernels";

function sweep<T>(program: usize, runs: usize, first: usize, last: usize, isWatching: bool): bool {
  let tripped = false;
  for (let index = first; index < last; index++) {
    if (evaluateRun<T>(program, runs, index, isWatching)) tripped = true;
  }
  return tripped;
}

/** Runs a program over the runs from `first` up to `last`. Returns whether a `watch` tripped. */
export function sweepF32(program: usize, runs: usize, first: usize, last: usize, isWatching: bool): bool {
  return sweep<f32>(program, runs, first, last, isWatching);
}

export function sweepF64(program: usize, runs: usize, first: usize, last: usize, isWatching: bool): bool {
  return sweep<f64>(program, runs, first, last, isWatching);
}
