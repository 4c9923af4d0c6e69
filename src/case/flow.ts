import { axesOf, type Grid } from "../geometry/grid.ts";
import type { Division } from "../geometry/portion.ts";
import type { Region } from "../geometry/shape.ts";
import { type Expr, type Variable, variable } from "../symbolic/expression.ts";
import type { Rewrite } from "../symbolic/transform.ts";
import type { FLOW_OUTPUTS, FlowSchemeInput, NUMERIC_FLOW_OPTIONS } from "./flow-schema.ts";
import type { Scalar } from "./problem.ts";

export type Cargo = Pick<Scalar, "diffusivity" | "laminated">;

export type FlowCondition =
  { kind: "wall" | "slip" | "outflow" } | { kind: "velocity"; velocity: Expr[] } | { kind: "pressure"; pressure: Expr };

type NumericOption = keyof typeof NUMERIC_FLOW_OPTIONS;
export type FlowOptions = Omit<FlowSchemeInput, NumericOption> & Partial<Record<NumericOption, number>>;

/** A case's flow, in the user's units. */
export interface Flow {
  /** The problem's grid and regions, with every material that is a wall to the flow made solid. */
  grid: Grid;
  regions: Region[];
  /** With several ranks, this one's part in finding the initial state. */
  division?: Division;
  viscosity: Expr;
  density: number;
  force: Expr[];
  drag: Expr;
  creeping: boolean;
  /** Set if it carries scalars: `projected` if they all have the default scheme, whose divergence is known. */
  carries?: "plain" | "projected";
  /** One entry for each velocity that carries scalars. Those whose diffusivity varies in space, and only so, have their own. */
  cargoes: (Cargo | undefined)[];
  /** Whether it is solved once, to its steady state, before the scalars start. */
  frozen: boolean;
  /** Its steady `carrierVelocities`, once they are known. */
  solution?: Expr[];
  initial: Expr[];
  initialPressure?: Expr;
  /** One for every boundary. */
  boundaries: Map<string, FlowCondition>;
  outputs: (typeof FLOW_OUTPUTS)[number][];
  scheme: FlowOptions;
}

/** What stands for the computed velocity in the equations of one cargo's scalars. */
export function flowVelocity(grid: Grid, cargo = 0): Variable[] {
  return axesOf(grid).map((axis) => variable(`#velocity${cargo * grid.dimensions + axis}`));
}

/** Those of all the cargoes, one after another. */
export function carrierVelocities({ grid, cargoes }: Flow): Variable[] {
  return cargoes.flatMap((_, cargo) => flowVelocity(grid, cargo));
}

/** Whether the fluid sets its own speed through a boundary. */
export function isOpenEnd(condition?: FlowCondition): boolean {
  return condition?.kind === "pressure" || condition?.kind === "outflow";
}

/** Rewrites every expression of a flow. */
export function mapFlow(flow: Flow, rewrite: Rewrite): Flow {
  const mapCondition = (condition: FlowCondition): FlowCondition => {
    if (condition.kind === "velocity") return { ...condition, velocity: condition.velocity.map(rewrite) };
    return condition.kind === "pressure" ? { ...condition, pressure: rewrite(condition.pressure) } : condition;
  };
  return {
    ...flow,
    viscosity: rewrite(flow.viscosity),
    force: flow.force.map(rewrite),
    drag: rewrite(flow.drag),
    initial: flow.initial.map(rewrite),
    initialPressure: flow.initialPressure === undefined ? undefined : rewrite(flow.initialPressure),
    boundaries: new Map([...flow.boundaries].map(([name, condition]) => [name, mapCondition(condition)])),
  };
}
