import { expect, test } from "vitest";
import { advecta, folderWith, readNpy } from "./command.ts";

const CASE = `
domain: { size: [1, 1], cells: [37, 30], periodic: [x] }
flow: { viscosity: 0.02, force: [0, c], boundaries: { ymax: { velocity: [1, 0] } } }
scalars:
  c: { initial: "sin(2 * pi * x)^2", velocity: flow, diffusivity: 0.02, source: -c^2 }
time: { end: 0.2 }
`;

test.each([
  ["f32", 2e-5],
  ["f64", 1e-13],
])("--fma changes only the last bits in %s", (precision, tolerance) => {
  const folder = folderWith(CASE);
  const [plain, fused] = [[], ["--fma"]].map((flags, run) => {
    const { status, stderr } = advecta(
      folder,
      "run",
      "case.yaml",
      "--precision",
      precision,
      "--out",
      `${run}`,
      ...flags,
    );
    expect([status, stderr.includes("with fma")]).toEqual([0, run === 1]);
    return ["c", "velocity"].flatMap((name) => readNpy(folder, `${run}`, `${name}.npy`));
  });
  const difference = Math.max(...plain.map((value, index) => Math.abs(value - fused[index])));
  expect(difference).toBeGreaterThan(0);
  expect(difference).toBeLessThan(tolerance);
});
