import { appendFileSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fileStems } from "../../src/node/file-stems.ts";
import { OutputFolder } from "../../src/node/output-folder.ts";
import { scratch } from "../setup/programs.ts";

test("a write that fails leaves the earlier file whole, and no fragment", () => {
  const folder = new OutputFolder(scratch());
  folder.write("a.npy", [Buffer.from("good")]);
  function* failing() {
    yield Buffer.from("bad");
    throw new Error("disk full");
  }
  expect(() => folder.write("a.npy", failing())).toThrow(/a.npy: cannot be written: disk full/);
  folder.close();
  expect(readFileSync(join(folder.path, "a.npy"), "utf8")).toBe("good");
  expect(readdirSync(folder.path).sort()).toEqual([".advecta-files", "a.npy"]);
});

test("an edited list of files removes nothing but outputs inside the folder", () => {
  const parent = scratch();
  const path = join(parent, "out");
  new OutputFolder(path).close();
  writeFileSync(join(parent, "mine.npy"), "");
  writeFileSync(join(path, "case.yaml"), "");
  appendFileSync(join(path, ".advecta-files"), "../mine.npy\nframes/../../mine.npy\ncase.yaml\n");
  new OutputFolder(path).close();
  expect(readdirSync(parent)).toContain("mine.npy");
  expect(readdirSync(path)).toContain("case.yaml");
});

test("a folder that cannot be created is refused, and not tried for ever", () => {
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  const gone = scratch();
  process.chdir(gone);
  rmdirSync(gone);
  expect(() => new OutputFolder("./out/case")).toThrow(/cannot be used for the outputs/);
});

test("a folder serves one run at a time", () => {
  const folder = new OutputFolder(scratch());
  expect(() => new OutputFolder(folder.path)).toThrow(/another run/);
  folder.close();
  expect(() => new OutputFolder(folder.path).close()).not.toThrow();
});

test("fields keep their names unless the file system would merge or refuse them", () => {
  const stems = (names, ignoresCase) => [...fileStems(names, ignoresCase).values()];
  expect(stems(["C", "c", "θ", "final"], false)).toEqual(["C", "c", "θ", "final"]);
  expect(stems(["C", "c", "Θ", "θ"], true)).toEqual(["C", "c~2", "Θ", "θ~2"]);
  expect(stems(["a".repeat(300), "a".repeat(301)], false)).toEqual(["a".repeat(56), `${"a".repeat(56)}~2`]);
});
