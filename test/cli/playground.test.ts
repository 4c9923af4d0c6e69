import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { encodeSource } from "../../playground/page/link.ts";
import { greyPng, npy } from "../io/read/support.ts";
import { openPage, serveFolder } from "../package/browser.ts";
import { ROOT } from "../setup/programs.ts";
import { advecta, folderWith, readJson, serve } from "./command.ts";

const PATIENCE = { timeout: 60_000, interval: 100 };

/** Each page must raise no error, and ask only its own origin for files. With reduced motion a case starts paused. */
async function open(context, url, viewport = { width: 1280, height: 800 }) {
  const { page, faults } = await openPage(context, "about:blank");
  page.setDefaultTimeout(PATIENCE.timeout);
  await page.setViewportSize(viewport);
  await page.emulateMedia({ reducedMotion: "reduce" });
  page.on("request", (request) => {
    if (request.method() !== "GET" || new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
  });
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(url);
  const shows = (selector, pattern) => expect.poll(() => page.textContent(selector), PATIENCE).toMatch(pattern);
  const save = async (selector) => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
    return readFileSync(await download.path());
  };
  const results = async () => unzipSync(await save("#save-results"));
  const summary = async () => JSON.parse(Buffer.from((await results())["summary.json"]).toString());
  return { page, shows, save, results, summary };
}

const DECAY = `parameters: { k: 1 }
domain: { size: [1, 1], cells: [24, 24] }
scalars:
  c: { initial: { file: start.npy }, diffusivity: 0.01, source: "-k * c" }
time: { end: 1 }
probes: { middle: [0.5, 0.5] }
`;

function decayFolder() {
  const folder = folderWith(DECAY);
  writeFileSync(join(folder, "start.npy"), npy("|u1", [24, 24], new Uint8Array(576).fill(2)));
  return folder;
}

test("a served case runs to the command's own bits, and a slider acts from the moment that it moves", async (context) => {
  const folder = decayFolder();
  const { page, shows, results, summary } = await open(context, await serve(folder, "case.yaml"));
  await shows("#state", /Paused/);
  expect(await page.isVisible("#isolation")).toBe(false);
  await page.uncheck("#paced");
  await page.click("#run");
  await shows("#state", /Finished/);
  advecta(folder, "run", "case.yaml", "--out", "out");
  const files = await results();
  for (const name of ["c.npy", "probes.csv"])
    expect(Buffer.from(files[name])).toEqual(readFileSync(join(folder, "out", name)));
  await shows("#probe-chart", /c at middle0\.735/);
  await shows("#balance-chart", /total c0\.735/);

  await page.click("#reset");
  await shows("#steps", /^0$/);
  for (const _ of [1, 2, 3]) await page.click("#step");
  await shows("#steps", /^3$/);
  await page.getByRole("slider", { name: "k" }).press("End");
  await shows("#editor", /k: 10 /);
  await page.click("#run");
  await shows("#state", /Finished/);
  const time = 3 * readJson(folder, "out", "summary.json").dt;
  expect((await summary()).scalars.c.total / (2 * Math.exp(-time - 10 * (1 - time)))).toBeCloseTo(1, 2);
});

