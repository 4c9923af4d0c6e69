import { formatNumber } from "../io/snapshot.ts";
import type { FlowSummary, PlanReport, Summary } from "../simulation/types.ts";
import { describeGas, gasRows } from "./describe-gas.ts";
import { table } from "./report.ts";

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.max(1, Math.floor(Math.log2(bytes) / 10)));
  return `${formatNumber(bytes / 1024 ** power, 4)} ${["KiB", "MiB", "GiB"][power - 1]}`;
}

function describeDuration({ end, steps }: PlanReport): string {
  return end === null || steps === null
    ? "to the steady state"
    : `${plural(steps, "step")} to t = ${formatNumber(end)}`;
}

export function describePlanBriefly(plan: PlanReport): string {
  return `${plan.cells.join(" x ")} cells, ${describeDuration(plan)}, ${plan.precision}${plan.fma ? " with fma" : ""}, ${plural(plan.threads, "thread")}${plan.blocks ? `, ${describeBlocks(plan.blocks)}` : ""}`;
}

function describeBlocks(blocks: NonNullable<PlanReport["blocks"]>): string {
  const ranks = blocks[blocks.length - 1].rank + 1;
  return `${blocks.length} blocks${ranks > 1 ? ` on ${ranks} ranks` : ""}`;
}

export function describePlan(plan: PlanReport): string {
  const overview = [
    ["grid", `${plan.cells.join(" x ")} cells of ${plan.spacing.map((size) => formatNumber(size)).join(" x ")}`],
    ["time step", `${formatNumber(plan.dt)} (${plan.dtLimit})`],
    ["run", describeDuration(plan)],
    ...stabilityRows(plan),
    ["precision", plan.precision],
    ["threads", String(plan.threads)],
    ["memory", `${formatBytes(plan.memoryBytes)}${plan.blocks ? `, in ${describeBlocks(plan.blocks)}` : ""}`],
  ];
  const scalars = Object.entries(plan.scalars).map(([name, scalar]) => [
    name,
    scalar.lattice,
    scalar.collision,
    scalar.kernel,
    [...new Set(scalar.fluxRate.map((rate) => formatNumber(rate, 4)))].join(" to "),
    formatNumber(scalar.latticeSpeed, 3),
    scalar.cellPeclet === null ? "infinite" : formatNumber(scalar.cellPeclet, 3),
  ]);
  const heading = ["scalar", "lattice", "collision", "kernel", "flux rate", "cells per step", "cell Peclet"];
  return [overview, flowRows(plan), gasRows(plan), scalars.length > 0 ? [heading, ...scalars] : []]
    .filter(({ length }) => length > 0)
    .map(table)
    .join("\n\n");
}

function stabilityRows({ spectralRadius }: PlanReport): string[][] {
  if (spectralRadius === undefined) return [];
  const growth = `some waves grow by ${formatNumber(100 * (spectralRadius - 1), 3)}% in a step`;
  return [["linear stability", spectralRadius > 1 ? growth : "stable"]];
}

function flowRows({ flow }: PlanReport): string[][] {
  if (!flow) return [];
  const rates = [...new Set(flow.shearRate.map((rate) => formatNumber(rate, 4)))].join(" to ");
  const [speed, length, reynolds, cellReynolds, mach] = [
    flow.speed,
    flow.length,
    flow.reynolds,
    flow.cellReynolds,
    flow.latticeMach,
  ].map((value) => formatNumber(value, 3));
  return [
    ["flow", `${flow.lattice}, ${flow.collision}, ${flow.kernel} kernel, shear rate ${rates}`],
    ["Reynolds number", `about ${reynolds} (speed ${speed}, length ${length}); ${cellReynolds} for a cell`],
    ["Mach number", `about ${mach}, on the lattice`],
  ];
}

export function describeSummary({ status, time, steps, mlups, scalars, flow, gas }: Summary): string {
  const outcome = `${status} at t = ${formatNumber(time)} after ${plural(steps, "step")} (${formatNumber(mlups, 3)} million cell updates per second)`;
  if (status === "diverged") return outcome;
  const hasErrors = Object.values(scalars).some(({ error }) => error);
  const rows = Object.entries(scalars).map(([name, { min, max, total, balanceError, error }]) => [
    name,
    ...[min, max, total].map((value) => formatNumber(value)),
    formatNumber(balanceError, 2),
    error ? formatNumber(error.l2, 3) : "",
  ]);
  const heading = ["scalar", "min", "max", "total", "balance error", hasErrors ? "l2 error" : ""];
  return [
    outcome,
    ...(flow ? [describeFlow(flow)] : []),
    ...(gas ? [describeGas(gas)] : []),
    ...(rows.length > 0 ? [table([heading, ...rows])] : []),
    ...describeFluxes(scalars),
  ].join("\n");
}

/** Only the boundaries that something crosses. */
function describeFluxes(scalars: Summary["scalars"]): string[] {
  const rows = Object.entries(scalars).flatMap(([name, { boundaryFlux }]) =>
    Object.entries(boundaryFlux).flatMap(([boundary, flux]) =>
      flux === 0 ? [] : [[name, boundary, formatNumber(flux, 5)]],
    ),
  );
  return rows.length > 0 ? [table([["scalar", "boundary", "inflow"], ...rows])] : [];
}

function describeFlow({ maxSpeed, force, flowRate }: FlowSummary): string {
  const rows = Object.entries(force).map(([name, vector]) => [
    name,
    formatNumber(flowRate[name], 5),
    vector.map((value) => formatNumber(value, 5)).join(", "),
  ]);
  return [
    `greatest speed ${formatNumber(maxSpeed)}`,
    ...(rows.length > 0 ? [table([["boundary", "inflow", "force"], ...rows])] : []),
  ].join("\n");
}
