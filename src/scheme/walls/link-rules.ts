import type { Condition } from "../../case/problem.ts";
import { CaseError } from "../../errors.ts";
import { cellAt, indicesOf, isOpen, wrap } from "../../geometry/grid.ts";
import { atSites, nodesOf } from "../../geometry/sites.ts";
import { abs, add, div, less, mul, select, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, samples, TIME } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { type Rewrite, remember, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { evenEquilibrium, oddPart } from "../collision/equilibrium.ts";
import { dependsOnState, isCarried, partsOf } from "../equation.ts";
import { opposite } from "../lattices.ts";
import { RecordName } from "../records.ts";
import type { Sweep } from "../schedule.ts";
import { arriving, departed } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { valuesAfterCollision } from "./near-wall.ts";
import { usesLinkRule } from "./rules.ts";
import { type WallLink, wallLinks } from "./wall-links.ts";

// The published rules for solids, which rebuild each cut link's population by itself.

/** From this fraction of a link on, Du's rule extrapolates through the first cell and not the second. */
const FAR_WALL = 0.75;
/** In cells per step. A slower flow through a surface is round-off. */
const LEAST_SPEED = 1e-7;

/** One sweep for each solid and direction. */
export function linkRuleSweeps(transport: Transport, assembly: Assembly): Sweep[] {
  const { regions } = assembly.problem;
  const groups = new Map<string, WallLink[]>();
  for (const link of wallLinks(transport, assembly, (region) => usesLinkRule(transport, regions[region].name))) {
    remember(groups, `${link.region} ${link.direction}`, () => []).push(link);
  }
  return [...groups.values()].map((links) => new LinkRule(transport, assembly, links).sweep());
}

class LinkRule {
  private readonly direction: number;
  private readonly cells: Int32Array;
  private readonly nodes: Int32Array;
  /** The next cells away from the wall; in a gap of one cell, the cells themselves. */
  private readonly behind: Int32Array;
  private readonly onWall: Rewrite;

  constructor(
    private readonly transport: Transport,
    private readonly assembly: Assembly,
    private readonly links: WallLink[],
  ) {
    const { grid, dt } = assembly;
    this.direction = links[0].direction;
    const velocity = transport.settings.lattice.velocities[this.direction];
    this.cells = Int32Array.from(links, ({ cell }) => cell);
    this.nodes = nodesOf(grid, this.cells);
    this.behind = this.cells.map((cell) => {
      const indices = wrap(
        grid,
        indicesOf(grid.cells, cell).map((index, axis) => index + velocity[axis]),
      );
      return isOpen(grid, indices) ? cellAt(grid, indices) : cell;
    });
    const placed = atSites(
      grid,
      this.cells,
      velocity.map((component) => Float64Array.from(links, ({ fraction }) => -component * fraction)),
    );
    const midStep = substituting([TIME], [add(TIME, dt / 2)]);
    this.onWall = (expr) => midStep(placed(expr));
  }

  sweep(): Sweep {
    const { transport, direction, nodes } = this;
    const { scheme, schemeKeys } = transport.equation.scalar;
    const { name } = this.assembly.problem.regions[this.links[0].region];
    const condition = transport.boundaries.get(name) as Condition & { value: Expr };
    if (dependsOnState(...partsOf(condition).map(([, expr]) => expr))) {
      throw new CaseError(
        schemeKeys("wall"),
        `this rule cannot serve ${name}, where the scalars decide the condition`,
        "Use balanced",
      );
    }
    const incoming = scheme.wall?.startsWith("extrapolated")
      ? this.extrapolated(condition)
      : this.interpolated(condition.value);
    return {
      sites: nodes.length,
      effects: [
        { kind: "store", slot: arriving(transport.array, direction, nodes), value: incoming },
        {
          kind: "sum",
          record: RecordName.inflow(transport.name, name),
          value: sub(incoming, this.leaving(opposite(direction))),
        },
      ],
    };
  }

  private perLink(weightOf: (link: WallLink, hasSecondCell: boolean) => number): Expr {
    return samples(
      Float64Array.from(this.links, (link, site) => weightOf(link, this.behind[site] !== this.cells[site])),
    );
  }

  /** A population after the collision in the cut cells, or in other ones. */
  private leaving(direction: number, nodes: Int32Array = this.nodes): Expr {
    return read(departed(this.transport, this.assembly.grid, direction, nodes));
  }

  /** An expression in the cut cells, with this scalar at the given value. */
  private withOwnValue(expr: Expr, value: Expr, place: Rewrite = atSites(this.assembly.grid, this.cells)): Expr {
    const { mixture } = this.assembly;
    const placed = this.assembly.gradientsAt(this.nodes)(place(expr));
    return mixture.withValues(valuesAfterCollision(this.assembly, this.cells).with(this.transport.array, value))(
      placed,
    );
  }

  /** Anti-bounce-back, interpolated along the link as in Bouzidi et al. (2001). Half-way, it is the plain rule. */
  private interpolated(value: Expr): Expr {
    const { direction } = this;
    const fractionOf = ({ fraction }: WallLink, hasSecondCell: boolean): number =>
      hasSecondCell ? fraction : Math.max(fraction, 0.5);
    const weights = (near: (fraction: number) => number, far: (fraction: number) => number): Expr =>
      this.perLink((link, second) => (fractionOf(link, second) < 0.5 ? near : far)(fractionOf(link, second)));
    const wall = mul(2, this.withOwnValue(evenEquilibrium(this.transport, direction), this.onWall(value)));
    return add(
      mul(
        weights(
          (q) => -2 * q,
          (q) => -0.5 / q,
        ),
        this.leaving(opposite(direction)),
      ),
      mul(
        weights(
          (q) => 2 * q - 1,
          () => 0,
        ),
        this.leaving(opposite(direction), nodesOf(this.assembly.grid, this.behind)),
      ),
      mul(
        weights(
          () => 0,
          (q) => 1 - 0.5 / q,
        ),
        this.leaving(direction),
      ),
      mul(
        weights(
          () => 1,
          (q) => 0.5 / q,
        ),
        wall,
      ),
    );
  }

  /** Du et al. (2019), eqs. 16 to 20: the equilibrium of a ghost value, plus the cell's departure from its own. */
  private extrapolated(condition: Condition & { value: Expr }): Expr {
    const { transport, direction } = this;
    const [first, second] = [this.cells, this.behind].map(
      (cells) => valuesAfterCollision(this.assembly, cells)[transport.array],
    );
    const wall =
      condition.kind === "robin" ? this.reactingValue(condition, first, second) : this.onWall(condition.value);
    // Without a second cell the wall is put no nearer than half-way, as the extrapolation would be unstable.
    const ghostWeight = (near: (q: number) => number, far: (q: number) => number): Expr =>
      this.perLink(({ fraction }, hasSecondCell) =>
        hasSecondCell && fraction < FAR_WALL ? near(fraction) : far(Math.max(fraction, 0.5)),
      );
    const ghost = add(
      mul(
        ghostWeight(
          (q) => 2 / (1 + q),
          (q) => 1 / q,
        ),
        wall,
      ),
      mul(
        ghostWeight(
          () => 0,
          (q) => 1 - 1 / q,
        ),
        first,
      ),
      mul(
        ghostWeight(
          (q) => (q - 1) / (1 + q),
          () => 0,
        ),
        second,
      ),
    );
    const equilibrium = add(evenEquilibrium(transport, direction), oddPart(transport, direction, transport.flux));
    // The paper's solids are at rest. The velocity on the surface serves those, and a wall that the flow crosses too.
    return add(this.withOwnValue(equilibrium, ghost, this.onWall), this.departure(equilibrium, first));
  }

  /**
   * How far the link's population is from its equilibrium. That changes fast across a sheared inflow, so where the flow
   * crosses a wall along the grid it is read in the ghost's own row, as in Guo et al. (2002).
   */
  private departure(equilibrium: Expr, first: Expr): Expr {
    const { transport, assembly, direction, links } = this;
    const { grid } = assembly;
    const own = sub(this.leaving(direction), this.withOwnValue(equilibrium, first));
    if (transport.settings.lattice.axial || !isCarried(transport)) return own;
    const velocity = transport.settings.lattice.velocities[direction];
    const donors = this.cells.map((cell, site) => {
      const across = links[site].normal.findIndex((component) => Math.abs(component) === 1);
      const indices = indicesOf(grid.cells, cell).map((index, axis) => index - (axis === across ? 0 : velocity[axis]));
      return across >= 0 && isOpen(grid, wrap(grid, indices)) ? cellAt(grid, wrap(grid, indices)) : cell;
    });
    const inDonors = assembly.mixture.withValues(valuesAfterCollision(assembly, donors))(
      assembly.gradientsAt(nodesOf(grid, donors))(atSites(grid, donors)(equilibrium)),
    );
    const normal = grid.cells.map((_, axis) => this.perLink((link) => link.normal[axis]));
    const crossing = abs(
      dot(
        normal,
        transport.carrier.map((speed) => this.withOwnValue(speed, first, this.onWall)),
      ),
    );
    return select(less(LEAST_SPEED, crossing), sub(this.leaving(direction, nodesOf(grid, donors)), inDonors), own);
  }

  /** The wall value from a one-sided difference along the link, of the first or the second order. */
  private reactingValue({ rate, value }: Condition & { kind: "robin" }, first: Expr, second: Expr): Expr {
    const { transport, assembly } = this;
    const diffusivity = this.withOwnValue(assembly.shift(transport.equation.diffusivity[0][0]), first);
    const biot = div(
      mul(
        this.perLink(({ height }) => height),
        this.onWall(rate),
      ),
      diffusivity,
    );
    const isQuadratic = transport.equation.scalar.scheme.wall === "extrapolated";
    const slopeWeight = (quadratic: (q: number) => number, linear: (q: number) => number): Expr =>
      this.perLink(({ fraction }, hasSecondCell) => (isQuadratic && hasSecondCell ? quadratic : linear)(fraction));
    const ofFirst = slopeWeight(
      (q) => (1 + q) / q,
      (q) => 1 / q,
    );
    const ofSecond = slopeWeight(
      (q) => -q / (1 + q),
      () => 0,
    );
    return div(
      add(mul(ofFirst, first), mul(ofSecond, second), mul(biot, this.onWall(value))),
      add(ofFirst, ofSecond, biot),
    );
  }
}
