import { expect, test } from "vitest";
import { scratch } from "../setup/programs.ts";
import { advecta } from "./command.ts";

test("validate runs a paper's quick benchmarks, found by the start of its name", () => {
  const { status, stdout } = advecta(scratch(), "validate", "grus", "--json");
  const { passed, papers } = JSON.parse(stdout);
  expect([status, passed]).toEqual([0, true]);
  expect(papers.map(({ name }) => name)).toEqual(["gruszczynski-2023-reaction-sources"]);
  expect(papers[0].benchmarks.some(({ long }) => long)).toBe(false);
});

test("validate prints each reference with its origin and tolerance", () => {
  expect(advecta(scratch(), "validate", "gruszczynski-2023").stdout).toMatch(
    /4\.593e-5 +prototype +4\.59\d+e-5 +1% +ok/,
  );
});

test("validate lists the papers for an unknown name", () => {
  const { status, stderr } = advecta(scratch(), "validate", "nobody");
  expect(status).toBe(2);
  expect(stderr).toContain("shi-2008-source-term");
});
