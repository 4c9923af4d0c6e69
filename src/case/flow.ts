import { axesOf, type Grid } from "../geometry/grid.ts";
import type { Region } from "../geometry/shape.ts";
import { type Expr, type Variable, variable } from "../symbolic/expression.ts";
import type { Rewrite } from "../symbolic/transform.ts";
import type { FLOW_OUTPUTS, FlowSchemeInput, NUMERIC_FLOW_OPTIONS } from "./flow-schema.ts";
import type { Scalar } from "./problem.ts";

export type FlowCondition =
  { kind: "wall" | "slip" | "outflow" } | { kind: "velocity"; velocity: Expr[] } | { kind: "pressure"; pressure: Expr };

type NumericOption = keyof typeof NUMERIC_FLOW_OPTIONS;
export type FlowOptions = Omit<FlowSchemeInput, NumericOption> & Partial<Record<NumericOption, number>>;

/** A case's flow, in the user's units. */
export interface Flow {
  /** The problem's grid and regions, with every material that is a wall to the flow made solid. */
  grid: Grid;
  regions: Region[];
  viscosity: Expr;
  density: number;
  force: Expr[];
  drag: Expr;
  creeping: boolean;
  /** Set if it carries scalars: `projected` if they all have the default scheme, whose divergence is known. */
  carries?: "plain" | "projected";
  /** The first carried scalar's diffusivity, if all of theirs vary in space and only so, and where it is a laminate's. */
  cargo?: Pick<Scalar, "diffusivity" | "laminated">;
  /** Whether it is solved once, to its steady state, before the scalars start. */
  frozen: boolean;
  /** That steady velocity, once it is known. */
  solution?: Expr[];
  initial: Expr[];
  initialPressure?: Expr;
  /** One for every boundary. */
  boundaries: Map<string, FlowCondition>;
  outputs: (typeof FLOW_OUTPUTS)[number][];
  scheme: FlowOptions;
}

/** What stands for the computed velocity in the scalars' equations. */
export function flowVelocity(grid: Grid): Variable[] {
  return axesOf(grid).map((axis) => variable(`#velocity${axis}`));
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
