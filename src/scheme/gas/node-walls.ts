import { shifted } from "../../geometry/sites.ts";
import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { LATTICES } from "../lattices.ts";
import type { Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import type { Kinetics, Populations } from "./kinetics.ts";
import { departedSlots, readAll, rulingFace, slotsOf, store, storeAll, wallRecords, wallValues } from "./links.ts";
import { entersThrough, type Rim, rimsOf } from "./rims.ts";
import type { LatticeGas } from "./units.ts";

// A node on a wall stands for the part of its cell that is inside the box, and a link along the wall for half a link.

const { velocities } = LATTICES.D2Q9;

/** Mass, energy and the two components of the momentum, with a weight for each direction. */
function amountsOf([flow, energy]: Populations, weights: number[] = velocities.map(() => 1)): Expr[] {
  const along = (axis: number): number[] => weights.map((weight, direction) => weight * velocities[direction][axis]);
  return [dot(weights, flow), dot(weights, energy), dot(along(0), flow), dot(along(1), flow)];
}

function linkShares({ faces }: Rim): number[] {
  return velocities.map((link, direction) =>
    direction === 0 ? 0 : faces.some(({ axis }) => link[axis] === 0) ? 0.5 : 1,
  );
}

/**
 * Walls on nodes, by non-equilibrium extrapolation (Guo et al. 2007, equations 69 and 70). `before` runs beside the
 * bounce-back at the box's rim, and `after` follows it.
 */
export function nodeWalls(
  units: LatticeGas,
  kinetics: Kinetics,
  addField: () => number,
): { before: Sweep[]; after: Sweep[] } {
  const { grid } = units;
  const rims = rimsOf(grid);
  if (rims.length === 0) return { before: [], after: [] };
  // What each node keeps of its four amounts when its links have left, and its mass before that.
  const fields = [0, 1, 2, 3, 4].map(() => addField());
  const noteSweep = (rim: Rim): Sweep => {
    const populations = readAll(departedSlots(grid, kinetics.lattices, rim.nodes));
    const kept = amountsOf(
      populations,
      linkShares(rim).map((share) => volumeOf(rim) - share),
    );
    const notes = [...kept, add(...populations[0])];
    return {
      sites: rim.nodes.length,
      effects: notes.map((note, index) => store(arrived(fields[index], 0, rim.nodes), note)),
    };
  };
  return {
    before: rims.map(noteSweep),
    after: rims.map((rim) =>
      rimSweep(
        units,
        kinetics,
        rim,
        fields.map((field) => read(arrived(field, 0, rim.nodes))),
      ),
    ),
  };
}

const volumeOf = ({ faces }: Rim): number => 1 / (2 * faces.length);

function rimSweep(units: LatticeGas, kinetics: Kinetics, rim: Rim, notes: Expr[]): Sweep {
  const { grid, gas, model } = units;
  const { faces, cells, nodes } = rim;
  const face = rulingFace(units, faces);
  const inwards = faces.reduce((offset, { axis, inward }) => offset + inward * grid.nodeStrides[axis], 0);
  const slots = [0, 1, 2].map((depth) => {
    const at = shifted(nodes, depth * inwards);
    return slotsOf(kinetics.lattices, (array, direction) => arriving(array, direction, at));
  });
  const [own, near, far] = slots.map(readAll);
  const [first, second] = [near, far].map((populations) => kinetics.stateOf(populations));
  const walls = faces.map((each) => wallValues(units, each, cells));
  const { velocity, heat: given } = walls[faces.indexOf(face)];
  const slope = div(mul(gas.prandtl, add(...walls.map(({ flux }) => flux))), units.viscosityAt(first.heat));
  const heat = given ?? over(add(sub(mul(4, first.heat), second.heat), mul(2, slope)), 3);

  // Guo et al. copy the neighbour's density. That leaks mass, which only scales their populations. Li et al. leave the
  // density open, and there it sets the pressure, so the node keeps what its links have brought.
  const conserved = amountsOf(own, linkShares(rim)).map((amount, index) => add(amount, notes[index]));
  const inflow = mul(
    notes[4],
    add(...faces.map(({ axis, inward }, index) => mul(inward / faces.length, walls[index].velocity[axis]))),
  );
  const excess = model === "decoupled" ? first.excess : sub(over(add(conserved[0], inflow), volumeOf(rim)), 1);
  const [wall, beside] = [{ excess, velocity, heat }, first].map((state) => kinetics.equilibrium(state));
  const values = wall.map((row, array) =>
    row.map((value, direction) => add(value, sub(near[array][direction], beside[array][direction]))),
  );

  const [mass, energy, ...momentum] = amountsOf(values).map((amount, index) =>
    sub(mul(volumeOf(rim), amount), conserved[index]),
  );
  const sliding = velocity.with(face.axis, 0);
  const returned = velocities.map((link) => (entersThrough(rim, link) ? dot(link, sliding) : 0));
  // At a corner, the other wall's pressure would pass for friction.
  const work =
    faces.length > 1 || model === "low-mach" ? 0 : add(dot(momentum, sliding), mul(2, dot(returned, own[0])));
  const enthalpy = add(model === "decoupled" ? 0 : units.enthalpy, heat, mul(0.5, dot(velocity, velocity)));
  const conducted = sub(energy, add(work, mul(mass, enthalpy)));
  return {
    sites: nodes.length,
    effects: [...storeAll(slots[0], values), ...wallRecords(face, energy, conducted, work)],
  };
}
