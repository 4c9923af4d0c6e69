export interface Spread {
  median: number;
  low: number;
  high: number;
}

export function spreadOf(samples: readonly number[]): Spread {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, low: sorted[0], high: sorted[sorted.length - 1] };
}

export function formatSpread({ median, low, high }: Spread): string {
  const round = (value: number): string => (value < 100 ? value.toPrecision(3) : value.toFixed(0));
  return low === high ? round(median) : `${round(median)} (${round(low)} to ${round(high)})`;
}

export function formatError(error: number): string {
  return `${(100 * error).toPrecision(2)}%`;
}
