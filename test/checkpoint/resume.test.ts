import { describe, test } from "vitest";
import { CASES } from "./cases.ts";
import { expectResumable } from "./support.ts";

describe("a resumed run has the bits of an unbroken one", () => {
  test.each(Object.keys(CASES))("with %s, after an odd and an even number of steps", async (name) => {
    await expectResumable(CASES[name], [3, 8]);
  });
});
