import { CaseError } from "../../errors.ts";
import { axesOf, type Face, facesOf, type Grid } from "../../geometry/grid.ts";
import { atSites, type CellList, cellsInBox } from "../../geometry/sites.ts";
import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, TIME } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { evenEquilibrium, oddEquilibrium } from "../collision/equilibrium.ts";
import { directionOf, opposite } from "../lattices.ts";
import { isShifted } from "../options.ts";
import { RecordName } from "../records.ts";
import type { Effect, Routine } from "../schedule.ts";
import { arriving, departed } from "../slots.ts";
import { shareOf, sharePair } from "../sources/forcing.ts";
import type { Transport } from "../transport.ts";
import { type Balance, fluxShare, inwardFlux, mirrorDefect, solvedOnWall } from "./wall-values.ts";

// With nodes on the faces, a node stands for the part of its cell that is inside the box: half of it for each face. What
// enters through the faces is then what that part gains, plus what it passes on along its links.

/** The nodes that lie on the same faces. */
interface Patch extends CellList {
  faces: Face[];
  /** One link inwards from each of the faces. */
  inner: CellList;
  /** The share of a cell that is inside. */
  volume: number;
}

/** The second stage overwrites populations that the first reads. */
export function faceNodeStages(assembly: Assembly): Routine {
  const patches = patchesOf(assembly.grid);
  const mobile = assembly.transports.filter(({ weights }) => weights.length > 1);
  const stage = (effectsOf: (node: FaceNode) => Effect[]): Routine[number] =>
    patches.map((patch) => ({
      sites: patch.nodes.length,
      effects: mobile.flatMap((transport) => effectsOf(new FaceNode(assembly, transport, patch))),
    }));
  return [
    stage((node) => (node.valueFaces.length > 0 ? node.passedOn() : node.fluxRule())),
    stage((node) => (node.valueFaces.length > 0 ? node.valueRule() : [])),
  ];
}

function patchesOf(grid: Grid): Patch[] {
  let choices: Face[][] = [[]];
  for (const axis of axesOf(grid)) {
    const sides = facesOf(grid).filter((face) => face.axis === axis);
    choices = choices.flatMap((faces) => [faces, ...sides.map((face) => [...faces, face])]);
  }
  return choices.slice(1).map((faces) => {
    const layer = (depth: number, within: Grid = grid): CellList => {
      const ranges = grid.cells.map((count, axis) => {
        const face = faces.find((candidate) => candidate.axis === axis);
        if (!face) return grid.periodic[axis] ? [0, count] : [1, count - 1];
        const index = face.inward > 0 ? depth : count - 1 - depth;
        return [index, index + 1];
      });
      return cellsInBox(
        within,
        ranges.map(([low]) => low),
        ranges.map(([, high]) => high),
      );
    };
    const [outer, inner, whole] = [layer(0), layer(1), layer(0, { ...grid, solid: undefined })];
    if (Math.min(outer.cells.length, inner.cells.length) < whole.cells.length) {
      const problem = `nodes on the faces cannot have a solid within one cell of them, as at ${faces[0].name}`;
      throw new CaseError(["scheme", "faces"], problem, "Use faces: halfway");
    }
    return { ...outer, faces, inner, volume: 1 / (1 << faces.length) };
  });
}

/** One scalar on one patch, after the streaming. */
class FaceNode {
  readonly valueFaces: Face[];
  private readonly velocities: number[][];
  private readonly before: Expr[];
  private readonly streamed: Expr[];

  constructor(
    private readonly assembly: Assembly,
    private readonly transport: Transport,
    private readonly patch: Patch,
  ) {
    this.valueFaces = patch.faces.filter(({ name }) => transport.boundaries.get(name)?.kind === "value");
    this.velocities = transport.settings.lattice.velocities;
    this.before = this.velocities.map((_, direction) =>
      read(departed(transport, assembly.grid, direction, patch.nodes)),
    );
    this.streamed = streamedAt(transport, patch);
  }

