import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { deflateSync } from "fflate";
import { expect, test } from "vitest";
import { numericParameters, solidInsertion } from "../../playground/page/case-text.ts";
import { decodeSource, encodeSource } from "../../playground/page/link.ts";
import { parseYaml } from "../../src/io/yaml.ts";

const FOLDER = new URL("../../examples/", import.meta.url);
const parse = (text) => parseYaml(text, "case.yaml").value;
const EXAMPLES = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".yaml"))
  .map((name) => readFileSync(new URL(name, FOLDER), "utf8"));
const TEXTS = [
  ...EXAMPLES,
  ...EXAMPLES.map((text) => JSON.stringify(parse(text), null, 2)),
  "regions: {}\nparameters: { a: 1, b: -2e-3 }",
  "  parameters:\n    a: 1 # one\n  regions:\n    drawn1:\n      inside: x < 0 # left\n\n  # the end\n  time: { end: 1 }\n",
  "---\nregions: { a: { inside: 'x < 0' }, }\n",
];

test("a slider finds each plain number among the parameters, in YAML and in JSON", () => {
  for (const text of TEXTS) {
    const given = parse(text);
    const found = numericParameters(text);
    const numbers = Object.entries(given.parameters ?? {}).filter(([, value]) => typeof value === "number");
    expect([...found].map(([name, { value }]) => [name, value])).toEqual(numbers);
    for (const [name, { from, to }] of found) {
      const edited = parse(`${text.slice(0, from)}7e-9${text.slice(to)}`);
      expect(edited).toEqual({ ...given, parameters: { ...given.parameters, [name]: 7e-9 } });
    }
  }
});

test("a drawn solid becomes the last region, and nothing else changes", () => {
  for (const text of TEXTS) {
    const { from, insert } = solidInsertion(text, "hypot(x, y) < 1");
    const [before, after] = [text, text.slice(0, from) + insert + text.slice(from)].map(parse);
    const name = Object.keys(after.regions).at(-1);
    expect(text).not.toContain(name);
    expect(after).toEqual({
      ...before,
      regions: { ...before.regions, [name]: { inside: "hypot(x, y) < 1", solid: true } },
    });
  }
});

test("a link holds any text and any data, and one that is cut short is refused", async () => {
  const property = fc.asyncProperty(
    fc.string({ unit: "grapheme", maxLength: 3000, size: "max" }),
    fc.uint8Array(),
    async (text, data) => {
      const link = await encodeSource({ name: "a.yaml", text, files: new Map([["b.tif", new Blob([data])]]) });
      expect(link).toMatch(/^[\w-]+$/);
      const source = decodeSource(link);
      expect([source.text, new Uint8Array(await source.files.get("b.tif").arrayBuffer())]).toEqual([text, data]);
      expect(decodeSource(link.slice(0, -4))).toBeUndefined();
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test("a link cannot choose the kind of a download, nor unpack without end", () => {
  const link = (source) => Buffer.from(deflateSync(Buffer.from(JSON.stringify(source)))).toString("base64url");
  expect(decodeSource(link({ name: "../a.html", text: "", files: [] })).name).toBe("___a_html.yaml");
  expect(decodeSource(link({ name: "a", text: " ".repeat(2 ** 24 + 2 ** 21), files: [] }))).toBeUndefined();
});
