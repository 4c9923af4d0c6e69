import { add, div, mul, neg, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, isUniform, read, type Slot } from "../../symbolic/expression.ts";
import { type Matrix, matrix, transform } from "../../symbolic/matrix.ts";
import { type Rewrite, remember } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { fittingVersion } from "../collision/kernel-form.ts";
import { dependsOnState } from "../equation.ts";
import type { Effect, Routine } from "../schedule.ts";
import { arrived, departed, type PopulationSet, populationsOf } from "../slots.ts";
import {
  type CollisionForm,
  type CollisionInputs,
  conserved,
  departures,
  equilibriumMoments,
  exactRate,
  flowCollision,
  inertiaOf,
  relaxed,
  USUAL_WIDTH,
} from "./collision.ts";
import { curvedWallStages } from "./curved-walls.ts";
import type { Fluid } from "./fluid.ts";
import { momentIndex, momentOrder, populationsWith } from "./hermite.ts";
import { FLOW_KERNELS, flowKernelName } from "./kernels.ts";
import type { FlowModel, FluidCell } from "./model.ts";
import { ShanChen } from "./shan-chen.ts";
import { Walls } from "./walls.ts";

/** The usual form: one set of populations, whose sum is the density and whose first moment is the momentum. */
export class Populations implements FlowModel {
  readonly arrays: number[];
  readonly knowsRotation = false;
  private readonly set: PopulationSet;
  private readonly form: CollisionForm;
  private readonly walls: Walls;
  private readonly cohesion?: ShanChen;
  /**
   * Where a force that reads scalars is kept for a step. The lattice conserves a momentum whose sign alternates in space
   * and time, which such a force would pump through the scalars. The mean of two steps' forces cannot reach it.
   */
  private readonly earlier: (Slot | undefined)[];

  constructor(
    private readonly fluid: Fluid,
    private readonly assembly: Assembly,
    keptVelocity?: (nodes: Int32Array) => Expr[],
  ) {
    const { settings, acceleration, drag, flow } = fluid;
    const array = assembly.addField(settings.lattice);
    this.arrays = [array];
    this.earlier = acceleration.map((component) =>
      dependsOnState(component) ? arrived(assembly.addField()) : undefined,
    );
    this.set = { array, settings };
    this.walls = new Walls(fluid, array, assembly.dt, keptVelocity);
    if (flow.scheme.shanChen !== undefined)
      this.cohesion = new ShanChen(fluid, this.set, assembly.addField(), flow.scheme.shanChen);
    this.form = {
      ...settings,
      forced: this.cohesion !== undefined || [drag, ...acceleration].some((term) => term !== 0),
    };
  }

  cell(now: Rewrite): FluidCell {
    const { form, fluid } = this;
    const populations = populationsOf(this.set);
    const { excess, momentum } = conserved(form.lattice, populations);
    const inertia = inertiaOf(form, excess);
    const present = fluid.acceleration.map(now);
    const smoothed = this.earlier.map((slot, axis) =>
      slot ? mul(0.5, add(present[axis], read(slot))) : present[axis],
    );
    // The drag acts on the velocity, which holds half of the force: solving for that makes any drag stable.
    const drag = now(fluid.drag);
    const force = this.pushes(inertia, smoothed).map((push, axis) =>
      over(sub(push, mul(drag, momentum[axis])), add(1, mul(0.5, drag))),
    );
    const values = new Map(force.map((component, axis) => [`force${axis}`, component]));
    const input: CollisionInputs = (name) => remember(values, name, () => this.rate(name, now));
    return {
      excess,
      inertia,
      velocity: momentum.map((component, axis) => over(add(component, mul(0.5, force[axis])), inertia)),
      gradient: () => this.strainRate(populations, input),
      collision: () => [...this.collision(populations, input), ...this.keep(present)],
    };
  }

  stages(): Routine {
    const { walls, assembly } = this;
    return [
      ...walls.absorbers.step((nodes) => walls.velocityAt(nodes)),
      walls.sweeps(),
      ...curvedWallStages(walls, assembly),
      ...(this.cohesion?.stages(true) ?? []),
    ];
  }

