/** Where a reference comes from: print, mathematics, or a separate program written from the paper's formulas. */
export type Origin = "published" | "exact" | "prototype";

/** How far from the reference a result may be; or the reference is a bound. */
export type Tolerance = { relative: number } | { absolute: number } | "at most" | "at least";

export interface Check {
  quantity: string;
  reference: number;
  origin: Origin;
  tolerance: Tolerance;
  obtained: number;
  /** For an order of convergence: the cells along a side, and the error, of each run. */
  series?: [cells: number, error: number][];
}

export interface Benchmark {
  name: string;
  /** Runs only under `--long`. */
  long?: boolean;
  /** Runs ordinary cases through the public API. */
  run(): Promise<Check[]>;
}

export interface Paper {
  /** Authors, year and subject. */
  title: string;
  benchmarks: Benchmark[];
  /** Published values that do not reproduce, and why. Each is a paragraph of Markdown. */
  discrepancies: string[];
}

export interface BenchmarkResult {
  name: string;
  long: boolean;
  passed: boolean;
  seconds: number;
  checks: (Check & { passed: boolean })[];
  /** Why the benchmark could not run. */
  error?: string;
}

export interface PaperResult {
  name: string;
  title: string;
  passed: boolean;
  benchmarks: BenchmarkResult[];
  discrepancies: string[];
}
