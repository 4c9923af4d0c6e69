// Starts guest.ts in another runtime, with a copy of the built bundle, and calls it over loopback.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { json } from "node:stream/consumers";
import { buildSync } from "esbuild";
import { ROOT } from "../scripts/up-to-date.ts";
import type { Calls } from "./guest.ts";
import type { Workload } from "./timing.ts";
import { NotRun } from "./verify.ts";

interface Runtime {
  programs: string[];
  /** It starts in `folder`, which holds the scripts. */
  args(url: URL, folder: string): string[];
}

interface Guest {
  software: string;
  call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<Awaited<ReturnType<Calls[Name]>>>;
  stop(): Promise<void>;
}

const PAGE = '<!doctype html><script type="module" src="guest.mjs"></script>';
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
const OFFLINE = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_PROXY: "127.0.0.1", MOZ_CRASHREPORTER_DISABLE: "1" };
/** Seconds to wait for an answer. A page that crashes leaves its browser running. */
const PATIENCE = 180;

const RUNTIMES = {
  Node: { programs: [process.execPath], args: () => ["guest.mjs"] },
  Deno: { programs: ["deno"], args: ({ host }) => ["run", `--allow-net=${host}`, "--allow-read=.", "guest.mjs"] },
  Bun: { programs: ["bun"], args: () => ["run", "--no-install", "guest.mjs"] },
  Chromium: {
    programs: ["chromium", "chromium-browser", "google-chrome"],
    args: ({ href }, folder) => [
      ...["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--no-proxy-server"],
      ...["--disable-background-networking", "--disable-component-update", "--disable-renderer-backgrounding"],
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      `--user-data-dir=${folder}`,
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
      href,
    ],
  },
  Firefox: {
    programs: ["firefox-esr", "firefox"],
    args({ href, hostname, port }, folder): string[] {
      // It looks up no names, and its own requests end at our server, which refuses them.
      const preferences = {
        "network.dns.disabled": true,
        "network.trr.mode": 5,
        "network.captive-portal-service.enabled": false,
        "network.connectivity-service.enabled": false,
        "network.proxy.type": 1,
        "network.proxy.failover_direct": false,
        "network.proxy.allow_bypass": false,
        "network.proxy.http": hostname,
        "network.proxy.http_port": Number(port),
        "network.proxy.ssl": hostname,
        "network.proxy.ssl_port": Number(port),
      };
      const lines = Object.entries(preferences).map(([key, value]) => `user_pref("${key}", ${JSON.stringify(value)});`);
      writeFileSync(join(folder, "user.js"), lines.join("\n"));
      return ["--headless", "--no-remote", "--profile", folder, href];
    },
  },
} satisfies Record<string, Runtime>;

type RuntimeName = keyof typeof RUNTIMES;

function locate(name: RuntimeName): string {
  const folders = [join(ROOT, "node_modules/.bin"), ...(process.env.PATH ?? "").split(delimiter)];
  const paths = RUNTIMES[name].programs.flatMap((program) => folders.map((folder) => join(folder, program)));
  const found = name === "Node" ? process.execPath : paths.find(existsSync);
  if (!found) throw new NotRun(`${name} is not installed`);
  return found;
}

function writeScripts(folder: string, { origin }: URL): void {
  copyFileSync(join(ROOT, "dist/index.js"), join(folder, "advecta.mjs"));
  buildSync({
    entryPoints: [join(ROOT, "bench/guest.ts")],
    outfile: join(folder, "guest.mjs"),
    bundle: true,
    format: "esm",
    external: ["node:*"],
    define: { HOST_URL: JSON.stringify(origin) },
  });
}

export async function startGuest(name: RuntimeName): Promise<Guest> {
  const program = locate(name);
  const folder = mkdtempSync(join(tmpdir(), "advecta-bench-"));
  let waiting: ServerResponse;
  const server = createServer(async (request, response) => {
    const { url = "" } = request;
    if (url === "/next") {
      waiting = response;
      server.emit("reply", await json(request).catch((error) => ({ error: error.message })));
    } else if (url === "/") response.writeHead(200, { ...ISOLATION, "Content-Type": "text/html" }).end(PAGE);
    else if (url === "/guest.mjs" || url === "/advecta.mjs")
      response.writeHead(200, { "Content-Type": "text/javascript" }).end(readFileSync(join(folder, url)));
    else response.writeHead(404).end();
  });
  // Another workload's turn may hold this process up for longer than an idle connection is usually kept.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  writeScripts(folder, url);

  const options = { cwd: folder, env: { ...process.env, ...OFFLINE, HOME: folder } };
  const version = /\d+(\.\d+)+/.exec(String(spawnSync(program, ["--version"], options).stdout))?.[0];
  const child = spawn(program, RUNTIMES[name].args(url, folder), { ...options, stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => {
    log = `${log}${text}`.slice(-500);
  });
  const exited = once(child, "exit").catch((error) => [error.message]);
  const nextReply = async <Value>(): Promise<Value> => {
    const [{ value, error }] = await Promise.race([
      once(server, "reply", { signal: AbortSignal.timeout(1000 * PATIENCE) }).catch(() => [{ error: "no answer" }]),
      exited.then(([status]) => [{ error: `it ended with ${status ?? child.signalCode}. ${log}` }]),
    ]);
    if (error) throw new Error(`${name}: ${error}`);
    return value;
  };
  const stop = async (): Promise<void> => {
    child.kill();
    await exited;
    child.stderr.destroy();
    server.close().closeAllConnections();
    // A browser's children may still be writing its profile. A folder left behind is no reason to lose a measurement.
    await rm(folder, { recursive: true, force: true, maxRetries: 10 }).catch(() => console.warn(`Left ${folder}.`));
  };
  await orStop(nextReply(), stop);
  return {
    software: `${name} ${version}`,
    call(...call) {
      waiting.end(JSON.stringify(call));
      return nextReply();
    },
    stop,
  };
}

function orStop<Value>(task: Promise<Value>, stop: Guest["stop"]): Promise<Value> {
  return task.catch(async (error) => {
    await stop();
    throw error;
  });
}

/** The built package on one of `TRIALS`, in f32 on one thread. */
export function inRuntime(name: RuntimeName, trial: string, fma = false): Workload {
  return async (side, runLength) => {
    const { software, call, stop } = await startGuest(name);
    const started = call("start", trial, [side, side, side], runLength(side ** 3), {
      precision: "f32",
      threads: 1,
      fma,
    });
    return {
      ...(await orStop(started, stop)),
      software,
      advance: (steps) => call("advance", steps),
      verify: () => call("verify"),
      dispose: stop,
    };
  };
}
