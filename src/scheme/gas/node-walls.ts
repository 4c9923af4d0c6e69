import { shifted } from "../../geometry/sites.ts";
import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import type { Kinetics, Populations } from "./kinetics.ts";
import { departedSlots, readAll, rulingFace, slotsOf, store, storeAll, wallRecords, wallValues } from "./links.ts";
import { entersThrough, type Rim, rimsOf } from "./rims.ts";
import type { LatticeGas } from "./units.ts";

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
  const amountsOf = (populations: Populations): Expr[] => [
    add(...populations[0]),
    kinetics.energyOf(populations),
    ...[0, 1].map((axis) =>
      dot(
        kinetics.lattices[0].velocities.map((link) => link[axis]),
        populations[0],
      ),
    ),
  ];
  const fields = [0, 1, 2, 3].map(() => addField());
  return {
    before: rims.map(({ nodes }) => ({
      sites: nodes.length,
      effects: amountsOf(readAll(departedSlots(grid, kinetics.lattices, nodes))).map((amount, index) =>
        store(arrived(fields[index], 0, nodes), amount),
      ),
    })),
    after: rims.map((rim) =>
      rimSweep(
        units,
        kinetics,
        rim,
        amountsOf,
        fields.map((field) => read(arrived(field, 0, rim.nodes))),
      ),
    ),
  };
}

/** `held` is the mass, energy and momentum that the nodes had after their collision. */
function rimSweep(
  units: LatticeGas,
  kinetics: Kinetics,
  rim: Rim,
  amountsOf: (populations: Populations) => Expr[],
  held: Expr[],
): Sweep {
  const { grid, gas, model } = units;
  const { faces, cells, nodes } = rim;
  const face = rulingFace(units, faces);
  const share = 1 / (2 * faces.length);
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

  // Li et al. leave the density open, and copying it leaks mass. A node is the part of a cell inside the box instead.
  const reflected = amountsOf(own);
  const inflow = mul(face.inward / faces.length, held[0], velocity[face.axis]);
  const conserving = add(sub(held[0], 1), over(add(sub(reflected[0], held[0]), inflow), share));
  const wall = kinetics.equilibrium({ excess: model === "decoupled" ? first.excess : conserving, velocity, heat });
  const beside = kinetics.equilibrium(first);
  const values = wall.map((row, array) =>
    row.map((value, direction) => add(value, sub(near[array][direction], beside[array][direction]))),
  );

  const gains = amountsOf(values).map((amount, index) =>
    sub(mul(share, sub(amount, held[index])), sub(reflected[index], held[index])),
  );
  const sliding = velocity.with(face.axis, 0);
  const returned = kinetics.lattices[0].velocities.map((link) => (entersThrough(rim, link) ? dot(link, sliding) : 0));
  // At a corner, the other wall's pressure would pass for friction.
  const work =
    faces.length > 1 || model === "low-mach" ? 0 : add(dot(gains.slice(2), sliding), mul(2, dot(returned, own[0])));
  const enthalpy = add(model === "decoupled" ? 0 : units.enthalpy, heat, mul(0.5, dot(velocity, velocity)));
  const conducted = sub(gains[1], add(work, mul(gains[0], enthalpy)));
  return {
    sites: nodes.length,
    effects: [...storeAll(slots[0], values), ...wallRecords(face, gains[1], conducted, work)],
  };
}
