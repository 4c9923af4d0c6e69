import type { Compilation } from "./compile.ts";
import { lagsOf } from "./footprints.ts";
import type { Wave } from "./routine.ts";
import { RUN_WORDS, shareRuns } from "./runs.ts";

// Several steps per pass over the grid. Each stage of each step follows the one before it by a few slabs, while those
// are still in the cache. Every site gets the same operations as without this, so the results have the same bits.

/** Passes start at multiples of their length, which is this or a divisor of it. */
export const LONGEST_PASS = 8;
/** What one thread can count on finding again in the last cache. */
const CACHE_BYTES = 12 * 1024 * 1024;
/** A share of the grid that is smaller than this stays in its core's cache, and is swept at once. */
const OWN_CACHE_BYTES = 1024 * 1024;
/** Enough that starting a sweep costs little. */
const STRIDE_BYTES = 128 * 1024;
/** A thread's slabs may hold this much more than its share of the cells. */
const IMBALANCE = 1.15;

/** How each thread takes its steps, or undefined if they take one stage at a time. */
export function planWaves(
  { routines, schedule, cellRuns, layout }: Compilation,
  threads: number,
  claimsOf: (thread: number) => number,
): Wave[] | undefined {
  const { slabs } = layout;
  const all = (routines.get("step") ?? []).map((stage) => stage.map(({ sweep }) => sweep));
  // The limiter reaches everywhere at once, so the steps cannot overlap.
  const limiting = all.findIndex((stage) => stage.some(({ effects }) => effects.some(({ kind }) => kind === "limit")));
  // So does a block's fetch from afar.
  const free = schedule.routines.step.slice(0, schedule.firstFetch).flat();
  const global = schedule.firstFetch === undefined ? limiting : all.filter(([sweep]) => free.includes(sweep)).length;
  const stages = global < 0 ? all : all.slice(0, global);
  const [first, last] = schedule.interior ? slabs.within(...schedule.interior) : [0, slabs.count];
  if (last - first < 2 * threads || stages.length === 0) return undefined;

  const [firstRun, lastRun] = [cellRuns.slabStarts[first], cellRuns.slabStarts[last]];
  const bounds = shareRuns(cellRuns.words.subarray(firstRun * RUN_WORDS, lastRun * RUN_WORDS), threads)
    .map((run) =>
      Math.max(
        first,
        cellRuns.slabStarts.findIndex((start) => start >= firstRun + run),
      ),
    )
    .with(threads, last);
  const widths = bounds.slice(1).map((bound, thread) => bound - bounds[thread]);
  const loads = widths.map(
    (_, thread) => cellRuns.slabStarts[bounds[thread + 1]] - cellRuns.slabStarts[bounds[thread]],
  );
  if (!schedule.grid.solid && Math.max(...loads) * threads > IMBALANCE * (lastRun - firstRun)) return undefined;

  const lags = lagsOf(stages, LONGEST_PASS, schedule, slabs);
  const lagAfter = (steps: number): number => Math.max(...lags.map((levels) => levels[steps * stages.length - 1]));
  const slabBytes = layout.shared.bytes / slabs.count;
  let steps = global < 0 ? LONGEST_PASS : 1;
  while (steps > 1 && (2 * lagAfter(steps) > Math.min(...widths) || (lagAfter(steps) + 1) * slabBytes > CACHE_BYTES))
    steps /= 2;
  if (2 * lagAfter(steps) > Math.min(...widths)) return undefined;
  const isInCache = Math.max(...widths) * slabBytes < OWN_CACHE_BYTES;
  const stride = isInCache ? slabs.count : Math.ceil(STRIDE_BYTES / slabBytes);
  return widths.map((_, thread): Wave => {
    const [from, to] = bounds.slice(thread);
    const rim = schedule.interior && { from: first, to: last, thread, threads };
    const wave = { steps, stages: stages.length, lags, slabs: slabs.count, stride, from, to, rim };
    const lower = thread - (thread % 2);
    if (isInCache || lower + 1 === threads) return wave;
    const [low, high] = [lower, lower + 1].map((one) => Math.max(2 * lagAfter(steps), widths[one] >> 1));
    const pair = {
      isUpper: thread > lower,
      spare: widths[lower] + widths[lower + 1] - low - high,
      claims: claimsOf(lower),
    };
    return { ...wave, ...(pair.isUpper ? { from: to - high } : { to: from + low }), pair };
  });
}
