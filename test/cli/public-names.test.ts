import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { publicNames } from "./public-names.ts";

const LIST = new URL("public-names.txt", import.meta.url);

test("every export, case key, flag and JSON key that was promised is still there", () => {
  const present = publicNames();
  const listed = () => readFileSync(LIST, "utf8").split(/\r?\n/).filter(Boolean);
  if (process.env.ADD_PUBLIC_NAMES)
    writeFileSync(LIST, `${[...new Set([...listed(), ...present])].sort().join("\n")}\n`);
  const promised = listed();
  expect(
    promised.filter((name) => !present.includes(name)),
    "Programs written against a release must keep working. Bring these back",
  ).toEqual([]);
  expect(
    present.filter((name) => !promised.includes(name)),
    "These will have to work for good. If that is meant, run this test with ADD_PUBLIC_NAMES=1",
  ).toEqual([]);
});
