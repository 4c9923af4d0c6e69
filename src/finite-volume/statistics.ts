export interface Statistics {
  min: number;
  max: number;
  mean: number;
}

/** Adds a batch of each quantity's values to its statistics, over `count` values in all. */
export function gather(found: Statistics[], rows: readonly Float64Array[], count: number): void {
  for (const [index, row] of rows.entries()) {
    let { min, max, mean } = found[index] ?? { min: Infinity, max: -Infinity, mean: 0 };
    let sum = 0;
    for (let at = 0; at < row.length; at++) {
      min = Math.min(min, row[at]);
      max = Math.max(max, row[at]);
      sum += row[at];
    }
    found[index] = { min, max, mean: mean + sum / count };
  }
}
