import type { Case } from "../index.ts";
import { box } from "./problems.ts";
import { solve } from "./solve.ts";

// Curved walls and interfaces with exact answers. Each function gives the obtained value over the exact one.

const STEADY = { steady: true, tolerance: 1e-6 } as const;

/**
 * Steady uptake by a cylinder or sphere of radius 1 inside a shell of radius 2 that is held at 1. Planes of symmetry
 * leave a quarter or an eighth. `rate` is the Damkohler number.
 */
export async function uptake(
  dimensions: number,
  cellsPerRadius: number,
  rate: number,
  scheme: Case["scheme"] = {},
): Promise<number> {
  const cells = Math.ceil(2 * cellsPerRadius);
  const { summary } = await solve({
    parameters: { r: dimensions === 2 ? "hypot(x, y)" : "hypot(x, y, z)" },
    domain: box(0, (cells + 1) / cellsPerRadius, cells + 1, dimensions),
    regions: { grain: { inside: "r < 1", solid: true }, shell: { inside: "r > 2", solid: true } },
    scalars: { c: { diffusivity: 1, boundaries: { grain: { robin: { rate, value: 0 } }, shell: { value: 1 } } } },
    scheme,
    time: STEADY,
  });
  const resistance = (dimensions === 2 ? Math.LN2 : 1 / 2) + 1 / rate;
  return (-summary.scalars.c.boundaryFlux.grain * resistance) / (Math.PI / 2);
}

/** The conductivity of a square array of cylinders: Perrins, McKenzie and McPhedran (1979). */
export function cylinderArray(fraction: number, contrast: number): number {
  const t = (1 + contrast) / (1 - contrast);
  const [f4, f8] = [fraction ** 4, fraction ** 8];
  return 1 - (2 * fraction) / (t + fraction - (0.305827 * f4 * t) / (t * t - 1.402958 * f8) - (0.013362 * f8) / t);
}

/** The steady flux across a unit square or cube with a centred grain, for a unit difference. */
export async function fluxAcross(
  dimensions: number,
  cells: number,
  radius: number,
  solid: boolean,
  scalar: NonNullable<Case["scalars"]>[string],
): Promise<number> {
  const { summary } = await solve({
    domain: box(-0.5, 0.5, cells, dimensions),
    regions: { grain: { inside: `hypot(x, y${dimensions === 3 ? ", z" : ""}) < ${radius}`, solid } },
    scalars: { c: { diffusivity: 1, ...scalar, boundaries: { xmin: { value: 1 }, xmax: { value: 0 } } } },
    time: STEADY,
  });
  return summary.status === "converged" ? summary.scalars.c.boundaryFlux.xmin : Number.NaN;
}

/** A contrast of zero makes the cylinders solid. */
export async function composite(cells: number, radius: number, contrast: number): Promise<number> {
  const flux = await fluxAcross(
    2,
    cells,
    radius,
    contrast === 0,
    contrast ? { diffusivity: `grain ? ${contrast} : 1` } : {},
  );
  return flux / cylinderArray(Math.PI * radius * radius, contrast);
}

/** A cubic array of inert spheres, against Rayleigh's (1892) formula with its corrected coefficient. */
export async function inertSpheres(cells: number, radius: number): Promise<number> {
  const fraction = (4 / 3) * Math.PI * radius ** 3;
  return (
    (await fluxAcross(3, cells, radius, true, {})) /
    (1 - (3 * fraction) / (2 + fraction - 0.392 * fraction ** (10 / 3)))
  );
}
