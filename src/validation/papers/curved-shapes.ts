import { exact, forEach, order, percent, within } from "../checks.ts";
import { composite, inertSpheres, uptake } from "../shapes.ts";
import type { Check, Paper } from "../types.ts";

const RATES = [0.1, 1, 100];

function uptakes(dimensions: number, cellsPerRadius: number, tolerance: number): Promise<Check[]> {
  return forEach(RATES, async (rate) =>
    exact(
      `${dimensions === 2 ? "cylinder" : "sphere"}, Da = ${rate}`,
      await uptake(dimensions, cellsPerRadius, rate),
      1,
      percent(tolerance),
    ),
  );
}

function composites(cellsPerRadius: number, radius: number, contrasts: number[]): Promise<Check[]> {
  return forEach(contrasts, async (contrast) =>
    exact(
      `area fraction ${(Math.PI * radius * radius).toFixed(1)}, contrast ${contrast}`,
      await composite(Math.ceil(cellsPerRadius / radius), radius, contrast),
      1,
      percent(1),
    ),
  );
}

export const paper: Paper = {
  title: "Curved walls and interfaces with the default scheme, against exact solutions",
  benchmarks: [
    {
      name: "Uptake over the exact one, 15 cells per radius",
      run: async () => [...(await uptakes(2, 15, 0.5)), ...(await uptakes(3, 15, 0.5))],
    },
    {
      name: "Conductivity of an array of cylinders over that of Perrins et al. (1979), 25 cells per radius",
      run: () => composites(25, 0.4, [0.01, 0.1, 10, 100]),
    },
    {
      name: "Diffusivity among inert solids",
      run: async () => [
        await order(
          "cylinders, order",
          [32, 64, 128],
          async (cells) => Math.abs((await composite(cells, 0.4, 0)) - 1),
          2,
          within(0.3),
        ),
        exact("spheres, 10 cells per radius, over Rayleigh's", await inertSpheres(25, 0.4), 1, percent(0.5)),
      ],
    },
    {
      name: "Uptake over the exact one, 30 cells per radius",
      long: true,
      run: async () => [...(await uptakes(2, 30, 0.125)), ...(await uptakes(3, 30, 0.125))],
    },
    {
      name: "A dilute array, 25 cells per radius",
      long: true,
      run: () => composites(25, 0.25, [0.001, 0.01, 100, 1000]),
    },
    {
      name: "A dense array at a contrast of 1000",
      long: true,
      run: () =>
        forEach([0.001, 1000], async (contrast) => {
          const [coarse, fine] = [(await composite(63, 0.4, contrast)) - 1, (await composite(125, 0.4, contrast)) - 1];
          return exact(
            `contrast ${contrast}, error at 50 cells per radius over that at 25`,
            Math.abs(fine / coarse),
            1,
            "at most",
          );
        }),
    },
  ],
  discrepancies: [
    "At a contrast of 1000 the dense array misses 1%. It is 1.1% too conductive, or 2.2% too resistive, at 25 cells per radius, and the error falls at an order of only 0.5 to 0.7.",
  ],
};
