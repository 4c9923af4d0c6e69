import { carrierVelocities } from "../../case/flow.ts";
import { nodeOffset } from "../../geometry/grid.ts";
import { cellsOf, shifted } from "../../geometry/sites.ts";
import { abs, add, div, max, mul, neg, over, select, sqrt, sub } from "../../symbolic/arithmetic.ts";
import { derivative } from "../../symbolic/derivative.ts";
import { COORDINATES, type Expr, read, type Slot, samples, Varies, variesWith } from "../../symbolic/expression.ts";
import { dot, matrix } from "../../symbolic/matrix.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { latticeGradient, wrapValues } from "../gradients.ts";
import { opposite } from "../lattices.ts";
import { beside, type Medium, type MediumCell, type MediumObservers } from "../medium.ts";
import { RecordName } from "../records.ts";
import type { Effect, Routine, Schedule, Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import { besidePassage } from "./carried.ts";
import { Carrier } from "./carrier.ts";
import { Distributions } from "./distributions.ts";
import type { Fluid } from "./fluid.ts";
import type { FlowState } from "./initial.ts";
import { boundaryLinks } from "./links.ts";
import type { FlowModel, FluidCell } from "./model.ts";
import { Populations } from "./populations.ts";
import { componentName, FlowRecord } from "./records.ts";
import type { FlowDemands } from "./survey.ts";

/** The flow's part of a schedule. */
export class FlowMedium implements Medium {
  readonly terms: Expr[];
  private readonly model: FlowModel;
  /** The arrays of the velocity, in lattice units, and whether every step fills them. */
  private readonly kept: number[];
  private readonly keepsUp: boolean;
  private readonly carriers: Carrier[];
  /** 1 in the fluid, and 0 in the conjugate walls, where the populations are swept along and stay zero. */
  private readonly wet: Expr;

  constructor(
    private readonly fluid: Fluid,
    private readonly assembly: Assembly,
    private readonly state: FlowState,
  ) {
    const { flow, grid, settings, acceleration, drag, viscosities } = fluid;
    this.wet = grid === assembly.grid ? 1 : samples((grid.solid as Uint8Array).map((flag) => 1 - flag));
    this.terms = [...acceleration, drag, ...viscosities];
    // A force or a density comes between the populations and the velocity that an open face needs.
    const isHidden = settings.equilibrium === "compressible" || [drag, ...acceleration].some((term) => term !== 0);
    const isNeeded = [...flow.boundaries.values()].some(
      ({ kind }) => kind === "outflow" || (kind === "pressure" && !flow.creeping),
    );
    this.keepsUp = isHidden && isNeeded;
    this.carriers = (flow.carries ? flow.cargoes : []).map(
      (cargo) => new Carrier(fluid, assembly, (expr) => this.inFluid(expr), cargo),
    );
    const isSampled = state.velocity.some((component) => variesWith(component) & Varies.samples);
    this.kept = this.keepsUp || isSampled ? grid.cells.map(() => assembly.addField()) : [];
    const masked = { ...fluid, acceleration: acceleration.map((component) => this.inFluid(component)) };
    this.model =
      settings.collision === "multiple-distribution"
        ? new Distributions(fluid, assembly)
        : new Populations(masked, assembly, this.keepsUp ? (nodes): Expr[] => this.keptVelocity(nodes) : undefined);
  }

  private get array(): number {
    return this.model.arrays[0];
  }

  cell(now: Rewrite): MediumCell {
    const { flow, grid, settings } = this.fluid;
    const cell = this.model.cell(now);
    const corrected = this.carriers.map((carrier) => carrier.from(cell.velocity));
    const carrying = flow.cargoes.flatMap((_, at) =>
      this.inUserUnits(this.carriers[at]?.bent(corrected[at]) ?? cell.velocity),
    );
    return {
      now: substituting(carrierVelocities(flow), carrying),
      effects: () => [
        ...cell.collision(),
        ...(this.keepsUp ? this.keep(cell.velocity) : []),
        ...this.carriers.flatMap((carrier, at) => carrier.keep(corrected[at])),
        { kind: "watch", slot: arriving(this.array, 1, nodeOffset(grid, settings.lattice.velocities[1])) },
      ],
      observers: () => this.observers(cell, carrying, now),
    };
  }

  /** Beside a still wall nothing is carried across it, so there the scalars' rules see no velocity. */
  keptAt(node: Slot["node"]): Rewrite {
    const { flow, grid, speeds } = this.fluid;
    if (!flow.carries) return (expr) => expr;
    const share = typeof node === "number" ? 1 : besidePassage(flow, cellsOf(grid, node));
    return substituting(
      carrierVelocities(flow),
      this.carriers.flatMap((carrier) =>
        carrier.kept(node).map((component, axis) => mul(speeds[axis], share, component)),
      ),
    );
  }

  stages(): Routine {
    return this.carriers.map((carrier) => carrier.stages()).reduce(beside, [...this.model.stages(), this.drain()]);
  }

  preloads(): Schedule["preloads"] {
    const { fluid, state } = this;
    const velocity = state.velocity.map((component, axis) => this.inFluid(over(component, fluid.speeds[axis])));
    return [
      { array: this.array, value: this.inFluid(over(state.pressure, fluid.pressureUnit)) },
      ...this.kept.map((array, axis) => ({ array, value: velocity[axis] })),
      ...this.carriers.flatMap((carrier) => carrier.preloads(velocity)),
    ];
  }

  start(initially: Rewrite): Routine {
    const { fluid, kept, state } = this;
    const { grid, speeds } = fluid;
    const given = state.velocity.map((component, axis) => over(component, speeds[axis]));
    const isSampled = given.some((component) => variesWith(component) & Varies.samples);
    const gradient = matrix(grid.dimensions, (a, b) => {
      if (fluid.flow.scheme.start === "equilibrium") return 0;
      const slope = isSampled
        ? latticeGradient(grid, kept[a])[b]
        : mul(grid.spacing[b], derivative(given[a], COORDINATES[b]));
      return this.inFluid(slope);
    });
    const velocity = isSampled ? this.keptVelocity(0) : given.map((component) => this.inFluid(component));
    // Fluid cannot start to move through a drag that stops it within a step: the populations would hold that many times
    // its momentum. A state that a run has reached is in balance with the drag, and is taken as it is.
    const braking = state === fluid.survey.start ? max(1, mul(0.5, initially(fluid.drag))) : 1;
    const braked = braking === 1 ? velocity : velocity.map((component) => div(component, braking));
    return [
      [wrapValues(grid, kept)],
      ...this.carriers.flatMap((carrier) => carrier.start()),
      ...this.model.start(braked, gradient, initially),
    ];
  }

  private inFluid(expr: Expr, elsewhere = 0): Expr {
    return select(this.wet, expr, elsewhere);
  }

  private inUserUnits(velocity: Expr[]): Expr[] {
    return velocity.map((component, axis) => mul(this.fluid.speeds[axis], component));
  }

  private keptVelocity(node: Slot["node"]): Expr[] {
    return this.kept.map((array) => read(arrived(array, 0, node)));
  }

  private keep(velocity: Expr[]): Effect[] {
    return this.kept.map((array, axis) => ({ kind: "store", slot: arrived(array), value: velocity[axis] }));
  }

  /** Clears what has streamed into conjugate walls, once it has been sent back. */
  private drain(): Sweep[] {
    const { flow, grid, settings } = this.fluid;
    if (this.wet === 1) return [];
    return boundaryLinks(flow, settings.lattice).solid.map(({ direction, nodes }) => {
      const outward = opposite(direction);
      const slot = arriving(
        this.array,
        outward,
        shifted(nodes, nodeOffset(grid, settings.lattice.velocities[outward])),
      );
      return { sites: nodes.length, effects: [{ kind: "store", slot, value: 0 }] };
    });
  }

  private observers(cell: FluidCell, carrier: Expr[], now: Rewrite): MediumObservers {
    const { assembly, fluid } = this;
    const { flow, pressureUnit } = fluid;
    const velocity = this.inUserUnits(cell.velocity);
    const viscosity = now(assembly.shift(flow.viscosity));
    const pressure = mul(pressureUnit, cell.excess);
    const demands: FlowDemands<Expr> = {
      speed: sqrt(dot(velocity, velocity)),
      viscosity: this.inFluid(viscosity),
      negativeViscosity: this.inFluid(neg(viscosity), -Infinity),
      pressure,
      negativePressure: neg(pressure),
    };
    const outputs = velocity.map((component, axis): [string, Expr] => [componentName("velocity", axis), component]);
    outputs.push(...carrier.map((component, axis): [string, Expr] => [componentName("carrier", axis), component]));
    outputs.push([componentName("pressure"), pressure]);
    if (flow.outputs.length > 0) outputs.push(...this.gradientOutputs(cell, viscosity));
    return {
      observe: [
        { kind: "maximum", record: FlowRecord.speed, value: demands.speed },
        { kind: "maximum", record: FlowRecord.compression, value: abs(cell.excess) },
      ],
      monitor: Object.entries(demands).map(([name, value]) => ({
        kind: "maximum",
        record: FlowRecord.demand(name),
        value,
      })),
      compare: assembly.problem.time.steady ? this.comparison(carrier) : [],
      outputs,
    };
  }

  private comparison(velocity: Expr[]): Effect[] {
    const slots = velocity.map(() => arrived(this.assembly.addField()));
    return [
      {
        kind: "maximum",
        record: RecordName.change("velocity"),
        value: max(...slots.map((slot, axis) => abs(sub(velocity[axis], read(slot))))),
      },
      ...slots.map((slot, axis): Effect => ({ kind: "store", slot, value: velocity[axis] })),
    ];
  }

  private gradientOutputs(cell: FluidCell, viscosity: Expr): [string, Expr][] {
    const { grid, speeds, flow } = this.fluid;
    const slopes = cell.gradient().map((row, a) => row.map((entry, b) => mul(speeds[a] / grid.spacing[b], entry)));
    return slopes.flatMap((row, a) =>
      row.flatMap((slope, b): [string, Expr][] => {
        const strain = mul(0.5, add(slope, slopes[b][a]));
        return [
          [componentName("strainRate", a, b), strain],
          [componentName("stress", a, b), mul(2 * flow.density, cell.inertia, viscosity, strain)],
          ...(this.model.knowsRotation
            ? [[componentName("rotation", a, b), sub(slope, slopes[b][a])] as [string, Expr]]
            : []),
        ];
      }),
    );
  }
}
