import { type Flow, isOpenEnd } from "../../case/flow.ts";
import type { Condition, Problem } from "../../case/problem.ts";
import { formatPath } from "../../errors.ts";
import { facesOf } from "../../geometry/grid.ts";
import { indexAlong } from "../../geometry/sites.ts";
import { add, mul, sub } from "../../symbolic/arithmetic.ts";
import { type Expr, samples } from "../../symbolic/expression.ts";
import { substituting } from "../../symbolic/transform.ts";
import { allowsOffset } from "../equation.ts";
import type { Precision } from "../schedule.ts";
import type { Settings } from "../settings.ts";
import type { ScalarSurvey } from "../survey/survey.ts";
import type { Transport } from "../transport.ts";
import { boundaryLinks } from "./links.ts";
import { flowLattice } from "./settings.ts";

// What divergence a scalar's lattice still finds in the carrier would disturb even a uniform scalar, in proportion to
// its value. So the flow carries the scalar less a base value, which changes nothing in the exact equation. The scalar
// stays conserved, the base value is undisturbed, and the error scales with the scalar's range alone.

/** Whether fluid may cross a boundary: it is not a still wall, a slip face, or a face that moves only along itself. */
export function isPassage({ boundaries, grid }: Flow, name: string): boolean {
  const condition = boundaries.get(name);
  if (condition?.kind !== "velocity") return condition?.kind === "pressure" || condition?.kind === "outflow";
  const face = facesOf(grid).find((candidate) => candidate.name === name);
  return !face || condition.velocity[face.axis] !== 0;
}

/** 1 in each cell that has a link into a moving solid, if there is one. */
export function besideMovingSolids(flow: Flow): Uint8Array | undefined {
  if (!flow.regions.some(({ name }) => isPassage(flow, name))) return undefined;
  const flags = new Uint8Array(flow.grid.cellCount);
  for (const { region, cells } of boundaryLinks(flow, flowLattice(flow)).solid) {
    for (const cell of isPassage(flow, region) ? cells : []) flags[cell] = 1;
  }
  return flags;
}

/** 1 for each of the cells that touches a boundary which fluid may cross. */
export function besidePassage(flow: Flow, cells: Int32Array): Expr {
  const { grid } = flow;
  const faces = facesOf(grid).filter(({ name }) => isPassage(flow, name));
  const touching = besideMovingSolids(flow);
  const flags = Uint8Array.from(cells, (cell) =>
    Number(
      touching?.[cell] === 1 ||
        faces.some(({ axis, inward }) => indexAlong(grid, axis, cell) === (inward > 0 ? 0 : grid.cells[axis] - 1)),
    ),
  );
  return flags.includes(0) ? (flags.includes(1) ? samples(flags) : 0) : 1;
}

/** The value of the scalar's range that is nearest to zero. It is zero if a source or an inlet may take the scalar there. */
export function baseValue({ equation, range }: ScalarSurvey, flow: Flow | undefined, precision: Precision): number {
  const { scalar, source, boundaries } = equation;
  if (!flow || scalar.carried?.capacity === undefined || scalar.flux.some((component) => component !== 0)) return 0;
  const decays = source !== 0 && substituting([scalar.variable], [0])(source) === 0;
  const isFlushed = facesOf(flow.grid).some(({ name }) => {
    const condition = boundaries.get(name);
    return isPassage(flow, name) && condition?.kind === "flux" && condition.flux === 0;
  });
  const nearest = decays || isFlushed ? 0 : Math.min(Math.max(0, range.low), range.high);
  return precision === "f32" ? Math.fround(nearest) : nearest;
}

/** Where it can, a scalar's populations hold it less its base value, which keeps the collision plain. */
export function withBaseOffset(settings: Settings, { equation }: ScalarSurvey, base: number): Settings {
  return base !== 0 && allowsOffset(equation) ? { ...settings, offset: base } : settings;
}

export function lessBase(transport: Transport, base: number, flow: Flow | undefined): Transport {
  if (base === 0 || !flow) return transport;
  const { carrier, variable, settings, storage, equation, fluxScales } = transport;
  const capacity = equation.scalar.carried?.capacity ?? 0;
  const boundaries = [...transport.boundaries].map(([name, condition]): [string, Condition] => {
    const face = facesOf(flow.grid).find((candidate) => candidate.name === name);
    if (condition.kind !== "flux" || !face || !isPassage(flow, name)) return [name, condition];
    // A given flux is the total one, of which the fluid's passage accounts for the base value's part.
    const passage = flow.boundaries.get(name);
    const carried =
      passage?.kind === "velocity"
        ? mul(capacity, passage.velocity[face.axis])
        : mul(1 / fluxScales[face.axis], carrier[face.axis]);
    return [name, { ...condition, flux: sub(condition.flux, mul(face.inward * base, carried)) }];
  });
  return {
    ...transport,
    base,
    flux: carrier.map((component) => mul(component, add(variable, settings.offset - base))),
    isPlain: storage === variable && settings.offset === base,
    boundaries: new Map(boundaries),
  };
}

export function carriedWarnings(problem: Problem): string[] {
  const { carries, grid } = problem.flow ?? {};
  const uncorrected =
    "flow: the velocity is corrected for the scalars' lattice only with their default scheme and a diagonal diffusivity. Beside solids, a plateau may now be off by a tenth of its height.";
  return [...(carries === "plain" && grid?.solid ? [uncorrected] : []), ...sealedOutlets(problem)];
}

/** The default of no flux is seldom meant where the fluid leaves. */
function sealedOutlets({ scalars, flow }: Problem): string[] {
  return scalars.flatMap(({ carried, boundaries, keys, name }) =>
    [...boundaries]
      .filter(
        ([face, condition]) =>
          carried && isOpenEnd(flow?.boundaries.get(face)) && condition.kind === "flux" && condition.flux === 0,
      )
      .map(
        ([face]) =>
          `${formatPath([...keys, "boundaries", face])}: the fluid crosses this face but ${name} cannot, so it piles up wherever the fluid leaves. Give outflow, or a value.`,
      ),
  );
}
