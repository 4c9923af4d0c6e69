import { type Crossing, crossingsOf } from "../../geometry/crossings.ts";
import { type Face, type Grid, nodeOffset } from "../../geometry/grid.ts";
import { atSites, shifted } from "../../geometry/sites.ts";
import { add, mul, over, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, read, TIME } from "../../symbolic/expression.ts";
import { type Rewrite, substituting } from "../../symbolic/transform.ts";
import type { Assembly } from "../assembly.ts";
import { evenEquilibrium } from "../collision/equilibrium.ts";
import { axisDirection, directionOf, opposite } from "../lattices.ts";
import { RecordName } from "../records.ts";
import type { Effect, Routine, Sweep } from "../schedule.ts";
import type { Settings } from "../settings.ts";
import { arriving, departed } from "../slots.ts";
import type { Transport } from "../transport.ts";
import { faceNodeStages } from "./face-nodes.ts";
import { correctsFaces, faceTransfer } from "./face-transfer.ts";
import { isInert } from "./rules.ts";
import { type Balance, fluxShare, inwardFlux, mirrorDefect, solvedOnWall } from "./wall-values.ts";

// The box's faces lie half a link beyond the last cells. A given value is set by anti-bounce-back. At any other face
// the populations are mirrored, which leaves the flux along the face free, and then gain their share of the flux.

/** Fills the populations that stream in from outside the box. */
export function faceStages(assembly: Assembly): Routine {
  const { transports, trails, grid } = assembly;
  return [
    [
      ...transports.flatMap((transport) => faceSweeps(transport, assembly)),
      ...[...trails].flatMap(([transport, array]) => trailSweeps({ ...transport, array }, grid)),
    ],
    ...(grid.hasFaceNodes ? faceNodeStages(assembly) : []),
  ];
}

function linksInto({ settings }: Transport, grid: Grid): { crossing: Crossing; direction: number }[] {
  return settings.lattice.velocities.flatMap((velocity, direction) =>
    direction === 0 ? [] : crossingsOf(grid, velocity).map((crossing) => ({ crossing, direction })),
  );
}

/** A source's history wraps round like the populations, and is unknown beyond a face. */
function trailSweeps(trail: Transport, grid: Grid): Sweep[] {
  return linksInto(trail, grid).map(({ crossing, direction }) => {
    const { faces, nodes } = crossing;
    const source = mirrorSource(trail, grid, crossing, direction);
    const value = faces.length > 0 ? Number.NaN : read(arriving(trail.array, direction, source.nodes));
    return { sites: nodes.length, effects: [{ kind: "store", slot: arriving(trail.array, direction, nodes), value }] };
  });
}

function faceSweeps(transport: Transport, assembly: Assembly): Sweep[] {
  const { array } = transport;
  const links = linksInto(transport, assembly.grid).filter(
    ({ crossing }) => !assembly.grid.hasFaceNodes || crossing.faces.length === 0,
  );
  const copies = links.filter(({ crossing }) => crossing.faces.every(({ name }) => isInert(transport, name)));
  const sites = copies.reduce((count, { crossing }) => count + crossing.nodes.length, 0);
  const [to, from] = [0, 1].map(() => ({ directions: new Uint8Array(sites), nodes: new Int32Array(sites) }));
  let filled = 0;
  for (const { crossing, direction } of copies) {
    const source = mirrorSource(transport, assembly.grid, crossing, direction);
    to.directions.fill(direction, filled);
    to.nodes.set(crossing.nodes, filled);
    from.directions.fill(source.direction, filled);
    from.nodes.set(source.nodes, filled);
    filled += crossing.nodes.length;
  }
  const value = read(arriving(array, from.directions, from.nodes));
  return [
    { sites, effects: [{ kind: "store", slot: arriving(array, to.directions, to.nodes), value }] },
    ...links
      .filter((link) => !copies.includes(link))
      .map(({ crossing, direction }) => openSweep(transport, assembly, crossing, direction)),
  ];
}

/** Where the population that a mirror or a periodic side sends into a link has been left by the streaming. */
function mirrorSource(
  { settings }: Transport,
  grid: Grid,
  { faces, nodes, wrap }: Crossing,
  direction: number,
): { direction: number; nodes: Int32Array } {
  const velocity = settings.lattice.velocities[direction];
  const across = velocity.map((component, axis) => (faces.some((face) => face.axis === axis) ? component : 0));
  return {
    direction: directionOf(
      settings.lattice,
      velocity.map((component, axis) => component - 2 * across[axis]),
    ),
    nodes: shifted(nodes, nodeOffset(grid, wrap) - nodeOffset(grid, across)),
  };
}

