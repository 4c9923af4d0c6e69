import { CaseError } from "../errors.ts";
import { AXIS_NAMES, createGrid, type Grid } from "../geometry/grid.ts";
import { stencilAt } from "../geometry/stencil.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { variable } from "../symbolic/expression.ts";
import { bindFlow, carriedAsFluid, isKeptOut, withCargoes, withFluidCapacity } from "./bind-flow.ts";
import { bindGas, gasGrid } from "./bind-gas.ts";
import { defineFraction } from "./bind-material-keys.ts";
import { bindRegions, defineRegions, idleRegionWarnings } from "./bind-regions.ts";
import { bindScalar } from "./bind-scalar.ts";
import type { Dial } from "./dials.ts";
import { FieldReader, requireLength } from "./fields.ts";
import { mapFlow } from "./flow.ts";
import { applyPartitions, Materials, withPartitions } from "./materials.ts";
import { placeNodes } from "./presets.ts";
import type { Duration, Problem } from "./problem.ts";
import type { Case } from "./schema.ts";
import { Scope } from "./scope.ts";
import { type Keys, validateCase } from "./validate.ts";

const MOST_SCALARS = 200;
const MOST_FRAMES = 100_000;
const DEFAULT_MAX_STEPS = 1e6;
/** The names of a flow's output files. */
const RESERVED_FIELDS = ["velocity", "pressure"];

type Constant = number | string;

/** Validates a case and resolves its names. `admit` may refuse the grid, before anything of its size is made. */
export function bindCase(
  given: unknown,
  evaluator: Evaluator,
  admit: (grid: Grid, input: Case) => void,
  dials?: Map<string, Dial>,
): Problem {
  const input = validateCase(given);
  const dimensions = input.domain.size.length;
  if (dimensions < 1 || dimensions > AXIS_NAMES.length) {
    throw new CaseError(
      ["domain", "size"],
      `this has ${dimensions} entries`,
      "Give a length for each of 1, 2 or 3 axes",
    );
  }
  const inputs = input.scalars ?? {};
  const names = Object.keys(inputs);
  if (input.flow?.steady && !input.time.steady && names.length === 0)
    throw new CaseError(["flow", "steady"], "there are no scalars for the flow to carry", "Use time: { steady: true }");
  if ((names.length < 1 && !input.flow && !input.gas) || names.length > MOST_SCALARS) {
    throw new CaseError(
      ["scalars"],
      `there are ${names.length} scalars`,
      `Give from 1 to ${MOST_SCALARS}, such as c: { diffusivity: 1 }, or a flow or a gas`,
    );
  }

  const scope = new Scope(dimensions, evaluator);
  for (const [name, value] of Object.entries(input.parameters ?? {})) {
    scope.define(
      name,
      ["parameters", name],
      () => dials?.get(name)?.expr ?? scope.expression(value, ["parameters", name]),
    );
  }
  for (const name of names) {
    if ([...RESERVED_FIELDS, ...(input.flow?.outputs ?? [])].includes(name))
      throw new CaseError(["scalars", name], "this name is kept for the flow", "Choose another");
    scope.define(name, ["scalars", name], () => variable(name));
  }
  for (const name of names) defineFraction(inputs[name], ["scalars", name], scope);
  defineRegions(input.regions ?? {}, scope);
  scope.checkDefinitions();

  const box = (input.gas ? gasGrid : placeNodes)(input, bindGrid(input.domain, scope));
  admit(box, input);
  const { grid, regions, warnings } = bindRegions(input.regions ?? {}, box, scope, evaluator);
  const time = bindDuration(input.time, scope);
  const reader = new FieldReader(scope, grid, regions, time);
  const flow = input.flow && bindFlow(input.flow, reader);
  const scalars = names.map((name) => bindScalar(name, inputs[name], input.scheme ?? {}, reader, flow));
  const materials = new Materials(grid, regions);
  const inOwnTerms = withPartitions(scalars);
  const homogenised = applyPartitions(scalars).map((scalar) =>
    carriedAsFluid(materials.homogenise(withFluidCapacity(scalar, flow), isKeptOut(scalar, flow)), grid),
  );
  const loaded = flow && withCargoes(flow, homogenised);
  return {
    grid,
    regions,
    scalars: loaded?.scalars ?? homogenised,
    flow: loaded && mapFlow(loaded.flow, (expr) => materials.atCentres(inOwnTerms(expr))),
    gas: input.gas && bindGas(input.gas, reader),
    time,
    stability: input.stability,
    warnings: [...warnings, ...idleRegionWarnings(input, scope), ...reader.warnings],
    outputEvery: bindInterval(input.output?.every, time, scope),
    probes: new Map(
      Object.entries(input.probes ?? {}).map(([name, point]) => [
        name,
        bindPoint(point, ["probes", name], grid, scope),
      ]),
    ),
  };
}

