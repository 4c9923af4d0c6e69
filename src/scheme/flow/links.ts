import type { Flow } from "../../case/flow.ts";
import { type Crossing, crossingsOf } from "../../geometry/crossings.ts";
import { findLinks, hitShape, solidCuts } from "../../geometry/cuts.ts";
import type { Face, Grid } from "../../geometry/grid.ts";
import { movedCells, nodesOf } from "../../geometry/sites.ts";
import { add, over } from "../../symbolic/arithmetic.ts";
import type { Expr } from "../../symbolic/expression.ts";
import { directionOf, type Lattice, opposite } from "../lattices.ts";

/** Links along which a population would arrive at `cells`, in one direction, from outside the fluid. */
export interface Links {
  direction: number;
  cells: Int32Array;
  nodes: Int32Array;
}

/** Links that meet a solid. Without `fractions`, the shares of them that lie in the fluid, all do so half-way. */
export interface SolidLinks extends Links {
  region: string;
  fractions?: Float64Array;
}

/** Links through faces of which one at least is a wall or has a velocity. */
export interface ClosedLinks extends Links {
  faces: Face[];
}

/** Links whose population is the image of one that leaves `source`. With no faces they only wrap round. */
export interface ImageLinks extends Links {
  faces: Face[];
  source: Links;
}

export interface BoundaryLinks {
  solid: SolidLinks[];
  closed: ClosedLinks[];
  images: ImageLinks[];
}

const known = new WeakMap<Flow, BoundaryLinks>();

/** Every link that the streaming leaves unfilled, once. */
export function boundaryLinks(flow: Flow, lattice: Lattice): BoundaryLinks {
  const found = known.get(flow);
  if (found) return found;
  const links: BoundaryLinks = { solid: [], closed: [], images: [] };
  for (let direction = 1; direction < lattice.velocities.length; direction++) {
    if (flow.grid.solid) links.solid.push(...solidLinks(flow, lattice, direction));
    for (const crossing of crossingsOf(flow.grid, lattice.velocities[direction])) {
      const isClosed = crossing.faces.some(({ name }) =>
        ["wall", "velocity"].includes(flow.boundaries.get(name)?.kind ?? ""),
      );
      if (isClosed) links.closed.push({ ...crossing, direction });
      else addImages(links, flow, lattice, direction, crossing);
    }
  }
  known.set(flow, links);
  return links;
}

/**
 * The velocity of a closed link. At an edge of the box each face sets the component along its own normal, so an inlet
 * brings all of its fluid, and none leaks through the wall at the end of a lid.
 */
export function velocityAcross(
  faces: Face[],
  conditionOf: (name: string) => { kind: string; velocity: Expr[] },
): Expr[] {
  const conditions = faces.map(({ name, axis }) => ({ ...conditionOf(name), axis }));
  const closed = conditions.filter(({ kind }) => kind === "wall" || kind === "velocity");
  return conditions[0].velocity.map((_, axis) => {
    const across = conditions.find((condition) => condition.axis === axis);
    if (across && across.kind !== "pressure" && across.kind !== "outflow") return across.velocity[axis];
    return over(add(...closed.map(({ velocity }) => velocity[axis])), closed.length);
  });
}

function linksAt(grid: Grid, direction: number, cells: Int32Array): Links {
  return { direction, cells, nodes: nodesOf(grid, cells) };
}

function isCurved({ regions, scheme }: Flow): boolean {
  return scheme.wall !== "halfway" && regions.some(({ solid, surface }) => solid && surface);
}

function regionsAt({ regions }: Flow, cells: Int32Array): Int32Array {
  return cells.map((cell) => regions.findIndex(({ solid, mask }) => solid && mask[cell] === 1));
}

function solidLinks(flow: Flow, lattice: Lattice, direction: number): SolidLinks[] {
  const { grid, regions } = flow;
  const outward = lattice.velocities[opposite(direction)];
  const cuts = isCurved(flow) ? solidCuts(grid, regions, outward) : undefined;
  const { cells, ends } = cuts ?? findLinks(grid, outward, (_, end) => grid.solid?.[end] === 1);
  const met = cuts?.regions ?? regionsAt(flow, ends);
  return [...new Set(met)].map((region) => {
    const isOwn = (_: number, link: number): boolean => met[link] === region;
    return {
      ...linksAt(grid, direction, cells.filter(isOwn)),
      region: regions[region].name,
      fractions: cuts?.fractions.filter(isOwn),
    };
  });
}

/** A link whose image starts in a solid meets that solid's own image. */
function addImages(
  links: BoundaryLinks,
  flow: Flow,
  lattice: Lattice,
  direction: number,
  { faces, cells }: Crossing,
): void {
  const { grid, regions } = flow;
  const velocity = lattice.velocities[direction];
  const back = velocity.map((component, axis) => (faces.some((face) => face.axis === axis) ? 0 : 0 - component));
  const sources = movedCells(grid, cells, back);
  const met = regionsAt(flow, sources);
  const mirrored = directionOf(
    lattice,
    velocity.map((component, axis) => (back[axis] === 0 ? 0 - component : component)),
  );
  for (const region of new Set(met)) {
    const isOwn = (_: number, link: number): boolean => met[link] === region;
    const own = linksAt(grid, direction, cells.filter(isOwn));
    if (region < 0) links.images.push({ ...own, faces, source: linksAt(grid, mirrored, sources.filter(isOwn)) });
    else if (faces.length > 0) {
      const fractions = isCurved(flow) ? hitShape(grid, regions[region], own.cells, back).fractions : undefined;
      links.solid.push({ ...own, region: regions[region].name, fractions });
    }
  }
}
