import { dirname, join, resolve } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { type OutputOptions, type Plugin, type RollupOptions, rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import esbuild, { minify } from "rollup-plugin-esbuild";
import license from "rollup-plugin-license";
import { ROOT } from "./up-to-date.ts";

const CORE_ENTRY = join(ROOT, "src/index.ts");
const NODE_ENTRY = join(ROOT, "src/node/index.ts");
const READERS_ENTRY = join(ROOT, "src/io/read/index.ts");
const ANALYSIS_ENTRY = join(ROOT, "src/analysis/index.ts");
const DIST = join(ROOT, "dist");

/** dist/index.js: one file with no imports, for every runtime. */
export async function bundleCore(): Promise<void> {
  await write(
    { input: CORE_ENTRY, plugins: [...compile("core"), keepImportHints()] },
    { file: join(DIST, "index.js"), inlineDynamicImports: true },
  );
}

/** dist/node.js and dist/cli.js, with what they load on demand in dist/chunks/. */
export async function bundleNode(): Promise<void> {
  await write(
    {
      input: { node: NODE_ENTRY, cli: join(ROOT, "src/cli/main.ts") },
      plugins: [shareCore(), ...compile("node")],
      makeAbsoluteExternalsRelative: true,
    },
    {
      dir: DIST,
      chunkFileNames: "chunks/[name].js",
      banner: ({ name }) => (name === "cli" ? "#!/usr/bin/env node" : ""),
    },
  );
}

/** dist/io.js: the readers of bytes, for every runtime. It imports only the core. */
export async function bundleReaders(): Promise<void> {
  await write(
    { input: READERS_ENTRY, plugins: [shareCore(), ...compile("io", true)], makeAbsoluteExternalsRelative: false },
    { file: join(DIST, "io.js"), inlineDynamicImports: true, paths: () => "./index.js" },
  );
}

/** dist/analysis.js, for every runtime. The core exports no planner, so it has its own, and imports only the errors. */
export async function bundleAnalysis(): Promise<void> {
  await write(
    {
      input: ANALYSIS_ENTRY,
      plugins: [ownKeyPaths(), shareCore(), ...compile("analysis", true)],
      makeAbsoluteExternalsRelative: false,
    },
    { file: join(DIST, "analysis.js"), inlineDynamicImports: true, paths: () => "./index.js" },
  );
}

export async function bundleTypes(): Promise<void> {
  await write(
    {
      input: { index: CORE_ENTRY, node: NODE_ENTRY, io: READERS_ENTRY, analysis: ANALYSIS_ENTRY },
      plugins: [
        dts({ respectExternal: true, compilerOptions: { stripInternal: true }, tsconfig: join(ROOT, "tsconfig.json") }),
      ],
    },
    { dir: DIST, chunkFileNames: "chunks/[name].d.ts" },
  );
}

/** Takes the analysis, the core and its error classes from their bundles: a second copy would break `instanceof`. */
function shareCore(): Plugin {
  const shared = new Map([
    [CORE_ENTRY, "index.js"],
    [join(ROOT, "src/errors.ts"), "index.js"],
    [ANALYSIS_ENTRY, "analysis.js"],
  ]);
  return {
    name: "share-core",
    resolveId: (source, importer) => {
      const bundle = importer && shared.get(resolve(dirname(importer), source));
      return bundle ? { id: join(ROOT, "src", bundle), external: true } : null;
    },
  };
}

/** The minifier drops the comments that tell users' bundlers to leave the import of Node's modules alone. */
function keepImportHints(): Plugin {
  return {
    name: "keep-import-hints",
    renderChunk: (code) =>
      code.replace(/\bimport\(([\w$]+)\)/g, "import(/* webpackIgnore: true */ /* @vite-ignore */ $1)"),
  };
}

/** The planner takes `formatPath` from the errors' file too, but the core does not export it. */
function ownKeyPaths(): Plugin {
  const id = "\0errors";
  const [errors, core, paths] = ["errors", "index", "key-path"].map((name) => join(ROOT, `src/${name}.ts`));
  return {
    name: "own-key-paths",
    resolveId: (source, importer) => (importer && resolve(dirname(importer), source) === errors ? id : null),
    load: (wanted) =>
      wanted === id
        ? `export { AdvectaError, CaseError, DivergenceError, EngineError } from ${JSON.stringify(core)};
           export { formatPath } from ${JSON.stringify(paths)};`
        : null,
  };
}

function compile(name: string, browser = false): Plugin[] {
  return [
    nodeResolve({ preferBuiltins: true, browser }),
    commonjs(),
    json(),
    esbuild({ target: "es2022", sourceMap: false, tsconfig: join(ROOT, "tsconfig.json") }),
    minify({ target: "es2022", format: "esm", sourceMap: false }),
    license({ cwd: ROOT, thirdParty: { output: join(DIST, `licenses/${name}.txt`) } }),
  ];
}

async function write(input: RollupOptions, output: OutputOptions): Promise<void> {
  const bundle = await rollup({
    ...input,
    onwarn(warning): void {
      const isInLibrary = (warning.ids ?? [warning.id]).every((id) => id?.includes("node_modules"));
      if (warning.code === "UNRESOLVED_IMPORT") throw new Error(warning.message);
      if (!isInLibrary) console.error(warning.message);
    },
  });
  await bundle.write({ ...output, format: "es" });
  await bundle.close();
}
