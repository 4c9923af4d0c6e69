import type { Face } from "../../geometry/grid.ts";
import { atSites, shifted } from "../../geometry/sites.ts";
import { abs, add, div, less, max, min, mul, over, select, square, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, STARTED, TIME } from "../../symbolic/expression.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import { axisDirection, opposite, squaredLength } from "../lattices.ts";
import type { Effect, Sweep } from "../schedule.ts";
import { arrived, arriving, departed } from "../slots.ts";
import { Absorbers } from "./absorbers.ts";
import { isPassage } from "./carried.ts";
import { conserved, equilibriumMoments, inertiaOf } from "./collision.ts";
import type { Fluid, LatticeCondition } from "./fluid.ts";
import { momentOrder, populationOf } from "./hermite.ts";
import {
  boundaryLinks,
  type ClosedLinks,
  type ImageLinks,
  type Links,
  type SolidLinks,
  velocityAcross,
} from "./links.ts";
import { FlowRecord } from "./records.ts";

// Walls and inlets send each population back along its link. The other faces are mirrors: a slip face returns the
// mirror image, and a pressure face its negative, which is exact for developed flow in a duct of any section. In all
// of them the steady state depends on the two rates only through the magic parameter.

/** In steps. Beyond it, feeding a slope back through a face is unstable. */
const GREATEST_LAG = 5;

export class Walls {
  readonly absorbers: Absorbers;

  constructor(
    readonly fluid: Fluid,
    readonly array: number,
    private readonly dt: number,
    /** Reads the velocity at the latest collision, if that is kept. */
    private readonly keptVelocity?: (nodes: Int32Array) => Expr[],
  ) {
    this.absorbers = new Absorbers(fluid, array);
  }

  /** Fills every population that the streaming has left out. These sweeps read only what the collision left. */
  sweeps(): Sweep[] {
    const { solid, closed, images } = boundaryLinks(this.fluid.flow, this.fluid.settings.lattice);
    return [
      ...solid.map((links) => this.solidSweep(links)),
      ...closed.map((links) => this.closedSweep(links)),
      ...images.map((links) => this.imageSweep(links)),
    ];
  }

  condition(boundary: string): LatticeCondition {
    return this.fluid.boundaries.get(boundary) as LatticeCondition;
  }

  /** Places expressions half-way through the step, a share of the way back along each link. */
  along({ direction, cells }: Omit<Links, "nodes">, share: number | Float64Array = 0.5): Rewrite {
    const shifts = this.fluid.settings.lattice.velocities[direction].map((component) =>
      typeof share === "number" ? -component * share : share.map((value) => -component * value),
    );
    const [placed, timed] = [atSites(this.fluid.grid, cells, shifts), substituting([TIME], [add(TIME, this.dt / 2)])];
    return (expr) => timed(placed(expr));
  }

  /** One direction's equilibrium, or its part of one parity. */
  equilibrium(direction: number, excess: Expr, velocity: Expr[], parity?: number): Expr {
    const { settings } = this.fluid;
    const state = { excess, inertia: inertiaOf(settings, excess), velocity, force: velocity.map(() => 0) };
    const moments = equilibriumMoments({ ...settings, forced: false }, state).equilibrium;
    const kept = moments.map((moment, index) =>
      parity === undefined || momentOrder(index) % 2 === parity ? moment : 0,
    );
    return populationOf(settings.lattice, settings.widths, kept, direction);
  }

  /** A population as the collision left it. */
  leaving(direction: number, nodes: Int32Array): Expr {
    return read(departed({ array: this.array, settings: this.fluid.settings }, this.fluid.grid, direction, nodes));
  }

  private conservedAt(nodes: Int32Array): ReturnType<typeof conserved> {
    const { lattice, weights } = this.fluid.settings;
    return conserved(
      lattice,
      weights.map((_, direction) => this.leaving(direction, nodes)),
    );
  }

  velocityAt(nodes: Int32Array): Expr[] {
    return this.keptVelocity?.(nodes) ?? this.conservedAt(nodes).momentum;
  }

  /** The populations' share of the pressure that they leave out, which the boundaries feel all the same. */
  private resting(direction: number, placed: Rewrite): Expr {
    const { settings, restingPressure, pressureUnit } = this.fluid;
    return mul(settings.weights[direction] / pressureUnit, placed(restingPressure));
  }

