import { isMet } from "./checks.ts";
import { PAPERS } from "./registry.ts";
import type { Benchmark, BenchmarkResult, PaperResult } from "./types.ts";

/** Runs a paper's quick benchmarks and, if `long`, the others too. */
export async function validatePaper(name: string, long: boolean): Promise<PaperResult> {
  const { title, benchmarks, discrepancies } = (await PAPERS[name]()).paper;
  const results: BenchmarkResult[] = [];
  for (const benchmark of benchmarks) {
    if (long || !benchmark.long) results.push(await runBenchmark(benchmark));
  }
  return { name, title, passed: results.every(({ passed }) => passed), benchmarks: results, discrepancies };
}

/** A benchmark that throws, or checks nothing, has missed. */
export async function runBenchmark({ name, long = false, run }: Benchmark): Promise<BenchmarkResult> {
  const started = performance.now();
  const elapsed = (): number => Math.round(performance.now() - started) / 1000;
  try {
    const checks = (await run()).map((check) => ({ ...check, passed: isMet(check) }));
    const passed = checks.length > 0 && checks.every((check) => check.passed);
    return { name, long, passed, seconds: elapsed(), checks };
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    return { name, long, passed: false, seconds: elapsed(), checks: [], error: message };
  }
}
