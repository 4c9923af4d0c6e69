import { centresBetween } from "../geometry/grid.ts";
import { variableField } from "../scheme/records.ts";
import type { Transport } from "../scheme/transport.ts";
import { brief } from "../scheme/warnings.ts";
import { add } from "../symbolic/arithmetic.ts";
import { type Expr, samples, TIME } from "../symbolic/expression.ts";
import { type Rewrite, replacing, substituting } from "../symbolic/transform.ts";
import { storageWarnings, summariseFlow } from "./flow-watch.ts";
import { lateGasWarnings, summariseGas } from "./gas-watch.ts";
import { type Band, measureBands, type Observation } from "./observation.ts";
import type { Solver } from "./solver.ts";
import type { Stepper } from "./stepper.ts";
import type { FlowSummary, ScalarSummary, Status, Summary } from "./types.ts";

const VISIBLE_IMBALANCE = 1e-3;

export function updateRate({ plan, steps, seconds }: Stepper): number {
  return seconds > 0 ? (plan.problem.grid.cellCount * steps) / seconds / 1e6 : 0;
}

export async function summarise(solver: Solver, status: Status, warnings: readonly string[]): Promise<Summary> {
  const observations = await solver.inspect();
  const { plan, divergence } = solver;
  const flow = plan.fluid ? summariseFlow(solver, plan.fluid) : structuredClone(solver.frozen?.summary);
  const gas = plan.gas && summariseGas(solver, plan.gas, solver.evaluator, solver.time);
  const scalars = plan.transports.map((transport, index): [string, ScalarSummary] => {
    const observation = observations[index];
    const { min, max, fluxes } = observation;
    const { exact, bounds } = transport.equation.scalar;
    const { added } = solver.ledgers[index];
    return [
      transport.name,
      {
        min,
        max,
        total: totalOf(solver, index, observation),
        ...(added === undefined ? {} : { added }),
        balanceError: solver.ledgers[index].error(observation, offsetAmount(solver, transport)),
        boundaryFlux: withBaseFlux(fluxes, transport, flow),
        ...(bounds ? { limitedShare: solver.watch.limitedShare(solver, index, solver.steps) } : {}),
        ...(exact === undefined ? {} : { error: errorNorms(solver, transport, exact) }),
      },
    ];
  });
  return {
    status: divergence ? "diverged" : status,
    time: solver.time,
    steps: solver.steps,
    dt: plan.dt,
    mlups: updateRate(solver),
    warnings: [
      ...solver.warnings,
      ...(divergence ? [] : solver.watch.warnings(solver, observations, solver.steps)),
      ...(divergence || plan.schedule.precision === "f64" ? [] : scalars.flatMap(roundOffWarnings)),
      ...(plan.fluid && flow && !divergence ? storageWarnings(solver, plan.fluid, flow, solver.time) : []),
      ...(plan.gas && gas && !divergence ? lateGasWarnings(plan.gas, gas) : []),
      ...warnings,
    ],
    scalars: Object.fromEntries(scalars),
    ...(flow ? { flow } : {}),
    ...(gas ? { gas } : {}),
    ...(divergence ? { divergence } : {}),
  };
}

export function totalOf(solver: Solver, index: number, { stored }: Observation): number {
  const transport = solver.plan.transports[index];
  return stored + offsetAmount(solver, transport) + withheldAmount(solver, transport);
}

function offsetAmount(solver: Solver, { settings: { offset }, equation }: Transport): number {
  return offset === 0 ? 0 : offset * integrate(solver, equation.holding);
}

/** Adds what the fluid carries of a scalar's base value, which the populations leave out. */
function withBaseFlux(
  fluxes: Record<string, number>,
  { base, equation }: Transport,
  flow?: FlowSummary,
): Record<string, number> {
  const amount = (base ?? 0) * (equation.scalar.carried?.capacity ?? 0);
  if (amount === 0) return fluxes;
  return Object.fromEntries(
    Object.entries(fluxes).map(([name, flux]) => [name, flux + amount * (flow?.flowRate[name] ?? 0)]),
  );
}

/** In f32, the small gains of very many steps are lost against a large store, such as a latent heat. */
function roundOffWarnings([name, { balanceError }]: [string, ScalarSummary]): string[] {
  if (!(Math.abs(balanceError) > VISIBLE_IMBALANCE)) return [];
  return [`precision: round-off has changed the amount of ${name} by ${brief(100 * balanceError)}%. Use f64.`];
}

/** Calls `visit` with an expression's present value in each open cell of a band, which `inBand` may add samples of. */
function forEachCell(
  { plan, evaluator, time }: Solver,
  { first, last }: Band,
  expr: Expr,
  visit: (value: number, at: number) => void,
  inBand: Rewrite = (cut): Expr => cut,
): void {
  const { grid } = plan.problem;
  const cut = replacing((node) => (node.kind === "samples" ? samples(node.values.subarray(first, last)) : undefined));
  const present = inBand(cut(substituting([TIME], [time])(expr)));
  evaluator.forEachBatch([present], centresBetween(grid, first, last), ([values], at) => {
    for (let index = 0; index < values.length; index++) {
      if (!grid.solid?.[first + at + index]) visit(values[index], at + index);
    }
  });
}

function integrate(solver: Solver, expr: Expr, inBand?: (band: Band) => Rewrite): number {
  const sums = measureBands(solver, (band) => {
    let sum = 0;
    forEachCell(
      solver,
      band,
      expr,
      (value) => {
        sum += value;
      },
      inBand?.(band),
    );
    return [sum];
  });
  return sums.reduce((total, [sum]) => total + sum, 0) * solver.plan.problem.grid.cellVolume;
}

function withheldAmount(solver: Solver, transport: Transport): number {
  const { withheld, phases } = transport.equation;
  if (withheld === undefined) return 0;
  const [variable, field] = phases
    ? [phases.fraction, phases.fraction.name]
    : [transport.variable, variableField(transport)];
  return integrate(solver, withheld, ({ read }) =>
    substituting([variable], [add(samples(read(field)), transport.settings.offset)]),
  );
}

function errorNorms(solver: Solver, transport: Transport, exact: Expr): NonNullable<ScalarSummary["error"]> {
  const bands = measureBands(solver, (band) => {
    const field = band.read(transport.name);
    const sums = { count: 0, absolute: 0, square: 0, max: 0 };
    forEachCell(solver, band, exact, (value, at) => {
      const difference = Math.abs(field[at] - value);
      sums.count++;
      sums.absolute += difference;
      sums.square += difference * difference;
      sums.max = Math.max(sums.max, difference);
    });
    return Object.values(sums);
  });
  const [count, absolute, square] = [0, 1, 2].map((part) => bands.reduce((sum, band) => sum + band[part], 0));
  const max = bands.reduce((most, band) => Math.max(most, band[3]), 0);
  return { l1: absolute / count, l2: Math.sqrt(square / count), max };
}
