import { crossingsOf } from "../../geometry/crossings.ts";
import { type Face, nodeOffset } from "../../geometry/grid.ts";
import { nodesOf, shifted } from "../../geometry/sites.ts";
import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { remember } from "../../symbolic/transform.ts";
import { axisDirection, LATTICES, opposite, squaredLength } from "../lattices.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import type { Kinetics } from "./kinetics.ts";
import { closeLinks, precedenceOf, rulingFace, store, wallRecords, wallValues } from "./links.ts";
import { entersThrough, mirrorOf, type Rim, rimsOf } from "./rims.ts";
import type { LatticeGas, State } from "./units.ts";

// Streaming and walls for links of two cells, with one layer of ghosts. A fast population leaves its collision in a relay
// array, which moves it one cell, and a second sweep hands it on to the array in which it arrives.

const LATTICE = LATTICES.D2Q9;
const { velocities } = LATTICE;
const [SLOW, FAST] = [0, 1];

export interface Relay {
  array: number;
  /** Where the collision keeps each member of its state, for the walls. */
  kept: { excess: number; heat: number; velocity: number[] };
}

export function relayStages(units: LatticeGas, kinetics: Kinetics, relay: Relay): Routine {
  const { grid } = units;
  const moving = [...velocities.keys()].slice(1);
  const handOn = moving.map((direction) =>
    store(
      arriving(FAST, direction, nodeOffset(grid, velocities[direction])),
      read(arriving(relay.array, direction, 0)),
    ),
  );
  return [
    [
      ...[SLOW, relay.array].map((array) => closeLinks(grid, array, LATTICE, false)),
      ...moving.flatMap((direction) =>
        [1, 2].flatMap((reach) => ghostSweeps(units, kinetics, relay, direction, reach)),
      ),
    ],
    [{ effects: handOn }],
    [closeLinks(grid, FAST, LATTICE, false), ...rimsOf(grid).map((rim) => balanceSweep(units, kinetics, relay, rim))],
  ];
}

function keptState({ kept }: Relay, nodes: Int32Array): State {
  const at = (array: number): Expr => read(arrived(array, 0, nodes));
  return { excess: at(kept.excess), velocity: kept.velocity.map(at), heat: at(kept.heat) };
}

/**
 * What comes in along one direction from `reach` cells away, behind a wall. That point has its mirror image's departure
 * from equilibrium, and the state that puts the wall's values half-way between them. The paper leaves these links open.
 */
function ghostSweeps(units: LatticeGas, kinetics: Kinetics, relay: Relay, direction: number, reach: number): Sweep[] {
  const { grid, gas } = units;
  const link = velocities[direction];
  const groups = new Map<string, { behind: [Face, number][]; cells: number[]; mirrors: number[] }>();
  for (const { faces, cells } of crossingsOf(grid, link)) {
    for (const cell of faces.length > 0 ? cells : []) {
      const { behind, cell: mirror } = mirrorOf(
        grid,
        cell,
        link.map((component) => -reach * component),
      );
      const group = remember(groups, JSON.stringify(behind), () => ({ behind, cells: [], mirrors: [] }));
      group.cells.push(cell);
      group.mirrors.push(mirror);
    }
  }
  return [...groups.values()].map(({ behind, cells, mirrors }) => {
    const images = Int32Array.from(mirrors);
    const [nodes, imageNodes] = [nodesOf(grid, Int32Array.from(cells)), nodesOf(grid, images)];
    const image = keptState(relay, imageNodes);
    const turns = behind.toSorted(([a], [b]) => precedenceOf(units, a) - precedenceOf(units, b));
    const level = turns.reduce((state, [face, depth]): State => {
      const { velocity, heat, flux } = wallValues(units, face, images, depth);
      const rise = div(mul(gas.prandtl * (2 * depth + 1), flux), units.viscosityAt(image.heat));
      return units.atPressureOf(
        state,
        velocity.map((speed, axis) => sub(mul(2, speed), state.velocity[axis])),
        heat === undefined ? add(state.heat, rise) : sub(mul(2, heat), state.heat),
      );
    }, image);
    const fall = add(...behind.map(([{ axis, inward }, depth]) => -inward * (2 * depth + 1) * units.gravity[axis]));
    const compression = mul(add(1, level.excess), div(fall, units.thermalAt(level.heat)));
    const ghost = { ...level, excess: add(level.excess, compression) };
    const [outside, inside] = [ghost, image].map((state) => kinetics.equilibrium(state));
    const sent = (kind: number, into: number): Effect => {
      const left = arriving(kind === SLOW ? SLOW : relay.array, direction, shifted(imageNodes, nodeOffset(grid, link)));
      return store(
        arriving(into, direction, nodes),
        add(read(left), sub(outside[kind][direction], inside[kind][direction])),
      );
    };
    return {
      sites: nodes.length,
      effects: reach === 1 ? [sent(SLOW, SLOW), sent(FAST, relay.array)] : [sent(FAST, FAST)],
    };
  });
}

/** Makes each cell get back the mass that it lost through its walls, and the energy that a given heat flux asks for. */
function balanceSweep(units: LatticeGas, kinetics: Kinetics, relay: Relay, rim: Rim): Sweep {
  const { grid } = units;
  const { faces, cells, nodes } = rim;
  const face = rulingFace(units, faces);
  const { velocity, heat } = wallValues(units, face, cells);
  const resting = kinetics.equilibrium({ ...keptState(relay, nodes), velocity: [0, 0] });
  const links = [SLOW, FAST, relay.array].flatMap((array) =>
    velocities.flatMap((link, direction) => {
      if (!entersThrough(rim, link)) return [];
      const speed = array === SLOW ? 1 : 2;
      const slot: Slot = arriving(array, direction, nodes);
      const lost = read(arriving(array, opposite(direction), shifted(nodes, -nodeOffset(grid, link))));
      const usual = resting[speed - 1][direction];
      return {
        slot,
        net: sub(read(slot), lost),
        energy: (speed * speed * squaredLength(link)) / 2,
        work: mul(dot(link, velocity), speed, sub(add(read(slot), lost), mul(2, usual))),
      };
    }),
  );
  const work = add(...links.map((link) => link.work));
  const mass = add(...links.map(({ net }) => net));
  const energy = add(...links.map((link) => mul(link.energy, link.net)));
  const flux = add(...faces.map((each) => wallValues(units, each, cells).flux));

  // The two links across the wall, with energies 1/2 and 2, make up the difference. Mass alone has the
  // mean energy of particles that cross a line, 3/2 R T.
  const typical = mul(1.5, units.thermalAt(keptState(relay, nodes).heat));
  const wanted = heat === undefined ? sub(add(flux, work), energy) : mul(-1, mass, typical);
  const fast = over(add(wanted, mul(0.5, mass)), 1.5);
  const changes = [sub(mul(-1, mass), fast), fast].flatMap((change, array) =>
    faces.map(({ axis, inward }) => {
      const slot = arriving(array, axisDirection(axis, inward), nodes);
      return store(slot, add(read(slot), over(change, faces.length)));
    }),
  );
  const entered = add(energy, wanted);
  return { sites: nodes.length, effects: [...changes, ...wallRecords(face, entered, sub(entered, work), work)] };
}
