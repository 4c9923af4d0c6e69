import { CaseError, formatPath } from "../errors.ts";
import { findThinPart } from "../geometry/cuts.ts";
import { describePosition, facesOf, type Grid } from "../geometry/grid.ts";
import { inequalityShape, levelOf } from "../geometry/inequality.ts";
import type { Region, Shape } from "../geometry/shape.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { type Expr, type Variable, Varies, variable, variesWith } from "../symbolic/expression.ts";
import { replacing } from "../symbolic/transform.ts";
import { imageShape, meshedShape, perCell } from "./bind-data.ts";
import type { Case, RegionInput } from "./schema.ts";
import type { Scope } from "./scope.ts";

const MOST_REGIONS = 1000;
/** The ways to give a region, each with the keys that go with it. */
const KINDS = {
  inside: [],
  image: ["values", "smooth", "invert", "shape", "type", "byteOrder", "array"],
  mesh: ["scale", "offset", "invert"],
} as const;

type Kind = keyof typeof KINDS;

/** Stands for a region in expressions, until the cells' materials are known. */
export function regionVariable(name: string): Variable {
  return variable(name, Varies.samples);
}

export function defineRegions(inputs: Record<string, RegionInput>, scope: Scope): void {
  const names = Object.keys(inputs);
  if (names.length > MOST_REGIONS) {
    throw new CaseError(
      ["regions"],
      `there are more than ${MOST_REGIONS} regions`,
      "Join those of one material with ||",
    );
  }
  for (const name of names) scope.define(name, ["regions", name], () => regionVariable(name));
}

/** The regions, and the grid with their solid cells marked. */
export function bindRegions(
  inputs: Record<string, RegionInput>,
  box: Grid,
  scope: Scope,
  evaluator: Evaluator,
): { regions: Region[]; grid: Grid; warnings: string[] } {
  const warnings: string[] = [];
  const regions = Object.entries(inputs).map(([name, { solid = false }]): Region => {
    if (facesOf({ ...box, periodic: [] }).some((face) => face.name === name)) {
      throw new CaseError(["regions", name], "this is the name of a face", "Choose another");
    }
    const kind = kindOf(name, inputs[name]);
    const keys = ["regions", name, kind];
    const { warnings: found = [], ...shape } = shapeOf(name, kind, inputs, box, scope, evaluator);
    if (solid && !shape.mask.includes(1)) {
      const remedy =
        found.at(-1)?.slice(0, -1).replace("the", "The") ??
        "Check its place and size against the domain, or refine the grid: a solid must hold a cell's centre";
      throw new CaseError(keys, "no cell is inside this solid", remedy);
    }
    warnings.push(...found.map((warning) => `${formatPath(keys)}: ${warning}`));
    return { name, solid, ...shape };
  });
  const solids = regions.filter(({ solid }) => solid);
  if (solids.length === 0) return { regions, grid: box, warnings };

  const solid = solids.length === 1 ? solids[0].mask : solids[0].mask.slice();
  for (const { mask } of solids.slice(1)) for (let cell = 0; cell < mask.length; cell++) solid[cell] |= mask[cell];
  if (!solid.includes(0))
    throw new CaseError(
      ["regions"],
      "the solids fill the whole domain",
      "Check the direction of each inequality, and the labels or the place of each image or mesh",
    );
  return { regions, grid: { ...box, solid }, warnings };
}

/** A material that nothing names changes nothing. Most often it was meant to be solid. */
export function idleRegionWarnings({ regions = {}, flow, scalars = {} }: Case, scope: Scope): string[] {
  const sections = [flow?.boundaries, ...Object.values(scalars).map(({ contactResistance }) => contactResistance)];
  const isNamed = (name: string): boolean =>
    scope.used.has(name) || sections.some((section) => section && Object.hasOwn(section, name));
  return Object.keys(regions)
    .filter((name) => !regions[name].solid && !isNamed(name))
    .map(
      (name) =>
        `${formatPath(["regions", name])}: it has no effect. Add solid: true for an obstacle, or name it in a coefficient for a material.`,
    );
}

function kindOf(name: string, input: RegionInput): Kind {
  const [kind, other] = (Object.keys(KINDS) as Kind[]).filter((key) => input[key] !== undefined);
  if (!kind || other) {
    const problem = other ? `this has both ${kind} and ${other}` : "this has no shape";
    throw new CaseError(["regions", name], problem, "Give one of inside, image and mesh");
  }
  const known: string[] = [kind, "solid", ...KINDS[kind]];
  const [stray] = Object.entries(input).find(([key, value]) => value !== undefined && !known.includes(key)) ?? [];
  if (stray) throw new CaseError(["regions", name, stray], `this does not go with ${kind}`, "Remove it");
  return kind;
}

function shapeOf(
  name: string,
  kind: Kind,
  inputs: Record<string, RegionInput>,
  grid: Grid,
  scope: Scope,
  evaluator: Evaluator,
): Shape & { warnings?: string[] } {
  if (kind === "image") return imageShape(inputs[name], ["regions", name], grid);
  if (kind === "mesh") return meshedShape(inputs[name], ["regions", name], grid, scope);
  const keys = ["regions", name, "inside"];
  const { inside } = inputs[name];
  if (typeof inside === "object") {
    const values = perCell(inside, grid, keys);
    const mask = new Uint8Array(values.length);
    for (let cell = 0; cell < mask.length; cell++) mask[cell] = Number(Boolean(values[cell]));
    return { mask };
  }
  const condition = conditionOf([name], inputs, scope);
  if (variesWith(condition) & (Varies.time | Varies.state)) {
    throw new CaseError(keys, "a region cannot depend on time or on a scalar", "Use position and parameters");
  }
  const level = levelOf(condition);
  if (level === undefined)
    throw new CaseError(keys, "this is a number, not a condition", 'Write an inequality, such as "hypot(x, y) < 0.1"');
  const shape = inequalityShape(condition, level, grid, evaluator);
  const thin = inputs[name].solid ? findThinPart(shape, grid) : undefined;
  const remedy = "Refine the grid: a solid stops only the links that end in it";
  return {
    ...shape,
    warnings: thin ? [`it is thinner than a cell at ${describePosition(thin)}, and leaks there. ${remedy}.`] : [],
  };
}

/** The condition of the last region in `chain`, with the regions that it names written out. */
function conditionOf(chain: string[], inputs: Record<string, RegionInput>, scope: Scope): Expr {
  const name = chain[chain.length - 1];
  const { inside } = inputs[name];
  if (typeof inside !== "string" || chain.indexOf(name) < chain.length - 1) {
    const problem =
      typeof inside === "string"
        ? `"${name}" is defined by itself (${chain.join(" -> ")})`
        : `"${name}" is not given by a condition`;
    throw new CaseError(["regions", chain[0], "inside"], problem, "Write the condition without it");
  }
  const expand = replacing((node) =>
    node.kind === "variable" && node.varies === Varies.samples
      ? conditionOf([...chain, node.name], inputs, scope)
      : undefined,
  );
  return expand(scope.expression(inside, ["regions", name, "inside"]));
}