  /**
   * Mirrors about the node. The flux at a node is the mean of those before and after the streaming, so it is that
   * mean which is given its value.
   */
  fluxRule(): Effect[] {
    const { transport, patch, before, streamed } = this;
    const solved = this.solved((node) => node.fluxBalance());
    const rule = streamed.map((value, direction) => {
      const crossed = this.crossedBy(direction);
      if (crossed.length === 0) return value;
      const mirror = this.mirrorOf(direction);
      const gains = crossed.map((face) => mul(2 * fluxShare(transport, direction, face), this.givenFlux(face)));
      return add(
        streamed[mirror],
        sub(before[mirror], before[direction]),
        ...gains,
        mul(2, mirrorDefect(transport, direction, mirror)),
      );
    });
    const populations = withSum(rule, this.sumFromFluxes()).map(solved);
    return [
      ...this.store(populations).filter((_, direction) => direction === 0 || this.crossedBy(direction).length > 0),
      ...patch.faces.map((face) => this.inflow(face, solved(mul(2 * patch.volume, this.givenFlux(face))))),
    ];
  }

  /** The terms of the inflow at a value that are known before its rule. */
  passedOn(): Effect[] {
    return this.splitInflow(sub(this.linkOutflow(), mul(this.patch.volume, add(...this.before))), this.before);
  }

  valueRule(): Effect[] {
    const { patch } = this;
    const solved = this.solved((node) => storageBalance(node.transport, add(...node.streamed)));
    const populations = this.valuePopulations(solved);
    const others = patch.faces.filter((face) => !this.valueFaces.includes(face));
    const given = others.map((face) => solved(mul(2 * patch.volume, this.givenFlux(face))));
    return [
      ...this.store(populations),
      ...others.map((face, index) => this.inflow(face, given[index])),
      ...this.splitInflow(sub(mul(patch.volume, add(...populations)), add(...given)), populations),
    ];
  }

  private valuePopulations(solved: Rewrite): Expr[] {
    const { assembly, transport, patch, streamed } = this;
    const rule = transport.settings.faces;
    const target = equilibriumOf(transport).map(solved);
    const sum = solved(sumOfValue(transport));
    if (rule === "equilibrium") return target;
    if (rule === "extrapolated") {
      const inside = solvedOnWall(assembly.mixture, placing(assembly, patch.inner), (member) =>
        storageBalance(member, add(...streamedAt(member, patch.inner))),
      );
      const [actual, usual] = [streamedAt(transport, patch.inner), equilibriumOf(transport).map(inside)];
      return withSum(
        target.map((value, direction) => add(value, sub(actual[direction], usual[direction]))),
        sum,
      );
    }

    // The other two rules set only the populations that came from outside.
    const isUnknown = (direction: number): boolean => this.crossedBy(direction).length > 0;
    const reflected = streamed.map((value, direction) => {
      const facing = opposite(direction);
      if (!isUnknown(direction)) return value;
      return isUnknown(facing) ? target[direction] : sub(add(target[direction], target[facing]), streamed[facing]);
    });
    if (rule === "anti-bounce-back") return reflected;
    // Where faces meet, the weights alone would give each the same flux.
    const base =
      patch.faces.length > 1 ? reflected : streamed.map((value, direction) => (isUnknown(direction) ? 0 : value));
    const weights = transport.weights.map((weight, direction) => (isUnknown(direction) ? weight : 0));
    const remainder = over(sub(sum, add(...base)), add(...weights));
    return base.map((value, direction) => add(value, mul(weights[direction], remainder)));
  }

  /** Gives the scalars their values at the end of the step. `balanceOf` serves those that have no value here. */
  private solved(balanceOf: (node: FaceNode) => Balance): Rewrite {
    const { assembly, patch } = this;
    return solvedOnWall(assembly.mixture, placing(assembly, patch), (member) => {
      const node = new FaceNode(assembly, member, patch);
      const conditions = node.valueFaces.map(({ name }) => member.boundaries.get(name));
      const values = conditions.map((condition) => (condition?.kind === "value" ? condition.value : 0));
      if (values.length === 0) return balanceOf(node);
      return { residual: sub(member.variable, over(add(...values), values.length)), guess: member.range.low };
    });
  }

  private fluxBalance(): Balance {
    const { transport, streamed, before } = this;
    const sum = streamed.length === 1 ? streamed[0] : this.sumFromFluxes();
    return storageBalance(transport, sum, add(...before));
  }