  start(velocity: Expr[], gradient: Matrix, initially: Rewrite): Routine {
    const { form, fluid, set } = this;
    const { lattice, widths } = form;
    const excess = read(arrived(set.array));
    const inertia = inertiaOf(form, excess);
    const present = fluid.acceleration.map(initially);
    const force = this.pushes(inertia, present).map((push, axis) =>
      sub(push, mul(initially(fluid.drag), inertia, velocity[axis])),
    );
    const { equilibrium, forcing } = equilibriumMoments(form, { excess, inertia, velocity, force });
    const moments = equilibrium.map((moment, index) =>
      sub(moment, mul(momentOrder(index) < 2 || fluid.settings.work ? 0.5 : 0, forcing[index])),
    );
    // The viscous stress, from Chai et al. (2023), eqs. 42 and 43.
    const normals = transform(
      fluid.normalTimes,
      widths.map((width, axis) => mul(1 - width, gradient[axis][axis])),
    );
    for (const [a, row] of gradient.entries()) {
      for (let b = 0; b <= a; b++) {
        const shear = div(
          add(mul(widths[b], row[b]), mul(widths[a], gradient[b][a])),
          fluid.rates.get("shearRate") as Expr,
        );
        moments[momentIndex(a, b)] = sub(
          moments[momentIndex(a, b)],
          mul(inertia, initially(a === b ? normals[a] : shear)),
        );
      }
    }
    const effects = populationsWith(lattice, widths, moments).map(
      (value, direction): Effect => ({ kind: "store", slot: arrived(set.array, direction), value }),
    );
    return [
      ...(this.cohesion?.stages(false) ?? []),
      [{ effects: [...effects, ...this.keep(present)] }],
      ...this.walls.absorbers.start(),
    ];
  }

  private rate(name: string, now: Rewrite): Expr {
    const rate = now(this.fluid.rates.get(name) as Expr);
    const isRounded = this.assembly.mixture.precision === "f32" && this.form.relaxation === "trt" && name !== "work";
    return isRounded && isUniform(rate) ? exactRate(rate, this.form.lattice) : rate;
  }

  private keep(acceleration: Expr[]): Effect[] {
    return this.earlier.flatMap((slot, axis): Effect[] =>
      slot ? [{ kind: "store", slot, value: acceleration[axis] }] : [],
    );
  }

  /** The force on a unit of volume, but for the drag. */
  private pushes(inertia: Expr, acceleration: Expr[]): Expr[] {
    const cohesion = this.cohesion?.force();
    return acceleration.map((component, axis) => add(mul(inertia, component), cohesion?.[axis] ?? 0));
  }

  private collision(populations: Expr[], input: CollisionInputs): Effect[] {
    const { form, set, fluid } = this;
    const isAtOnce = form.relaxation === "central" && input("oddRate") === 1 && input("higherRate") === 1;
    const [kernel] = [isAtOnce, false].flatMap((atOnce) =>
      FLOW_KERNELS.filter(({ name }) => name === flowKernelName(form, atOnce)),
    );
    if (kernel && fittingVersion(kernel, input) >= 0 && form.widths.every((width) => width === USUAL_WIDTH))
      return [{ kind: "collide", array: set.array, kernel, input }];
    return flowCollision(form, populations, input).map((value, direction) => ({
      kind: "store",
      slot: departed(set, fluid.grid, direction),
      value,
    }));
  }

  /** Chai and Zhao (2012), eq. 30: what the collision takes from the second moments is proportional to the strain rate. */
  private strainRate(populations: Expr[], input: CollisionInputs): Matrix {
    const { form } = this;
    const isCorrected = this.fluid.flow.scheme.strain !== "uncorrected";
    const { state, departure } = departures(form, populations, (name) =>
      name === "work" && !isCorrected ? 0 : input(name),
    );
    const taken = relaxed(form, departure, input).map((moment) => over(moment, state.inertia));
    return matrix(form.widths.length, (a, b) =>
      over(neg(taken[momentIndex(a, b)]), a === b ? 1 - form.widths[a] : 2 * form.widths[b]),
    );
  }
}
