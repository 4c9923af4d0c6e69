import { axesOf, type Face, facesOf } from "../../geometry/grid.ts";
import { cellsOnFace, shifted } from "../../geometry/sites.ts";
import { add, div, mul, neg, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read } from "../../symbolic/expression.ts";
import { wrapValues } from "../gradients.ts";
import type { Schedule, Sweep } from "../schedule.ts";
import { arrived } from "../slots.ts";
import type { Kinetics, Slopes } from "./kinetics.ts";
import { store, wallValues } from "./links.ts";
import type { LatticeGas, State } from "./units.ts";

/** The arrays that hold a state's velocity, heat and defects in each cell, for their gradients. */
export class Copies {
  readonly velocity: number[];
  readonly heat: number;
  readonly slopes: Slopes;
  private readonly defects: number[];

  constructor(
    private readonly units: LatticeGas,
    private readonly kinetics: Kinetics,
    initial: State,
    addField: () => number,
  ) {
    const { grid, survey } = units;
    this.velocity = initial.velocity.map(() => addField());
    this.heat = addField();
    this.defects = (kinetics.defects?.(initial) ?? []).map(() => addField());
    const slope = (array: number, axis: number): Expr => {
      const [ahead, behind] = [1, -1].map((sign) => read(arrived(array, 0, sign * grid.nodeStrides[axis])));
      return survey.varies[axis] ? mul(0.5, sub(ahead, behind)) : 0;
    };
    const gradient = (array: number): Expr[] => axesOf(grid).map((axis) => slope(array, axis));
    this.slopes = { velocity: this.velocity.map(gradient), heat: gradient(this.heat), defect: this.defects.map(slope) };
  }

  /** What each array holds for a state. */
  of(state: State): Schedule["preloads"] {
    const values = [...state.velocity, state.heat, ...(this.kinetics.defects?.(state) ?? [])];
    return [...this.velocity, this.heat, ...this.defects].map((array, index) => ({ array, value: values[index] }));
  }

  /** Fills some arrays' ghosts. Beyond a wall they go on in a straight line, unless they are `mirrored` in its values. */
  ghostStage(arrays: number[], mirrored: boolean): Sweep[] {
    const { grid } = this.units;
    const extended = facesOf(grid).map((face): Sweep => {
      const { cells, nodes } = cellsOnFace(grid, face.axis, face.inward);
      const [inner, outer] = [1, -1].map((sign) => shifted(nodes, sign * face.inward * grid.nodeStrides[face.axis]));
      const beyond = (array: number): Expr => {
        const own = read(arrived(array, 0, nodes));
        const image = mirrored ? this.imageOf(array, own, face, cells) : undefined;
        return image ?? sub(mul(2, own), read(arrived(array, 0, inner)));
      };
      return { sites: nodes.length, effects: arrays.map((array) => store(arrived(array, 0, outer), beyond(array))) };
    });
    return [wrapValues(grid, arrays), ...extended];
  }

  private imageOf(array: number, own: Expr, face: Face, cells: Int32Array): Expr | undefined {
    const { units } = this;
    const { velocity, heat, flux } = wallValues(units, face, cells);
    if (this.defects.includes(array)) return velocity[face.axis] === 0 ? neg(own) : undefined;
    const held = array === this.heat ? heat : velocity[this.velocity.indexOf(array)];
    if (held !== undefined) return sub(mul(2, held), own);
    return add(own, div(mul(units.gas.prandtl, flux), units.viscosityAt(own)));
  }
}
