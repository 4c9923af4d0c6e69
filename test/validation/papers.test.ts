import { describe, expect, test } from "vitest";
import { exact, isMet, order, percent, within } from "../../src/validation/checks.ts";
import { PAPERS, selectPapers } from "../../src/validation/registry.ts";
import { runBenchmark } from "../../src/validation/validate.ts";

for (const [name, load] of Object.entries(PAPERS)) {
  const { benchmarks } = (await load()).paper;
  describe(name, () => {
    for (const benchmark of benchmarks.filter(({ long }) => !long)) {
      test(benchmark.name, async () => {
        const { error, checks, passed } = await runBenchmark(benchmark);
        expect(error).toBeUndefined();
        expect(checks.filter((check) => !check.passed)).toEqual([]);
        expect(passed).toBe(true);
      });
    }
  });
}

describe("judging", () => {
  test.each([
    [percent(1), 2.019, 2.021],
    [within(0.5), 1.6, 1.4],
    ["at most", 2, 2.001],
    ["at least", 2, 1.999],
  ] as const)("%j", (tolerance, good, bad) => {
    const verdicts = [good, bad, Number.NaN].map((value) => isMet(exact("", value, 2, tolerance)));
    expect(verdicts).toEqual([true, false, false]);
  });

  test("an order is the slope of its series", async () => {
    const { obtained } = await order("", [10, 20, 40], async (cells) => cells ** -3, 2, within(0.1));
    expect(obtained).toBeCloseTo(3, 12);
  });

  test("a benchmark that throws or checks nothing misses", async () => {
    const thrown = await runBenchmark({ name: "", run: () => Promise.reject(new Error("broken")) });
    expect(thrown).toMatchObject({ passed: false, error: "broken" });
    expect((await runBenchmark({ name: "", run: async () => [] })).passed).toBe(false);
  });

  test("a paper is found by the start of its name", () => {
    expect(selectPapers("zhou")).toEqual(["zhou-2008-solute-transport"]);
    expect(() => selectPapers("nobody")).toThrow(/Choose from .*zhou-2008/);
  });
});
