import { CaseError } from "../errors.ts";
import { type Face, facesOf, type Grid } from "../geometry/grid.ts";
import { div, mul } from "../symbolic/arithmetic.ts";
import { type Expr, VARIES_IN_SPACE, Varies, variesWith } from "../symbolic/expression.ts";
import { Identities } from "../symbolic/identity.ts";
import { isDiagonal } from "../symbolic/matrix.ts";
import { substituting } from "../symbolic/transform.ts";
import { regionVariable } from "./bind-regions.ts";
import { unknownBoundary } from "./boundary-names.ts";
import { type FieldReader, requireLength } from "./fields.ts";
import { type Cargo, type Flow, type FlowCondition, flowVelocity } from "./flow.ts";
import { type FlowBoundaryInput, type FlowInput, NUMERIC_FLOW_OPTIONS } from "./flow-schema.ts";
import { EVEN_OPTIONS } from "./presets.ts";
import type { Scalar } from "./problem.ts";
import type { CoefficientInput } from "./schema.ts";
import type { Keys } from "./validate.ts";

export function bindFlow(input: FlowInput, reader: FieldReader): Flow {
  const { grid, scope } = reader;
  if (grid.dimensions < 2)
    throw new CaseError(["flow"], "a flow needs two or three axes", "Add an axis, or give the scalars a velocity");
  if (grid.hasFaceNodes)
    throw new CaseError(["flow"], "the scalars' scheme puts nodes on the faces", "Use scheme.faces: halfway");
  const density = scope.constant(input.density ?? 1, ["flow", "density"]);
  if (density <= 0) throw new CaseError(["flow", "density"], `this is ${density}`, "Give a value above zero");

  const frozen = input.steady === true && !reader.time.steady;
  const checked = (expr: Expr, ...path: Keys): Expr => {
    if (!frozen || !(variesWith(expr) & (Varies.time | Varies.state))) return expr;
    const problem = "this depends on t or on a scalar, but the flow is solved only once";
    throw new CaseError(["flow", ...path], problem, "Remove that, or remove flow.steady");
  };
  const prescribed: Prescribed = (value, path, face) =>
    checked(reader.prescribed(value, ["flow", ...path], face), ...path);
  const boundaries = bindBoundaries(input.boundaries ?? {}, reader, prescribed);
  const scheme = Object.entries(input.scheme ?? {})
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [key, key in NUMERIC_FLOW_OPTIONS ? scope.constant(value, ["flow", "scheme", key]) : value]);
  return {
    ...fluidPart(reader, boundaries),
    viscosity: checked(reader.field(input.viscosity, ["flow", "viscosity"]), "viscosity"),
    density,
    force: reader.vector(input.force, ["flow", "force"]).map((component, axis) => checked(component, "force", axis)),
    drag: checked(reader.field(input.drag ?? 0, ["flow", "drag"]), "drag"),
    creeping: input.creeping ?? false,
    frozen,
    cargoes: [undefined],
    initial: bindVelocity(input.initial ?? grid.cells.map(() => 0), ["initial"], reader, prescribed),
    initialPressure:
      input.initialPressure === undefined ? undefined : prescribed(input.initialPressure, ["initialPressure"]),
    boundaries,
    outputs: [...new Set(input.outputs)],
    scheme: Object.fromEntries(scheme),
  };
}

type Prescribed = (value: CoefficientInput, path: Keys, face?: Face) => Expr;

function bindVelocity(
  input: CoefficientInput[],
  path: Keys,
  { grid }: FieldReader,
  read: Prescribed,
  face?: Face,
): Expr[] {
  requireLength(input, grid.dimensions, ["flow", ...path]);
  return input.map((component, axis) => read(component, [...path, axis], face));
}

function bindBoundaries(
  inputs: Record<string, FlowBoundaryInput>,
  reader: FieldReader,
  read: Prescribed,
): Map<string, FlowCondition> {
  const { grid, regions } = reader;
  const faces = facesOf(grid);
  const conditions = new Map<string, FlowCondition>(
    [...faces, ...regions.filter(({ solid }) => solid)].map(({ name }) => [name, { kind: "wall" }]),
  );
  const names = [...faces, ...regions].map(({ name }) => name);
  for (const [name, input] of Object.entries(inputs)) {
    const path = ["boundaries", name];
    const keys = ["flow", ...path];
    if (!names.includes(name)) throw unknownBoundary(name, keys, grid, names);
    const face = faces.find((candidate) => candidate.name === name);
    if (typeof input !== "string" && (input.velocity === undefined) === (input.pressure === undefined))
      throw new CaseError(keys, "a boundary takes exactly one condition", "Give one of velocity and pressure");
    const condition: FlowCondition =
      typeof input === "string"
        ? { kind: input }
        : input.velocity
          ? { kind: "velocity", velocity: bindVelocity(input.velocity, [...path, "velocity"], reader, read, face) }
          : { kind: "pressure", pressure: read(input.pressure ?? 0, [...path, "pressure"], face) };
    if (!face && condition.kind !== "wall" && condition.kind !== "velocity")
      throw new CaseError(keys, `${condition.kind} serves only the faces of the box`, "Give wall, or a velocity");
    const isStill = condition.kind === "velocity" && condition.velocity.every((component) => component === 0);
    conditions.set(name, isStill ? { kind: "wall" } : condition);
  }
  return conditions;
}