  /** A prescribed flux is read in the middle of the step; one that follows the scalars, at its end. */
  private givenFlux(face: Face): Expr {
    const flux = inwardFlux(this.transport, face);
    const isPrescribed = this.transport.boundaries.get(face.name)?.kind === "flux";
    return isPrescribed ? substituting([TIME], [sub(TIME, this.assembly.dt / 2)])(flux) : flux;
  }

  private sumFromFluxes(): Expr {
    const entering = this.patch.faces.map((face) => mul(2, this.givenFlux(face)));
    return add(...this.before, sub(add(...entering), over(this.linkOutflow(), this.patch.volume)));
  }

  /** The net amount sent to other nodes. A link that lies in a face has half its cross-section inside. */
  private linkOutflow(): Expr {
    const { faces } = this.patch;
    const amounts = this.velocities.slice(1).map((velocity, link) => {
      const inside = faces.reduce((share, { axis, inward }) => (share * (1 + inward * velocity[axis])) / 2, 1);
      return mul(inside, sub(this.before[link + 1], this.streamed[opposite(link + 1)]));
    });
    return add(...amounts);
  }

  /** Where values meet, each face takes half the flux of these populations across it, and an equal part of the rest. */
  private splitInflow(total: Expr, populations: Expr[]): Effect[] {
    const { valueFaces, velocities, patch } = this;
    if (valueFaces.length === 1) return [this.inflow(valueFaces[0], total)];
    const across = valueFaces.map(({ axis, inward }) =>
      dot(
        velocities.map((velocity) => patch.volume * inward * velocity[axis]),
        populations,
      ),
    );
    const rest = over(sub(total, add(...across)), valueFaces.length);
    return valueFaces.map((face, index) => this.inflow(face, add(across[index], rest)));
  }

  private crossedBy(direction: number): Face[] {
    return this.patch.faces.filter(({ axis, inward }) => this.velocities[direction][axis] === inward);
  }

  private mirrorOf(direction: number): number {
    const axes = this.crossedBy(direction).map(({ axis }) => axis);
    const mirrored = this.velocities[direction].map((component, axis) =>
      axes.includes(axis) ? -component : component,
    );
    return directionOf(this.transport.settings.lattice, mirrored);
  }

  private store(populations: Expr[]): Effect[] {
    const { array } = this.transport;
    return populations.map((value, direction) => ({
      kind: "store",
      slot: arriving(array, direction, this.patch.nodes),
      value,
    }));
  }

  private inflow(face: Face, value: Expr): Effect {
    return { kind: "sum", record: RecordName.inflow(this.transport.name, face.name), value };
  }
}

function streamedAt({ array, weights }: Transport, { nodes }: CellList): Expr[] {
  return weights.map((_, direction) => read(arriving(array, direction, nodes)));
}

/** Puts expressions at some nodes, at the end of the step. */
function placing(assembly: Assembly, { cells, nodes }: CellList): Rewrite {
  const { grid, dt } = assembly;
  const here = atSites(
    grid,
    cells,
    grid.cells.map(() => 0),
  );
  const [atEnd, withGradients] = [substituting([TIME], [add(TIME, dt)]), assembly.gradientsAt(nodes)];
  return (expr) => withGradients(atEnd(here(expr)));
}

function leadOf({ settings, source }: Transport): Expr {
  return isShifted(settings.source) ? mul(0.5, source) : 0;
}

/** What the populations of a node must sum to. */
function sumOfValue(transport: Transport): Expr {
  return sub(transport.storage, leadOf(transport));
}

function storageBalance(transport: Transport, sum: Expr, estimate: Expr = sum): Balance {
  return {
    residual: sub(sumOfValue(transport), sum),
    guess: transport.storageSlope === 1 ? estimate : transport.range.low,
  };
}

/** The equilibrium of the stored populations, which may lack half a step of the source. */
function equilibriumOf(transport: Transport): Expr[] {
  const lead = shareOf(transport, leadOf(transport));
  const populations = transport.weights.map((_, direction) => {
    if (direction === 0) return 0;
    const { even, odd } = sharePair(transport, direction, lead);
    return sub(
      add(evenEquilibrium(transport, direction), oddEquilibrium(transport, direction, transport.flux)),
      add(even, odd),
    );
  });
  return withSum(populations, sumOfValue(transport));
}

/** Has the rest population take the balance. */
function withSum(populations: Expr[], sum: Expr): Expr[] {
  return populations.with(0, sub(sum, add(...populations.slice(1))));
}