test("the keyboard reads a value, paints and draws, and a link holds the case with its data", async (context) => {
  const { page, shows, summary } = await open(context, await serve(decayFolder(), "case.yaml"));
  await shows("#state", /Paused/);
  const press = async (selector, ...keys) => {
    for (const key of keys) await page.press(selector, key);
  };
  await press("#field-view canvas", "Shift+ArrowLeft", "ArrowUp");
  await shows("#readout", /^x = 0.104, y = 0.563: c = 2$/);
  await press("#tool-inspect", "ArrowRight");
  await page.fill("#paint-value", "5");
  await press("#field-view canvas", "Enter");
  await shows("#readout", /c = 5$/);
  const painted = (await summary()).scalars.c;
  expect([painted.added, painted.total]).toEqual(
    [(9 * 3) / 576, 2 + (9 * 3) / 576].map((value) => expect.closeTo(value, 12)),
  );

  await press("#tool-paint", "ArrowRight");
  await press("#field-view canvas", "Enter");
  await shows("#readout", /solid$/);
  await shows("#editor", /drawn1: \{ inside: "hypot\(x - 0.104, y - 0.563\) < 0.0625"/);
  await page.click("#share");
  await expect.poll(() => page.url()).toContain("#case=");
  const other = await open(context, `${await serve(ROOT)}${new URL(page.url()).hash}`);
  await other.shows("#state", /Paused/);
  expect((await other.summary()).scalars.c.total).toBeCloseTo((2 * 567) / 576, 12);
  await page.click("#undo");
  await shows("#readout", /c = 2$/);
});

test("on a phone, the pointer draws a solid into a running flow", async (context) => {
  const folder = folderWith(`domain: { size: [3, 1], cells: [96, 32] }
flow: { viscosity: 0.02, boundaries: { xmin: { velocity: [1, 0] }, xmax: outflow } }
time: { end: 1000 }
`);
  const { page, shows, summary } = await open(context, await serve(folder, "case.yaml"), { width: 360, height: 740 });
  await shows("#state", /Paused/);
  await page.click("#run");
  await page.getByText("Draw solid").click();
  const { x, y } = await page.locator("#field-view canvas").boundingBox();
  await page.mouse.move(x + 140, y + 40);
  await page.mouse.down();
  await page.mouse.move(x + 150, y + 60, { steps: 3 });
  await page.mouse.up();
  await shows("#readout", /solid$/);
  await expect.poll(async () => (await summary()).flow.force.drawn1[0], PATIENCE).toBeGreaterThan(0);
  await shows("#state", /Running/);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
});

test("a fault shows at its line, and markup in a link stays text", async (context) => {
  const markup = "<img src=x onerror=document.title=1>";
  const text = `# ${markup}\ndomain: { size: [1], cells: [8] }\nscalars: { c: {} }\ntime: { end: 1 }\nprobes: { "${markup}": [0.5] }\n`;
  const link = await encodeSource({ name: markup, text, files: new Map() });
  const { page, shows } = await open(context, `${await serve(ROOT)}#case=${link}`);
  await shows("#state", /Paused/);
  await page.click("#step");
  await shows("#probe-chart", /c at <img/);
  await page.locator(".cm-line").last().click();
  await page.keyboard.insertText(`"${markup}": 1`);
  await shows(".fault-note", /^<img.*unknown key/);
  await shows("#messages", /^Line 6: <img/);
  expect(await page.locator("main img:not(.cm-widgetBuffer)").count()).toBe(0);
  await page.keyboard.press("ControlOrMeta+z");
  await page.locator(".fault-note").waitFor({ state: "detached" });
});

test("a scan and a mesh are measured in the page", async (context) => {
  const { page, shows, save } = await open(context, `${await serve(ROOT)}#example=pulse`);
  const give = (name, bytes) =>
    page.setInputFiles("#picker", { name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });
  // A slit that is 8 voxels of 2 um wide, in a sample of 10.
  await give(
    "slit.png",
    greyPng(
      10,
      12,
      Array.from({ length: 120 }, (_, at) => (at % 10 === 0 || at % 10 === 9 ? 255 : 0)),
    ),
  );
  await shows("#scan-notes", /0 \(80%\), 255 \(20%\)/);
  await page.fill("#length", "2");
  await page.click("#permeability");
  await shows("#scan-table", /Permeability along y/);
  expect(JSON.parse(await save("#save-scan")).axes.y.permeability / ((0.8 * 16e-6 ** 2) / 12)).toBeCloseTo(1, 1);
  await page.click("#tortuosity");
  await shows("#scan-table", /Porosity0.8Tortuosity factor along y1R/);

  const corners = ["0 0 0", "1 0 0", "0 1 0", "0 0 1"];
  const facets = ["021", "013", "032", "123"].map(
    (facet) =>
      `facet normal 0 0 0\nouter loop\n${[...facet].map((at) => `vertex ${corners[at]}\n`).join("")}endloop\nendfacet\n`,
  );
  await page.evaluate("document.getElementById('resolution').value = 16");
  await give("corner.stl", `solid\n${facets.join("")}endsolid\n`);
  await shows("#scan-name", /16 × 16 × 16/);
  await page.click("#tortuosity");
  await shows("#scan-table", /Porosity0.83\d*Tortuosity factor along z1\.\d/);
  await give("broken.tif", "II*\0");
  await shows("#scan-fault", /^broken.tif: /);
});

test("any host serves the static build, which then runs on one thread and says why", async (context) => {
  const { page, shows } = await open(context, `${await serveFolder(join(ROOT, "dist"))}playground/`);
  await shows("#threads-used", /^1$/);
  await shows("#isolation", /one thread.*Cross-Origin-Opener-Policy/);
  await page.click("#open-gallery");
  await page.getByRole("button", { name: /^puff/ }).click();
  await shows("#grid", /80 × 40 × 30/);
  await page.locator("#slice select").selectOption("z");
  // An arrow moves by a cell of the picture that is shown, so the new slice must have come.
  await page.press("#field-view canvas", "Enter");
  await shows("#readout", /^x = 81, y = 1: smoke/);
  await page.press("#field-view canvas", "ArrowUp");
  await shows("#readout", /^x = 81, y = 3: smoke/);
});
