import { indicesOf, nodeAt, nodeOffset, wrap } from "../../geometry/grid.ts";
import { add, apply, mul, neg, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import type { Routine } from "../schedule.ts";
import { arrived, arriving, type PopulationSet } from "../slots.ts";
import type { Fluid } from "./fluid.ts";

/** The cohesive force of Shan and Chen (1993), with the potential 1 - exp(-density). Walls are neutral: they mirror it. */
export class ShanChen {
  constructor(
    private readonly fluid: Fluid,
    private readonly set: PopulationSet,
    /** The array of the potential, which is zero in the solids. */
    private readonly potential: number,
    private readonly strength: number,
  ) {}

  force(): Expr[] {
    const { grid, settings } = this.fluid;
    const here = read(arrived(this.potential));
    const around = settings.lattice.velocities.map((link) => {
      const there = read(arrived(this.potential, 0, nodeOffset(grid, link)));
      return grid.solid ? select(there, there, here) : there;
    });
    return grid.cells.map((_, axis) =>
      mul(
        -this.strength,
        here,
        add(
          ...around.map((value, link) => mul(settings.weights[link] * settings.lattice.velocities[link][axis], value)),
        ),
      ),
    );
  }

  /** Finds the potential of the populations that have `streamed`, or else of the density that waits for the start. */
  stages(streamed: boolean): Routine {
    const { grid, settings } = this.fluid;
    const { array } = this.set;
    const excess = streamed
      ? add(...settings.weights.map((_, link) => read(arriving(array, link, 0))))
      : read(arrived(array));
    const value = sub(1, apply("exp", neg(add(1, excess))));
    const padded = grid.cells.map((count) => count + 2);
    const [ghosts, originals]: number[][] = [[], []];
    for (let site = 0; site < padded.reduce((product, count) => product * count); site++) {
      const indices = indicesOf(padded, site).map((index) => index - 1);
      const inside = wrap(grid, indices).map((index, axis) => Math.min(Math.max(index, 0), grid.cells[axis] - 1));
      if (inside.every((index, axis) => index === indices[axis])) continue;
      ghosts.push(nodeAt(grid, indices));
      originals.push(nodeAt(grid, inside));
    }
    const [to, from] = [ghosts, originals].map((nodes) => arrived(this.potential, 0, Int32Array.from(nodes)));
    return [
      [{ effects: [{ kind: "store", slot: arrived(this.potential), value }] }],
      [{ sites: ghosts.length, effects: [{ kind: "store", slot: to, value: read(from) }] }],
    ];
  }
}
