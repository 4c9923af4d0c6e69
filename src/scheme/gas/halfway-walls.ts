import { axesOf, type Face, facesOf } from "../../geometry/grid.ts";
import { cellsOnFace } from "../../geometry/sites.ts";
import { add, div, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Rewrite } from "../../symbolic/transform.ts";
import { axisDirection, opposite } from "../lattices.ts";
import type { Routine, Sweep } from "../schedule.ts";
import { arriving } from "../slots.ts";
import { departedSlots, readAll, store, wallRecords, wallValues } from "./links.ts";
import type { StandardKinetics } from "./standard.ts";
import type { LatticeGas } from "./units.ts";

/** What a rule at some nodes must know of the closed box's mean pressure. */
export interface Background {
  /** Gives the kinetics' `background` its value. */
  resolve: Rewrite;
  /** The heat that the stored one lacks. */
  lacking: Expr;
}

/**
 * Turns bounce-back into the walls of the standard forms, which lie half a cell outside. Mass is conserved exactly.
 * The axes take turns, as a link through an edge gets a term from both of its walls.
 */
export function halfwayWalls(
  units: LatticeGas,
  kinetics: StandardKinetics,
  backgroundAt: (nodes: Int32Array) => Background,
): Routine {
  const faces = facesOf(units.grid);
  const sweeps = faces.map((face) => wallSweep(units, kinetics, face, backgroundAt));
  // Where only one axis has moving walls, nothing is shared.
  const moving = axesOf(units.grid).filter((axis) =>
    faces.some(
      (face) => face.axis === axis && units.gas.boundaries.get(face.name)?.velocity.some((part) => part !== 0),
    ),
  );
  const turnOf = ({ axis }: Face): number => Math.max(0, moving.indexOf(axis));
  return Array.from({ length: Math.max(1, moving.length) }, (_, turn) =>
    sweeps.filter((_, index) => turnOf(faces[index]) === turn),
  );
}

function wallSweep(
  units: LatticeGas,
  kinetics: StandardKinetics,
  face: Face,
  backgroundAt: (nodes: Int32Array) => Background,
): Sweep {
  const { grid, gas } = units;
  const { axis, inward } = face;
  const { cells, nodes } = cellsOnFace(grid, axis, inward);
  const { resolve, lacking } = backgroundAt(nodes);
  const { velocity, heat: held, flux } = wallValues(units, face, cells);
  const { excess, heat } = kinetics.stateOf(readAll(departedSlots(grid, kinetics.lattices, nodes)), "after");
  const beside = { excess, velocity, heat: resolve(heat) };
  const rise = div(mul(gas.prandtl / 2, flux), units.viscosityAt(beside.heat));
  const wall = units.atPressureOf(beside, velocity, held === undefined ? add(beside.heat, rise) : sub(held, lacking));

  const [equilibrium] = kinetics.equilibrium(wall);
  const isMoving = velocity.some((part) => part !== 0);
  const links = kinetics.lattices[0].velocities.flatMap((link, direction) => {
    if (link[axis] !== inward || !isMoving) return [];
    const slot = arriving(0, direction, nodes);
    return [{ link, slot, push: sub(equilibrium[direction], equilibrium[opposite(direction)]) }];
  });
  const sliding = velocity.with(axis, 0);
  const inflow = mul(inward, kinetics.inertiaOf(wall), velocity[axis]);
  const exchanged = add(...links.map(({ link, slot, push }) => mul(dot(link, sliding), add(mul(2, read(slot)), push))));
  const work = sub(exchanged, mul(inflow, dot(sliding, sliding)));
  const brought = add(work, mul(inflow, add(wall.heat, mul(0.5, dot(velocity, velocity)))));

  const slot = arriving(1, axisDirection(axis, inward), nodes);
  const entered =
    held === undefined ? add(flux, brought) : sub(mul(kinetics.settings.width, wall.heat), mul(2, read(slot)));
  return {
    sites: nodes.length,
    effects: [
      ...(entered === 0 ? [] : [store(slot, add(read(slot), entered))]),
      ...links.map(({ slot, push }) => store(slot, add(read(slot), push))),
      ...wallRecords(face, entered, held === undefined ? flux : sub(entered, brought), work),
    ],
  };
}
