import { crossingsOf } from "../../geometry/crossings.ts";
import { type Face, type Grid, nodeOffset } from "../../geometry/grid.ts";
import { add } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, TIME } from "../../symbolic/expression.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import { type Lattice, opposite } from "../lattices.ts";
import type { Effect, Sweep } from "../schedule.ts";
import { arriving, departed } from "../slots.ts";
import { onFace } from "./initial.ts";
import type { Populations } from "./kinetics.ts";
import { GasRecord } from "./records.ts";
import type { LatticeGas } from "./units.ts";

export const store = (slot: Slot, value: Expr): Effect => ({ kind: "store", slot, value });

/** The slots of a site's populations, which are the first arrays. */
export function slotsOf(lattices: readonly Lattice[], slot: (array: number, direction: number) => Slot): Slot[][] {
  return lattices.map(({ velocities }, array) => velocities.map((_, direction) => slot(array, direction)));
}

export const readAll = (slots: Slot[][]): Populations => slots.map((row) => row.map(read));

export const storeAll = (slots: Slot[][], values: Populations): Effect[] =>
  slots.flatMap((row, array) => row.map((slot, direction) => store(slot, values[array][direction])));

/** Where the populations of some nodes are after their collision. */
export function departedSlots(grid: Grid, lattices: readonly Lattice[], node: Slot["node"]): Slot[][] {
  return slotsOf(lattices, (array, direction) =>
    departed({ array, settings: { lattice: lattices[array] } }, grid, direction, node),
  );
}

/** Carries an array round the periodic sides and, if it `reflects`, sends what meets a wall back along its link. */
export function closeLinks(grid: Grid, array: number, { velocities }: Lattice, reflects: boolean): Sweep {
  const links = velocities
    .flatMap((velocity, direction) =>
      crossingsOf(grid, velocity).flatMap(({ faces, nodes, wrap }) => {
        if (faces.length > 0 && !reflects) return [];
        const [origin, offset] =
          faces.length > 0 ? [opposite(direction), -nodeOffset(grid, velocity)] : [direction, nodeOffset(grid, wrap)];
        return Array.from(nodes, (node) => ({ node, direction, origin, offset }));
      }),
    )
    .sort((a, b) => a.node - b.node);
  const from = arriving(
    array,
    Uint8Array.from(links, ({ origin }) => origin),
    Int32Array.from(links, ({ node, offset }) => node + offset),
  );
  const to = arriving(
    array,
    Uint8Array.from(links, ({ direction }) => direction),
    Int32Array.from(links, ({ node }) => node),
  );
  return { sites: links.length, effects: [store(to, read(from))] };
}

/** A wall in lattice units. It has a `heat` if its temperature is held. */
export interface WallValues {
  velocity: Expr[];
  heat?: Expr;
  flux: Expr;
}

/** Beside some cells, at the time when links cross it or, with nodes on it, at the step's end. */
export function wallValues(units: LatticeGas, face: Face, cells: Int32Array, depth = 0): WallValues {
  const { grid, gas, dt } = units;
  const { velocity = [], temperature, heatFlux = 0 } = gas.boundaries.get(face.name) ?? {};
  const later = substituting([TIME], [add(TIME, grid.hasFaceNodes ? dt : dt / 2)]);
  const placed = onFace(grid, face, cells, depth);
  const at: Rewrite = (expr) => placed(later(expr));
  return {
    velocity: units.velocityOf(velocity).map(at),
    heat: temperature === undefined ? undefined : at(units.heatOf(temperature)),
    flux: at(units.fluxOf(heatFlux)),
  };
}

/** At an edge, a wall with a temperature prevails, and then one at rest. */
export function precedenceOf({ gas }: LatticeGas, { name }: Face): number {
  const { temperature, velocity = [] } = gas.boundaries.get(name) ?? {};
  return 2 * Number(temperature !== undefined) + Number(velocity.every((part) => part === 0));
}

export function rulingFace(units: LatticeGas, faces: readonly Face[]): Face {
  return faces.reduce((ruling, face) => (precedenceOf(units, face) > precedenceOf(units, ruling) ? face : ruling));
}

/** Books what has entered through a wall. What is neither heat nor work came with gas. */
export function wallRecords({ name }: Face, entered: Expr, heat: Expr, work: Expr): Effect[] {
  const entries: [string, Expr][] = [
    [GasRecord.added, entered],
    [GasRecord.heat(name), heat],
    [GasRecord.work(name), work],
  ];
  return entries.flatMap(([record, value]): Effect[] => (value === 0 ? [] : [{ kind: "sum", record, value }]));
}
