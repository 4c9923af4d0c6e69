import { once } from "node:events";
import { createReadStream } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { AdvectaError, CaseError } from "../errors.ts";
import { MAX_CASE_BYTES, parseCaseFile } from "../io/case-file.ts";
import { namedFiles } from "../io/read/case-data.ts";
import { decodeText } from "../io/text.ts";
import { besideCase, readCaseBytes } from "../node/load-case.ts";
import { codeOf, describeSystemError } from "../node/system-error.ts";

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 8642;
/** A page elsewhere can point a name of its own at the loopback address, and would then pass for this origin. */
const LOCAL_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const SLICE = /\.(tiff?|png|npy|vti|raw|bin|dat)$/i;

const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "same-origin",
  // The page has a stricter policy of its own. This one is for the workers, which do not inherit it.
  "Content-Security-Policy":
    "default-src 'self' blob: data:; script-src 'self' blob: 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
};

interface ServedCase {
  name: string;
  text: string;
  /** The paths of its data, by the names that the case gives them. */
  files: Map<string, string>;
}

/**
 * Serves the playground's folder and one case on the loopback address, and resolves to its URL. A request is looked up
 * in a list, and never becomes a path.
 */
export async function servePlayground(folder: string, casePath?: string, port?: number): Promise<string> {
  const pages = new Map((await readdir(folder)).map((name) => [`/${name}`, join(folder, name)]));
  let served = casePath === undefined ? undefined : await readServedCase(casePath);

  async function respond({ method, url = "", headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    const [route] = url.split("?");
    if (!LOCAL_HOST.test(headers.host ?? ""))
      return reply(response, 403, `Open this page at ${LOOPBACK} or localhost.`);
    if (method !== "GET" && method !== "HEAD") return reply(response, 405, "This server only reads.");
    if (route === "/case.json" && casePath !== undefined) {
      // Read anew, so that reloading the page shows what an editor has saved.
      served = await readServedCase(casePath);
      return reply(response, 200, JSON.stringify({ ...served, files: [...served.files.keys()] }), TYPES[".json"]);
    }
    const page = pages.get(route === "/" ? "/index.html" : route);
    const data = [...(served?.files.values() ?? [])].find((_, index) => route === `/case/${index}`);
    const path = page ?? data;
    if (path === undefined) return reply(response, 404, "Not found.");
    const stream = createReadStream(path);
    await once(stream, "open");
    response.writeHead(200, {
      ...HEADERS,
      "Content-Type": (page && TYPES[extname(page)]) || "application/octet-stream",
    });
    await pipeline(stream, response);
  }

  const server = createServer((request, response) =>
    respond(request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else reply(response, 500, error instanceof AdvectaError ? error.message : describeSystemError(error));
    }),
  );
  const listen = (number: number): Promise<unknown> => once(server.listen(number, LOOPBACK), "listening");
  await listen(port ?? USUAL_PORT).catch((error: unknown) => {
    if (port === undefined) return listen(0);
    const cause = codeOf(error) === "EADDRINUSE" ? "another program is using it" : describeSystemError(error);
    throw new CaseError(["--port"], `cannot listen on ${port}: ${cause}`, "Choose another, or 0 for any");
  });
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}

function reply(response: ServerResponse, status: number, body: string, type = TYPES[".txt"]): void {
  response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
}

/** Faults in the case's text, and files that are missing, are left for the editor to show in place. */
async function readServedCase(path: string): Promise<ServedCase> {
  const bytes = await readCaseBytes(path);
  const files = new Map<string, string>();
  const kindOf = (place: string): Promise<"file" | "folder" | undefined> =>
    stat(place).then(
      (status) => (status.isFile() ? "file" : status.isDirectory() ? "folder" : undefined),
      () => undefined,
    );
  for (const name of filesNamedIn(bytes, path)) {
    const place = besideCase(path, name);
    const kind = await kindOf(place);
    if (kind === "file") files.set(name, place);
    for (const slice of kind === "folder" ? await readdir(place).catch(() => []) : []) {
      if (SLICE.test(slice) && (await kindOf(join(place, slice))) === "file")
        files.set(`${name}/${slice}`, join(place, slice));
    }
  }
  return { name: basename(path), text: decodeText(bytes, path), files };
}

function filesNamedIn(bytes: Uint8Array, path: string): string[] {
  try {
    return namedFiles(parseCaseFile(bytes, path).definition);
  } catch (error) {
    if (error instanceof CaseError && bytes.length <= MAX_CASE_BYTES) return [];
    throw error;
  }
}
