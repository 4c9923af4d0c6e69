import { type Case, createSimulation, type PlanReport, type Simulation, type Summary } from "../index.ts";

export type Values = Float32Array | Float64Array;

export interface Solution {
  plan: PlanReport;
  summary: Summary;
  fields: Record<string, Values>;
}

export async function withSimulation<Result>(
  input: Case,
  use: (simulation: Simulation) => Promise<Result>,
): Promise<Result> {
  const simulation = await createSimulation(input);
  try {
    return await use(simulation);
  } finally {
    await simulation.dispose();
  }
}

/** Runs a case to its end. */
export function solve(input: Case): Promise<Solution> {
  return withSimulation(input, async (simulation) => {
    const summary = await simulation.run();
    const fields: Solution["fields"] = {};
    for (const name of simulation.plan.fields) fields[name] = (await simulation.field(name)).data;
    return { plan: simulation.plan, summary, fields };
  });
}

/** An expression of a case's parameters, in the cells and at the last time of its solution. */
export function tabulate(input: Case, { plan, summary }: Solution, expression: string): Promise<Values> {
  const atEnd = (text: string | number): string => String(text).replace(/\bt\b/g, `(${summary.time})`);
  const table: Case = {
    parameters: Object.fromEntries(Object.entries(input.parameters ?? {}).map(([name, text]) => [name, atEnd(text)])),
    domain: { cells: plan.cells, origin: plan.origin, size: plan.cells.map((n, axis) => n * plan.spacing[axis]) },
    scalars: { table: { initial: atEnd(expression) } },
    time: { end: 1 },
  };
  return withSimulation(table, async (simulation) => (await simulation.field("table")).data);
}

export interface Errors {
  /** sum |c - exact| / sum |exact|, the global relative error of most papers. */
  relative: number;
  rms: number;
  max: number;
}

/** The errors of a case's first scalar against its `exact`; infinite if the run diverges. */
export async function errorsOf(input: Case, solved?: Solution): Promise<Errors> {
  const solution = solved ?? (await solve(input));
  if (solution.summary.status === "diverged") return { relative: Infinity, rms: Infinity, max: Infinity };
  const [[name, { exact }]] = Object.entries(input.scalars ?? {});
  const { error } = solution.summary.scalars[name];
  if (!error) throw new Error(`${name} has no exact solution`);
  const magnitudes = (await tabulate(input, solution, `abs(${exact})`)).filter(
    (_, cell) => !Number.isNaN(solution.fields[name][cell]),
  );
  return { relative: (error.l1 * magnitudes.length) / sum(magnitudes), rms: error.l2, max: error.max };
}

export async function relativeError(input: Case): Promise<number> {
  return (await errorsOf(input)).relative;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The variance along x of a field's mass. Solid cells hold none. */
function axialVariance(values: Values, { cells, spacing }: PlanReport): number {
  const moment = (power: number): number =>
    sum(Float64Array.from(values, (value, cell) => (value || 0) * ((cell % cells[0]) * spacing[0]) ** power));
  return moment(2) / moment(0) - (moment(1) / moment(0)) ** 2;
}

/** The axial variance of the scalar c after each of some numbers of steps. */
export async function variancesAfter(simulation: Simulation, steps: readonly number[]): Promise<number[]> {
  const variances: number[] = [];
  for (const count of steps) {
    await simulation.step(count - simulation.steps);
    variances.push(axialVariance((await simulation.field("c")).data, simulation.plan));
  }
  return variances;
}
