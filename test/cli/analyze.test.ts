import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { advecta, folderWith } from "./command.ts";

const WAVE = `domain: { size: [1], cells: [32], periodic: [x] }
parameters: { wave: "exp(-0.04 * pi^2 * t) * sin(2 * pi * (x - t))" }
scalars: { c: { initial: wave, exact: wave, velocity: [1], diffusivity: 0.01 } }
scheme: { collision: trt }
time: { end: 1 }
`;

test("the suggested flags make the run more accurate, and the picture marks the case", () => {
  const folder = folderWith(WAVE);
  const { status, stdout } = advecta(folder, "analyze", "case.yaml", "--tune", "--picture", "region.png");
  expect(status).toBe(0);
  expect(stdout).toContain("c_t + c_x\n  - 0.01 c_xx\n");
  const errorWith = (...flags) =>
    JSON.parse(advecta(folder, "run", "case.yaml", "--out", "o", "--json", ...flags).stdout).scalars.c.error.l2;
  expect(errorWith(.../--set .*/.exec(stdout)[0].split(" "))).toBeLessThan(errorWith() / 3);
  const { data } = decode(readFileSync(join(folder, "region.png")));
  expect(data.some((red, at) => at % 3 === 0 && red === 200 && data[at + 1] === 60)).toBe(true);
});

test("a bare scheme needs no case", () => {
  const flags = ["--lattice", "D2Q9", "--flow", "--collision", "cumulant", "--tau", "0.8", "--set", "scheme.oddRate=1"];
  const { flow } = JSON.parse(advecta(folderWith(""), "analyze", ...flags, "--json").stdout);
  expect(flow.diffusivity[0][0]).toBeCloseTo(0.1, 12);
  expect(flow.equations[1].latex).toContain("\\partial_{t} u_x + \\partial_{x} p");
});

test("an unstable case is refused by check, and explained by analyze", () => {
  const folder = folderWith(WAVE);
  const flags = ["case.yaml", "--set", "time={end: 30, step: 0.03}"];
  expect(advecta(folder, "check", ...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(/is unstable/) });
  expect(advecta(folder, "analyze", ...flags)).toMatchObject({ status: 0, stdout: expect.stringMatching(/UNSTABLE/) });
});

test.each([
  [[], /nothing to analyse/],
  [["case.yaml", "--tau", "1"], /a case is given/],
  [["case.yaml", "--picture", "missing/a.png"], /cannot be written/],
  [["--lattice", "D2Q9", "--collision", "cumulant"], /scheme.collision/],
])("analyze %j is bad input", (flags, message) => {
  const { status, stderr } = advecta(folderWith(WAVE), "analyze", ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
