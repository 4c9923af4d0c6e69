import { mkdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { advecta, folderWith, serve } from "./command.ts";

const CASE = `domain: { size: [1, 1], cells: [2, 2] }
regions: { rock: { image: slices, values: 1 } }
scalars: { c: { source: { file: data/feed.csv } } }
time: { end: 1 }
`;

/** Unlike `fetch`, this sends the path and the headers as they are given. */
function get(url, path, options = {}) {
  return new Promise((resolve, reject) => {
    request(url, { path, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, body });
    })
      .on("error", reject)
      .end();
  });
}

test("serve gives the playground and the case's files, with the isolation headers, and nothing else", async () => {
  const folder = folderWith(CASE);
  for (const name of ["data", "slices"]) mkdirSync(join(folder, name));
  for (const name of ["data/feed.csv", "data/other.csv", "slices/1.png", "slices/notes.txt", "private.txt"])
    writeFileSync(join(folder, name), name);
  const url = await serve(folder, "case.yaml");
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);

  for (const [path, type] of Object.entries({ "/": "text/html", "/worker.js?v=1": "text/javascript" })) {
    expect((await get(url, path)).headers).toMatchObject({
      "content-type": type,
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
    });
  }
  const files = ["slices/1.png", "data/feed.csv"];
  expect(JSON.parse((await get(url, "/case.json")).body)).toEqual({ name: "case.yaml", text: CASE, files });
  for (const [index, name] of files.entries()) expect((await get(url, `/case/${index}`)).body).toBe(name);
  const others = ["/private.txt", "/data/other.csv", "/case/2", "/case/../private.txt", "/../cli.js", "/%2e%2e/cli.js"];
  for (const path of others) expect((await get(url, path)).status, path).toBe(404);
  expect((await get(url, "/case.json", { headers: { host: "elsewhere.invalid" } })).status).toBe(403);
  expect((await get(url, "/", { method: "PUT" })).status).toBe(405);

  // A case that cannot be parsed is for the editor to mend, and names no file.
  writeFileSync(join(folder, "case.yaml"), Buffer.from("\uFEFFa: [\r\n", "utf16le"));
  expect(JSON.parse((await get(url, "/case.json")).body)).toMatchObject({ text: "a: [\n", files: [] });
  expect((await get(url, "/case/0")).status).toBe(404);

  const taken = advecta(folder, "serve", "--port", new URL(url).port);
  expect(taken).toMatchObject({ status: 2, stderr: expect.stringMatching(/--port: .*another program/) });
});

test("serve refuses a case that it cannot read, and a port that is none", () => {
  const folder = folderWith("");
  expect(advecta(folder, "serve", "gone.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/gone.yaml: cannot be read/),
  });
  expect(advecta(folder, "serve", "--port", "70000").status).toBe(2);
});
