import { nodeOffset } from "../../geometry/grid.ts";
import { atSites } from "../../geometry/sites.ts";
import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, samples, TIME } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { remember, substituting } from "../../symbolic/transform.ts";
import { opposite } from "../lattices.ts";
import type { Effect, Sweep } from "../schedule.ts";
import { arriving } from "../slots.ts";
import { boundaryLinks } from "./links.ts";
import { FlowRecord } from "./records.ts";
import { tally, type Walls } from "./walls.ts";

// After bounce-back, central linear interpolation (Ginzburg et al. 2008) moves each wall to where it really is. Of the
// linear rules it is the one whose steady state depends on the rates only through the magic parameter. What it adds
// to a cell's moving populations is taken from the resting one, so no cell gains or loses mass.

/** A surface nearer than this share of a link is moved to it: at none, the cell would oscillate for ever. */
const NEAREST_FRACTION = 0.01;

interface Cut {
  direction: number;
  region: string;
  fraction: number;
}

interface Site {
  cell: number;
  node: number;
  cuts: Cut[];
}

/** One sweep for each sequence of solids that some cells' cut links meet. */
export function curvedWallSweeps(walls: Walls, dt: number): Sweep[] {
  const { flow, settings } = walls.fluid;
  const sites = new Map<number, Site>();
  for (const { direction, region, cells, nodes, fractions = [] } of boundaryLinks(flow, settings.lattice).solid) {
    for (const [link, fraction] of fractions.entries()) {
      if (Math.abs(fraction - 0.5) < 1e-9) continue;
      const site = remember(sites, cells[link], (cell) => ({ cell, node: nodes[link], cuts: [] }));
      site.cuts.push({ direction, region, fraction: Math.max(fraction, NEAREST_FRACTION) });
    }
  }
  const groups = new Map<string, Site[]>();
  for (const site of [...sites.values()].sort((a, b) => a.cell - b.cell)) {
    site.cuts.sort((a, b) => Number(a.region > b.region) - Number(a.region < b.region));
    remember(groups, String(site.cuts.map(({ region }) => region)), () => []).push(site);
  }
  return [...groups.values()].map((group) => sweepOver(group, walls, dt));
}

function sweepOver(sites: Site[], walls: Walls, dt: number): Sweep {
  const { array, fluid } = walls;
  const { grid, settings } = fluid;
  const { velocities } = settings.lattice;
  const [cells, nodes] = [Int32Array.from(sites, ({ cell }) => cell), Int32Array.from(sites, ({ node }) => node)];
  const effects: Effect[] = [];
  const changes = sites[0].cuts.map(({ region }, index): Expr => {
    const cuts = sites.map((site) => site.cuts[index]);
    const column = (of: (cut: Cut) => number): Float64Array => Float64Array.from(cuts, of);
    const directions = Uint8Array.from(cuts, ({ direction }) => direction);
    const ahead = nodes.map((node, site) => node + nodeOffset(grid, velocities[directions[site]]));
    const links = grid.cells.map((_, axis) => samples(column(({ direction }) => velocities[direction][axis])));

    /** Twice the odd equilibrium of the wall's velocity, a share of the way along the links. */
    const pushAt = (share: (cut: Cut) => number): Expr => {
      const { kind, velocity } = walls.condition(region);
      if (kind === "wall") return 0;
      const placed = atSites(
        grid,
        cells,
        grid.cells.map((_, axis) => column((cut) => -velocities[cut.direction][axis] * share(cut))),
      );
      const scaled = velocity.map((component, axis) => mul(2 / settings.widths[axis], placed(component)));
      const weights = samples(column(({ direction }) => settings.weights[direction]));
      return substituting([TIME], [add(TIME, dt / 2)])(mul(weights, dot(links, scaled)));
    };
    const onWall = pushAt(({ fraction }) => fraction);
    const passing = sub(
      read(arriving(array, directions.map(opposite), nodes)),
      read(arriving(array, directions, ahead)),
    );
    const weight = samples(column(({ fraction }) => (1 - 2 * fraction) / (1 + 2 * fraction)));
    const change = add(
      mul(weight, add(passing, onWall)),
      sub(
        onWall,
        pushAt(() => 0.5),
      ),
    );

    const slot = arriving(array, directions, nodes);
    effects.push({ kind: "store", slot, value: add(read(slot), change) });
    return change;
  });
  const rest = arriving(array, 0, nodes);
  effects.push({ kind: "store", slot: rest, value: sub(read(rest), add(...changes)) });
  for (const region of new Set(sites[0].cuts.map((cut) => cut.region))) {
    for (const axis of grid.cells.keys()) {
      const given = changes.map((change, index) =>
        sites[0].cuts[index].region === region
          ? mul(samples(Float64Array.from(sites, ({ cuts }) => -velocities[cuts[index].direction][axis])), change)
          : 0,
      );
      effects.push(...tally(FlowRecord.force(region, axis), add(...given)));
    }
  }
  return { sites: sites.length, effects };
}
