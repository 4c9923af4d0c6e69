import { findLinks, hitShape } from "../../geometry/cuts.ts";
import type { Hits, Region } from "../../geometry/shape.ts";
import { atSites, nodesOf } from "../../geometry/sites.ts";
import { add, div, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, samples } from "../../symbolic/expression.ts";
import type { Assembly } from "../assembly.ts";
import { opposite } from "../lattices.ts";
import type { Sweep } from "../schedule.ts";
import { arriving } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { crossingOf } from "./wall-links.ts";

/** A link that stands for none of a surface is all but closed. */
const LEAST_AREA = 1e-9;

/**
 * Contact resistance, as a partial bounce-back on the links that cross a region's surface. The values on the two sides
 * differ by the reflected amount over the link's weight, and that jump is the resistance times the flux.
 */
export function contactSweeps(transport: Transport, assembly: Assembly): Sweep[] {
  const { grid, problem, dt } = assembly;
  const { array, settings, weights, equation } = transport;
  const { contactResistance } = equation.scalar;
  const regions = problem.regions.filter(({ name }) => contactResistance.has(name));
  return settings.lattice.velocities.flatMap((velocity, direction): Sweep[] => {
    if (direction % 2 === 0 || regions.length === 0) return [];
    const { cells, ends } = findLinks(
      grid,
      velocity,
      (cell, end) => !grid.solid?.[end] && regions.some(({ mask }) => mask[cell] !== mask[end]),
    );
    const midway = atSites(
      grid,
      cells,
      velocity.map((component) => component / 2),
    );
    const resistance = add(
      ...regions.map((region) =>
        mul(
          samples(inverseAreas(transport, assembly, region, direction, cells, ends)),
          midway(contactResistance.get(region.name) as Expr),
        ),
      ),
    );
    const stiffness = mul((weights[direction] * settings.reference * grid.cellVolume) / dt, resistance);
    const [forward, backward] = [
      arriving(array, direction, nodesOf(grid, ends)),
      arriving(array, opposite(direction), nodesOf(grid, cells)),
    ];
    const reflected = mul(div(stiffness, add(1, stiffness)), sub(read(forward), read(backward)));
    return [
      {
        sites: cells.length,
        effects: [
          { kind: "store", slot: forward, value: sub(read(forward), reflected) },
          { kind: "store", slot: backward, value: add(read(backward), reflected) },
        ],
      },
    ];
  });
}

/** For each link, 1 over the area of a region's surface that it stands for; zero if it does not cross it. */
function inverseAreas(
  { settings: { lattice } }: Transport,
  { grid }: Assembly,
  region: Region,
  direction: number,
  cells: Int32Array,
  ends: Int32Array,
): Float64Array {
  const result = new Float64Array(cells.length);
  const least = (LEAST_AREA * grid.cellVolume) / grid.spacing[0];
  for (const [outside, inside, inward] of [
    [cells, ends, direction],
    [ends, cells, opposite(direction)],
  ] as const) {
    const entering = Int32Array.from(cells.keys()).filter(
      (link) => region.mask[inside[link]] > region.mask[outside[link]],
    );
    const hits: Hits = hitShape(
      grid,
      region,
      entering.map((link) => outside[link]),
      lattice.velocities[inward],
    );
    for (const [at, link] of entering.entries())
      result[link] = 1 / Math.max(crossingOf(lattice, opposite(inward), hits, at, grid).section, least);
  }
  return result;
}
