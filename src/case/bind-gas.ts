import { CaseError } from "../errors.ts";
import { facesOf, type Grid, withFaceNodes } from "../geometry/grid.ts";
import { div, mul } from "../symbolic/arithmetic.ts";
import { type Expr, TIME } from "../symbolic/expression.ts";
import { substituting } from "../symbolic/transform.ts";
import { unknownBoundary } from "./boundary-names.ts";
import { type FieldReader, requireLength } from "./fields.ts";
import type { Gas, GasWall, ViscosityLaw } from "./gas.ts";
import { type GasInput, NUMERIC_GAS_OPTIONS } from "./gas-schema.ts";
import type { Case, CoefficientInput } from "./schema.ts";
import type { Scope } from "./scope.ts";
import type { Keys } from "./validate.ts";

/** Refuses what no model of a gas can honour, and gives the grid that its walls need. */
export function gasGrid({ gas, flow, scalars = {}, regions = {}, scheme }: Case, box: Grid): Grid {
  if (flow) throw new CaseError(["flow"], "a gas has its own flow", "Keep either flow or gas");
  for (const name of Object.keys(scalars))
    throw new CaseError(["scalars", name], "a gas carries no scalars", "Remove them, or use flow in place of gas");
  if (scheme) throw new CaseError(["scheme"], "these are the scalars' settings", "Remove them, or use gas.scheme");
  for (const [name, { solid }] of Object.entries(regions)) {
    if (!solid) continue;
    const remedy = "Remove it, or use flow with a scalar for the temperature";
    throw new CaseError(["regions", name, "solid"], "a gas fills the whole box, with no solids", remedy);
  }
  return gas?.scheme?.form === "published" && !box.periodic.every(Boolean) ? withFaceNodes(box) : box;
}

export function bindGas(input: GasInput, reader: FieldReader): Gas {
  const { grid, scope } = reader;
  const gasConstant = above(0, input.gasConstant, ["gasConstant"], scope);
  const gravity = input.gravity ?? grid.cells.map(() => 0);
  requireLength(gravity, grid.dimensions, ["gas", "gravity"]);
  const scheme = Object.entries(input.scheme ?? {})
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [
      key,
      key in NUMERIC_GAS_OPTIONS ? above(0, value as number | string, ["scheme", key], scope) : value,
    ]);
  return {
    model: input.model ?? "auto",
    gasConstant,
    heatCapacityRatio: above(1, input.heatCapacityRatio ?? 1.4, ["heatCapacityRatio"], scope),
    prandtl: above(0, input.prandtl ?? 0.71, ["prandtl"], scope),
    viscosity: bindViscosity(input.dynamicViscosity, scope),
    bulkViscosity: bindBulkViscosity(input.bulkViscosity, scope),
    gravity: gravity.map((component, axis) => scope.constant(component, ["gas", "gravity", axis])),
    initial: bindInitial(input.initial, gasConstant, reader),
    boundaries: bindWalls(input.boundaries ?? {}, reader),
    scheme: Object.fromEntries(scheme),
  };
}

function above(least: number, input: number | string, path: Keys, scope: Scope): number {
  const value = scope.constant(input, ["gas", ...path]);
  if (value <= least)
    throw new CaseError(["gas", ...path], `this is ${value}`, `Give a value above ${least || "zero"}`);
  return value;
}

function notNegative(input: number | string, path: Keys, scope: Scope): number {
  const value = scope.constant(input, ["gas", ...path]);
  if (value < 0) throw new CaseError(["gas", ...path], `this is ${value}`, "Give zero or more");
  return value;
}

function bindViscosity(input: GasInput["dynamicViscosity"], scope: Scope): ViscosityLaw {
  const key = "dynamicViscosity";
  if (typeof input !== "object") return { value: above(0, input, [key], scope), temperature: 1, exponent: 0 };
  const { sutherland, powerLaw } = input;
  const law = sutherland ?? powerLaw;
  if (!law || (sutherland && powerLaw))
    throw new CaseError(["gas", key], "the viscosity takes exactly one law", "Give one of sutherland and powerLaw");
  const path = [key, sutherland ? "sutherland" : "powerLaw"];
  return {
    value: above(0, law.value, [...path, "value"], scope),
    temperature: above(0, law.temperature, [...path, "temperature"], scope),
    exponent: powerLaw ? scope.constant(powerLaw.exponent, ["gas", ...path, "exponent"]) : 1.5,
    constant: sutherland && notNegative(sutherland.constant, [...path, "constant"], scope),
  };
}

function bindBulkViscosity(input: GasInput["bulkViscosity"], scope: Scope): Gas["bulkViscosity"] {
  if (input === undefined) return undefined;
  return typeof input === "object"
    ? { value: 0, ratio: notNegative(input.ratio, ["bulkViscosity", "ratio"], scope) }
    : { value: notNegative(input, ["bulkViscosity"], scope), ratio: 0 };
}

function bindInitial(input: GasInput["initial"], gasConstant: number, reader: FieldReader): Gas["initial"] {
  const keys = ["gas", "initial"];
  if ((input.density === undefined) === (input.pressure === undefined))
    throw new CaseError(
      keys,
      "the gas law needs exactly one of density and pressure",
      "Give one, beside the temperature",
    );
  const atStart = substituting([TIME], [0]);
  const read = (value: CoefficientInput, key: string): Expr => atStart(reader.prescribed(value, [...keys, key]));
  const temperature = read(input.temperature, "temperature");
  return {
    velocity: reader.vector(input.velocity, [...keys, "velocity"]).map(atStart),
    temperature,
    given: input.density === undefined ? "pressure" : "density",
    density:
      input.density === undefined
        ? div(read(input.pressure ?? 0, "pressure"), mul(gasConstant, temperature))
        : read(input.density, "density"),
  };
}

function bindWalls(inputs: NonNullable<GasInput["boundaries"]>, reader: FieldReader): Map<string, GasWall> {
  const { grid } = reader;
  const faces = facesOf(grid);
  const names = faces.map(({ name }) => name);
  for (const name of Object.keys(inputs))
    if (!names.includes(name)) throw unknownBoundary(name, ["gas", "boundaries", name], grid, names);
  return new Map(
    faces.map((face): [string, GasWall] => {
      const keys = ["gas", "boundaries", face.name];
      const { temperature, heatFlux, velocity = grid.cells.map(() => 0) } = inputs[face.name] ?? {};
      if (temperature !== undefined && heatFlux !== undefined)
        throw new CaseError(keys, "a wall takes one thermal condition", "Give one of temperature and heatFlux");
      requireLength(velocity, grid.dimensions, [...keys, "velocity"]);
      const read = (value: CoefficientInput, ...path: Keys): Expr => reader.prescribed(value, [...keys, ...path], face);
      return [
        face.name,
        {
          velocity: velocity.map((component, axis) => read(component, "velocity", axis)),
          temperature: temperature === undefined ? undefined : read(temperature, "temperature"),
          heatFlux: read(heatFlux ?? 0, "heatFlux"),
        },
      ];
    }),
  );
}