function openSweep(transport: Transport, assembly: Assembly, crossing: Crossing, direction: number): Sweep {
  const { grid } = assembly;
  const { name, array, settings, boundaries } = transport;
  const { faces, nodes } = crossing;
  const valueFaces = faces.filter((face) => boundaries.get(face.name)?.kind === "value");
  const fluxFaces = faces.filter((face) => !valueFaces.includes(face));
  const gains = fluxFaces.map((face) => {
    const { evaluate: atFace } = wallAt(
      assembly,
      crossing,
      face,
      grid.cells.map((_, axis) => (axis === face.axis ? -face.inward / 2 : 0)),
    );
    const gain = mul(fluxShare(transport, direction, face), atFace(inwardFlux(transport, face)));
    if (valueFaces.length > 0) return gain;
    const mirror = mirrorSource(transport, grid, crossing, direction).direction;
    return add(gain, over(atFace(mirrorDefect(transport, direction, mirror)), faces.length));
  });
  const inflow = (face: Face, value: Expr): Effect => ({
    kind: "sum",
    record: RecordName.inflow(name, face.name),
    value,
  });
  const effects = fluxFaces.map((face, index) => inflow(face, gains[index]));

  let incoming: Expr;
  if (valueFaces.length === 0) {
    const source = mirrorSource(transport, grid, crossing, direction);
    incoming = add(read(arriving(array, source.direction, source.nodes)), ...gains);
  } else {
    const midpoint = settings.lattice.velocities[direction].map((component) => -component / 2);
    const walls = valueFaces.map((face) => wallAt(assembly, crossing, face, midpoint, settings.faceTime));
    const even = walls.map((wall) => wall.evaluate(evenEquilibrium(transport, direction)));
    const outgoing = read(departed(transport, grid, opposite(direction), nodes));
    incoming = correctsFaces(transport)
      ? add(outgoing, walls[0].transfer(transport))
      : sub(mul(2 / valueFaces.length, add(...even)), outgoing);
    const transfer = over(sub(sub(incoming, outgoing), add(...gains)), valueFaces.length);
    effects.push(...valueFaces.map((face) => inflow(face, transfer)));
  }
  return {
    sites: nodes.length,
    effects: [{ kind: "store", slot: arriving(array, direction, nodes), value: incoming }, ...effects],
  };
}

interface Wall {
  evaluate: Rewrite;
  /** What enters through the normal link, for a scalar that `correctsFaces`. */
  transfer(transport: Transport): Expr;
}

/**
 * Evaluates expressions on a face, half-way through the step. The scalars' values there solve a small system: the
 * populations that leave and enter along the normal differ by the flux, and add up to twice the even equilibrium.
 */
function wallAt(
  assembly: Assembly,
  crossing: Crossing,
  face: Face,
  displacement: number[],
  time: Settings["faceTime"] = "middle",
): Wall {
  const { grid, dt, mixture } = assembly;
  const { cells, nodes } = crossing;
  const later = substituting([TIME], [add(TIME, time === "end" ? dt : dt / 2)]);
  const withGradients = assembly.gradientsAt(nodes);
  const [onFace, inCell] = [atSites(grid, cells, displacement), atSites(grid, cells)].map(
    (place): Rewrite =>
      (expr) =>
        withGradients(later(place(expr))),
  );
  const sites = { face, nodes, onFace, inCell };
  const normal = axisDirection(face.axis, face.inward);
  const balanceOf = (transport: Transport): Balance => {
    const condition = transport.boundaries.get(face.name);
    if (condition?.kind === "value")
      return { residual: sub(transport.variable, onFace(condition.value)), guess: transport.range.low };
    if (transport.weights.length === 1) {
      return {
        residual: sub(onFace(transport.storage), read(arriving(transport.array, 0, nodes))),
        guess: transport.range.low,
      };
    }
    // The normal link speaks for all of them only if each carries the share of a moment that its weight gives it.
    const { lattice, basis, beta, diffusion, equilibrium } = transport.settings;
    const isLowOrder = equilibrium === "linear" || equilibrium === "quadratic";
    const isProportional = isLowOrder && basis === "hermite" && beta === 1 && diffusion === "relaxation";
    const entering = lattice.velocities.flatMap((velocity, link) =>
      velocity[face.axis] === face.inward ? [link] : [],
    );
    const total = (of: (link: number) => Expr): Expr => add(...(isProportional ? [normal] : entering).map(of));
    const outgoing = total((link) => read(departed(transport, grid, opposite(link), nodes)));
    const even = total((link) => evenEquilibrium(transport, link));
    const transfer = correctsFaces(transport)
      ? faceTransfer(transport, assembly, sites)
      : mul(2, sub(onFace(even), outgoing));
    const share = total((link) => fluxShare(transport, link, face));
    const weight = total((link) => transport.weights[link]);
    return { residual: sub(transfer, mul(share, onFace(inwardFlux(transport, face)))), guess: over(outgoing, weight) };
  };

  const solved = solvedOnWall(mixture, (placed) => placed, balanceOf);
  return {
    evaluate: (expr) => solved(onFace(expr)),
    transfer: (transport) => solved(faceTransfer(transport, assembly, sites)),
  };
}