  /** Bounce-back from a surface with this velocity. `load` is the momentum that it takes, less what is carried through. */
  private bounce(links: Links, velocity: Expr[], delay: Expr = 0): { store: Effect; gain: Expr; load: Expr } {
    const { direction, nodes } = links;
    const { equilibrium } = this.fluid.settings;
    const outgoing = this.leaving(opposite(direction), nodes);
    const isMoving = velocity.some((component) => component !== 0);
    const inertia = equilibrium === "compressible" && isMoving ? add(1, this.conservedAt(nodes).excess) : 1;
    const [even, odd] = [0, 1].map((parity) => mul(inertia, this.equilibrium(direction, 0, velocity, parity)));
    const plain = mul(2, odd);
    const { imbalance } = this.fluid.survey;
    const gain = sub(plain, mul(imbalance, abs(plain)));
    const resting = this.fluid.restingPressure === 0 ? 0 : this.resting(direction, this.along(links));
    return {
      store: { kind: "store", slot: arriving(this.array, direction, nodes), value: add(outgoing, gain, delay) },
      gain,
      load: add(sub(add(outgoing, odd), even), resting),
    };
  }

  private solidSweep(links: SolidLinks): Sweep {
    const { velocity, kind } = this.condition(links.region);
    const { store, gain, load } = this.bounce(links, kind === "wall" ? velocity : velocity.map(this.along(links)));
    const forces = this.fluid.settings.lattice.velocities[links.direction].map((component, axis) =>
      tally(FlowRecord.force(links.region, axis), mul(-2 * component, load)),
    );
    return {
      sites: links.nodes.length,
      effects: [store, ...forces.flat(), ...tally(FlowRecord.inflow(links.region), gain)],
    };
  }

  private closedSweep(links: ClosedLinks): Sweep {
    const { faces, direction, nodes } = links;
    const { lattice, weights } = this.fluid.settings;
    const placed = this.along(links);
    const link = lattice.velocities[direction];
    const velocity = velocityAcross(faces, (name) => this.condition(name)).map(placed);
    const { delay, keep } = this.filter(links);
    const { store, gain, load } = this.bounce(links, velocity, delay);
    const crossed = faces.filter(({ axis }) => velocity[axis] !== 0);
    const speeds = crossed.map(({ axis }) => mul(link[axis] / this.fluid.settings.widths[axis], velocity[axis]));
    const inflows = (crossed.length > 1 ? crossed : [crossed[0] ?? faces[0]]).map(({ name }, index) =>
      tally(
        FlowRecord.inflow(name),
        index === 0
          ? sub(gain, mul(2 * weights[direction], add(...speeds.slice(1))))
          : mul(2 * weights[direction], speeds[index]),
      ),
    );
    // At an edge of the box each face takes the pressure along its own normal, and the shear along the other's.
    const pressure =
      faces.length > 1
        ? add(mul(weights[direction], this.conservedAt(nodes).excess), this.resting(direction, placed))
        : 0;
    const forces = link.flatMap((component, axis) =>
      faces.flatMap((face) => {
        const others = faces.filter((other) => other.axis !== axis).length;
        const own =
          face.axis === axis
            ? others > 0
              ? pressure
              : load
            : over(others < faces.length ? sub(load, pressure) : load, others);
        return tally(FlowRecord.force(face.name, axis), mul(-2 * component, own));
      }),
    );
    return { sites: nodes.length, effects: [store, ...keep, ...inflows.flat(), ...forces] };
  }

  /** On the normal link, whose earlier population waits in the rest slot of the ghost node. */
  private filter({ faces: [face], direction, nodes }: ClosedLinks): { delay: Expr; keep: Effect[] } {
    const { flow, grid, survey } = this.fluid;
    const isWanted = isPassage(flow, face.name) || survey.filtersAtWalls;
    if (!isWanted || direction !== axisDirection(face.axis, face.inward)) return { delay: 0, keep: [] };
    const slot = arrived(this.array, 0, shifted(nodes, -face.inward * grid.nodeStrides[face.axis]));
    return twoStepMean(this.leaving(opposite(direction), nodes), slot);
  }

