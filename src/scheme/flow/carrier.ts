import type { Cargo } from "../../case/flow.ts";
import { facesOf } from "../../geometry/grid.ts";
import { cellsOnFace, shifted } from "../../geometry/sites.ts";
import { add, div, isNumber, mul, neg, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, samples } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import type { Assembly } from "../assembly.ts";
import { easeOf } from "../collision/equilibrium.ts";
import { wrapValues } from "../gradients.ts";
import type { Effect, Routine, Schedule, Sweep } from "../schedule.ts";
import { arrived } from "../slots.ts";
import { besideMovingSolids, isPassage } from "./carried.ts";
import type { Fluid } from "./fluid.ts";

// With a magic parameter of 1/4, a scalar's link carries the mean of the fluxes at its ends, weighted by their
// resistances, and none crosses a wall. The flow, which has diagonal links too, is free of divergence in another sense.
// Beside a staircase the two differ by enough to put a tenth of a scalar's range into a plateau. So the scalars are
// carried by the velocity plus the gradient of a potential, which in each step of the run takes one Jacobi step towards
// cancelling their divergence.

/** Over the number of axes. The iteration is stable below 2, or below 1 with unequal weights. */
const JACOBI_STEP = 1.5;
/** The potential fades in this many steps for each cell along the box. That keeps it local, and quick to settle. */
const MEMORY = 8;

/** The velocity that carries one cargo's scalars, in lattice units. Nodes outside the domain hold NaN, but for open faces' ghosts. */
export class Carrier {
  private readonly arrays: number[];
  /** Missing if some scalar's scheme has another divergence. */
  private readonly potential?: number;
  /** For each axis, if the diffusivity varies. */
  private readonly diffusivities: number[] = [];
  /** For each axis, if the scalars have laminates: what their velocity needs there for its links to carry the same. */
  private readonly bends: number[] = [];

  constructor(
    private readonly fluid: Fluid,
    private readonly assembly: Assembly,
    private readonly inFluid: (expr: Expr) => Expr,
    private readonly cargo: Cargo | undefined,
  ) {
    this.arrays = fluid.grid.cells.map(() => assembly.addField());
    if (fluid.flow.carries !== "projected") return;
    this.potential = assembly.addField();
    if (!cargo) return;
    this.diffusivities = this.arrays.map(() => assembly.addField());
    if (cargo.laminated !== 0) this.bends = this.arrays.map(() => assembly.addField());
  }

  from(velocity: Expr[]): Expr[] {
    const { potential } = this;
    if (potential === undefined) return velocity;
    return velocity.map((component, axis) => {
      const [ahead, behind] = this.links(potential, axis, (here, there, share) => mul(share, sub(there, here)));
      return add(component, this.inFluid(sub(ahead, behind)));
    });
  }

  /** What the scalars' collisions take for the carrier. */
  bent(carrier: Expr[]): Expr[] {
    return carrier.map((component, axis) => add(component, axis in this.bends ? read(arrived(this.bends[axis])) : 0));
  }

  kept(node: Slot["node"]): Expr[] {
    return this.arrays.map((array) => read(arrived(array, 0, node)));
  }

  keep(carrier: Expr[]): Effect[] {
    return this.arrays.map((array, axis) => ({ kind: "store", slot: arrived(array), value: carrier[axis] }));
  }

  preloads(velocity: Expr[]): Schedule["preloads"] {
    const { potential, arrays, diffusivities, bends } = this;
    return [
      ...(potential === undefined ? [] : [{ array: potential, value: 0 }]),
      ...arrays.map((array, axis) => ({ array, value: velocity[axis] })),
      ...diffusivities.map((array, axis) => ({ array, value: this.conductance(axis) })),
      ...bends.map((array) => ({ array, value: 0 })),
    ];
  }

  start(): Routine {
    const { potential, diffusivities } = this;
    if (potential === undefined) return [];
    return [
      [
        ...this.ghosts(() => potential, neg),
        ...(diffusivities.length > 0 ? this.ghosts((axis) => diffusivities[axis]) : []),
      ],
    ];
  }

