import { expect, test } from "vitest";
import { createSimulation } from "../../../src/index.ts";
import { readCase, readImage, resultFiles } from "../../../src/io/read/index.ts";
import { greyPng, utf8 } from "./support.ts";

const TEXT = `domain: { size: [1, 1, 1], cells: [2, 2, 2] }
regions: { rock: { image: scan, values: 9, solid: true } }
scalars: { c: { source: { file: feed.csv } } }
time: { end: 2 }
probes: { corner: [0.25, 0.25, 0.25] }
`;
const FILES = Object.entries({
  "scan/1.png": greyPng(2, 2, [0, 0, 0, 0]),
  "scan/2.png": greyPng(2, 2, [0, 0, 0, 9]),
  "feed.csv": utf8("t,rate\n0,3\n2,3\n"),
}).map(([name, bytes]) => ({ name, read: async () => bytes }));

test("a case and its data are read from bytes, and its results come back as the files of a run", async () => {
  const simulation = await createSimulation((await readCase(utf8(TEXT), "case.yaml", FILES)).definition);
  await simulation.run();
  const files = await resultFiles(simulation);
  await simulation.dispose();
  expect([...files.keys()]).toEqual(["c.npy", "final.vti", "summary.json", "probes.csv"]);
  for (const name of ["c.npy", "final.vti"]) {
    const { data } = await readImage(new Uint8Array(await files.get(name).arrayBuffer()), name);
    expect([...data]).toEqual([...Array(7).fill(expect.closeTo(6, 12)), Number.NaN]);
  }
  expect(JSON.parse(await files.get("summary.json").text()).scalars.c.total).toBeCloseTo(5.25, 12);
  expect(await files.get("probes.csv").text()).toMatch(/^time,c@corner\n0,0\n/);
});

test("a file that is not given is named", async () => {
  await expect(readCase(utf8(TEXT), "case.yaml", FILES.slice(0, 2))).rejects.toThrow(
    /feed.csv: .*not among those given/,
  );
});
