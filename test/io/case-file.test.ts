import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { CaseError } from "../../src/errors.ts";
import { MAX_CASE_BYTES, parseCaseFile } from "../../src/io/case-file.ts";

const TEXT = `# température
domain:
  size: [1, 2]
  cells:
    - 8
    - 16
scalars:
  θ: { diffusivity: 1e-3 }
`;
const CASE = { domain: { size: [1, 2], cells: [8, 16] }, scalars: { θ: { diffusivity: 0.001 } } };

const parse = (content, set = []) => parseCaseFile(Buffer.from(content), "case.yaml", set);
const read = (content, set = []) => parse(content, set).definition;
const utf16 = (text) => Buffer.from(text, "utf16le");
const located = (keys, set = []) => parse(TEXT, set).locate(new CaseError(keys, "is wrong", "Fix it"));

describe("encodings", () => {
  test.each([
    ["UTF-8", TEXT],
    ["UTF-8 with a mark", `\uFEFF${TEXT}`],
    ["CRLF", TEXT.replaceAll("\n", "\r\n")],
    ["CR", TEXT.replaceAll("\n", "\r")],
    ["UTF-16LE", utf16(`\uFEFF${TEXT.replaceAll("\n", "\r\n")}`)],
    ["UTF-16BE", utf16(`\uFEFF${TEXT}`).swap16()],
    ["UTF-16LE without a mark", utf16(TEXT)],
    ["UTF-16BE without a mark", utf16(TEXT).swap16()],
  ])("%s gives the same case and the same places", (_, content) => {
    expect(read(content)).toEqual(CASE);
    expect(parse(content).locate(new CaseError(["domain", "cells", 1], "", ""))).toMatchObject({ line: 6, column: 7 });
  });

  test.each([
    [Buffer.from("a: 1\n# température\n", "latin1"), /case.yaml:2:7: .*Windows-1252.*UTF-8/],
    [Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), /UTF-32/],
    [Buffer.from([0, 0, 0xfe, 0xff, 0, 0, 0, 97]), /UTF-32/],
    [Buffer.from("PK\x03\x04\x14\0\0\0"), /not text/],
  ])("names what is wrong with other bytes (%#)", (content, message) => {
    expect(() => read(content)).toThrow(message);
  });
});