  private imageSweep(links: ImageLinks): Sweep {
    const { faces, direction, nodes, source } = links;
    const outgoing = this.leaving(source.direction, source.nodes);
    const store = (value: Expr): Effect => ({ kind: "store", slot: arriving(this.array, direction, nodes), value });
    if (faces.length === 0) return { sites: nodes.length, effects: [store(outgoing)] };

    const open = faces.filter(({ name }) => this.condition(name).kind !== "slip");
    const placed = this.along(links);
    const velocity = this.velocityOn(open, source);
    const excess = over(add(...open.map((face) => this.excessOn(face, placed, source.nodes))), open.length || 1);
    const pair = (state: Expr[]): Expr =>
      add(...[direction, source.direction].map((link) => this.equilibrium(link, excess, state)));
    const both = add(pair(velocity), this.inertialLag(links, open, pair));
    const incoming = open.length > 0 ? sub(both, outgoing) : outgoing;

    const { velocities } = this.fluid.settings.lattice;
    const loadOf = (link: number, value: Expr, axis: number): Expr =>
      mul(velocities[link][axis], add(sub(value, this.equilibrium(link, 0, velocity)), this.resting(link, placed)));
    const forces = velocity.flatMap((_, axis) => {
      const normal = faces.filter((face) => face.axis === axis);
      const given = sub(loadOf(source.direction, outgoing, axis), loadOf(direction, incoming, axis));
      return (normal.length > 0 ? normal : open).flatMap(({ name }, _, { length }) =>
        tally(FlowRecord.force(name, axis), over(given, length)),
      );
    });
    const inflows = open.flatMap(({ name }) =>
      tally(FlowRecord.inflow(name), over(sub(incoming, outgoing), open.length)),
    );
    return { sites: nodes.length, effects: [store(incoming), ...inflows, ...forces] };
  }

  /** A diagonal link also carries the slope of the momentum flux along the face. */
  private inertialLag({ direction, nodes, source }: ImageLinks, open: Face[], pair: (velocity: Expr[]) => Expr): Expr {
    const { settings, rates } = this.fluid;
    const oddRate = rates.get("oddRate");
    const isDiagonal = squaredLength(settings.lattice.velocities[direction]) > 1;
    if (open.length !== 1 || !isDiagonal || settings.equilibrium === "creeping" || typeof oddRate !== "number")
      return 0;
    const [here, there] = [nodes, source.nodes].map((ends) =>
      pair(this.velocityAt(ends).map((component, axis) => (axis === open[0].axis ? component : 0))),
    );
    return mul(Math.max(1 - 1 / oddRate, -GREATEST_LAG), sub(here, there));
  }

  /**
   * The velocity that open faces assume. Fluid enters along the normal. It leaves an outflow as it comes, and a pressure
   * face along the normal, as far as the grid can resolve the layer in which it turns.
   */
  private velocityOn(open: Face[], { nodes }: Links): Expr[] {
    const { settings, survey, grid } = this.fluid;
    if (open.length === 0 || settings.equilibrium === "creeping") return grid.cells.map(() => 0);
    const velocity = this.velocityAt(nodes);
    const [{ axis, inward, name }] = open;
    const diffusion = (2 * survey.demands.viscosity * this.dt) / (grid.spacing[axis] * grid.spacing[axis]);
    const outward = mul(-inward, velocity[axis]);
    const share =
      this.condition(name).kind === "outflow"
        ? div(diffusion, sub(diffusion, min(outward, 0)))
        : select(less(diffusion, outward), sub(1, div(diffusion, max(outward, diffusion))), 0);
    return velocity.map((component, other) =>
      open.some((face) => face.axis === other) ? component : mul(share, component),
    );
  }

  /** Where an outflow runs backwards its pressure is the total one, so that the fluid brings no energy in. */
  private excessOn(face: Face, placed: Rewrite, nodes: Int32Array): Expr {
    const { kind, excess } = this.condition(face.name);
    const { widths, equilibrium } = this.fluid.settings;
    const width = widths[face.axis];
    const outward = mul(-face.inward, this.velocityAt(nodes)[face.axis]);
    const wave = this.absorbers.surplus(face, nodes.length);
    const head = kind === "outflow" && equilibrium !== "creeping" ? over(square(min(outward, 0)), 2 * width) : 0;
    return sub(add(placed(excess), wave), head);
  }
}

/**
 * Bounce-back conserves a momentum whose sign alternates in space and time. A through-flow sweeps it into the last cells,
 * a moving wall feeds it, and it keeps a run from settling. Returning the mean of two steps' populations on some links
 * damps it, and changes no steady state. `delay` is what that adds to the present one.
 */
export function twoStepMean(present: Expr, earlier: Slot): { delay: Expr; keep: Effect[] } {
  return {
    delay: select(STARTED, mul(0.5, sub(read(earlier), present)), 0),
    keep: [{ kind: "store", slot: earlier, value: present }],
  };
}

export function tally(record: string, value: Expr): Effect[] {
  return value === 0 ? [] : [{ kind: "sum", record, value }];
}
