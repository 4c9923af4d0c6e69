import { RUN_BYTES } from "../../assembly/opcodes.ts";
import { type Grid, indicesOf, nodeAt } from "../geometry/grid.ts";
import type { Sweep } from "../scheme/schedule.ts";
import { roundUp } from "./arena.ts";
import type { Slabs } from "./slabs.ts";

/** Long enough to spread the cost of decoding an instruction, short enough for the rows to stay in the first cache. */
export const LONGEST_RUN = 256;
export const RUN_WORDS: number = RUN_BYTES / 4;
const RUN_GRAIN = 16;

/** Splits a stretch into runs of nearly equal length. */
function addRuns(words: number[], site: number, count: number, column: number, row: number): void {
  const length = roundUp(count / Math.ceil(count / LONGEST_RUN), RUN_GRAIN);
  for (let done = 0; done < count; done += length) {
    words.push(site + done, Math.min(length, count - done), column + done, row);
  }
}

/** The node of the first cell in a row. */
export function rowStart(grid: Grid, row: number): number {
  return nodeAt(grid, indicesOf(grid.cells, row * grid.cells[0]));
}

/** The open cells, as runs along x in the order of their nodes. */
export function cellRuns(grid: Grid): Uint32Array {
  const words: number[] = [];
  const width = grid.cells[0];
  for (let row = 0; row < grid.cellCount / width; row++) {
    if (grid.window?.idle.includes(Math.floor(row / (grid.dimensions === 3 ? grid.cells[1] : 1)))) continue;
    const start = rowStart(grid, row);
    const solid = grid.solid?.subarray(row * width, (row + 1) * width);
    for (let column = solid?.indexOf(0) ?? 0; column >= 0; ) {
      const wall = solid?.indexOf(1, column) ?? -1;
      addRuns(words, start + column, (wall < 0 ? width : wall) - column, column, row);
      column = solid && wall >= 0 ? solid.indexOf(0, wall) : -1;
    }
  }
  return Uint32Array.from(words);
}

/** Runs over a list, each within one slab, in the order of the slabs. `home` gives each site's node. */
export function listRuns(
  { sites = 0, origins, effects }: Sweep,
  home: Int32Array | undefined,
  slabs: Slabs,
): Uint32Array {
  const bySlab = Array.from({ length: slabs.count }, (): number[] => []);
  const slabOf = (site: number): number => (home ? slabs.slabOf(home[site]) : 0);
  // A reduction's runs must be the same in a block as in the whole domain.
  const reduces = home && effects.some((effect) => "record" in effect);
  const isJoined = (start: number, end: number): boolean =>
    reduces
      ? slabs.zoneOf(home[end]) === slabs.zoneOf(home[start]) && (!origins || origins[end] === origins[end - 1] + 1)
      : slabOf(end) === slabOf(start);
  for (let start = 0, end = 1; start < sites; end++) {
    if (end < sites && isJoined(start, end)) continue;
    addRuns(bySlab[slabOf(start)], start, end - start, 0, 0);
    start = end;
  }
  return Uint32Array.from(bySlab.flat());
}

/** The first run of each slab, and then the number of runs. */
export function slabStartsOf(runs: Uint32Array, nodeOf: (run: number) => number, slabs: Slabs): Uint32Array {
  const starts = new Uint32Array(slabs.count + 1).fill(runs.length / RUN_WORDS);
  for (let run = 0, slab = 0; run < runs.length / RUN_WORDS; run++) {
    while (slab <= slabs.slabOf(nodeOf(run))) starts[slab++] = run;
  }
  return starts;
}

/** The first run of each of `parts` shares with nearly equal numbers of sites, and then the number of runs. */
export function shareRuns(runs: Uint32Array, parts: number): number[] {
  const count = runs.length / RUN_WORDS;
  let total = 0;
  for (let run = 0; run < count; run++) total += runs[run * RUN_WORDS + 1];
  const bounds = [0];
  let run = 0;
  for (let part = 1, done = 0; part <= parts; part++) {
    while (run < count && done < (total * part) / parts) done += runs[run++ * RUN_WORDS + 1];
    bounds.push(run);
  }
  return bounds;
}
