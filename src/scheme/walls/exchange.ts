import type { Condition } from "../../case/problem.ts";
import { atSites, nodesOf } from "../../geometry/sites.ts";
import { abs, add, div, max, mul, neg, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, samples, TIME, temporary, type Variable } from "../../symbolic/expression.ts";
import { dot, isDiagonal } from "../../symbolic/matrix.ts";
import { mentions, type Rewrite, remember, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { dependsOnState } from "../equation.ts";
import { RecordName } from "../records.ts";
import type { Effect, Sweep } from "../schedule.ts";
import { arriving } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { extrapolated, valuesAfterCollision } from "./near-wall.ts";
import { type Patch, patchOf } from "./patch.ts";
import { followsSurface, hasFormulaVelocity, isInert, usesLinkRule } from "./rules.ts";
import { mirroredWallLinks, type WallLink, wallLinks, withEnclosedAreas } from "./wall-links.ts";

// The default rule for solids. After bounce-back, each cut link gains the flux that the condition drives between the
// surface, where it really is, and the cell's centre. The cell's value is the one that results, so the rule is implicit:
// it is stable however near the surface, needs no second cell, and has a steady state that does not depend on tau.

/** Keeps a wall value defined where nothing diffuses. */
const LEAST_DIFFUSIVITY = 1e-12;

/** One sweep for each set of solids that some cells touch. */
export function exchangeSweeps(assembly: Assembly): Sweep[] {
  const { transports, problem } = assembly;
  const exchanges = (transport: Transport, region: number): boolean =>
    !isInert(transport, problem.regions[region].name) && !usesLinkRule(transport, problem.regions[region].name);
  const isActive = (region: number): boolean => transports.some((transport) => exchanges(transport, region));
  const links = transports.map((transport) => [
    ...withEnclosedAreas(wallLinks(transport, assembly, isActive), transport, assembly),
    ...mirroredWallLinks(transport, assembly, isActive),
  ]);

  const touched = new Map<number, Set<number>>();
  for (const { cell, region } of links.flat()) remember(touched, cell, () => new Set()).add(region);
  const groups = new Map<string, number[]>();
  for (const [cell, regions] of touched) remember(groups, String([...regions].sort()), () => []).push(cell);
  return [...groups].map(([regions, cells]) =>
    new Exchange(assembly, Int32Array.from(cells).sort(), links).sweep(regions.split(",").map(Number), exchanges),
  );
}

/** An unknown of the local system, with the scalar whose size it has. */
interface Unknown {
  variable: Variable;
  member: Transport;
  start: Expr;
  residual(): Expr;
}

/** What one link brings into its cell, in lattice units. */
interface Gain {
  region: number;
  direction: number;
  amount: Expr;
}

class Exchange {
  private readonly nodes: Int32Array;
  private readonly siteOf: Map<number, number>;
  private readonly atCentres: Rewrite;
  /** The populations' sums after bounce-back, and the values that they imply. */
  private readonly sums: Expr[];
  private readonly before: Expr[];
  /** How much the exchange changes each scalar's value in the cell. */
  private readonly changes: Variable[];
  private readonly inCell: Rewrite;
  /** The values at the last collision. The gap conducts as they say, which keeps the local system monotone. */
  private readonly earlier: Expr[];
  private readonly patches = new Map<string, Patch>();
  private readonly wallValues = new Map<number, Variable[]>();

  constructor(
    private readonly assembly: Assembly,
    private readonly cells: Int32Array,
    private readonly links: WallLink[][],
  ) {
    const { grid, transports, mixture } = assembly;
    this.nodes = nodesOf(grid, cells);
    this.siteOf = new Map([...cells].map((cell, site) => [cell, site]));
    this.atCentres = this.placedAt([]);
    this.sums = transports.map(({ array, weights }) =>
      add(...weights.map((_, direction) => read(arriving(array, direction, this.nodes)))),
    );
    this.before = mixture.valuesOf(this.sums).map(this.atCentres);
    this.earlier = valuesAfterCollision(assembly, cells).slice(0, transports.length);
    this.changes = transports.map(temporary);
    this.inCell = this.withState(
      this.atCentres,
      this.changes.map((change, k) => add(this.before[k], change)),
    );
  }

  sweep(regions: number[], exchanges: (transport: Transport, region: number) => boolean): Sweep {
    const { transports, problem, mixture } = this.assembly;
    for (const region of regions) this.wallValues.set(region, transports.map(temporary));
    const gains = transports.map((transport) =>
      regions.filter((region) => exchanges(transport, region)).flatMap((region) => this.gainsOf(transport, region)),
    );
    const totals = gains.map((list) => add(...list.map(({ amount }) => amount)));
    const candidates = [
      ...regions.flatMap((region) => transports.map((transport) => this.wallUnknown(transport, region))),
      ...transports.map((transport) => this.cellUnknown(transport, totals[transport.array])),
    ];

    const residuals = new Map<Unknown, Expr>();
    for (let added = totals; added.length > 0; ) {
      const named = candidates.filter((unknown) => !residuals.has(unknown) && mentions(added, [unknown.variable]));
      added = named.map((unknown) => remember(residuals, unknown, unknown.residual));
    }
    const unknowns = candidates.filter((unknown) => residuals.has(unknown));
    const variables = unknowns.map(({ variable }) => variable);
    const solution = mixture.solve(
      unknowns.map(({ member }) => member),
      unknowns.map((unknown) => residuals.get(unknown) as Expr),
      unknowns.map(({ start }) => start),
      variables,
      variables.map((variable) => !this.changes.includes(variable)),
    );
    const solved = substituting(variables, solution);

    const effects = transports.flatMap(({ name, array, weights }): Effect[] => {
      const sumOf = (test: (gain: Gain) => boolean): Expr =>
        solved(add(...gains[array].filter(test).map(({ amount }) => amount)));
      const stores = weights.flatMap((_, direction): Effect[] => {
        const [slot, amount] = [arriving(array, direction, this.nodes), sumOf((gain) => gain.direction === direction)];
        return amount === 0 ? [] : [{ kind: "store", slot, value: add(read(slot), amount) }];
      });
      const inflows = regions.map((region): Effect => {
        const record = RecordName.inflow(name, problem.regions[region].name);
        return { kind: "sum", record, value: sumOf((gain) => gain.region === region) };
      });
      return stores.length > 0 ? [...stores, ...inflows] : [];
    });
    return { sites: this.cells.length, effects };
  }

  /** Places expressions at the end of the step, some way from the cells' centres. */
  private placedAt(displacement: readonly (number | Float64Array)[]): Rewrite {
    const { grid, dt } = this.assembly;
    const rewrites = [
      atSites(grid, this.cells, displacement),
      substituting([TIME], [add(TIME, dt)]),
      this.assembly.gradientsAt(this.nodes),
    ];
    return (expr) => rewrites.reduce((result, rewrite) => rewrite(result), expr);
  }

  private withState(placed: Rewrite, values: readonly Expr[]): Rewrite {
    const state = this.assembly.mixture.withValues(values);
    return (expr) => state(placed(expr));
  }

  private onWall(region: number, displacement: Float64Array[]): Rewrite {
    return this.withState(this.placedAt(displacement), this.wallValues.get(region) as Variable[]);
  }

  private patch(transport: Transport, region: number): Patch {
    return remember(this.patches, `${transport.array} ${region}`, () => {
      const links = this.links[transport.array].filter((link) => link.region === region);
      return patchOf(links, this.siteOf, transport.settings.lattice, this.assembly.grid);
    });
  }

  private condition({ boundaries }: Transport, region: number): Condition {
    return boundaries.get(this.assembly.problem.regions[region].name) as Condition;
  }

  /** A value less the cell's. The change is taken off last, as it nearly cancels the rest when the surface is near. */
  private excess(value: Expr, { array }: Transport): Expr {
    return sub(sub(value, this.before[array]), this.changes[array]);
  }

  /** A diffusivity's mean over the gap, from the cell to a value on the wall. One that is zero in the cell still conducts. */
  private inGap(entry: Expr, { array, variable }: Transport, onWall?: Expr): Expr {
    const at = (value: Expr): Expr => this.withState(this.atCentres, this.earlier.with(array, value))(entry);
    const own = this.earlier[array];
    if (onWall === undefined || !mentions([entry], [variable])) return at(own);
    return mul(1 / 6, add(at(own), mul(4, at(mul(0.5, add(own, onWall)))), at(onWall)));
  }

  /** The diffusivity along the normal, times the step over the reference storage. */
  private normalDiffusivity(transport: Transport, { orientation }: Patch, onWall?: Expr): Expr {
    const { spacing } = this.assembly.grid;
    const terms = transport.diffusivity.flatMap((row, a) =>
      row.map((entry, b) => mul(spacing[a] * spacing[b], mul(orientation[a][b], this.inGap(entry, transport, onWall)))),
    );
    return max(add(...terms), LEAST_DIFFUSIVITY * spacing[0] * spacing[0]);
  }

  /** The diffusive flux per unit area, or the given one, times the step over the reference storage. */
  private areaFlux(transport: Transport, region: number): Expr {
    const condition = this.condition(transport, region);
    const patch = this.patch(transport, region);
    const onWall = this.onWall(region, patch.displacement);
    const scale = this.assembly.dt / transport.settings.reference;
    if (condition.kind === "flux") return mul(scale, onWall(condition.flux));
    if (condition.kind !== "robin") return 0;
    // The surface's resistance in series with that of the gap to the cell's centre.
    const rate = mul(scale, onWall(condition.rate));
    const [own, outside] = [this.earlier[transport.array], onWall(condition.value)];
    const drop = mul(rate, patch.distance);
    const nearness = div(drop, add(drop, this.normalDiffusivity(transport, patch, outside)));
    const diffusivity = this.normalDiffusivity(transport, patch, add(own, mul(nearness, sub(outside, own))));
    return mul(div(mul(rate, diffusivity), add(diffusivity, drop)), this.excess(outside, transport));
  }

  private gainsOf(transport: Transport, region: number): Gain[] {
    const { grid } = this.assembly;
    const { cellVolume } = grid;
    const { settings, weights, flux, diffusivity, isotropic } = transport;
    const condition = this.condition(transport, region);
    const patch = this.patch(transport, region);
    const total = mul(mul(1 / cellVolume, patch.area), this.areaFlux(transport, region));
    return patch.links.map(({ direction, present, share, closeness, reach, displacement, facing, heading }) => {
      const velocity = settings.lattice.velocities[direction];
      const axis = velocity.findIndex((component) => component !== 0);
      const part = (2 * weights[direction]) / settings.secondMoments[axis];
      const carriedAlong = (vector: Expr[], offset: Expr[], inCell: Rewrite): Expr =>
        mul(
          part,
          dot(
            vector,
            flux.map((component) => extrapolated(component, offset, inCell, grid)),
          ),
        );
      const midway = heading.map((component) => mul(-0.5, component));
      // Only the flux across the surface enters. Where nothing hands on that along it, the link must carry both.
      const carried =
        hasFormulaVelocity(transport) && !followsSurface(transport, grid)
          ? carriedAlong(heading, midway, this.inCell)
          : carriedAlong(facing, displacement.map(samples), this.inCell);
      if (condition.kind === "flux") return { region, direction, amount: mul(share, total) };
      if (condition.kind !== "value") return { region, direction, amount: add(mul(share, total), carried) };

      const value = select(present, this.onWall(region, displacement)(condition.value), 0);
      // Along the link where that is exact; with a skew tensor, through the link's part of the surface.
      const alongLink = mul(mul(part, closeness), this.inGap(diffusivity[axis][axis], transport, value));
      const throughArea = mul(mul(1 / cellVolume, reach), this.normalDiffusivity(transport, patch, value));
      const skew = isDiagonal(diffusivity)
        ? 0
        : this.inGap(add(...diffusivity[axis].filter((_, other) => other !== axis).map(abs)), transport);
      const conductance = isotropic
        ? alongLink
        : settings.lattice.axial
          ? select(skew, throughArea, alongLink)
          : throughArea;
      const atValue = this.withState(
        this.atCentres,
        this.before.slice(0, this.changes.length).with(transport.array, value),
      );
      return {
        region,
        direction,
        amount: add(mul(conductance, this.excess(value, transport)), carriedAlong(heading, midway, atValue)),
      };
    });
  }

  private wallUnknown(transport: Transport, region: number): Unknown {
    const variable = (this.wallValues.get(region) as Variable[])[transport.array];
    const residual = (): Expr => {
      const condition = this.condition(transport, region);
      const patch = this.patch(transport, region);
      if (condition.kind === "value") return sub(variable, this.onWall(region, patch.displacement)(condition.value));
      const rise = div(mul(patch.distance, this.areaFlux(transport, region)), this.normalDiffusivity(transport, patch));
      return sub(this.excess(variable, transport), rise);
    };
    return { variable, member: transport, start: this.before[transport.array], residual };
  }

  private cellUnknown(transport: Transport, gain: Expr): Unknown {
    const { array, storage, storageSlope, source } = transport;
    const { mixture, problem } = this.assembly;
    const residual = (): Expr => {
      // A steady run's step is long, so the half-step of the source that the cell's value includes matters there.
      const added = add(
        gain,
        problem.time.steady && this.assembly.rule.method === "trapezoid" ? mul(0.5, this.inCell(source)) : 0,
      );
      const stored = temporary();
      const phase = mixture.phaseOf(transport, stored);
      if (phase)
        return neg(
          this.excess(substituting([stored], [add(this.sums[array], added)])(this.atCentres(phase.value)), transport),
        );
      if (dependsOnState(storageSlope)) return sub(sub(this.inCell(storage), this.sums[array]), added);
      return sub(mul(this.atCentres(storageSlope), this.changes[array]), added);
    };
    return { variable: this.changes[array], member: transport, start: 0, residual };
  }
}
