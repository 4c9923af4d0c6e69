import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readImage } from "../../dist/io.js";
import { encodeNpy } from "../../src/io/npy.ts";
import { image } from "../porous/samples.ts";
import { scratch } from "../setup/programs.ts";
import { advecta } from "./command.ts";

/** A slit of 20 voxels across x, as npy and as raw values. */
function folderWithSlit() {
  const folder = scratch();
  const { data, shape } = image([128, 2, 6], (x) => (x > 54 && x < 74 ? 0 : 255));
  const chunks = encodeNpy({ data: Float32Array.from(data), shape: shape.toReversed() });
  writeFileSync(join(folder, "slit.npy"), Buffer.concat([...chunks]));
  writeFileSync(join(folder, "slit.raw"), data);
  return folder;
}

test("tortuosity prints the documented object, says what it read, and writes its fields", async () => {
  const folder = folderWithSlit();
  const flags = "--pore 0 --axis all --json --out fields".split(" ");
  const { status, stdout, stderr } = advecta(folder, "tortuosity", "slit.npy", ...flags);
  const open = {
    percolates: true,
    converged: true,
    tortuosity: expect.closeTo(1, 9),
    relativeDiffusivity: expect.closeTo(20 / 128, 9),
  };
  const x = { percolates: false, converged: true, tortuosity: null, relativeDiffusivity: 0 };
  expect(JSON.parse(stdout)).toEqual({ shape: [128, 2, 6], porosity: 20 / 128, axes: { x, y: open, z: open } });
  expect(status).toBe(0);
  expect(stderr).toMatch(/128 x 2 x 6 voxels.*\nLabels: 0 \(15.6%\), 255.*\nPorosity: 0.15625/);
  const { data } = await readImage(readFileSync(join(folder, "fields/z.vti")), "z.vti");
  expect([data[0], data[60]]).toEqual([Number.NaN, expect.closeTo(11 / 12, 9)]);
});

test("permeability takes a unit and a raw file, and a capped run exits 3", () => {
  const folder = folderWithSlit();
  const call = "permeability slit.raw --shape 128,2,6 --type uint8 --pore 0 --voxel 2um --periodic".split(" ");
  const { axes } = JSON.parse(advecta(folder, ...call, "--json").stdout);
  expect(Math.abs(axes.z.permeability / (5.208 * 4e-12) - 1)).toBeLessThan(2e-3);
  const capped = advecta(folder, ...call, "--max-steps", "20", "--axis", "all");
  expect(capped.stdout).toMatch(/x: does not percolate\ny: permeability .* not converged/);
  expect(capped.status).toBe(3);
});

test.each([
  ["tortuosity slit.npy --pore 7", /slit\.npy: label 7 does not occur.*0 \(15.6%\), 255/],
  ["tortuosity slit.raw --pore 0 --shape 128,2,6", /--type: missing/],
  ["tortuosity slit.npy --pore 0 --max-steps 0", /--max-steps: this is 0/],
  ["permeability slit.npy --pore 0 --voxel 1,3um", /Give a length/],
])("%s exits 2", (line, message) => {
  const { status, stderr } = advecta(folderWithSlit(), ...line.split(" "));
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test("a case finds its image beside itself, and a wrong grid is told the right one", () => {
  const folder = folderWithSlit();
  mkdirSync(join(folder, "cases"));
  writeFileSync(
    join(folder, "cases/slit.yaml"),
    `domain: { size: [1, 1, 1], cells: [6, 2, 128] }
regions:
  rock: { image: ../slit.npy, values: 90..255, solid: true }
scalars: { c: { diffusivity: 1 } }
time: { end: 1 }`,
  );
  const { status, stderr } = advecta(folder, "check", "cases/slit.yaml");
  expect(stderr).toMatch(/porosity of 0.15625\nerror: cases.slit\.yaml:3:\d+: .*Set domain.cells to \[128, 2, 6\]/);
  expect(status).toBe(2);
  expect(advecta(folder, "check", "cases/slit.yaml", "--set", "domain.cells=[128,2,6]").status).toBe(0);
});
