import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const tool = (name) => fileURLToPath(new URL(`../../node_modules/.bin/${name}`, import.meta.url));

/** Without what an enclosing `npm test` sets, which would point a nested npm at this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_ENV|GIT_|FORCE_COLOR)/.test(name),
    ),
  ),
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
};

/** Each runtime's command, less the script. Deno gets no permissions. */
export const RUNTIMES = {
  Node: [process.execPath],
  Deno: [tool("deno"), "run", "--no-prompt"],
  Bun: [tool("bun"), "run", "--no-install"],
};

export const TSC = tool("tsc");

export function run(cwd, program, ...args) {
  return execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe", timeout: 380_000 });
}

export function install(project, source) {
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
}
