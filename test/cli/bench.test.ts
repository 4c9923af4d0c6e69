import { expect, test } from "vitest";
import { centreOf, checkField } from "../../src/benchmark/check.ts";
import { STANDARD_TRIALS } from "../../src/benchmark/trials.ts";
import { scratch } from "../setup/programs.ts";
import { advecta } from "./command.ts";

test("bench times every standard workload, and each meets its exact solution", () => {
  const { status, stdout } = advecta(scratch(), "bench", "--side", "48", "--threads", "1", "--json");
  const { cells, precision, results } = JSON.parse(stdout);
  expect([status, cells, precision]).toEqual([0, [48, 48, 48], "f32"]);
  expect(results.map(({ workload }) => workload)).toEqual(["scalar", "reacting", "flow", "coupled", "porous"]);
  for (const { threads, mlups, bytesPerCell, error } of results) {
    expect(threads).toBe(1);
    expect(0 < mlups.low && mlups.low <= mlups.median && mlups.median <= mlups.high).toBe(true);
    expect(bytesPerCell).toBeGreaterThan(7 * 4);
    expect(error).toBeGreaterThan(0);
    expect(error).toBeLessThan(0.02);
  }
});

test("bench refuses a cube outside its range", () => {
  const { status, stderr } = advecta(scratch(), "bench", "--side", "8");
  expect(status).toBe(2);
  expect(stderr).toContain("48 to 256");
});

test.each(Object.entries(STANDARD_TRIALS))("the check of %s refuses skipped steps and lost cells", (_, makeTrial) => {
  const [cells, steps] = [[16, 16, 16], 32];
  for (const [name, exact] of Object.entries(makeTrial(cells, steps).exact)) {
    const fieldAt = (time) => Array.from({ length: 16 ** 3 }, (_, cell) => exact(centreOf(cell, cells), time)).flat();
    const check = (field) => checkField(name, field, exact, cells, steps);
    expect(check(fieldAt(steps))).toBe(0);
    expect(() => check(fieldAt(steps - 8))).toThrow("wrong answer");
    expect(() => check(fieldAt(steps).slice(0, 2000))).toThrow("wrong answer");
  }
});
