import { type Command, InvalidArgumentError } from "commander";
import { packagePath } from "../installation.ts";
import { print, say } from "../report.ts";

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("open the browser playground, on this machine only")
    .argument("[case]", "case file to open, in YAML or JSON")
    .option("--port <n>", "port to listen on; 0 for any (default: 8642, or any if that is taken)", parsePort)
    .action(async (path: string | undefined, { port }: { port?: number }) => {
      const { servePlayground } = await import("../playground-server.ts");
      const url = await servePlayground(packagePath("dist", "playground"), path, port);
      print(url);
      say("Open this address in a browser. Ctrl-C stops the server.");
    });
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("Give a whole number from 0 to 65535.");
  return Number(text);
}
