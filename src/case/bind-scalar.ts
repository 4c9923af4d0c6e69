import { CaseError } from "../errors.ts";
import { axesOf, facesOf } from "../geometry/grid.ts";
import { add, div, mul, select, sqrt, sub } from "../symbolic/arithmetic.ts";
import { type Expr, variable } from "../symbolic/expression.ts";
import { diagonal, dot, type Matrix, matrix } from "../symbolic/matrix.ts";
import { carryingVelocity } from "./bind-flow.ts";
import { bindMaterialKeys } from "./bind-material-keys.ts";
import { unknownBoundary } from "./boundary-names.ts";
import { type FieldReader, requireLength } from "./fields.ts";
import type { Flow } from "./flow.ts";
import { layerScheme } from "./presets.ts";
import type { Condition, Scalar, SchemeOptions } from "./problem.ts";
import type { BoundaryInput, CoefficientInput, ScalarInput } from "./schema.ts";
import { NUMERIC_OPTIONS, type SchemeInput } from "./scheme-schema.ts";
import { gradientVariable, type Scope } from "./scope.ts";
import type { Keys } from "./validate.ts";

export function bindScalar(
  name: string,
  input: ScalarInput,
  commonScheme: SchemeInput,
  reader: FieldReader,
  flow?: Flow,
): Scalar {
  const keys = ["scalars", name];
  const field = (key: "source" | "capacity" | "retardation", fallback: number): Expr =>
    reader.field(input[key] ?? fallback, [...keys, key]);
  const velocity =
    input.velocity === "flow"
      ? carryingVelocity(flow, [...keys, "velocity"])
      : reader.vector(input.velocity, [...keys, "velocity"]);
  const boundaries = bindBoundaries(input.boundaries ?? {}, [...keys, "boundaries"], reader);
  const guess = flow && reader.time.steady ? firstGuess(boundaries) : 0;
  const capacity = field("capacity", 1);
  const schemeKeys = (option: keyof SchemeOptions): Keys =>
    input.scheme?.[option] === undefined &&
    (commonScheme[option] !== undefined || (commonScheme.preset && !input.scheme?.preset))
      ? ["scheme", option]
      : [...keys, "scheme", option];
  return {
    name,
    keys,
    variable: variable(name),
    gradient: axesOf(reader.grid).map((axis) => gradientVariable(name, axis)),
    initial: reader.prescribed(input.initial ?? guess, [...keys, "initial"]),
    velocity,
    carried: input.velocity === "flow" ? {} : undefined,
    diffusivity: withDispersion(bindDiffusivity(input, keys, reader), input, velocity, capacity, keys, reader),
    laminated: 0,
    flux: reader.vector(input.flux, [...keys, "flux"]),
    source: field("source", 0),
    capacity,
    retardation: field("retardation", 1),
    ...bindMaterialKeys(input, keys, reader),
    boundaries,
    exact: input.exact === undefined ? undefined : reader.prescribed(input.exact, [...keys, "exact"]),
    scheme: bindScheme(layerScheme(commonScheme, input.scheme ?? {}, reader.grid.dimensions), schemeKeys, reader.scope),
    schemeKeys,
  };
}

/** A steady run in a flow starts amid the boundaries' values: a temperature of 0 would be a violent guess at 300. */
function firstGuess(boundaries: Map<string, Condition>): number {
  const values = [...boundaries.values()].flatMap((condition) =>
    "value" in condition && typeof condition.value === "number" ? [condition.value] : [],
  );
  return values.length > 0 ? (Math.min(...values) + Math.max(...values)) / 2 : 0;
}

function bindDiffusivity({ diffusivity = 0 }: ScalarInput, scalarKeys: Keys, reader: FieldReader): Matrix {
  const keys = [...scalarKeys, "diffusivity"];
  if (!Array.isArray(diffusivity)) {
    const value = reader.field(diffusivity, keys);
    return diagonal(reader.grid.cells.map(() => value));
  }
  requireLength(diffusivity, reader.grid.dimensions, keys);
  return diffusivity.map((row, index) => reader.vector(row, [...keys, index]));
}

/** Adds capacity (aT |u| I + (aL - aT) u u / |u|): the capacity is the porosity, and u the pore velocity. */
function withDispersion(
  diffusivity: Matrix,
  { dispersivity }: ScalarInput,
  velocity: Expr[],
  capacity: Expr,
  scalarKeys: Keys,
  reader: FieldReader,
): Matrix {
  if (!dispersivity) return diffusivity;
  const keys = [...scalarKeys, "dispersivity"];
  if (velocity.every((component) => component === 0)) {
    throw new CaseError(keys, "there is no velocity to disperse the scalar", "Give a velocity, or remove this key");
  }
  const [along, across] = (["longitudinal", "transverse"] as const).map((key) => {
    const length = reader.field(dispersivity[key] ?? 0, [...keys, key]);
    if (typeof length === "number" && !(length >= 0)) {
      throw new CaseError([...keys, key], `this is ${length}`, "Give a length of zero or more");
    }
    return mul(capacity, length);
  });
  const speed = sqrt(dot(velocity, velocity));
  const excess = select(speed, div(sub(along, across), speed), 0);
  return matrix(velocity.length, (row, column) =>
    add(
      diffusivity[row][column],
      row === column ? mul(across, speed) : 0,
      mul(excess, mul(velocity[row], velocity[column])),
    ),
  );
}

function bindBoundaries(input: Record<string, BoundaryInput>, keys: Keys, reader: FieldReader): Map<string, Condition> {
  const { grid, regions } = reader;
  const faces = facesOf(grid);
  const conditions = new Map<string, Condition>(
    [...faces, ...regions.filter(({ solid }) => solid)].map(({ name }) => [name, { kind: "flux", flux: 0 }]),
  );
  for (const [name, boundary] of Object.entries(input)) {
    const at = [...keys, name];
    if (!conditions.has(name)) {
      if (regions.some((region) => region.name === name)) {
        throw new CaseError(
          at,
          `${name} is a material, which is part of the domain`,
          "Make the region solid: true, or remove this",
        );
      }
      throw unknownBoundary(name, at, grid, [...conditions.keys()]);
    }
    const face = faces.find((candidate) => candidate.name === name);
    conditions.set(
      name,
      bindCondition(boundary, at, (value, ...path) => reader.field(value, [...at, ...path], face)),
    );
  }
  return conditions;
}

function bindCondition(
  input: BoundaryInput,
  keys: Keys,
  field: (value: CoefficientInput, ...path: string[]) => Expr,
): Condition {
  if (input === "outflow") return { kind: "outflow" };
  const { value, flux, robin } = input;
  if ([value, flux, robin].filter((entry) => entry !== undefined).length !== 1) {
    throw new CaseError(keys, "a boundary takes exactly one condition", "Give one of value, flux and robin");
  }
  if (robin)
    return { kind: "robin", rate: field(robin.rate, "robin", "rate"), value: field(robin.value, "robin", "value") };
  return value === undefined
    ? { kind: "flux", flux: field(flux ?? 0, "flux") }
    : { kind: "value", value: field(value, "value") };
}

/** Options that the schema takes as constants are evaluated. */
function bindScheme(scheme: SchemeInput, keysOf: Scalar["schemeKeys"], scope: Scope): SchemeOptions {
  return Object.fromEntries(
    Object.entries(scheme).map(([key, value]) => {
      const option = key as keyof SchemeOptions;
      return [option, option in NUMERIC_OPTIONS ? scope.constant(value, keysOf(option)) : value];
    }),
  );
}