describe("YAML", () => {
  test.each(["", "%YAML 1.1\n---\n"])("reads names and numbers as they are meant, after %j", (directive) => {
    expect(read(`${directive}{ y: 1e-3, n: 1E6, on: [x, y], null: .5, true: 010, 1.0: no }`)).toEqual({
      y: 0.001,
      n: 1e6,
      on: ["x", "y"],
      null: 0.5,
      true: 10,
      "1.0": "no",
    });
  });

  test("merges, and copies each alias", () => {
    const text = "a: &base { d: [1], e: 2 }\nb: { e: 3, <<: *base }\nc: *base\n";
    expect(read(text, ["c.d[0]=9"])).toEqual({ a: { d: [1], e: 2 }, b: { d: [1], e: 3 }, c: { d: [9], e: 2 } });
  });

  const bomb = Array.from({ length: 12 }, (_, i) => `k${i}: &k${i} [${Array(9).fill(i ? `*k${i - 1}` : 1)}]`).join(
    "\n",
  );
  test.each([
    ["a duplicate key", "a:\n  b: 1\n  b: 2\n", /:3:3: a.b: this key is given twice/],
    ["a duplicate key in JSON", '{"a": 1,\n"a": 2}', /:2:1: a: this key is given twice/],
    ["a tab", "a:\n\tb: 1\n", /:2:1: .*Indent with spaces/],
    ["a no-break space", "a:\n\u00A0\u00A0b: 1\n", /:2:1: .*no-break/],
    ["a no-break space after a key", "a:\u00A01\n", /:1:1: .*no-break/],
    ["a Markdown fence", "```yaml\na: 1\n```\n", /:1:1: .*Markdown/],
    ["a comment from JavaScript", '{\n  // note\n  "a": 1 }', /:2:1: .*comment with #/],
    ["an unquoted conditional", "a: x < 1 ? 1 : 0\n", /:1:4: .*needs quotes/],
    ["an unquoted negation", "a: !grain * 2\n", /quotes/],
    ["a negation that YAML would drop", "a: ! grain\n", /a: YAML reads a leading !/],
    ["an expression split at its comma", "a: [hypot(x, y)]\n", /:1:5: a: .*quotes/],
    ["two documents", "a: 1\n---\na: 2\n", /:2:1: a second document/],
    ["an unknown alias", "a: *b\n", /no anchor/],
    ["an alias bomb", bomb, /more than 500000 values/],
    ["an alias inside itself", "a: &a [*a]\n", /nested more than/],
    ["deep brackets", "[".repeat(500_000), /nested more than/],
    ["deep lists", "- ".repeat(400_000), /nested more than/],
    ["a large file", " ".repeat(MAX_CASE_BYTES + 1), /at most 1 MiB/],
    ["an empty file", "# nothing\n", /is empty/],
    ["a list", "- 1\n", /not a case/],
    ["the key __proto__", "probes: { __proto__: [1] }\n", /reserved/],
  ])("refuses %s", (_, text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test("reads back any mapping written as JSON or YAML", () => {
    const key = fc.string({ unit: "grapheme" }).filter((name) => name !== "__proto__" && name !== "<<");
    const leaf = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.string({ unit: "grapheme" }),
      fc.boolean(),
    );
    const mapping = fc.dictionary(key, fc.oneof(leaf, fc.array(leaf), fc.dictionary(key, leaf)));
    const property = fc.property(mapping, fc.constantFrom(0, 2, "\t"), (value, indent) => {
      const json = JSON.stringify(value, null, indent);
      expect(read(json)).toEqual(JSON.parse(json));
      expect(read(stringify(JSON.parse(json)))).toEqual(JSON.parse(json));
    });
    fc.assert(property, { seed: 1 });
  });

  test("a damaged file is read or refused, and never crashes the reader", () => {
    const damage = fc.array(
      fc.tuple(fc.nat(TEXT.length), fc.constantFrom(..."[]{}:,&*!?|>-#'\"%@\t\n\0 ", "<<: ", "---\n")),
    );
    const property = fc.property(damage, (edits) => {
      const text = edits.reduce((result, [at, piece]) => result.slice(0, at) + piece + result.slice(at), TEXT);
      try {
        read(text);
      } catch (error) {
        expect(error).toBeInstanceOf(CaseError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe("places", () => {
  test("a key, a list entry, and the nearest parent of a missing key", () => {
    expect(located(["scalars", "θ", "diffusivity"]).message).toBe(
      "case.yaml:8:8: scalars.θ.diffusivity: is wrong. Fix it.",
    );
    expect(located(["domain", "size", 1])).toMatchObject({ line: 3, column: 13, path: "domain.size[1]" });
    expect(located(["scalars", "θ", "boundaries", "xmin"])).toMatchObject({ line: 8, column: 3 });
  });

  test("a fault in what an override set belongs to the override", () => {
    expect(located(["domain", "cells", 1], ["domain.cells.1=-4"]).message).toMatch(/^--set domain.cells.1=-4: /);
    expect(located(["tme"], ["tme.end=1"]).message).toMatch(/^--set tme.end=1: /);
    expect(located(["domain", "cells", 0], ["domain.cells[1]=4"])).toMatchObject({ line: 5 });
  });
});

describe("overrides", () => {
  test.each([
    ["a.b=1e-3", { a: { b: 0.001, c: [1, 2] } }],
    ["a.b=-2", { a: { b: -2, c: [1, 2] } }],
    ["a.b=x == 1 ? 1 : 0", { a: { b: "x == 1 ? 1 : 0", c: [1, 2] } }],
    ["a.b=!grain", { a: { b: "!grain", c: [1, 2] } }],
    ["a.b=null", { a: { c: [1, 2] } }],
    ["a.c[1]=null", { a: { b: 1, c: [1, null] } }],
    ["a.c.0=y", { a: { b: 1, c: ["y", 2] } }],
    ["a={ d: [true] }", { a: { d: [true] } }],
    ['a["p.q=r"].s=3', { a: { b: 1, c: [1, 2], "p.q=r": { s: 3 } } }],
  ])("%s", (override, expected) => {
    expect(read("a: { b: 1, c: [1, 2] }", [override])).toEqual(expected);
  });

  test.each([
    ["domain.size", /not PATH=VALUE/],
    ["domain.size=", /not PATH=VALUE/],
    ["domain..size=1", /not PATH=VALUE/],
    ["__proto__.a=1", /not PATH=VALUE/],
    ["domain.size[2]=1", /list of 2 has no entry 2/],
    ["domain.size.length=1", /no entry length/],
    ["domain.origin[0]=1", /no such list/],
    ["domain.size[0].a=1", /not a mapping/],
    ["domain.size=[1,", /not valid YAML/],
    ["domain.sise=null", /no such key/],
    ["scalars.b.diffusivity=1", /no such scalar. The scalars are θ/],
    ["parameters.k=1", /neither has nor uses/],
  ])("refuses %s", (override, message) => {
    expect(() => read(TEXT, [override])).toThrow(message);
    expect(() => read(TEXT, [override])).toThrow(`--set ${override}: `);
  });

  test("a new parameter is accepted once something uses it", () => {
    expect(read(TEXT, ["parameters.k=1", "scalars.θ.source=-k*θ"]).parameters).toEqual({ k: 1 });
  });
});
