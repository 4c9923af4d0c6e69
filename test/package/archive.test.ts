import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { build } from "esbuild";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { describe, expect, inject, test } from "vitest";
import { ROOT } from "../setup/programs.ts";

const { project, archive } = inject("packed");
const DIST = join(project, "node_modules/advecta/dist");

test("publint has nothing to say", async () => {
  const { messages, pkg } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(archive)).buffer },
    strict: true,
  });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});

test("the types are right for every import, in Node and in bundlers", async () => {
  const { entrypoints, problems } = await checkPackage(
    createPackageFromTarballData(new Uint8Array(readFileSync(archive))),
  );
  // The package is ES modules only.
  const isForImports = ({ resolutionKind, resolutionOption }) =>
    !["node10", "node16-cjs"].includes(resolutionKind ?? resolutionOption);
  expect(Object.keys(entrypoints)).toEqual(expect.arrayContaining([".", "./node", "./io", "./analysis"]));
  expect(problems.filter(isForImports)).toEqual([]);
});

describe("the core bundle", () => {
  const inputsOf = async (entry) => {
    const options = {
      bundle: true,
      write: false,
      metafile: true,
      format: "esm",
      absWorkingDir: ROOT,
      platform: "node",
    };
    return Object.keys((await build({ entryPoints: [entry], ...options })).metafile.inputs);
  };

  test("is at most 350 kB gzipped, kernels included", () => {
    expect(gzipSync(readFileSync(join(DIST, "index.js"))).length).toBeLessThanOrEqual(350_000);
  });

  test("imports no other file", async () => {
    expect(await inputsOf(join(DIST, "index.js"))).toHaveLength(1);
  });

  test("holds no file readers and no analyser", async () => {
    const optional =
      /^src\/(io|analysis|node|cli|validation)\/|node_modules\/(yaml|fflate|fast-png|papaparse|ml-matrix)\//;
    const [core, ...others] = await Promise.all(
      ["src/index.ts", "src/io/read/index.ts", "src/analysis/index.ts"].map(inputsOf),
    );
    expect(core.filter((file) => optional.test(file))).toEqual([]);
    for (const inputs of others) expect(inputs.some((file) => optional.test(file))).toBe(true);
  });
});
