import { CaseError } from "../../errors.ts";
import { atSites } from "../../geometry/sites.ts";
import { add, div, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, TIME } from "../../symbolic/expression.ts";
import { dot, type Matrix, matrix } from "../../symbolic/matrix.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { opposite } from "../lattices.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import { arrived, arriving, departed, type PopulationSet, populationsOf } from "../slots.ts";
import type { Fluid } from "./fluid.ts";
import { boundaryLinks, type Links } from "./links.ts";
import type { FlowModel, FluidCell } from "./model.ts";
import { FlowRecord } from "./records.ts";
import { tally } from "./walls.ts";

/**
 * The multiple-distribution form of Chai, Shi and Zhan (2022): each velocity component is a scalar on an axial lattice,
 * with the flux u u + P I. The pressure is what the fluxes' trace holds beyond the motion (eq. 32).
 */
export class Distributions implements FlowModel {
  readonly arrays: number[];
  readonly knowsRotation = true;
  private readonly sets: PopulationSet[];
  /** The share of the step's force that the velocity holds before the collision. */
  private readonly lead: number;

  constructor(
    private readonly fluid: Fluid,
    private readonly assembly: Assembly,
  ) {
    const { settings, boundaries, flow, grid } = fluid;
    for (const [name, { kind }] of boundaries) {
      if (kind === "wall" || kind === "velocity") continue;
      throw new CaseError(
        ["flow", "boundaries", name],
        `the multiple-distribution form has no ${kind} boundary`,
        "Give a wall or a velocity, or choose another collision",
      );
    }
    if (
      grid !== assembly.grid ||
      (flow.scheme.wall !== "halfway" && flow.regions.some(({ solid, surface }) => solid && surface))
    )
      throw new CaseError(
        ["flow", "scheme", "collision"],
        "this form has neither curved nor conjugate walls",
        "Use wall: halfway with solid regions, or choose another collision",
      );
    this.arrays = grid.cells.map(() => assembly.addField(settings.lattice));
    this.sets = this.arrays.map((array) => ({ array, settings }));
    this.lead = flow.scheme.forcing === "explicit" ? 0 : 1 / 2;
  }

  cell(now: Rewrite): FluidCell {
    const { fluid, sets, lead } = this;
    const { widths } = fluid.settings;
    const populations = sets.map(populationsOf);
    const sums = populations.map((set) => add(...set));
    const drag = now(fluid.drag);
    const force = sums.map((sum, a) => over(sub(now(fluid.acceleration[a]), mul(drag, sum)), add(1, mul(lead, drag))));
    const velocity = sums.map((sum, a) => add(sum, mul(lead, force[a])));
    const fluxes = matrix(sets.length, (a, b) =>
      sub(sub(populations[a][2 * b + 1], populations[a][2 * b + 2]), this.motion(velocity, a, b)),
    );
    const pressure = over(add(...fluxes.map((row, a) => row[a])), sets.length);
    const departure = matrix(sets.length, (a, b) => sub(fluxes[a][b], a === b ? pressure : 0));
    const [fluxRate, evenRate] = ["shearRate", "oddRate"].map((name) => now(fluid.rates.get(name) as Expr));
    const collide = (set: PopulationSet, a: number): Effect[] => {
      const f = populations[a];
      const evens = widths.map((width, b) =>
        add(mul(0.5, evenRate, sub(mul(width, sums[a]), add(f[2 * b + 1], f[2 * b + 2]))), mul(width / 2, force[a])),
      );
      const moving = evens.flatMap((even, b) =>
        [-0.5, 0.5].map((sign, side) => add(f[2 * b + 1 + side], add(even, mul(sign, mul(fluxRate, departure[a][b]))))),
      );
      return [add(f[0], sub(force[a], mul(2, add(...evens)))), ...moving].map((value, direction) => ({
        kind: "store",
        slot: departed(set, fluid.grid, direction),
        value,
      }));
    };
    return {
      excess: over(pressure, widths[0]),
      inertia: 1,
      velocity,
      gradient: () => departure.map((row) => row.map((entry) => mul(-1 / widths[0], fluxRate, entry))),
      collision: () => sets.flatMap(collide),
    };
  }

  stages(): Routine {
    const { fluid, sets } = this;
    const { solid, closed, images } = boundaryLinks(fluid.flow, fluid.settings.lattice);
    const wraps = images.map(
      ({ direction, nodes, source }): Sweep => ({
        sites: nodes.length,
        effects: sets.map((set) => ({
          kind: "store",
          slot: arriving(set.array, direction, nodes),
          value: read(departed(set, fluid.grid, direction, source.nodes)),
        })),
      }),
    );
    return [
      [
        ...wraps,
        ...solid.map((links) => this.wall(links, links.region)),
        ...closed.map((links) => this.wall(links, links.faces[0].name)),
      ],
    ];
  }

  start(velocity: Expr[], gradient: Matrix, initially: Rewrite): Routine {
    const { fluid, sets, lead } = this;
    const { lattice, weights, widths } = fluid.settings;
    const pressure = mul(widths[0], read(arrived(this.arrays[0])));
    const effects = sets.flatMap(({ array }, a) => {
      const force = initially(sub(fluid.acceleration[a], mul(fluid.drag, velocity[a])));
      const flux = gradient[a].map((slope, b) =>
        sub(
          add(this.motion(velocity, a, b), a === b ? pressure : 0),
          div(mul(widths[0], slope), initially(fluid.rates.get("shearRate") as Expr)),
        ),
      );
      return weights.map((weight, direction): Effect => {
        const value = add(
          mul(weight, sub(velocity[a], mul(lead, force))),
          mul(0.5, dot(lattice.velocities[direction], flux)),
        );
        return { kind: "store", slot: arrived(array, direction), value };
      });
    });
    return [[{ effects }]];
  }

  private motion(velocity: Expr[], a: number, b: number): Expr {
    return this.fluid.flow.creeping ? 0 : mul(velocity[a], velocity[b]);
  }

  /** Anti-bounce-back gives each component its value half-way along the link. */
  private wall({ direction, cells, nodes }: Links, boundary: string): Sweep {
    const { grid, settings, boundaries, restingPressure, pressureUnit } = this.fluid;
    const link = settings.lattice.velocities[direction];
    const [placed, timed] = [
      atSites(
        grid,
        cells,
        link.map((component) => -component / 2),
      ),
      substituting([TIME], [add(TIME, this.assembly.dt / 2)]),
    ];
    const velocity = (boundaries.get(boundary)?.velocity ?? []).map((component) => timed(placed(component)));
    const entering = dot(link, velocity);
    const effects = this.sets.flatMap((set, a): Effect[] => {
      const outgoing = read(departed(set, grid, opposite(direction), nodes));
      const incoming = sub(mul(2 * settings.weights[direction], velocity[a]), outgoing);
      const carried = this.fluid.flow.creeping ? 0 : mul(entering, velocity[a]);
      const resting = mul((link[a] * settings.widths[0]) / pressureUnit, placed(restingPressure));
      return [
        { kind: "store", slot: arriving(set.array, direction, nodes), value: incoming },
        ...tally(FlowRecord.force(boundary, a), sub(add(sub(outgoing, incoming), carried), resting)),
      ];
    });
    return { sites: nodes.length, effects: [...effects, ...tally(FlowRecord.inflow(boundary), entering)] };
  }
}
