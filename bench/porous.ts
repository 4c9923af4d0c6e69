import type * as Library from "../src/index.ts";
import { LIBRARY_URL } from "./advecta.ts";
import type { Measure, Measurement } from "./measures.ts";

type Quantity = "tortuosity" | "permeability";

const SHAPE = [16, 16, 128];
const GRAIN_RADIUS = 3;
const POROSITY = 0.4;
const TOLERANCE = 1e-3;
/** Plain stepping is looked at this often. */
const LOOK = 100;
const MOST_PLAIN_STEPS = 300_000;

/** Overlapping spheres of label 1, at seeded places. */
function packing(): { data: Uint8Array; shape: number[] } {
  const [nx, ny, nz] = SHAPE;
  const data = new Uint8Array(nx * ny * nz);
  for (let seed = 1, filled = 0; filled < (1 - POROSITY) * data.length; ) {
    const [x, y, z] = SHAPE.map((count) => {
      seed = (seed * 16807) % 2147483647;
      return (seed / 2147483647) * (count + 2 * GRAIN_RADIUS) - GRAIN_RADIUS;
    });
    for (let at = 0; at < data.length; at++) {
      const square = ((at % nx) - x) ** 2 + ((Math.floor(at / nx) % ny) - y) ** 2 + (Math.floor(at / nx / ny) - z) ** 2;
      if (square >= GRAIN_RADIUS ** 2 || data[at]) continue;
      data[at] = 1;
      filled++;
    }
  }
  return { data, shape: SHAPE };
}

/** The same problem at tau = 1, from the same linear start, with a unit gradient. */
function plainCase(quantity: Quantity, solid: Uint8Array): Library.Case {
  const length = SHAPE[2];
  const common = {
    domain: { size: SHAPE, cells: SHAPE },
    regions: { grains: { inside: solid, solid: true } },
    time: { steady: true },
  };
  const initial = `${length} - z`;
  if (quantity === "tortuosity") {
    const boundaries = { zmin: { value: length }, zmax: { value: 0 } };
    return { ...common, scalars: { c: { diffusivity: 1, initial, boundaries } }, scheme: { tau: 1 } };
  }
  const sides = Object.fromEntries(["xmin", "xmax", "ymin", "ymax"].map((face) => [face, "slip" as const]));
  const boundaries = { ...sides, zmin: { pressure: length }, zmax: { pressure: 0 } };
  return {
    ...common,
    flow: { viscosity: 1, creeping: true, initialPressure: initial, boundaries, scheme: { tau: 1 } },
  };
}

/** Steps of plain stepping over those of the function, which must find out for itself when to stop. */
export function stepRatio(quantity: Quantity): Measure {
  return async (): Promise<Measurement> => {
    const library: typeof Library = await import(LIBRARY_URL);
    let steps = 0;
    // Both runs leave out the same pores: those that touch the others only along an edge would let some flow through.
    let solid = new Uint8Array();
    const onFields: Library.SampleOptions["onFields"] = (_, { concentration, pressure }) => {
      solid = Uint8Array.from((concentration ?? pressure).data, (value) => Number(Number.isNaN(value)));
    };
    const solve = async (tolerance: number): Promise<number> => {
      const options = {
        pore: 0,
        tolerance,
        threads: 1,
        onFields,
        onProgress: (now: Library.SampleProgress) => (steps = now.steps),
      };
      const value =
        quantity === "tortuosity"
          ? (await library.tortuosity(packing(), options)).axes.z?.relativeDiffusivity
          : (await library.permeability(packing(), { ...options, voxel: 1 })).axes.z?.permeability;
      return value ?? Number.NaN;
    };
    const exact = await solve(TOLERANCE / 100);
    const error = Math.abs((await solve(TOLERANCE)) / exact - 1);
    if (!(error < TOLERANCE)) throw new Error(`wrong answer: the ${quantity} is off by ${error}`);

    // Plain stepping is told the answer, and stops once the fluxes through both faces are within the tolerance of it.
    const plain = await library.createSimulation(plainCase(quantity, solid), { threads: 1 });
    try {
      for (let isNear = false; !isNear; ) {
        if (plain.steps >= MOST_PLAIN_STEPS)
          throw new Error("wrong answer: plain stepping has not come to the same value");
        await plain.step(LOOK);
        const { scalars, flow } = await plain.summary();
        const { zmin, zmax } = flow?.flowRate ?? scalars.c.boundaryFlux;
        isNear = [zmin, -zmax].every((rate) => Math.abs(rate / (SHAPE[0] * SHAPE[1] * exact) - 1) < TOLERANCE);
      }
      const counts = `${plain.steps} steps at tau = 1, and ${steps} that leave an error of ${error.toPrecision(1)}`;
      return { samples: [plain.steps / steps], details: [`${counts}, on ${SHAPE.join(" x ")} voxels`] };
    } finally {
      await plain.dispose();
    }
  };
}
