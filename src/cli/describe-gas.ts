import { formatNumber } from "../io/snapshot.ts";
import type { GasSummary, PlanReport } from "../simulation/types.ts";
import { table } from "./report.ts";

const span = (values: number[], digits: number): string =>
  [...new Set(values.map((value) => formatNumber(value, digits)))].join(" to ");

export function gasRows({ gas }: PlanReport): string[][] {
  if (!gas) return [];
  const { model, lattice, shearRate, speed, mach, latticeMach = mach, cellReynolds, bulkViscosityRatio } = gas;
  const slowed = latticeMach === mach ? "" : `; ${formatNumber(latticeMach, 3)} on the lattice`;
  return [
    ["gas", `${model}, ${lattice}${shearRate ? `, shear rate ${span(shearRate, 4)}` : ""}`],
    ["temperature", `about ${span(gas.temperature, 6)}`],
    ["speed", `about ${formatNumber(speed, 3)}; Reynolds number ${formatNumber(cellReynolds, 3)} for a cell`],
    ["Mach number", `about ${formatNumber(mach, 3)}${slowed}`],
    ...(bulkViscosityRatio === undefined
      ? []
      : [["bulk viscosity", `${formatNumber(bulkViscosityRatio, 3)} times the viscosity`]]),
  ];
}

export function describeGas(gas: GasSummary): string {
  const { temperature, density, energy, nusselt, dissipation } = gas;
  const overview = [
    ["greatest speed", `${formatNumber(gas.maxSpeed)} (Mach ${formatNumber(gas.maxMach, 3)})`],
    ["temperature", span([temperature.min, temperature.max], 6)],
    ["density", span([density.min, density.max], 6)],
    ["mean pressure", formatNumber(gas.meanPressure)],
    [
      "energy",
      `${formatNumber(energy.total)}, of which kinetic ${formatNumber(energy.kinetic)}; balance error ${formatNumber(energy.balanceError, 2)}`,
    ],
    ...(dissipation
      ? [
          [
            "dissipation",
            `solenoidal ${formatNumber(dissipation.solenoidal)}, compressive ${formatNumber(dissipation.compressive)}`,
          ],
        ]
      : []),
  ];
  const walls = Object.entries(gas.heatFlow).map(([name, heat]) => [
    name,
    formatNumber(heat, 5),
    formatNumber(gas.work[name], 5),
    name in nusselt ? formatNumber(nusselt[name], 5) : "",
  ]);
  return [overview, ...(walls.length > 0 ? [[["wall", "heat flow", "work", "Nusselt number"], ...walls]] : [])]
    .map(table)
    .join("\n");
}
