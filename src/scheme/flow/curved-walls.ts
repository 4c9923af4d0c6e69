import { nodeOffset } from "../../geometry/grid.ts";
import { atSites } from "../../geometry/sites.ts";
import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, type Slot, samples, TIME } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { remember, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { opposite } from "../lattices.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import { boundaryLinks } from "./links.ts";
import { listSum } from "./list-sum.ts";
import { FlowRecord } from "./records.ts";
import { tally, twoStepMean, type Walls } from "./walls.ts";

// After bounce-back, central linear interpolation (Ginzburg et al. 2008) moves each wall to where it really is. Of the
// linear rules it is the one whose steady state depends on the rates only through the magic parameter. Its links carry the
// mass that flows between the staircase and the surface. The little by which they do not add up to zero is returned
// evenly along the walls: returning it cell by cell would triple the error, and lower its order.

/** A surface nearer than this share of a link is moved to it: at none, the cell would oscillate for ever. */
const NEAREST_FRACTION = 0.01;

/** Of the two steps' mean. The whole of it is unstable at long relaxation times. */
const FILTER_SHARE = 0.5;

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

/** The first stage has one sweep for each sequence of solids that some cells' cut links meet. */
export function curvedWallStages(walls: Walls, assembly: Assembly): Routine {
  const { flow, settings } = walls.fluid;
  const sites = new Map<number, Site>();
  for (const { direction, region, cells, nodes, fractions } of boundaryLinks(flow, settings.lattice).solid) {
    const isStill = walls.condition(region).kind === "wall";
    for (const [link, fraction] of (fractions ?? (isStill ? [] : Array.from(cells, () => 0.5))).entries()) {
      if (isStill && Math.abs(fraction - 0.5) < 1e-9) continue;
      const site = remember(sites, cells[link], (cell) => ({ cell, node: nodes[link], cuts: [] }));
      site.cuts.push({ direction, region, fraction: Math.max(fraction, NEAREST_FRACTION) });
    }
  }
  const groups = new Map<string, Site[]>();
  for (const site of [...sites.values()].sort((a, b) => a.cell - b.cell)) {
    site.cuts.sort((a, b) => Number(a.region > b.region) - Number(a.region < b.region));
    remember(groups, String(site.cuts.map(({ region }) => region)), () => []).push(site);
  }
  if (groups.size === 0) return [];
  const scratch = { earlier: assembly.addField(), gained: assembly.addField() };
  const nodes = Int32Array.from(sites.values(), ({ node }) => node).sort();
  const { stages, total } = listSum(scratch.gained, nodes);
  const rest = arriving(walls.array, 0, nodes);
  const mean = (count: number): Slot => arrived(scratch.gained, 0, new Int32Array(count).fill(nodes[0]));
  return [
    [...groups.values()].map((group) => sweepOver(group, walls, assembly.dt, scratch)),
    ...stages,
    [{ sites: 1, effects: [{ kind: "store", slot: mean(1), value: over(total, nodes.length) }] }],
    [
      {
        sites: nodes.length,
        effects: [{ kind: "store", slot: rest, value: sub(read(rest), read(mean(nodes.length))) }],
      },
    ],
  ];
}

/** Arrays that keep what each cell's walls returned a step ago, and the mass that it gains. */
interface Scratch {
  earlier: number;
  gained: number;
}

function sweepOver(sites: Site[], walls: Walls, dt: number, { earlier, gained }: Scratch): Sweep {
  const { array, fluid } = walls;
  const { grid, settings } = fluid;
  const { velocities } = settings.lattice;
  const [cells, nodes] = [Int32Array.from(sites, ({ cell }) => cell), Int32Array.from(sites, ({ node }) => node)];
  const rules = sites[0].cuts.map(({ region }, index): { slot: Slot; change: Expr } => {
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
    const slot = arriving(array, directions, nodes);
    const change = add(
      mul(weight, add(passing, onWall)),
      sub(
        onWall,
        pushAt(() => 0.5),
      ),
    );
    return { slot, change };
  });
  const returning = over(add(...rules.map(({ slot, change }) => add(read(slot), change))), rules.length);
  const { delay, keep } = twoStepMean(returning, arrived(earlier, 0, nodes));
  const changes = rules.map(({ change }) => add(change, mul(FILTER_SHARE, delay)));
  const effects = [
    ...keep,
    ...rules.map(({ slot }, index): Effect => ({ kind: "store", slot, value: add(read(slot), changes[index]) })),
  ];
  effects.push({ kind: "store", slot: arrived(gained, 0, nodes), value: add(...changes) });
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
