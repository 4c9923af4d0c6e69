import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { loadImage, loadMesh, loadTable } from "../../src/node/read-data.ts";
import { expectRefusal, greyPng } from "../io/read/support.ts";

const folder = mkdtempSync(join(tmpdir(), "advecta-data-"));
afterAll(() => rmSync(folder, { recursive: true }));

it("loads files and folders", async () => {
  for (const number of [9, 10]) writeFileSync(join(folder, `slice${number}.png`), greyPng(1, 1, [number]));
  writeFileSync(join(folder, "inlet.csv"), "t,c\n0,1\n2,3\n");
  expect(await loadImage(folder)).toMatchObject({ shape: [1, 1, 2], data: Uint8Array.of(9, 10) });
  expect(await loadImage(join(folder, "slice9.png"))).toMatchObject({ shape: [1, 1], data: Uint8Array.of(9) });
  expect((await loadTable(join(folder, "inlet.csv"))).times).toEqual(Float64Array.of(0, 2));
});

it("names a path that cannot be read", async () => {
  await expectRefusal(() => loadImage(join(folder, "lost.tif")), /lost.tif: .*no such file/);
  await expectRefusal(() => loadMesh(folder), /is a folder/);
});
