import type { Divergence } from "../errors.ts";
import { describePosition, indicesOf, positionOf } from "../geometry/grid.ts";
import { brief } from "../scheme/warnings.ts";
import type { FieldSource } from "../simulation/fields.ts";
import type { GasSummary, PlanReport } from "../simulation/types.ts";
import type { VolumeImage } from "./image.ts";
import { rangeWarnings, speeds } from "./limits.ts";
import type { Observer, Quantities } from "./quantities.ts";
import type { Scheme } from "./scheme.ts";

const FIELDS = ["velocity", "pressure", "temperature", "density", "heatFlux"] as const;
const MEANS = ["kineticEnergy", "solenoidalDissipation", "compressiveDissipation"] as const;

export function reportScheme({ scheme, image }: { scheme: Scheme; image: VolumeImage }): PlanReport {
  const { problem, precision, dt, dtLimit, end, ranges, units, bulkViscosity, viscosity } = scheme;
  const { cells, spacing, origin } = problem.grid;
  return {
    ...structuredClone({ cells, spacing, origin, precision, threads: image.threads, dt, dtLimit, end }),
    steps: Math.round(end / dt),
    memoryBytes: image.bytes,
    fields: [...FIELDS],
    scalars: {},
    gas: {
      model: "finite-volume",
      lattice: "D3V27 + D3V13",
      temperature: [ranges.temperature.min, ranges.temperature.max],
      speed: ranges.speed.max,
      mach: ranges.mach.max,
      cellReynolds: (units.density * ranges.speed.max * Math.max(...spacing)) / viscosity,
      bulkViscosityRatio: bulkViscosity.ratio + bulkViscosity.value / viscosity,
    },
    warnings: [...scheme.warnings, ...rangeWarnings(scheme, { mach: ranges.mach.max, signal: ranges.signal.max })],
  };
}

export function gasFields({ problem: { grid } }: Scheme, observer: Observer): Map<string, FieldSource> {
  return new Map(
    FIELDS.map((name): [string, FieldSource] => {
      const formula = (component: number) => (gas: Quantities) => [[gas[name]].flat()[component]];
      return [
        name,
        {
          grid,
          shape: name === "velocity" || name === "heatFlux" ? [grid.dimensions] : [],
          all: (component, into) => observer.everywhere(formula(component), ([row], cell) => into.set(row, cell)),
          at: (component, cells) => observer.at(formula(component), cells),
        },
      ];
    }),
  );
}

/** Per unit volume. */
export function gasMeans(observer: Observer): Record<(typeof MEANS)[number], number> {
  const [kinetic, solenoidal, compressive] = observer.statistics((gas) => MEANS.map((name) => gas[name]));
  return {
    kineticEnergy: kinetic.mean,
    solenoidalDissipation: solenoidal.mean,
    compressiveDissipation: compressive.mean,
  };
}

/** `opening` is the total energy at the start. */
export function summariseGas({ problem, gas, capacity }: Scheme, observer: Observer, opening?: number): GasSummary {
  const volume = problem.grid.cellCount * problem.grid.cellVolume;
  const [temperature, density, pressure, speed, mach] = observer.statistics((local) => [
    local.temperature,
    local.density,
    local.pressure,
    ...speeds(gas, local),
  ]);
  const means = gasMeans(observer);
  const total = (capacity * pressure.mean + means.kineticEnergy) * volume;
  return {
    maxSpeed: speed.max,
    maxMach: mach.max,
    temperature: { min: temperature.min, max: temperature.max },
    density: { min: density.min, max: density.max },
    meanPressure: pressure.mean,
    mass: density.mean * volume,
    energy: { total, kinetic: means.kineticEnergy * volume, balanceError: total / (opening ?? total) - 1 },
    dissipation: {
      solenoidal: means.solenoidalDissipation * volume,
      compressive: means.compressiveDissipation * volume,
    },
    heatFlow: {},
    work: {},
    nusselt: {},
  };
}

/** The first cell whose density or temperature is not positive. */
export function findDivergence({ problem, units }: Scheme, observer: Observer, step: number, time: number): Divergence {
  const floors = [units.density, units.temperature].map((unit) => 1e-6 * unit);
  let [field, value, index] = ["temperature", 0, -1];
  observer.everywhere(
    (gas) => [gas.density, gas.temperature],
    (rows, first) => {
      for (const [row, name] of ["density", "temperature"].entries()) {
        // The kernel tests the pressure in its own precision, so a value may fall just short of zero here.
        const at = index < 0 ? rows[row].findIndex((entry) => !(entry > floors[row])) : -1;
        if (at >= 0) [field, value, index] = [name, rows[row][at], first + at];
      }
    },
  );
  const cell = indicesOf(problem.grid.cells, Math.max(index, 0));
  const position = positionOf(problem.grid, cell);
  const remedy = "Refine the grid, smooth the initial state, or raise gas.scheme.referenceTemperature";
  const message = `Diverged at step ${step} (t = ${Number(time.toPrecision(6))}): the ${field} is ${brief(value)} in cell [${cell.join(", ")}], at ${describePosition(position)}. ${remedy}.`;
  return { field, step, time, cell, position, message };
}
