// Runs the manual's code against the installed package.
import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, inject, test } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { ROOT } from "../setup/programs.ts";
import { writeFixtures } from "./docs-fixtures.ts";
import { run } from "./support.ts";

const { project } = inject("packed");
const PACKAGE = join(project, "node_modules/advecta");
const COMMAND = join(PACKAGE, "dist/cli.js");
const read = (...path) => readFileSync(join(...path), "utf8");
const squeeze = (text) => text.replace(/\s+/g, " ").trim();

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const EXAMPLES = readdirSync(join(ROOT, "examples"), { recursive: true })
  .filter((name) => /\.(m?js|html)$/.test(name))
  .map((name) => squeeze(read(ROOT, "examples", name)));

const BLOCKS = PAGES.flatMap((page) => {
  const text = read(ROOT, page);
  return [...text.matchAll(/^```(\w*).*\n([\s\S]*?)^```/gm)].map(({ 1: language, 2: code, index }) => {
    return { page, language, code, place: `${page}:${text.slice(0, index).split("\n").length}` };
  });
  // Excerpts of the examples are run with those.
}).filter(({ code }) => !EXAMPLES.some((example) => example.includes(squeeze(code))));

const inLanguage = (language) => BLOCKS.filter((block) => block.language === language);

/** A folder in the project, with the examples and the data files that the manual names. */
function workplace() {
  const folder = mkdtempSync(join(project, "docs-"));
  cpSync(join(PACKAGE, "examples"), folder, { recursive: true });
  writeFixtures(folder);
  return folder;
}

test("every block is in a language that is checked, or is plain text", () => {
  const known = ["js", "yaml", "json", "sh", "text", ""];
  // test/checkpoint/stored.test.ts runs that page's reader.
  const blocks = BLOCKS.filter(({ page, language }) => page !== "docs/checkpoint-format.md" || language !== "python");
  expect(blocks.filter(({ language }) => !known.includes(language)).map(({ place }) => place)).toEqual([]);
  for (const language of ["js", "yaml", "json"]) expect(inLanguage(language).length).toBeGreaterThan(0);
});

describe("programs", () => {
  // A block with no import goes on from the one before it, in a scope of its own.
  const programs = [];
  for (const block of inLanguage("js")) {
    const last = programs.at(-1);
    if (last?.page !== block.page || /^import /m.test(block.code)) programs.push({ ...block, depth: 0 });
    else Object.assign(last, { code: `${last.code}{\n${block.code}`, depth: last.depth + 1 });
  }

  test.each(programs)("$place runs, and prints no error", ({ code, depth }) => {
    const folder = workplace();
    const strict = "console.error = (...words) => { throw new Error(words.join(' ')); };";
    writeFileSync(join(folder, "main.mjs"), `${strict}\n${code}${"}".repeat(depth)}\nconsole.log("the end");`);
    expect(run(folder, process.execPath, "main.mjs")).toMatch(/the end\n$/);
  });
});

describe("cases", () => {
  const blocks = inLanguage("yaml").map((block) => ({
    ...block,
    isWhole: /^domain:/m.test(block.code) && /^time:/m.test(block.code),
  }));

  test.each(blocks.filter(({ isWhole }) => isWhole))("$place takes its first step", async ({ code }) => {
    const [{ createSimulation }, { loadCase }] = await Promise.all(
      ["index", "node"].map((name) => import(pathToFileURL(join(PACKAGE, `dist/${name}.js`)).href)),
    );
    const file = join(workplace(), "case.yaml");
    writeFileSync(file, code);
    const simulation = await createSimulation((await loadCase(file)).definition, { threads: 1 });
    await simulation.step().finally(() => simulation.dispose());
    expect(simulation.steps).toBe(1);
  });

  test.each(blocks.filter(({ isWhole }) => !isWhole))("$place is part of a case", ({ code }) => {
    const partial = JSON.parse(read(PACKAGE, "dist/case.schema.json"), (key, value) =>
      key === "required" && Array.isArray(value) ? undefined : value,
    );
    // A part starts from the top of a case, or from the names of its scalars.
    const part = parse(code);
    const isTop = Object.keys(part).some((key) => key in partial.properties);
    expect(z.fromJSONSchema(partial).safeParse(isTop ? part : { scalars: part }).error).toBeUndefined();
  });

  test.each(inLanguage("json"))("$place is JSON", ({ code }) => {
    expect(JSON.parse(code)).toBeTypeOf("object");
  });
});

describe("commands", () => {
  const linesOf = (page) => [
    ...read(ROOT, page).matchAll(/^ *(?:\$ )?(?:mpirun .*?)?(?:npx )?advecta ([a-z]+)( [^#\n]*)?/gm),
  ];
  const helps = new Map();

  test.each(PAGES.filter((page) => linesOf(page).length > 0))("those of %s exist, with their flags", (page) => {
    for (const [line, name, rest = ""] of linesOf(page)) {
      if (!helps.has(name)) helps.set(name, run(project, process.execPath, COMMAND, name, "--help"));
      const words = helps.get(name).split(/[\s,]+/);
      expect(words.slice(0, 3), line).toEqual(["Usage:", "advecta", name]);
      expect(words, line).toEqual(expect.arrayContaining(rest.match(/--[a-z-]+/g) ?? []));
    }
  });

  test("those of the README run in their order", () => {
    const folder = mkdtempSync(join(project, "docs-"));
    writeFixtures(folder);
    // A server does not end.
    const lines = linesOf("README.md").filter(([, name]) => name !== "serve");
    expect(lines.length).toBeGreaterThan(1);
    for (const [, name, rest = ""] of lines)
      run(folder, "sh", "-c", `"$0" "$1" ${name}${rest}`, process.execPath, COMMAND);
  });
});
