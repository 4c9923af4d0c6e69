import { type Face, facesOf, nodeAt } from "../../geometry/grid.ts";
import { atSites, cellsOnFace, shifted } from "../../geometry/sites.ts";
import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot } from "../../symbolic/expression.ts";
import { beside } from "../medium.ts";
import type { Effect, Routine } from "../schedule.ts";
import { arrived } from "../slots.ts";
import { conserved } from "./collision.ts";
import type { Fluid } from "./fluid.ts";
import { listSum } from "./list-sum.ts";

// An absorbing face has the fluid's impedance for changes in its outflow (Poinsot and Lele 1992), so plane sound waves
// leave. It answers only to the mean over the face: the same impedance in each cell would be a wall to every vortex.
// Its state is kept in the rest slots of ghost nodes, which nothing else uses.

/** The face returns to its pressure at this many times the rate at which sound crosses the box. */
const RELAXATION = 0.5;

interface Absorber {
  face: Face;
  cells: Int32Array;
  nodes: Int32Array;
  /** The first ghost ends up with the mean outflow; the corner holds the running mean of that. */
  ghosts: Int32Array;
  corner: number;
  soundSpeed: number;
}

export class Absorbers {
  private readonly all: Absorber[];

  constructor(
    private readonly fluid: Fluid,
    private readonly array: number,
  ) {
    const { grid, settings, boundaries, survey } = fluid;
    const absorbs = (kind?: string): boolean => kind === "outflow" || (kind === "pressure" && survey.absorbsAtPressure);
    this.all = facesOf(grid).flatMap((face, index) => {
      if (!absorbs(boundaries.get(face.name)?.kind)) return [];
      const { cells, nodes } = cellsOnFace(grid, face.axis, face.inward);
      const ghosts = shifted(nodes, -face.inward * grid.nodeStrides[face.axis]);
      const corner = nodeAt(
        grid,
        grid.cells.map((count, axis) => ((index >> axis) & 1 ? count : -1)),
      );
      return cells.length > 0
        ? [{ face, cells, nodes, ghosts, corner, soundSpeed: Math.sqrt(settings.widths[face.axis]) }]
        : [];
    });
  }

  /** What a face's excess density gains, for a list of `sites`. */
  surplus({ name }: Face, sites: number): Expr {
    const absorber = this.all.find(({ face }) => face.name === name);
    if (!absorber) return 0;
    const [present, running] = [absorber.ghosts[0], absorber.corner].map((node) =>
      read(this.slot(new Int32Array(sites).fill(node))),
    );
    return over(sub(present, running), absorber.soundSpeed);
  }

  /** Follows the start of the populations, and takes their pressure for the face's. */
  start(): Routine {
    const { grid, settings, boundaries } = this.fluid;
    const startOf = ({ face, cells, nodes, soundSpeed }: Absorber): Expr => {
      const { excess, momentum } = conserved(
        settings.lattice,
        settings.weights.map((_, link) => read(arrived(this.array, link, nodes))),
      );
      const held = atSites(grid, cells)(boundaries.get(face.name)?.excess ?? 0);
      return sub(mul(-face.inward, momentum[face.axis]), mul(soundSpeed, sub(excess, held)));
    };
    return this.all.map((absorber) => this.averaging(absorber, startOf(absorber), (mean) => mean)).reduce(beside, []);
  }

  /** Comes between the collision and the wall rules. */
  step(velocityAt: (nodes: Int32Array) => Expr[]): Routine {
    const routines = this.all.map((absorber) => {
      const { face, nodes, soundSpeed } = absorber;
      const rate = (RELAXATION * soundSpeed) / this.fluid.grid.cells[face.axis];
      return this.averaging(absorber, mul(-face.inward, velocityAt(nodes)[face.axis]), (mean, running) =>
        add(running, mul(rate, sub(mean, running))),
      );
    });
    return routines.reduce(beside, []);
  }

  private slot(nodes: Int32Array): Slot {
    return arrived(this.array, 0, nodes);
  }

  /** Takes a value's mean over the face, and then updates the running mean. */
  private averaging({ ghosts, corner }: Absorber, value: Expr, update: (mean: Expr, running: Expr) => Expr): Routine {
    const store = (nodes: Int32Array, stored: Expr): Effect => ({
      kind: "store",
      slot: this.slot(nodes),
      value: stored,
    });
    const { stages, total } = listSum(this.array, ghosts);
    const [first, running] = [ghosts[0], corner].map((node) => Int32Array.of(node));
    return [
      [{ sites: ghosts.length, effects: [store(ghosts, over(value, ghosts.length))] }],
      ...stages,
      [{ sites: 1, effects: [store(first, total), store(running, update(total, read(this.slot(running))))] }],
    ];
  }
}
