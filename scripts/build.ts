import { chmodSync, copyFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildFont } from "./build-font.ts";
import { buildKernels } from "./build-kernels.ts";
import { ROOT, unlessUpToDate } from "./up-to-date.ts";

/** Builds the generated sources and dist/, skipping what is up to date. */
export async function build(): Promise<void> {
  await buildKernels();
  await buildFont();
  const inputs = ["src", "scripts", "playground", "examples", "package.json", "package-lock.json", "tsconfig.json"];
  await unlessUpToDate({ name: "dist", inputs, outputs: ["dist"] }, async () => {
    console.error("Building dist/");
    const { bundleAnalysis, bundleCore, bundleNode, bundleReaders, bundleTypes } = await import("./bundle.ts");
    const { caseJsonSchema } = await import("../src/case/schema.ts");
    rmSync(join(ROOT, "dist"), { recursive: true, force: true });
    await bundleCore();
    await bundleNode();
    await bundleReaders();
    await bundleAnalysis();
    await bundleTypes();
    await (await import("./build-playground.ts")).buildPlayground();
    chmodSync(join(ROOT, "dist/cli.js"), 0o755);
    copyFileSync(join(ROOT, "node_modules/dejavu-fonts-ttf/LICENSE"), join(ROOT, "dist/licenses/font.txt"));
    writeFileSync(join(ROOT, "dist/case.schema.json"), `${JSON.stringify(caseJsonSchema(), null, 2)}\n`);
  });
}

if (resolve(process.argv[1]) === join(ROOT, "scripts", "build.ts")) await build();