/** A material that has a boundary condition is solid to the flow, while the scalars go on into it. */
function fluidPart({ grid, regions }: FieldReader, boundaries: Flow["boundaries"]): Pick<Flow, "grid" | "regions"> {
  const walls = regions.filter(({ name, solid }) => !solid && boundaries.has(name));
  if (walls.length === 0) return { grid, regions: [...regions] };
  const solid = grid.solid?.slice() ?? new Uint8Array(grid.cellCount);
  for (const { name, mask } of walls) {
    if (!mask.includes(1))
      throw new CaseError(["flow", "boundaries", name], "no cell is inside this region", "Refine the grid");
    for (let cell = 0; cell < mask.length; cell++) solid[cell] |= mask[cell];
  }
  if (!solid.includes(0))
    throw new CaseError(["flow", "boundaries"], "the walls fill the whole domain", "Leave room for the fluid");
  return {
    grid: { ...grid, solid },
    regions: regions.map((region) => ({ ...region, solid: boundaries.has(region.name) })),
  };
}

export function carryingVelocity(flow: Flow | undefined, keys: Keys): Expr[] {
  if (flow) return flowVelocity(flow.grid);
  throw new CaseError(keys, "the case has no flow", "Add a flow section, or give one expression per axis");
}

/** Notes what a unit of a carried scalar's variable amounts to in a unit volume of the fluid, if that is uniform. */
export function withFluidCapacity(scalar: Scalar, flow: Flow | undefined): Scalar {
  const { capacity, melting, carried } = scalar;
  if (!flow || !carried) return scalar;
  const outside = flow.regions.filter(({ solid }) => solid).map(({ name }) => regionVariable(name));
  const inFluid = substituting(
    outside,
    outside.map(() => 0),
  )(capacity);
  const molten = substituting(melting ? [melting.fraction] : [], [1])(inFluid);
  return typeof molten === "number" ? { ...scalar, carried: { capacity: molten } } : scalar;
}

/**
 * Whether a carried scalar cannot diffuse in some conjugate wall. A cut cell would then conduct nothing across the wall
 * while its fluid moves that way, so the scalar's walls are made of whole cells.
 */
export function isKeptOut({ carried, diffusivity }: Scalar, flow: Flow | undefined): boolean {
  if (!flow || !carried) return false;
  const variables = flow.regions.map(({ name }) => regionVariable(name));
  return flow.regions.some(({ solid }, wall) => {
    const inside = substituting(
      variables,
      variables.map((_, region) => Number(region === wall)),
    );
    return solid && diffusivity.some((row, axis) => row[axis] !== 0 && inside(row[axis]) === 0);
  });
}

/** The fluid moves its own capacity, also in a cell that shares a solid's. */
export function carriedAsFluid(scalar: Scalar, grid: Grid): Scalar {
  const { capacity, melting, carried } = scalar;
  if (carried?.capacity === undefined) return scalar;
  const molten = substituting(melting ? [melting.fraction] : [], [1])(capacity);
  const share = div(carried.capacity, molten);
  return { ...scalar, velocity: flowVelocity(grid).map((component) => mul(share, component)) };
}

/** With any of these, a scalar's flux along a link is not simply the mean of those at its ends. */
const LINK_OPTIONS = ["lattice", "collision", "equilibrium", "diffusion", ...EVEN_OPTIONS] as const;

/** Notes what the flow carries, and gives each scalar the velocity of its cargo. */
export function withCargoes(flow: Flow, scalars: Scalar[]): { flow: Flow; scalars: Scalar[] } {
  const carried = scalars.filter((scalar) => scalar.carried);
  if (carried.length === 0) return { flow, scalars };
  const isDefault = carried.every(
    ({ scheme, diffusivity, laminated }) =>
      (isDiagonal(diffusivity) || laminated !== 0) &&
      LINK_OPTIONS.every((option) => scheme[option] === undefined || (option === "magic" && scheme.magic === 1 / 4)),
  );
  if (!isDefault) return { flow: { ...flow, carries: "plain" }, scalars };

  const identities = new Identities();
  const cargoes = new Map<string, Cargo | undefined>();
  const loaded = scalars.map((scalar) => {
    if (!scalar.carried) return scalar;
    const { diffusivity, laminated } = scalar;
    const isPatchy = diffusivity.every(
      (row, axis) => variesWith(row[axis]) !== 0 && (variesWith(row[axis]) & ~VARIES_IN_SPACE) === 0,
    );
    const key = isPatchy ? String(diffusivity.flat().map((entry) => identities.of(entry))) : "";
    cargoes.set(key, isPatchy ? { diffusivity, laminated } : undefined);
    const own = flowVelocity(flow.grid, [...cargoes.keys()].indexOf(key));
    return { ...scalar, velocity: scalar.velocity.map(substituting(flowVelocity(flow.grid), own)) };
  });
  return { flow: { ...flow, carries: "projected", cargoes: [...cargoes.values()] }, scalars: loaded };
}
