import { solidCuts } from "../../geometry/cuts.ts";
import type { Grid } from "../../geometry/grid.ts";
import type { Hits } from "../../geometry/shape.ts";
import type { Assembly } from "../assembly.ts";
import { type Lattice, opposite, squaredLength } from "../lattices.ts";
import type { Transport } from "../transport.ts";
import { enclosedArea, findSlivers } from "./slivers.ts";

/** A surface nearer than this share of a link is moved to it, which keeps a wall's conductance finite. */
const NEAREST_FRACTION = 1e-3;

/** A link from an open cell that ends in a solid. */
export interface WallLink {
  cell: number;
  /** Of the population that the wall sends back. */
  direction: number;
  region: number;
  /** The share of the link from the cell's centre to the surface. */
  fraction: number;
  /** Unit normal, into the domain. */
  normal: number[];
  /** The link's length along the normal. */
  height: number;
  /** The part of the surface whose flux the link carries: its share goes with the square of its height. */
  section: number;
  /** The same with the fourth power, which fades where links graze the surface, so the sum converges faster. */
  area: number;
}

function linkHeight(velocity: readonly number[], normal: readonly number[], { spacing }: Grid): number {
  return velocity.reduce((sum, component, axis) => sum + component * spacing[axis] * normal[axis], 0);
}

/**
 * How one link meets a surface. Links in a direction cross a unit of area height / volume times, so any shares that
 * add up to 1 over the directions give the true area.
 */
export function crossingOf(
  lattice: Lattice,
  direction: number,
  hits: Hits,
  link: number,
  grid: Grid,
): Pick<WallLink, "normal" | "height" | "section" | "area"> {
  const velocity = lattice.velocities[direction];
  const given = hits.normals.map((values) => values[link]);
  const height = linkHeight(velocity, given, grid);
  if (height <= 0) {
    // The surface is a staircase here, whose faces belong to the links along the axes.
    const length = Math.sqrt(squaredLength(velocity.map((component, axis) => component * grid.spacing[axis])));
    const normal = velocity.map((component, axis) => (component * grid.spacing[axis]) / length);
    const area = squaredLength(velocity) === 1 ? grid.cellVolume / length : 0;
    return { normal, height: length, section: area, area };
  }
  let [squares, fourths] = [0, 0];
  for (let other = 1; other < lattice.velocities.length; other += 2) {
    const square =
      linkHeight(lattice.velocities[other], given, grid) * linkHeight(lattice.velocities[other], given, grid);
    squares += lattice.weights[other] * square;
    fourths += lattice.weights[other] * square * square;
  }
  const weight = grid.cellVolume * lattice.weights[direction] * height;
  return { normal: given, height, section: weight / squares, area: (weight * height * height) / fourths };
}

/** One scalar's links into the regions that `wanted` accepts. */
export function wallLinks(
  { settings: { lattice }, equation }: Transport,
  { grid, problem }: Assembly,
  wanted: (region: number) => boolean,
): WallLink[] {
  const isStaircase = equation.scalar.scheme.wall === "halfway";
  const accepted = problem.regions.map((region, index) => region.solid && wanted(index));
  const links: WallLink[] = [];
  for (let direction = 1; direction < lattice.velocities.length && accepted.includes(true); direction++) {
    const cuts = solidCuts(grid, problem.regions, lattice.velocities[opposite(direction)]);
    const hits = isStaircase ? { ...cuts, normals: cuts.normals.map(({ length }) => new Float64Array(length)) } : cuts;
    for (const [link, cell] of cuts.cells.entries()) {
      const region = cuts.regions[link];
      const fraction = isStaircase ? 0.5 : Math.max(cuts.fractions[link], NEAREST_FRACTION);
      if (accepted[region])
        links.push({ cell, direction, region, fraction, ...crossingOf(lattice, direction, hits, link, grid) });
    }
  }
  return links;
}

/** On an axial lattice each link has a piece of surface of its own, whose area is right link by link. */
export function withEnclosedAreas(
  links: WallLink[],
  { settings: { lattice } }: Transport,
  { grid, problem }: Assembly,
): WallLink[] {
  if (!lattice.axial) return links;
  const smooth = links.filter(({ region }) => problem.regions[region].surface);
  const sides = findSlivers(smooth, lattice, grid);
  for (const [index, link] of smooth.entries()) link.area = enclosedArea(link, index, sides, lattice, grid);
  return links;
}
