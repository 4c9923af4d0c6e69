import { CaseError } from "../errors.ts";
import { facesOf, type Grid } from "../geometry/grid.ts";
import { inequalityShape, levelOf } from "../geometry/inequality.ts";
import type { Region, Shape } from "../geometry/shape.ts";
import type { Evaluator } from "../symbolic/evaluation.ts";
import { type Expr, type Variable, Varies, variable, variesWith } from "../symbolic/expression.ts";
import { replacing } from "../symbolic/transform.ts";
import type { RegionInput } from "./schema.ts";
import type { Scope } from "./scope.ts";

const MOST_REGIONS = 1000;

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
): { regions: Region[]; grid: Grid } {
  const regions = Object.entries(inputs).map(([name, { solid = false }]): Region => {
    if (facesOf({ ...box, periodic: [] }).some((face) => face.name === name)) {
      throw new CaseError(["regions", name], "this is the name of a face", "Choose another");
    }
    return { name, solid, ...shapeOf(name, inputs, box, scope, evaluator) };
  });
  const solids = regions.filter(({ solid }) => solid);
  if (solids.length === 0) return { regions, grid: box };

  const solid = new Uint8Array(box.cellCount);
  for (const { name, mask } of solids) {
    if (!mask.includes(1)) {
      const remedy =
        "Check its place and size against the domain, or refine the grid: a solid must hold a cell's centre";
      throw new CaseError(["regions", name, "inside"], "no cell is inside this solid", remedy);
    }
    for (let cell = 0; cell < mask.length; cell++) solid[cell] |= mask[cell];
  }
  if (!solid.includes(0))
    throw new CaseError(["regions"], "the solids fill the whole domain", "Check the direction of each inequality");
  return { regions, grid: { ...box, solid } };
}

function shapeOf(
  name: string,
  inputs: Record<string, RegionInput>,
  grid: Grid,
  scope: Scope,
  evaluator: Evaluator,
): Shape {
  const keys = ["regions", name, "inside"];
  const { inside } = inputs[name];
  if (typeof inside !== "string") {
    if (inside.length === grid.cellCount) return { mask: Uint8Array.from(inside, (value) => (value ? 1 : 0)) };
    const problem = `the array has ${inside.length} values, but the grid has ${grid.cellCount} cells`;
    throw new CaseError(keys, problem, "Give one value per cell, with x varying fastest");
  }
  const condition = conditionOf([name], inputs, scope);
  if (variesWith(condition) & (Varies.time | Varies.state)) {
    throw new CaseError(keys, "a region cannot depend on time or on a scalar", "Use position and parameters");
  }
  const level = levelOf(condition);
  if (level === undefined)
    throw new CaseError(keys, "this is a number, not a condition", 'Write an inequality, such as "hypot(x, y) < 0.1"');
  return inequalityShape(condition, level, grid, evaluator);
}

/** The condition of the last region in `chain`, with the regions that it names written out. */
function conditionOf(chain: string[], inputs: Record<string, RegionInput>, scope: Scope): Expr {
  const name = chain[chain.length - 1];
  const { inside } = inputs[name];
  if (typeof inside !== "string" || chain.indexOf(name) < chain.length - 1) {
    const problem =
      typeof inside === "string"
        ? `"${name}" is defined by itself (${chain.join(" -> ")})`
        : `"${name}" is given cell by cell`;
    throw new CaseError(["regions", chain[0], "inside"], problem, "Write the condition without it");
  }
  const expand = replacing((node) =>
    node.kind === "variable" && node.varies === Varies.samples
      ? conditionOf([...chain, node.name], inputs, scope)
      : undefined,
  );
  return expand(scope.expression(inside, ["regions", name, "inside"]));
}