  stages(): Routine {
    const { potential, arrays, diffusivities } = this;
    if (potential === undefined) return [];
    const { flow, grid } = this.fluid;
    const fluxes = arrays.map((array, axis) =>
      this.links(array, axis, (here, there, share) =>
        share === 0.5 ? mul(share, add(here, there)) : add(there, mul(share, sub(here, there))),
      ),
    );
    const outflows = fluxes.map(([ahead, behind]) => sub(ahead, behind));
    const slot = arrived(potential);
    const step = JACOBI_STEP / (grid.dimensions + diffusivities.length);
    const next = add(mul(1 - 1 / (MEMORY * Math.max(...grid.cells)), read(slot)), mul(step, add(...outflows)));
    // What crosses the staircase of a moving solid is no error.
    const exempt = besideMovingSolids(flow);
    const value = exempt ? select(samples(exempt), 0, next) : next;
    return [
      this.ghosts((axis) => arrays[axis]),
      [{ effects: [{ kind: "store", slot, value }, ...this.bending(fluxes)] }],
      this.ghosts(() => potential, neg),
    ];
  }

  /** The diffusivity that weighs a cell in its links along an axis. */
  private conductance(axis: number): Expr {
    const { diffusivity, laminated } = this.cargo as Cargo;
    return mul(easeOf(laminated), diffusivity[axis][axis]);
  }

  /**
   * With q the mean flux of a cell's two links, a laminate of diffusivity D and velocity q + D K^-1 (u - q) acts on a
   * uniform scalar as a plain cell of diagonal diffusivity K and velocity u does.
   */
  private bending(fluxes: Expr[][]): Effect[] {
    const { grid } = this.fluid;
    const slips = this.kept(0).map((component, axis) => sub(component, mul(0.5, add(...fluxes[axis]))));
    return this.bends.map((array, a) => {
      const { diffusivity, laminated } = this.cargo as Cargo;
      const couplings = slips.map((_, b) => {
        const ratio = mul(grid.spacing[b] / grid.spacing[a], div(diffusivity[a][b], this.conductance(b)));
        return select(mul(laminated, this.conductance(b)), sub(ratio, Number(a === b)), 0);
      });
      return { kind: "store", slot: arrived(array), value: dot(couplings, slips) };
    });
  }

  /** A term of the link ahead and of the link behind; zero at a wall. `share` is the cell's weight in the link. */
  private links(array: number, axis: number, term: (here: Expr, there: Expr, share: Expr) => Expr): Expr[] {
    const { grid } = this.assembly;
    return [1, -1].map((side) => {
      const ends = (of: number): Expr[] => [0, side * grid.nodeStrides[axis]].map((node) => read(arrived(of, 0, node)));
      const [here, there] = ends(array);
      const [own, other] = this.diffusivities.length > 0 ? ends(this.diffusivities[axis]) : [1, 1];
      const value = term(here, there, select(add(own, other), div(other, add(own, other)), 0.5));
      return grid.periodic[axis] && !grid.solid ? value : select(isNumber(there), value, 0);
    });
  }

  /** Fills the ghosts beyond periodic sides with copies, and those beyond the faces that fluid crosses with images. */
  private ghosts(arrayOf: (axis: number) => number, image = (value: Expr): Expr => value): Sweep[] {
    const { grid } = this.assembly;
    const faces = facesOf(grid).filter(({ name }) => isPassage(this.fluid.flow, name));
    return [
      wrapValues(grid, [...new Set(grid.periodic.flatMap((wraps, axis) => (wraps ? [arrayOf(axis)] : [])))]),
      ...faces.map(({ axis, inward }): Sweep => {
        const { nodes } = cellsOnFace(grid, axis, inward);
        const slot = arrived(arrayOf(axis), 0, shifted(nodes, -inward * grid.nodeStrides[axis]));
        return {
          sites: nodes.length,
          effects: [{ kind: "store", slot, value: image(read(arrived(arrayOf(axis), 0, nodes))) }],
        };
      }),
    ];
  }
}
