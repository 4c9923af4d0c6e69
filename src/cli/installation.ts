import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);

/** A file that ships in the package, wherever that is installed. */
export function packagePath(...parts: string[]): string {
  return join(dirname(require.resolve("advecta/package.json")), ...parts);
}

export function packageVersion(): string {
  return require("advecta/package.json").version;
}
