import { crossingsOf } from "../../geometry/crossings.ts";
import { solidCuts } from "../../geometry/cuts.ts";
import { type Grid, nodeOffset } from "../../geometry/grid.ts";
import { movedCells, nodesOf } from "../../geometry/sites.ts";
import { read } from "../../symbolic/expression.ts";
import type { Assembly } from "../assembly.ts";
import { directionOf, type Lattice, opposite } from "../lattices.ts";
import type { Sweep } from "../schedule.ts";
import { arriving } from "../slots.ts";
import { isSparse } from "../storage.ts";
import type { Transport } from "../transport.ts";

/** Links that leave `cells` in one direction, and the solid cells and direction from which they would be answered. */
interface Reflection {
  cells: Int32Array;
  direction: number;
  solids: Int32Array;
  answer: number;
}

/**
 * Sends every population that runs into a solid back along its link, which conserves mass exactly. It is put where
 * the solid cell would have left it, so the rules for faces and periodic sides, which follow, carry it on as usual.
 */
export function bounceBack({ array, settings: { lattice } }: Transport, { grid, problem }: Assembly): Sweep {
  if (!grid.solid) return { effects: [] };
  const reflections = lattice.velocities.flatMap((velocity, direction): Reflection[] => {
    if (direction === 0) return [];
    const outside = outerReflections(grid, lattice, direction);
    if (isSparse(problem)) return outside;
    const { cells, ends } = solidCuts(grid, problem.regions, velocity);
    return [
      { cells, direction, solids: ends, answer: opposite(direction) },
      ...outside.filter(({ answer }) => answer !== opposite(direction)),
    ];
  });
  const sites = reflections.reduce((count, { cells }) => count + cells.length, 0);
  const [from, to] = [0, 1].map(() => ({ directions: new Uint8Array(sites), nodes: new Int32Array(sites) }));
  let filled = 0;
  const put = (list: typeof from, cells: Int32Array, direction: number): void => {
    list.directions.fill(direction, filled, filled + cells.length);
    list.nodes.set(nodesOf(grid, cells, nodeOffset(grid, lattice.velocities[direction])), filled);
  };
  for (const { cells, direction, solids, answer } of reflections) {
    put(from, cells, direction);
    put(to, solids, answer);
    filled += cells.length;
  }
  const value = read(arriving(array, from.directions, from.nodes));
  return { sites, effects: [{ kind: "store", slot: arriving(array, to.directions, to.nodes), value }] };
}

/** Links that leave the box, and that a periodic side or a mirror brings back into a solid. */
function outerReflections(grid: Grid, lattice: Lattice, direction: number): Reflection[] {
  const velocity = lattice.velocities[direction];
  return crossingsOf(grid, lattice.velocities[opposite(direction)]).map(({ faces, cells }) => {
    const along = velocity.map((component, axis) => (faces.some((face) => face.axis === axis) ? 0 : component));
    const ends = movedCells(grid, cells, along);
    const isBlocked = (_: number, link: number): boolean => grid.solid?.[ends[link]] === 1;
    const answer = directionOf(
      lattice,
      velocity.map((component, axis) => component - 2 * along[axis]),
    );
    return { cells: cells.filter(isBlocked), direction, solids: ends.filter(isBlocked), answer };
  });
}
