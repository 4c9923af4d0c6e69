import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Transform } from "assemblyscript/transform";
import { rollup } from "rollup";
import esbuild from "rollup-plugin-esbuild";
import { generateKernels } from "./generate-kernels.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const DATA_SECTION = 11;

/**
 * Folds the constant opcodes of inlined loops before the optimiser runs. It would otherwise merge those loops, which
 * look alike until then, into one that tests the opcode for every vector.
 */
const FOLD_FIRST = {
  afterCompile(module: { runPasses(passes: string[]): void }): void {
    module.runPasses(["simplify-globals", "precompute-propagate", "vacuum", "precompute-propagate", "vacuum"]);
  },
} as Transform;

function writeIfChanged(path: string, text: string): void {
  const file = join(ROOT, path);
  if (existsSync(file) && readFileSync(file, "utf8") === text) return;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function sourceHash(): string {
  const sources = readdirSync(join(ROOT, "assembly"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .sort()
    .map((name) => join("assembly", name));
  const hash = createHash("sha256");
  for (const file of [
    ...sources,
    "asconfig.json",
    "scripts/build-kernels.ts",
    "node_modules/assemblyscript/package.json",
  ]) {
    hash.update(readFileSync(join(ROOT, file)));
  }
  return hash.digest("hex");
}

/** A data segment would be written again, into the shared memory, each time a worker starts. */
function hasStaticData(binary: Uint8Array): boolean {
  for (let at = 8; at < binary.length; ) {
    if (binary[at++] === DATA_SECTION) return true;
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size |= (binary[at] & 0x7f) << shift;
      more = binary[at++] > 0x7f;
    }
    at += size;
  }
  return false;
}

async function compileModule(): Promise<void> {
  const embedded = "src/engine/generated/module.ts";
  const stamp = `// Generated from assembly/, ${sourceHash()}\n`;
  if (existsSync(join(ROOT, embedded)) && readFileSync(join(ROOT, embedded), "utf8").startsWith(stamp)) return;

  const { main } = await import("assemblyscript/asc");
  const { error, stderr } = await main(["--baseDir", ROOT, "--config", "asconfig.json"], { transforms: [FOLD_FIRST] });
  if (error) throw new Error(`The kernels do not compile:\n${stderr.toString().slice(0, 4000)}`);
  const binary = readFileSync(join(ROOT, "build/kernels.wasm"));
  if (hasStaticData(binary)) throw new Error("The kernels must not use static data");
  writeIfChanged(embedded, `${stamp}export const MODULE_BASE64: string = "${binary.toString("base64")}";\n`);
}

async function bundleWorker(): Promise<void> {
  const bundle = await rollup({ input: join(ROOT, "src/engine/worker.ts"), plugins: [esbuild({ minify: true })] });
  const { output } = await bundle.generate({ format: "iife" });
  await bundle.close();
  writeIfChanged(
    "src/engine/generated/worker.ts",
    `// Generated from src/engine/worker.ts\nexport const WORKER_SOURCE: string = ${JSON.stringify(output[0].code)};\n`,
  );
}

/** Generates and compiles the kernels, and embeds them and the worker as source text. Skips what is up to date. */
export async function buildKernels(): Promise<void> {
  for (const [name, source] of Object.entries(generateKernels()))
    writeIfChanged(`assembly/generated/${name}.ts`, source);
  await compileModule();
  await bundleWorker();
}
