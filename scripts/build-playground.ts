import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Metafile } from "esbuild";
import { ROOT } from "./up-to-date.ts";

const SOURCE = join(ROOT, "playground");

/** The static site: a flat folder that loads nothing from elsewhere. */
export async function buildPlayground(folder = join(ROOT, "dist/playground")): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: {
      early: join(SOURCE, "page/early.ts"),
      page: join(SOURCE, "page/main.ts"),
      worker: join(SOURCE, "worker/main.ts"),
      style: join(SOURCE, "style.css"),
    },
    outdir: folder,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    metafile: true,
    define: { EXAMPLES: JSON.stringify(examples()) },
    logLevel: "warning",
  });
  for (const name of ["index.html", "icon.svg"]) copyFileSync(join(SOURCE, name), join(folder, name));
  // `advecta serve` puts the case that it is given in this file's place.
  writeFileSync(join(folder, "case.json"), "null\n");
  writeFileSync(join(folder, "licenses.txt"), licenses(metafile));
}

function examples(): Record<string, string> {
  const files = readdirSync(join(ROOT, "examples")).filter((file) => file.endsWith(".yaml"));
  const textOf = (file: string): string =>
    readFileSync(join(ROOT, "examples", file), "utf8").replace(/^# yaml-language-server:.*\r?\n/, "");
  return Object.fromEntries(files.sort().map((file) => [file.slice(0, -".yaml".length), textOf(file)]));
}

function licenses({ inputs }: Metafile): string {
  const packages = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [".", ...new Set(packages.sort())]
    .map((path) => {
      const { name, version, license } = JSON.parse(readFileSync(join(ROOT, path, "package.json"), "utf8"));
      const files = readdirSync(join(ROOT, path)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
      const texts = files.map((file) => readFileSync(join(ROOT, path, file), "utf8"));
      return [`${name} ${version} (${license})`, ...texts].join("\n\n");
    })
    .join("\n---\n\n");
}
