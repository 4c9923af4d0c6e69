import { facesOf, indicesOf, isOpen, nodeOffset, wrap } from "../../geometry/grid.ts";
import { isSmooth } from "../../geometry/shape.ts";
import { atSites, nodesOf } from "../../geometry/sites.ts";
import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, isUniform, read, samples } from "../../symbolic/expression.ts";
import { dot } from "../../symbolic/matrix.ts";
import { mentions, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { isCarried } from "../equation.ts";
import { axisDirection, opposite } from "../lattices.ts";
import { RecordName } from "../records.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import { arrived, arriving } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { extrapolated, valuesAfterCollision } from "./near-wall.ts";
import { followsSurface, usesLinkRule } from "./rules.ts";
import { findSlivers } from "./slivers.ts";
import { wallLinks } from "./wall-links.ts";

// A staircase blocks the flux that runs along the true surface. That flux is handed from each cut link to the next,
// through the sliver between them. What one link loses the other gains, so mass stays exact.

/** Slivers thinner than this, in cells, are the round-off of a surface that follows the cells' faces. */
const THINNEST = 1e-8;

/** What is noted in the cells at the wall, and how the flux at an offset from such cells follows from the notes. */
interface Gauge {
  notes: Expr[];
  fluxNear(cells: Int32Array, notes: Expr[], offset: Expr[]): Expr[];
}

/** Two stages: one takes notes in the cells at the wall, and one hands the flux on. */
export function alongSurfaceStages(assembly: Assembly): Routine {
  const pairs = assembly.transports
    .map((transport) => sweepsOf(transport, assembly))
    .filter(({ length }) => length > 0);
  return pairs.length > 0 ? [0, 1].map((stage) => pairs.map((pair) => pair[stage])) : [];
}

function sweepsOf(transport: Transport, assembly: Assembly): Sweep[] {
  const { grid, problem } = assembly;
  const { name, array, settings, boundaries, diffusivity, equation } = transport;
  // A good conductor's flux must not be handed to a poor one.
  const isHomogeneous = diffusivity.flat().every(isUniform) && equation.scalar.contactResistance.size === 0;
  if (!followsSurface(transport, grid) || !(isCarried(transport) || isHomogeneous)) return [];
  const links = wallLinks(transport, assembly, (index) => {
    const region = problem.regions[index];
    return isSmooth(region) && boundaries.get(region.name)?.kind !== "value" && !usesLinkRule(transport, region.name);
  });
  const sides = findSlivers(links, settings.lattice, grid);
  if (sides.every(({ areas }) => areas.every((values) => values.every((area) => Math.abs(area) < THINNEST)))) return [];

  const cells = Int32Array.from(links, ({ cell }) => cell);
  const distinct = Int32Array.from(new Set(cells)).sort();
  const { notes, fluxNear } = (isCarried(transport) ? advectiveGauge : diffusiveGauge)(transport, assembly, distinct);
  const fields = notes.map(() => assembly.addField());
  const notesIn = (list: Int32Array): Expr[] => {
    const nodes = nodesOf(grid, list);
    return fields.map((field) => read(arrived(field, 0, nodes)));
  };
  const own = notesIn(cells);
  const boxFaces = facesOf(grid).map((face) => face.name);
  const gains = sides.map(({ areas, partners, faces, offsets }) => {
    const others = partners.map((link) => cells[link]);
    const here = fluxNear(cells, own, offsets[0].map(samples));
    const there = fluxNear(others, notesIn(others), offsets[1].map(samples));
    const isShut = (link: number): boolean => boundaries.get(boxFaces[faces[link]])?.kind === "flux";
    return dot(
      areas.map((values) => samples(values.map((area, link) => (isShut(link) ? 0 : -area / 2)))),
      here.map((component, axis) => add(component, there[axis])),
    );
  });
  const inflows = boxFaces.flatMap((face, index): Effect[] => {
    const terms = sides.flatMap(({ faces }, side) =>
      faces.includes(index) ? [mul(samples(faces.map((at) => Number(at === index))), gains[side])] : [],
    );
    return terms.length > 0 ? [{ kind: "sum", record: RecordName.inflow(name, face), value: add(...terms) }] : [];
  });
  const slot = arriving(
    array,
    Uint8Array.from(links, ({ direction }) => direction),
    nodesOf(grid, cells),
  );
  const noted = nodesOf(grid, distinct);
  return [
    {
      sites: distinct.length,
      effects: notes.map((value, k) => ({ kind: "store", slot: arrived(fields[k], 0, noted), value })),
    },
    { sites: links.length, effects: [{ kind: "store", slot, value: add(read(slot), add(...gains)) }, ...inflows] },
  ];
}

/** Notes the values of the scalars that the advective flux reads. */
function advectiveGauge({ flux }: Transport, assembly: Assembly, noted: Int32Array): Gauge {
  const { grid, transports } = assembly;
  const members = transports.filter(({ variable }) => mentions(flux, [variable]));
  const values = valuesAfterCollision(assembly, noted);
  return {
    notes: members.map(({ array }) => values[array]),
    fluxNear: (cells, notes, offset): Expr[] => {
      const [placed, withGradients] = [atSites(grid, cells), assembly.gradientsAt(nodesOf(grid, cells))];
      const withValues = substituting(
        members.map(({ variable }) => variable),
        notes,
      );
      const inCell = (expr: Expr): Expr => withValues(withGradients(placed(expr)));
      return flux.map((component) => extrapolated(component, offset, inCell, grid));
    },
  };
}

/** Notes, along each axis, the mean of what a cell's open links have just moved. */
function diffusiveGauge({ array, settings: { lattice } }: Transport, { grid }: Assembly, cells: Int32Array): Gauge {
  const nodes = nodesOf(grid, cells);
  const notes = grid.cells.map((_, axis) => {
    const ends = ([1, -1] as const).map((sign) => {
      const open = Uint8Array.from(cells, (cell) => {
        const indices = indicesOf(grid.cells, cell);
        return Number(isOpen(grid, wrap(grid, indices.with(axis, indices[axis] + sign))));
      });
      return { sign, open, direction: axisDirection(axis, sign) };
    });
    const terms = ends.map(({ sign, open, direction }) => {
      const weights = Float64Array.from(open, (flag, site) => flag && sign / (ends[0].open[site] + ends[1].open[site]));
      const link = nodeOffset(grid, lattice.velocities[direction]);
      const leaving = arriving(
        array,
        direction,
        nodes.map((node) => node + link),
      );
      return mul(samples(weights), sub(read(leaving), read(arriving(array, opposite(direction), nodes))));
    });
    return add(...terms);
  });
  return { notes, fluxNear: (_, flux): Expr[] => flux };
}
