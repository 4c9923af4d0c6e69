// Installs the dependencies of a fresh clone. Plain JavaScript, because nothing that runs TypeScript is there yet.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const { devDependencies } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
const installed = Object.keys(devDependencies).every((name) => existsSync(new URL(`node_modules/${name}`, root)));

if (!installed) {
  const { status } = spawnSync("npm ci --include=dev --no-audit --no-fund", {
    cwd: root,
    shell: true,
    stdio: [0, 2, 2],
  });
  process.exitCode = status ?? 1;
}
