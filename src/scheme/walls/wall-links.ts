import { crossingsOf } from "../../geometry/crossings.ts";
import { solidCuts } from "../../geometry/cuts.ts";
import type { Face, Grid } from "../../geometry/grid.ts";
import { normalise } from "../../geometry/inequality.ts";
import { type Hits, isSmooth } from "../../geometry/shape.ts";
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
  /** The faces of the box that mirror the link on its way to the solid. */
  mirrors?: Face[];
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

/** The diagonal links that a face of the box mirrors into those regions. They meet the surface where their shadows do. */
export function mirroredWallLinks(
  { settings: { lattice }, equation, boundaries }: Transport,
  { grid, problem }: Assembly,
  wanted: (region: number) => boolean,
): WallLink[] {
  if (lattice.axial || !grid.solid || grid.hasFaceNodes || equation.scalar.scheme.wall === "halfway") return [];
  const isHeld = ({ name }: { name: string }): boolean => boundaries.get(name)?.kind === "value";
  return lattice.velocities.flatMap((velocity, direction) =>
    crossingsOf(grid, velocity).flatMap(({ faces: mirrors, cells }) => {
      const shadow = velocity.map((component, axis) =>
        mirrors.some((face) => face.axis === axis) ? 0 : 0 - component,
      );
      if (mirrors.length === 0 || !shadow.some(Boolean)) return [];
      const [cuts, crossing] = [solidCuts(grid, problem.regions, shadow), new Set(cells)];
      const isMirrored = (axis: number): boolean => mirrors.some((face) => face.axis === axis);
      const normals = normalise(
        cuts.normals.map((values, axis) => values.map((value) => (isMirrored(axis) ? 0 : value))),
      );
      const hits = { ...cuts, normals };
      return [...cuts.cells.entries()].flatMap(([link, cell]): WallLink[] => {
        const region = cuts.regions[link];
        // A face with a value has set this population already.
        if (!crossing.has(cell) || !wanted(region) || (mirrors.some(isHeld) && isHeld(problem.regions[region])))
          return [];
        const fraction = Math.max(cuts.fractions[link], NEAREST_FRACTION);
        return [{ cell, direction, region, fraction, mirrors, ...crossingOf(lattice, direction, hits, link, grid) }];
      });
    }),
  );
}

/** On an axial lattice each link has a piece of surface of its own, whose area is right link by link. */
export function withEnclosedAreas(
  links: WallLink[],
  { settings: { lattice } }: Transport,
  { grid, problem }: Assembly,
): WallLink[] {
  if (!lattice.axial) return links;
  const smooth = links.filter(({ region }) => isSmooth(problem.regions[region]));
  const sides = findSlivers(smooth, lattice, grid);
  for (const [index, link] of smooth.entries()) link.area = enclosedArea(link, index, sides, lattice, grid);
  return links;
}