function positive(input: Constant, keys: Keys, scope: Scope): number {
  const value = scope.constant(input, keys);
  if (value <= 0) throw new CaseError(keys, `this is ${value}`, "Give a value above zero");
  return value;
}

function wholeNumber(input: Constant, keys: Keys, scope: Scope): number {
  const value = positive(input, keys, scope);
  // An expression such as 0.3 / 0.1 misses its whole number by round-off.
  if (Math.abs(value - Math.round(value)) > 1e-9 * value)
    throw new CaseError(keys, `this is ${value}`, "Give a whole number");
  return Math.round(value);
}

function bindGrid(domain: Case["domain"], scope: Scope): Grid {
  const dimensions = domain.size.length;
  const origin = domain.origin ?? domain.size.map(() => 0);
  requireLength(domain.cells, dimensions, ["domain", "cells"]);
  requireLength(origin, dimensions, ["domain", "origin"]);
  for (const [index, axis] of (domain.periodic ?? []).entries()) {
    if (AXIS_NAMES.indexOf(axis) < dimensions) continue;
    throw new CaseError(["domain", "periodic", index], `the domain has no ${axis} axis`, "Remove it, or add that axis");
  }
  const cells = domain.cells.map((count, axis) => wholeNumber(count, ["domain", "cells", axis], scope));
  return createGrid(
    cells,
    domain.size.map((length, axis) => positive(length, ["domain", "size", axis], scope) / cells[axis]),
    origin.map((corner, axis) => scope.constant(corner, ["domain", "origin", axis])),
    cells.map((_, axis) => domain.periodic?.includes(AXIS_NAMES[axis]) ?? false),
  );
}

function bindDuration(time: Case["time"], scope: Scope): Duration {
  const optional = (key: "step" | "tolerance"): number | undefined =>
    time[key] === undefined ? undefined : positive(time[key], ["time", key], scope);
  if (time.steady) {
    if (time.end !== undefined)
      throw new CaseError(["time", "end"], "a steady run has no end", "Remove either end or steady");
    const maxSteps = wholeNumber(time.maxSteps ?? DEFAULT_MAX_STEPS, ["time", "maxSteps"], scope);
    return { steady: true, tolerance: optional("tolerance"), maxSteps, step: optional("step") };
  }
  if (time.end === undefined) throw new CaseError(["time"], "the run has no end", "Give end, or steady: true");
  for (const key of ["tolerance", "maxSteps"] as const) {
    if (time[key] !== undefined) throw new CaseError(["time", key], "this applies only to steady runs", "Remove it");
  }
  return { steady: false, end: positive(time.end, ["time", "end"], scope), step: optional("step") };
}

function bindInterval(input: Constant | undefined, time: Duration, scope: Scope): number | undefined {
  if (input === undefined) return undefined;
  const keys = ["output", "every"];
  const every = positive(input, keys, scope);
  if (time.steady) throw new CaseError(keys, "a steady run has no time series", "Remove this key, or give time.end");
  if (time.end / every > MOST_FRAMES) {
    throw new CaseError(keys, `this makes more than ${MOST_FRAMES} frames`, `Give at least ${time.end / MOST_FRAMES}`);
  }
  return every;
}

function bindPoint(input: Constant[], keys: Keys, grid: Grid, scope: Scope): number[] {
  requireLength(input, grid.dimensions, keys);
  const point = input.map((coordinate, axis) => {
    const value = scope.constant(coordinate, [...keys, axis]);
    const overhang = grid.hasFaceNodes && !grid.periodic[axis] ? grid.spacing[axis] : 0;
    const [low, length] = [grid.origin[axis] + overhang / 2, grid.cells[axis] * grid.spacing[axis] - overhang];
    if (Math.abs((value - low) / length - 0.5) > 0.5 + 1e-9) {
      const high = Number((low + length).toPrecision(12));
      throw new CaseError(
        [...keys, axis],
        `${value} is outside the domain`,
        `Give ${AXIS_NAMES[axis]} from ${low} to ${high}`,
      );
    }
    return value;
  });
  if (stencilAt(grid, point).cells.length === 0)
    throw new CaseError(keys, "this point is inside a solid", "Move it into the domain");
  return point;
}
